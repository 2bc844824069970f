import { seededRandom } from '@fringewatch/field';
import { expect, it } from 'vitest';
import { follow, freshDrift } from './drift.ts';

const SIGMA = 0.003;
/** Square radians per square cosine, of an array six wavelengths wide. */
const MOMENT = 90;

function followed(cosinesPerSweep: number) {
  const [random, drift] = [seededRandom(1), freshDrift([0, 0])];
  for (let at = 1; at <= 400; at++) {
    const steps = [cosinesPerSweep * at, 0].map(
      (place, axis) => place + SIGMA * random.normal() - drift.odometer[axis],
    );
    follow(drift, steps, SIGMA ** 2, MOMENT);
  }
  return drift;
}

it('leaves a path that stands still exactly where it is', () => {
  expect(followed(0)).toMatchObject({ odometer: [0, 0], variance: 0 });
});

it.each([0.0001, 0.002])('follows one that moves by %f a sweep, to within its own sigmas', (rate) => {
  const { odometer, variance } = followed(rate);
  expect(Math.abs(odometer[0] - 400 * rate)).toBeLessThan(4 * Math.sqrt(variance));
  expect(Math.sqrt(variance)).toBeLessThan(SIGMA);
});
