import { expect, it } from 'vitest';
import { costOf, freshMemory } from './level-memory.ts';

it('on a fixed link, the very first sweep already pays dearly for swapping two paths', () => {
  const swapCost = (isSteady: boolean) => {
    const memory = freshMemory([0.9, 0.1], isSteady);
    return costOf(memory, [0.32, 0, 0.95, 0], 0, 1e-4) - costOf(memory, [0.95, 0, 0.32, 0], 0, 1e-4);
  };
  expect(swapCost(true)).toBeGreaterThan(15);
  expect(swapCost(false)).toBeLessThan(6);
});
