import {
  bearingOf,
  cosinesOf,
  seededRandom,
  shuffled,
  simulateSweep,
  type Solution,
  type Wave,
} from '@fringewatch/field';
import { expect, test } from 'vitest';
import { drawScene, drawSweeps } from '../design/scenes.ts';
import { siteOf, TEST_ANCHOR } from '../design/test-site.ts';
import { verdictOn } from '../design/verdict.ts';
import { solve } from '../solve.ts';
import { accuracyOf } from '../testing/accuracy.ts';
import { evenLine, scattered } from '../testing/arrays.ts';

const QUIET = { readingNoiseDb: 0.1, snrDb: 40 };
const CHEAP = { readingNoiseDb: 0.5, snrDb: 30 };
const star = siteOf(['star', 97], { anchor: TEST_ANCHOR });
const tiny = siteOf(scattered(16, 3), { anchor: TEST_ANCHOR });
const seeds = (count: number) => Array.from({ length: count }, (_, seed) => seededRandom(seed));
const codesOf = ({ reasons }: Solution) => reasons.map(({ code }) => code);

const direct = cosinesOf(TEST_ANCHOR);
const wave = (relativeDb: number, du: number, dv: number, phaseDeg: number): Wave => ({
  ...bearingOf({ u: direct.u + du, v: direct.v + dv }),
  powerDbm: -60 + relativeDb,
  phaseDeg,
});

test.each([
  ['a star', star],
  ['16 ports', tiny],
  ['a line', siteOf(evenLine(33, 0.25))],
])('noise alone is never ok on %s', (_, site) => {
  for (const random of seeds(8)) {
    const powersDbm = site.ports.map(() => -100 + 10 * Math.log10(-Math.log(random.uniform())));
    expect(solve(site, [{ powersDbm }]).solution.status).toBe('doubtful');
  }
});

test('thirty paths of one level are doubted', () => {
  for (const random of seeds(3)) {
    const waves = drawScene(star, { paths: 30, levelsDb: [-3, 0] }, random);
    expect(solve(star, drawSweeps(star, waves, QUIET, random)).solution.status).toBe('doubtful');
  }
});

test('ports wired in another order are doubted', () => {
  for (const random of seeds(5)) {
    const [{ powersDbm }] = drawSweeps(star, drawScene(star, { paths: 3, levelsDb: [-8, -3] }, random), QUIET, random);
    expect(codesOf(solve(star, [{ powersDbm: shuffled(powersDbm, random) }]).solution)).toContain('poor-fit');
  }
});

test('a pair half a beamwidth apart and a path 35 dB down are found', () => {
  const scenes = [
    [wave(0, 0, 0, 0), wave(-6, -0.9, -0.4, 40), wave(-9, -0.86, -0.445, 170)],
    [wave(0, 0, 0, 0), wave(-6, -0.9, -0.4, 40), wave(-35, -0.3, -1.2, 100)],
  ];
  for (const waves of scenes) {
    const found = seeds(20).filter((random) => {
      const { components } = solve(star, [simulateSweep(star, waves, QUIET, random)]).solution;
      return components.length === 3 && Math.abs(components[2].powerDbm - waves[2].powerDbm) < 3;
    });
    expect(found.length).toBeGreaterThanOrEqual(18);
  }
});

test('two very weak paths barely beat with each other, so the side of one is not known', () => {
  const free = siteOf(['star', 97]);
  const waves = [wave(0, 0, 0, 0), wave(-26, -0.9, -0.4, 40), wave(-30, -0.3, -1.2, 100)];
  const solutions = seeds(20).map((random) => solve(free, [simulateSweep(free, waves, QUIET, random)]).solution);
  expect(
    solutions.filter(({ status, components }) => status === 'ok' && components[2].sideKnown === false).length,
  ).toBeGreaterThanOrEqual(18);
});

test('three waves in a row have an exact rival, and the truth is among those listed', () => {
  const free = siteOf(['star', 97]);
  const waves = [wave(0, 0, 0, 0), wave(-4, -0.8, -0.6, 100), wave(-7, -0.4, -0.3, 30)];
  for (const random of seeds(5)) {
    const { solution } = solve(free, [simulateSweep(free, waves, QUIET, random)]);
    expect(codesOf(solution)).toContain('rival');
    const listed = [solution.components, ...solution.alternatives];
    expect(listed.some((components) => verdictOn(free.aperture, { ...solution, components }, waves).errors)).toBe(true);
  }
});

test('16 noisy ports know that one sweep is too little, and suggest learning the site', () => {
  expect(accuracyOf(tiny, { paths: 3, ...CHEAP, frames: 60 }).misleading).toBeLessThan(0.06);
  const random = seededRandom(2);
  const { solution } = solve(tiny, drawSweeps(tiny, drawScene(tiny, { paths: 3 }, random), CHEAP, random));
  expect(solution.reasons.map(({ message }) => message).join()).toContain('solve --learn');
});

test('in 1 dB of noise no path is missed above the stated limit', () => {
  const site = siteOf(['star', 49], { anchor: TEST_ANCHOR });
  const trial = { paths: 3, levelsDb: [-20, -3] as [number, number], readingNoiseDb: 1, snrDb: 20, frames: 40 };
  expect(accuracyOf(site, trial).misleadingAboveLimit).toBeLessThan(0.03);
});

test('combined sweeps settle what 16 ports leave open, and narrow the sigmas', () => {
  for (const random of seeds(10)) {
    const waves = drawScene(tiny, { paths: 3, apart: 0.2 }, random);
    const sweeps = drawSweeps(tiny, waves, { ...CHEAP, sweeps: 32 }, random);
    const [some, all] = [sweeps.slice(0, 8), sweeps].map((frame) => solve(tiny, frame).solution);
    expect(verdictOn(tiny.aperture, all, waves).errors).not.toBeNull();
    expect(all.status).toBe('ok');
    expect(all.components[1].sigma.du).toBeLessThan(0.7 * some.components[1].sigma.du!);
  }
});
