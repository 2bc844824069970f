// In each situation that a doubt exists for, few frames are `ok` and wrong. The seeds count up from 0.
import { type Random, seededRandom, simulateSweep, type Sweep, type Wave } from '@fringewatch/field';
import { expect, test } from 'vitest';
import { drawScene, drawSweeps, type SceneRules, type SweepRules } from '../design/scenes.ts';
import { siteOf } from '../design/test-site.ts';
import { verdictOn } from '../design/verdict.ts';
import type { PreparedSetup } from '../prepared.ts';
import { solve } from '../solve.ts';
import { evenLine, scattered } from '../testing/arrays.ts';

interface Case {
  site: PreparedSetup;
  rules: SceneRules & SweepRules;
  /** 100 by default; fewer where each is slow to solve. */
  frames?: number;
  read?: (waves: Wave[], random: Random, site: PreparedSetup, rules: SweepRules) => Sweep[];
}

const QUIET = { readingNoiseDb: 0.1, snrDb: 40 };
const CHEAP = { readingNoiseDb: 0.5, snrDb: 30 };
const sparse = (ports: number) => siteOf(scattered(ports, 3));

const tenPortsLie: Case['read'] = (waves, random, site, rules) =>
  drawSweeps(site, waves, rules, random).map(({ powersDbm }) => ({
    powersDbm: powersDbm.map((dbm, port) => (port < 10 ? dbm! + random.between(-15, 15) : dbm)),
  }));

/** On ports whose gains differ. Unless they are still, the phases wander by half a radian a sweep. */
const uncalibrated =
  (sigmaDb: number): Case['read'] =>
  (waves, random, site, { sweeps = 1, isStill, ...noise }) => {
    const gainsDb = site.ports.map(() => sigmaDb * random.normal());
    let now = waves;
    return Array.from({ length: sweeps }, () => {
      if (!isStill) now = now.map((wave) => ({ ...wave, phaseDeg: wave.phaseDeg + 29 * random.normal() }));
      return { powersDbm: simulateSweep(site, now, noise, random).powersDbm.map((dbm, port) => dbm! + gainsDb[port]) };
    });
  };

test.each<[string, number, Case]>([
  [
    'a weak path that may lie on either side',
    14,
    { site: siteOf(evenLine(65, 0.25)), rules: { paths: 4, levelsDb: [-25, -10], ...CHEAP } },
  ],
  ['a count of paths that is hard to tell', 7, { site: siteOf(['star', 31]), rules: { paths: 3, ...CHEAP } }],
  ['other levels that fit as closely', 3, { site: siteOf(evenLine(33, 0.25)), rules: { paths: 3, ...CHEAP } }],
  ['five paths that look like noise', 15, { site: sparse(26), rules: { paths: 5, ...CHEAP }, frames: 40 }],
  [
    'weak paths among many lying ports',
    12,
    { site: siteOf(['star', 49]), rules: { paths: 3, levelsDb: [-30, -20], ...QUIET }, read: tenPortsLie },
  ],
  ['a weak path on eight ports', 5, { site: sparse(8), rules: { paths: 2, levelsDb: [-24, -18], ...QUIET } }],
  ['a path that 16 ports can hardly prove', 6, { site: sparse(16), rules: { paths: 3, ...CHEAP } }],
  [
    'still paths among gains',
    10,
    {
      site: sparse(32),
      rules: { paths: 3, levelsDb: [-20, -6], ...QUIET, sweeps: 6, isStill: true },
      frames: 15,
      read: uncalibrated(0.7),
    },
  ],
  [
    'paths that turn too little to stand out from gains',
    15,
    {
      site: sparse(12),
      rules: { paths: 3, levelsDb: [-12, -4], readingNoiseDb: 0.7, snrDb: 25, sweeps: 5 },
      frames: 60,
      read: uncalibrated(1),
    },
  ],
])('with %s, at most %d in 100 frames mislead', (_, mostPercent, { site, rules, frames = 100, read }) => {
  const misleading = Array.from({ length: frames }, (_, seed) => seededRandom(seed)).filter((random) => {
    const waves = drawScene(site, rules, random);
    const sweeps = read?.(waves, random, site, rules) ?? drawSweeps(site, waves, rules, random);
    return verdictOn(site.aperture, solve(site, sweeps).solution, waves).isMisleading;
  });
  expect((100 * misleading.length) / frames).toBeLessThanOrEqual(mostPercent);
});
