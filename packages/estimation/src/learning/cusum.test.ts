import { expect, it } from 'vitest';
import { accumulate, alarmRunOf, freshCusums, isRising, sweepsSinceChange } from './cusum.ts';
import type { StoredSweep } from './stored-sweeps.ts';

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

it('a plain change begins with its first wild sweep, also when it tips a slight rise into an alarm', () => {
  const misfits = [...Array(30).fill(1.325), 40, 40];
  const cusums = freshCusums();
  for (const misfit of misfits) accumulate(cusums, { misfit, dof: 20 }, 3);
  const window = misfits.map((misfit) => (misfit > 6 ? { isWild: true } : {})) as StoredSweep[];
  expect(alarmRunOf(cusums)).toBe(32);
  expect(sweepsSinceChange(cusums, window)).toBe(2);
});
