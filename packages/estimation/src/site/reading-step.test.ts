import { expect, it } from 'vitest';
import { DIRECT, keyframesOf, lorry, sweepsOf, wall } from '../testing/sites.ts';
import { READING_STEP } from './constants.ts';
import { stepNear, strangenessSince } from './reading-step.ts';

const stepOf = (degPerSweep: number, hasLorry: (at: number) => boolean, lasting = 3, seed = 1) => {
  const wavesAt = (at: number) => [DIRECT, wall(degPerSweep * at), ...(hasLorry(at) ? [lorry(0)] : [])];
  return stepNear(keyframesOf(sweepsOf(90, wavesAt, seed)), 61, lasting)!;
};

it('finds the sweep at which a reflection came to a link that the weather turns', () => {
  const { ratio, at } = stepOf(0.5, (at) => at > 60);
  expect(ratio).toBeGreaterThan(READING_STEP.plainRatio);
  expect(Math.abs(at - 61)).toBeLessThanOrEqual(4);
});

it.each([0, 0.2, 0.5, 2])('finds none while a path only turns, by %f° a sweep', (degPerSweep) => {
  const ratios = [1, 2, 3, 4, 5].map((seed) => stepOf(degPerSweep, () => false, 3, seed).ratio);
  expect(Math.max(...ratios)).toBeLessThan(READING_STEP.ratio);
});

it('finds none in a visit that is shorter than the rules ask', () => {
  expect(stepOf(0, (at) => at > 60 && at < 68, 25).ratio).toBeLessThan(READING_STEP.ratio);
});

it('shows by its pace where the paths turn too quickly for a step to show', () => {
  expect(stepOf(30, () => false).pace).toBeGreaterThan(READING_STEP.restless);
  expect(stepOf(0.5, () => false).pace).toBeLessThan(READING_STEP.restless / 2);
});

it('says nothing of a step that has too few sweeps before it', () => {
  expect(stepNear(keyframesOf(sweepsOf(6, () => [DIRECT])), 2, 3)).toBeUndefined();
});

it.each([1, 2, 3])(
  'knows a new pattern from the old ones where the paths turn too quickly for a step: seed %i',
  (seed) => {
    const strangenessOf = (hasLorry: boolean) => {
      const wavesAt = (at: number) => [DIRECT, wall(67 * at), ...(hasLorry && at > 120 ? [lorry(41 * at)] : [])];
      return strangenessSince(keyframesOf(sweepsOf(140, wavesAt, seed)), 121);
    };
    expect(strangenessOf(true)).toBeGreaterThan(READING_STEP.plainRatio);
    expect(strangenessOf(false)).toBeLessThan(READING_STEP.ratio);
  },
);
