import { cosinesOf, seededRandom, simulateSweep } from '@fringewatch/field';
import { expect, it } from 'vitest';
import { prepare } from '../prepared.ts';
import { scattered } from '../testing/arrays.ts';
import { beatPeaks } from './beat-scan.ts';
import { SAME_PATH_RADIANS } from './constants.ts';
import { rowsOf } from './rows.ts';

function scan(seed: number, ports: number, deadPort?: number) {
  const random = seededRandom(seed);
  const setup = {
    wavelengthM: 1,
    ports: scattered(ports, 3),
    lines: [],
    model: { floor: false, trendDegree: 0, maxDopplerHz: 0, maxComponents: 4 },
    detector: {},
    offsetsDb: new Array<number>(ports).fill(0),
  };
  const waves = [0, -5, -8].map((powerDbm, index) => ({
    azimuthDeg: 120 * index + random.between(0, 70),
    elevationDeg: random.between(5, 55),
    powerDbm,
  }));
  const sweeps = Array.from({ length: 12 }, () => {
    const turned = waves.map((wave) => ({ ...wave, phaseDeg: random.between(0, 360) }));
    const { powersDbm } = simulateSweep(setup, turned, { readingNoiseDb: 0.7, snrDb: 25 }, random);
    return { powersDbm: powersDbm.map((powerDbm, port) => (port === deadPort ? null : powerDbm)) };
  });
  const cosines = waves.map(cosinesOf);
  const [first, second, third] = cosines.map(({ u, v }) => [u - cosines[0].u, v - cosines[0].v]);
  const { space } = rowsOf(prepare(setup));
  const powers = sweeps.map(({ powersDbm }) => Float64Array.from(powersDbm, (dbm) => 10 ** ((dbm ?? NaN) / 10)));
  return beatPeaks(space, powers, [first, second], 4).map((peak) => space.separation(peak, third));
}

it.each([1, 2, 3, 4, 5, 6, 7, 8])('finds the third path on twelve noisy ports, with no fit: seed %i', (seed) => {
  expect(Math.min(...scan(seed, 12))).toBeLessThan(SAME_PATH_RADIANS * 1.25);
});

it('does without a dead port', () => {
  expect(Math.min(...scan(1, 13, 4))).toBeLessThan(SAME_PATH_RADIANS * 1.25);
});

it('offers nothing where the beats would use up the readings', () => {
  expect(scan(1, 9)).toEqual([]);
});
