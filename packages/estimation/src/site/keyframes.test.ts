import { expect, it } from 'vitest';
import { DIRECT, keyframesOf, lorry, rows, sweepsOf, wall } from '../testing/sites.ts';
import { capacityOf, condensed, recentOf, sweepOf, thin } from './keyframes.ts';

/** Of an amplitude, at 0.3 dB. */
const NOISE = 0.0015;

const thinned = (degPerSweep: number, boundaries: number[] = []) =>
  keyframesOf(
    sweepsOf(1200, (at) => [DIRECT, wall(degPerSweep * at)]),
    (keyframes) => thin(rows, keyframes, NOISE, boundaries),
  );

it('keeps each reading to a hundredth of a decibel, and a missing one as missing', () => {
  const [{ powersDbm }] = keyframesOf([{ powersDbm: [-61.234, null, -90.5] }]).map(sweepOf);
  expect(powersDbm).toEqual([expect.closeTo(-61.234, 2), null, expect.closeTo(-90.5, 2)]);
});

it('averages the old sweeps of a slow link, so that next to none is lost, and never across a change', () => {
  const keyframes = thinned(0.1, [500]);
  expect(keyframes).toHaveLength(capacityOf(rows));
  expect(keyframes.reduce((sum, { sweeps }) => sum + sweeps, 0)).toBeGreaterThan(1100);
  expect(keyframes.slice(-recentOf(rows)).map(({ sweeps }) => sweeps)).toEqual(Array(recentOf(rows)).fill(1));
  expect(keyframes.filter(({ at, sweeps }) => at >= 500 && at - sweeps + 1 < 500)).toEqual([]);
});

it('averages nothing where the paths turn quickly, and still reaches back to the start', () => {
  const keyframes = thinned(47);
  expect(keyframes.filter(({ sweeps }) => sweeps > 1).length).toBeLessThan(keyframes.length / 10);
  expect(keyframes[0].at).toBe(1);
});

it('condenses a still link into a few looks, without the sweep that was spoilt', () => {
  const all = keyframesOf(sweepsOf(200, (at) => [DIRECT, wall(0), ...(at === 100 ? [lorry(0)] : [])]));
  const few = condensed(rows, all, NOISE, [], 192);
  expect(few.length).toBeLessThan(40);
  expect(few.filter(({ at, sweeps }) => at >= 100 && at - sweeps < 100)).toEqual([]);
});
