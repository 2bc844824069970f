import { cosinesOf, seededRandom, simulateSweep } from '@fringewatch/field';
import { expect, it } from 'vitest';
import { prepare } from '../prepared.ts';
import { scattered } from '../testing/arrays.ts';
import { BEAM_RADIANS } from '../constants.ts';
import { beatPeaks } from './beat-scan.ts';
import { withWindow } from './refit.ts';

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
  return withWindow(prepare(setup), { sweeps, pivotDbm: 0, nextId: 0 }, ({ space, optimiser }) =>
    beatPeaks(space, optimiser.samples, [first, second], undefined, 4).map((peak) => space.separation(peak, third)),
  );
}

it.each([1, 2, 3, 4, 5, 6, 7, 8])('finds the third path on twelve noisy ports, with no fit: seed %i', (seed) => {
  expect(Math.min(...scan(seed, 12))).toBeLessThan(BEAM_RADIANS / 2);
});

it('does without a dead port', () => {
  expect(Math.min(...scan(1, 13, 4))).toBeLessThan(BEAM_RADIANS / 2);
});

it('offers nothing where the beats would use up the readings', () => {
  expect(scan(1, 9)).toEqual([]);
});
