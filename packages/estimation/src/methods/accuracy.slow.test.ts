import { describe, expect, test } from 'vitest';
import { siteOf, TEST_ANCHOR } from '../design/test-site.ts';
import { accuracyOf, QUANTITIES } from '../testing/accuracy.ts';
import { evenLine, scattered, unevenLine } from '../testing/arrays.ts';

const anchored = (array: Parameters<typeof siteOf>[0]) => siteOf(array, { anchor: TEST_ANCHOR });
const star = anchored(['star', 97]);
const QUIET = { paths: 3, readingNoiseDb: 0.1, snrDb: 40, frames: 120 };

describe('told neither the noise nor the count, the fit reaches the bound with truthful sigmas', () => {
  test.each([
    ['a star', star, {}],
    ['a noisy star', star, { paths: 4, readingNoiseDb: 0.5, snrDb: 25 }],
    ['receiver noise alone', star, { readingNoiseDb: 0, snrDb: 30 }],
    ['reading noise alone', star, { readingNoiseDb: 0.3, snrDb: 80 }],
    ['near-equal levels', star, { paths: 4, levelsDb: [-6, -1] }],
    ['eight paths', star, { paths: 8, levelsDb: [-20, -3], frames: 40 }],
    ['a cross', anchored(['cross', 65]), {}],
    ['a ring', anchored(['ring', 48]), {}],
    ['a half-wave grid', anchored(['grid', 64]), { apart: 0.3 }],
    ['24 scattered ports', anchored(scattered(24, 3)), { apart: 0.2 }],
    ['an even line', anchored(evenLine(65, 0.25)), { levelsDb: [-20, -3], frames: 1000 }],
    ['an uneven line', anchored(unevenLine(48, 14)), {}],
    ['phase as well', siteOf(['star', 97]), { method: 'watterson', phaseNoiseDeg: 2 }],
  ] as const)('%s', (_, site, change: any) => {
    const { solved, misleading, rightYetDoubted, covered, overBound } = accuracyOf(site, { ...QUIET, ...change });
    expect(solved).toBeGreaterThan(0.92);
    expect(misleading).toBeLessThan(0.03);
    expect(rightYetDoubted).toBeLessThan(0.1);
    for (const quantity of QUANTITIES.filter((each) => each !== 'dv' || site.aperture.kind !== 'line')) {
      expect(covered[quantity], quantity).toBeGreaterThan(0.88);
      expect(covered[quantity], quantity).toBeLessThan(0.99);
      expect(overBound[quantity], quantity).toBeGreaterThan(0.8);
      expect(overBound[quantity], quantity).toBeLessThan(1.2);
    }
  });
});

test('one path is found to be one', () => {
  expect(accuracyOf(star, { ...QUIET, paths: 1, readingNoiseDb: 0.5, snrDb: 25 }).solved).toBeGreaterThan(0.98);
});
