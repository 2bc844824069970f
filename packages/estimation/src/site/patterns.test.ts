import { expect, it } from 'vitest';
import { DIRECT, keyframesOf, lorry, sweepsOf, wall } from '../testing/sites.ts';
import { markPassing } from './patterns.ts';

function marked(degPerSweep: number, hasLorry: (at: number) => boolean, lasting: number) {
  const wavesAt = (at: number) => [DIRECT, wall(degPerSweep * at), ...(hasLorry(at) ? [lorry(77 * at)] : [])];
  const keyframes = keyframesOf(sweepsOf(100, wavesAt), (soFar) => markPassing(soFar, lasting));
  return keyframes.filter(({ passedAt }) => passedAt).map(({ at }) => at);
}

it('marks the sweeps of a passing vehicle, and no others', () => {
  expect(marked(0.5, (at) => at > 40 && at <= 45, 30)).toEqual([41, 42, 43, 44, 45]);
});

it('leaves a visit that lasts as long as the rules ask', () => {
  expect(marked(0.5, (at) => at > 40 && at <= 45, 3)).toEqual([]);
});

it('leaves the sweeps of a site whose paths turn quickly', () => {
  expect(marked(40, () => false, 30)).toEqual([]);
});
