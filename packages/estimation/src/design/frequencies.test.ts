import { expect, it } from 'vitest';
import { unevenFrequencies, worstLikeness } from './frequencies.ts';

it.each([4, 8, 16, 64])('spreads %i frequencies from edge to edge, in steps that do not repeat', (count) => {
  const frequenciesHz = unevenFrequencies(2.44e9, 80e6, count);
  expect(new Set(frequenciesHz).size).toBe(count);
  expect(frequenciesHz).toEqual(frequenciesHz.toSorted((a, b) => a - b));
  expect([frequenciesHz[0], frequenciesHz.at(-1)]).toEqual([2.4e9, 2.48e9]);
  expect(worstLikeness(frequenciesHz.map((_, at) => at / (count - 1)))).toBeCloseTo(1);
  expect(worstLikeness(frequenciesHz.map((hz) => (hz - 2.4e9) / 80e6))).toBeLessThan(count < 8 ? 0.95 : 0.7);
  expect(unevenFrequencies(2.44e9, 80e6, count)).toEqual(frequenciesHz);
});
