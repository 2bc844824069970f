import { seededRandom } from '@fringewatch/field';
import { expect, it } from 'vitest';
import { accumulate, freshCusums, onsetOf } from './residual-test.ts';

const FREEDOM = 19;

/** The sweep of the first alarm, and its onset. */
function alarmOf(count: number, varianceAt: (at: number) => number, confirmSweeps = 3) {
  const [random, cusums] = [seededRandom(1), freshCusums()];
  for (let at = 1; at <= count; at++) {
    let sum = 0;
    for (let row = 0; row < FREEDOM; row++) sum += random.normal() ** 2;
    accumulate(cusums, at, (varianceAt(at) * sum) / FREEDOM, FREEDOM, confirmSweeps);
    const onset = onsetOf(cusums);
    if (onset !== undefined) return { at, onset };
  }
  return undefined;
}

it('raises no alarm in 20,000 sweeps of noise', () => {
  expect(alarmOf(20_000, () => 1)).toBeUndefined();
});

it.each([3, 30])('raises it for a plain change once that has lasted for the %i sweeps asked', (confirmSweeps) => {
  expect(alarmOf(200, (at) => (at > 100 ? 20 : 1), confirmSweeps)).toEqual({ at: 100 + confirmSweeps, onset: 101 });
});

it('passes over a burst, however strong', () => {
  expect(alarmOf(200, (at) => (at === 100 || at === 101 ? 1000 : 1))).toBeUndefined();
});

it('adds up a slight rise', () => {
  expect(alarmOf(300, (at) => (at > 100 ? 1.6 : 1))?.at).toSatisfy((at: number) => at > 100 && at < 160);
});
