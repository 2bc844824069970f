import { expect, it } from 'vitest';
import { accumulate, alarmRunOf, freshCusums, isRising } from './cusum.ts';

function after(misfits: number[]) {
  const cusums = freshCusums();
  for (const misfit of misfits) accumulate(cusums, { misfit, dof: 20 }, 3);
  return { isRising: isRising(cusums, true), run: alarmRunOf(cusums) };
}

it('a slight rise is pending from its third sweep, also through a sweep that fits well, and then alarms', () => {
  expect(after([1, 1.6, 1.6, 1.6])).toEqual({ isRising: true, run: undefined });
  expect(after([1, 1.6, 1.6, 1.6, 1.6, 1.6, 0.9])).toEqual({ isRising: true, run: undefined });
  expect(after([1, ...Array(12).fill(1.6)]).run).toBe(12);
});

it('the creep of drifting gains holds nothing up', () => {
  expect(after(Array(100).fill(1.24))).toEqual({ isRising: false, run: undefined });
});
