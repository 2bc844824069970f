import { seededRandom, simulateSweep, type Solution } from '@fringewatch/field';
import { expect, test } from 'vitest';
import { drawScene, drawSweeps } from '../design/scenes.ts';
import { siteOf, TEST_ANCHOR } from '../design/test-site.ts';
import { solve } from '../solve.ts';
import { evenLine, scattered } from '../testing/arrays.ts';

const QUIET = { readingNoiseDb: 0.1, snrDb: 40 };
const star = siteOf(['star', 97], { anchor: TEST_ANCHOR });
const tiny = siteOf(scattered(16, 3), { anchor: TEST_ANCHOR });
const codesOf = ({ reasons }: Solution) => reasons.map(({ code }) => code);

test('readings of a diffuse field, which are worth only a share of their number, are still counted in whole ones', () => {
  const site = siteOf(evenLine(24, 0.1));
  const random = seededRandom(1);
  const messages = Array.from({ length: 6 }).flatMap(() => {
    const waves = Array.from({ length: 20 }, (_, index) => ({
      azimuthDeg: random.between(0, 360),
      elevationDeg: 0,
      powerDbm: index === 0 ? -60 : -75,
      phaseDeg: random.between(0, 360),
    }));
    const { solution } = solve(site, [simulateSweep(site, waves, { readingNoiseDb: 0.1 }, random)]);
    return solution.reasons.map(({ message }) => message).filter((message) => message.includes('independent'));
  });
  expect(messages).not.toEqual([]);
  for (const message of messages) expect(message).toMatch(/^\d+ independent readings are too few/);
});

test('more paths than were asked for are said to be there', () => {
  const random = seededRandom(1);
  const sweeps = drawSweeps(star, drawScene(star, { paths: 4 }, random), QUIET, random);
  const { solution } = solve(star, sweeps, { maxComponents: 2 });
  expect(solution.components).toHaveLength(2);
  expect(codesOf(solution)).toContain('diffuse');
});

test('too few readings leave a frame unsolved, with the missing ports named', () => {
  const { solution } = solve(tiny, [{ powersDbm: tiny.ports.map((_, port) => (port < 2 ? -60 : null)) }]);
  expect(solution).toMatchObject({ status: 'unsolved', components: [], reasons: [{ code: 'too-few-ports' }] });
  expect(solution.ports.missing).toHaveLength(14);
});

test('an array too wide to be scanned whole says so', () => {
  const wide = siteOf(scattered(60, 400));
  const random = seededRandom(1);
  const { reasons } = solve(wide, drawSweeps(wide, drawScene(wide, { paths: 1 }, random), QUIET, random), {
    maxComponents: 1,
    budget: 'live',
  }).solution;
  expect(reasons.map(({ code }) => code)).toContain('array-too-wide');
});
