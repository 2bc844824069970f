import { seededRandom } from '@fringewatch/field';
import { expect, test } from 'vitest';
import { drawScene, drawSweeps } from '../design/scenes.ts';
import { siteOf, TEST_ANCHOR } from '../design/test-site.ts';
import { fit } from '../methods/fit.ts';
import { solve } from '../solve.ts';
import { accuracyOf, drawFrames } from '../testing/accuracy.ts';

const QUIET = { levelsDb: [-20, -3] as [number, number], readingNoiseDb: 0.1, snrDb: 40 };
const star = siteOf(['star', 97], { anchor: TEST_ANCHOR });

test.each([
  ['one path', star, 1],
  ['three paths', star, 3],
  ['four paths', star, 4],
  ['three paths on a cross, which needs a second search', siteOf(['cross', 65], { anchor: TEST_ANCHOR }), 3],
])('the live budget is enough for %s', (_, site, paths) => {
  const { solved, rightYetDoubted } = accuracyOf(site, { ...QUIET, paths, frames: 100, budget: 'live' });
  expect(solved - rightYetDoubted).toBeGreaterThan(0.95);
});

test('live, noise alone is cut short, in one sweep or in many', () => {
  for (const sweeps of [1, 20]) {
    const [frame] = drawFrames(star, { paths: 1, snrDb: -30, sweeps, frames: 1 });
    const { reasons } = solve(star, frame.sweeps, { budget: 'live' }).solution;
    expect(reasons.map(({ code }) => code)).toContain('search-cut-short');
  }
});

test('wherever the work runs out, the fit is in doubt or is the one that more work gives', () => {
  const random = seededRandom(1);
  const sweeps = drawSweeps(star, drawScene(star, { paths: 5 }, random), QUIET, random);
  const within = (budget?: number) => fit(star, sweeps, { maxComponents: 8, coherent: false, budget });
  const findings = Array.from({ length: 40 }, (_, step) => within(1e5 * 1.2 ** step));
  const sure = findings.filter(({ reasons }) => reasons.length === 0);
  expect(sure.length).toBeGreaterThan(0);
  expect(sure.length).toBeLessThan(findings.length);
  for (const finding of sure) expect(finding).toEqual(within());
});
