import { seededRandom } from '@fringewatch/field';
import { expect, it } from 'vitest';
import { Periodogram } from './periodogram.ts';

it('finds two waves at scattered places in three dimensions, the stronger first', () => {
  const random = seededRandom(1);
  const places = [0, 1, 2].map(() => Array.from({ length: 600 }, () => random.between(-4, 4)));
  const waves = [
    [0.9, -0.4, 0.1],
    [-0.2, 0.3, -0.7],
  ];
  const [re, im] = [Math.cos, Math.sin].map((part) =>
    places[0].map((_, at) =>
      waves.reduce(
        (sum, wave, k) =>
          sum + 0.6 ** k * part(2 * Math.PI * wave.reduce((dot, s, axis) => dot + s * places[axis][at], 0)),
        0,
      ),
    ),
  );
  const periodogram = new Periodogram(places.map(() => ({ low: -4, high: 4, reach: 1 })));
  periodogram.add(places, re, im);
  const expected = waves.map((wave) => wave.map((value) => expect.closeTo(value, 1)));
  expect(periodogram.peaks(2, () => true)).toEqual(expected);
  expect(periodogram.peaks(1, ([u]) => u < 0)).toEqual([expected[1]]);
});
