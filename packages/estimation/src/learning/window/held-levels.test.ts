import { seededRandom } from '@fringewatch/field';
import { expect, it } from 'vitest';
import { heldLevelOf } from './held-levels.ts';
import { withAmplitudes } from './hypothesis.ts';

const SWEEPS = 400;
const NOISE = 0.02;

function pathsOf(gainOf: (random: ReturnType<typeof seededRandom>) => [number, number]) {
  const random = seededRandom(1);
  const [first, other] = [new Float64Array(2 * SWEEPS), new Float64Array(2 * SWEEPS)];
  for (let at = 0; at < first.length; at += 2) {
    // What both paths share cancels.
    first[at] = random.between(0.8, 1.1);
    other.set(
      gainOf(random).map((part) => first[at] * (part + NOISE * random.normal())),
      at,
    );
  }
  return [other, first].map((amplitudes) => withAmplitudes({ offset: [], taper: [] }, amplitudes));
}

const heldOf = (gainOf: Parameters<typeof pathsOf>[0]) => {
  const [path, first] = pathsOf(gainOf);
  return heldLevelOf(path, first, NOISE ** 2);
};
const polar = (size: number, radians: number): [number, number] => [size * Math.cos(radians), size * Math.sin(radians)];

it('holds a path whose phase turns, with the spread that noise does not explain', () => {
  expect(heldOf((random) => polar(0.5 + 0.04 * random.normal(), random.between(0, 7)))).toEqual({
    ratio: expect.closeTo(0.5, 2),
    sigma: expect.closeTo(0.04, 2),
  });
});

it('holds no path that fades, stands still, or is lost in the noise', () => {
  expect(heldOf((random) => [0.3 * random.normal(), 0.3 * random.normal()])).toBeUndefined();
  expect(heldOf(() => polar(0.5, 1))).toBeUndefined();
  expect(heldOf((random) => polar(NOISE, random.between(0, 7)))).toBeUndefined();
});
