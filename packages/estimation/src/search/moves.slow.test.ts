// The search finds nearly all of the kinds of scene that its moves exist for. The seeds count up from 0.
import {
  amplitudeOf,
  bearingOf,
  cosinesOf,
  type Noise,
  type Random,
  seededRandom,
  simulateSweep,
  type Sweep,
  type Wave,
} from '@fringewatch/field';
import { expect, test } from 'vitest';
import { drawScene, type SceneRules } from '../design/scenes.ts';
import { siteOf } from '../design/test-site.ts';
import { fit } from '../methods/fit.ts';
import { plus, polar } from '../model/phasors.ts';
import type { PreparedSetup } from '../prepared.ts';

interface Case {
  site: PreparedSetup;
  waves: SceneRules | ((random: Random) => Wave[]);
  noise?: Noise;
  read?: (waves: Wave[], random: Random) => Sweep;
}

const QUIET = { readingNoiseDb: 0.1, snrDb: 40 };
const star = siteOf(['star', 97]);
const cross = siteOf(['cross', 65]);
const SCENES = 100;
const LEVEL_TOLERANCE_DB = 1.5;

const placed = (random: Random, ...waves: [relativeDb: number, u: number, v: number][]): Wave[] =>
  waves.map(([db, u, v]) => ({ ...bearingOf({ u, v }), powerDbm: db - 60, phaseDeg: random.between(-180, 180) }));

function fromSixtyWavelengths(waves: Wave[], random: Random): Sweep {
  const powersDbm = star.ports.map(({ x, y }) => {
    const { re, im } = waves
      .map((wave) => {
        const { u, v } = cosinesOf(wave);
        const distance = Math.sqrt(60 ** 2 - 120 * (x * u + y * v) + x ** 2 + y ** 2);
        return polar((amplitudeOf(wave.powerDbm) * 60) / distance, wave.phaseDeg / 360 - distance);
      })
      .reduce((a, b) => plus(a, b));
    return 20 * Math.log10(Math.hypot(re, im)) + QUIET.readingNoiseDb * random.normal();
  });
  return { powersDbm };
}

test.each<[number, string, Case]>([
  [85, 'five weak paths on a cross', { site: cross, waves: { paths: 5, levelsDb: [-22, -10] } }],
  [90, 'four paths on a cross', { site: cross, waves: { paths: 4, levelsDb: [-20, -3] } }],
  [
    97,
    'weak paths in noise',
    { site: star, waves: { paths: 4, levelsDb: [-20, -12] }, noise: { readingNoiseDb: 0.4, snrDb: 30 } },
  ],
  [
    95,
    'three paths that share a periodicity',
    { site: star, waves: (random) => placed(random, [0, 0.5, 0.4], [-2, 0.2, 0.2], [-3, -0.1, 0.02]) },
  ],
  [90, 'five nearly equal paths', { site: star, waves: { paths: 5, levelsDb: [-4, -1] } }],
  [
    85,
    'a path near its own alias on a grid',
    {
      site: siteOf(['grid', 64]),
      waves: (random) =>
        placed(random, [0, 0.5, 0.2], [-6, -0.5 + random.between(-0.06, 0.06), 0.2 + random.between(-0.06, 0.06)]),
    },
  ],
  [95, 'sources 60 wavelengths away', { site: star, waves: { paths: 3, apart: 0.3 }, read: fromSixtyWavelengths }],
])(
  'the count and the levels are found in %d of 100 scenes of %s',
  (least, _, { site, waves: rules, noise = QUIET, read }) => {
    const found = Array.from({ length: SCENES }, (_, seed) => seededRandom(seed)).filter((random) => {
      const waves = typeof rules === 'function' ? rules(random) : drawScene(site, rules, random);
      const sweep = read?.(waves, random) ?? simulateSweep(site, waves, noise, random);
      const levelsDbm = waves.map(({ powerDbm }) => powerDbm).sort((a, b) => b - a);
      // Some of these scenes have an exact rival, so the truth may be any of those listed.
      return fit(site, [sweep], { maxComponents: 8, coherent: false }).scenes.some(
        (scene) =>
          scene.waves.length === waves.length &&
          scene.waves.every(({ powerDbm }, rank) => Math.abs(powerDbm - levelsDbm[rank]) < LEVEL_TOLERANCE_DB),
      );
    });
    expect(found.length).toBeGreaterThanOrEqual(least);
  },
);
