import { type Random, seededRandom, simulateSweep, type Sweep, type Wave } from '@fringewatch/field';
import { describe, expect, test } from 'vitest';
import { drawScene, drawSweeps } from '../design/scenes.ts';
import { siteOf } from '../design/test-site.ts';
import type { PreparedSetup } from '../prepared.ts';
import { fittedStretch } from '../site/stretch.ts';
import { scattered } from '../testing/arrays.ts';
import { type Calibration, CalibrationError, calibrateFromReference, calibrateFromTraffic } from './index.ts';

const QUIET = { readingNoiseDb: 0.1, snrDb: 40 };
const LINK = { readingNoiseDb: 0.3, snrDb: 35 };
const star = siteOf(['star', 73]);
const small = siteOf(scattered(24, 3));

function recording(site: PreparedSetup, draw: (random: Random) => Sweep[]) {
  const random = seededRandom(5);
  const gainsDb = site.ports.map(() => random.normal());
  const sweeps = draw(random).map(({ powersDbm }): Sweep => ({
    powersDbm: powersDbm.map((dbm, port) => dbm! + gainsDb[port]),
  }));
  return { gainsDb, sweeps };
}
const fixedPaths = (site: PreparedSetup, paths: number, rules: Parameters<typeof drawSweeps>[2]) =>
  recording(site, (random) => drawSweeps(site, drawScene(site, { paths, apart: 0.3 }, random), rules, random));

function expectTruthful({ offsets }: Calibration, gainsDb: number[], mostDb: number) {
  const known = offsets.flatMap(({ offsetDb, sigmaDb }, port) =>
    sigmaDb ? [{ leftDb: offsetDb + gainsDb[port], sigmaDb }] : [],
  );
  const meanDb = known.reduce((sum, { leftDb }) => sum + leftDb, 0) / known.length;
  const rms = (values: number[]) => Math.hypot(...values) / Math.sqrt(values.length);
  expect(rms(known.map(({ leftDb }) => leftDb - meanDb))).toBeLessThan(mostDb);
  const overSigma = rms(known.map(({ leftDb, sigmaDb }) => (leftDb - meanDb) / sigmaDb));
  // The sigmas allow for antenna patterns, which these simulated ports don't have.
  expect(overSigma).toBeGreaterThan(0.25);
  expect(overSigma).toBeLessThan(1.45);
}

describe('from traffic', () => {
  test('whose paths change', () => {
    const { sweeps, gainsDb } = recording(star, (random) =>
      Array.from(
        { length: 50 },
        () => drawSweeps(star, drawScene(star, { paths: 3, apart: 0.3 }, random), QUIET, random)[0],
      ),
    );
    expectTruthful(calibrateFromTraffic(star, sweeps), gainsDb, 0.03);
  });

  test('that holds a wide reflector', () => {
    const trees = [120, 126, 132].map((azimuthDeg) => ({ azimuthDeg, powerDbm: -70, fading: 'rayleigh' as const }));
    const paths = [{ azimuthDeg: 40, powerDbm: -60 }, ...trees].map((path) => ({
      ...path,
      elevationDeg: 10,
      phaseDeg: 0,
    }));
    const { sweeps, gainsDb } = recording(small, (random) =>
      Array.from({ length: 120 }, (_, second) => simulateSweep(small, paths, LINK, random, { seconds: 3 * second })),
    );
    expect(fittedStretch(small, sweeps).model.paths.some(({ partOf }) => partOf !== undefined)).toBe(true);
    expectTruthful(calibrateFromTraffic(small, sweeps), gainsDb, 0.3);
  });

  test('whose phases turn, on too few ports for one sweep to decide', () => {
    const tiny = siteOf(scattered(16, 3));
    const { sweeps, gainsDb } = fixedPaths(tiny, 3, { readingNoiseDb: 0.5, snrDb: 30, sweeps: 150 });
    expectTruthful(calibrateFromTraffic(tiny, sweeps), gainsDb, 0.09);
  });

  test('whose paths fade, over several stretches', () => {
    const { sweeps, gainsDb } = recording(small, (random) => {
      const waves = drawScene(small, { paths: 3, levelsDb: [-8, -3], apart: 0.3 }, random);
      const faded = (wave: Wave): Wave => ({
        ...wave,
        powerDbm: wave.powerDbm + 10 * Math.log10(-Math.log(random.uniform())),
        phaseDeg: random.between(-180, 180),
      });
      return Array.from({ length: 300 }, () => simulateSweep(small, waves.map(faded), LINK, random));
    });
    expectTruthful(calibrateFromTraffic(small, sweeps), gainsDb, 0.04);
  });

  test.each([
    ['by the site model', small],
    ['by single sweeps', star],
  ])('brings in a port that is far off, and names a dead and an absent one, %s', (_, site) => {
    const { sweeps, gainsDb } = fixedPaths(site, 3, { ...QUIET, sweeps: 48 });
    for (const { powersDbm } of sweeps) [powersDbm[1], powersDbm[2], powersDbm[3]] = [powersDbm[1]! + 14, -95, null];
    const calibration = calibrateFromTraffic(site, sweeps);
    expectTruthful(calibration, gainsDb.with(1, gainsDb[1] + 14), 0.05);
    expect(calibration.offsets[1].sigmaDb).toBeLessThan(0.2);
    expect(calibration.offsets.slice(2, 4)).toEqual([2, 3].map(() => ({ offsetDb: 0, sigmaDb: null })));
    expect(calibration.remarks.join()).toContain(`${site.ports[2].id}, ${site.ports[3].id}`);
  });

  test.each([
    ['a field that stands still', 3, { sweeps: 20, isStill: true }],
    ['a single path', 1, { sweeps: 20 }],
    ['a single sweep', 3, { sweeps: 1 }],
  ])('refuses %s, and points to a reference', (_, paths, rules) => {
    expect(() => calibrateFromTraffic(small, fixedPaths(small, paths, { ...QUIET, ...rules }).sweeps)).toThrow(
      /can't tell offsets from waves.*--reference/,
    );
  });
});

describe('from a reference', () => {
  test('that fades, with gaps in the recording', () => {
    const { sweeps, gainsDb } = fixedPaths(star, 1, { ...QUIET, sweeps: 40 });
    const faded = sweeps.map(({ powersDbm }, sweep) => ({
      powersDbm: powersDbm.map((dbm, port) => (port > sweep + 44 ? null : dbm! - sweep / 2)),
    }));
    const calibration = calibrateFromReference(star, faded);
    expectTruthful(calibration, gainsDb, 0.035);
    expect(calibration.remarks).toEqual([expect.stringContaining("can't tell the offsets from a steady reflection")]);
  });

  test('warns of a steady reflection', () => {
    const { sweeps } = fixedPaths(star, 2, { ...QUIET, sweeps: 5, isStill: true });
    expect(calibrateFromReference(star, sweeps).remarks).toContainEqual(expect.stringContaining('standing wave'));
  });

  test('refuses paths that fade against each other', () => {
    expect(() => calibrateFromReference(star, fixedPaths(star, 4, { ...QUIET, sweeps: 30 }).sweeps)).toThrow(
      /not one steady source/,
    );
  });
});

describe('a steady reflection 14 dB down on 24 ports is not taken in silently', () => {
  const link = (turningDb?: number) =>
    recording(small, (random) => {
      const [direct, steady, other] = drawScene(small, { paths: 3, levelsDb: [-14, -14], apart: 0.3 }, random);
      const turning = () =>
        turningDb ? [{ ...other, powerDbm: -60 + turningDb, phaseDeg: random.between(0, 360) }] : [];
      return Array.from({ length: 60 }, () => simulateSweep(small, [direct, steady, ...turning()], LINK, random));
    });

  function expectCovered({ offsets, remarks }: Calibration, gainsDb: number[]) {
    const leftDb = offsets.map(({ offsetDb }, port) => offsetDb + gainsDb[port]);
    const meanDb = leftDb.reduce((sum, db) => sum + db) / leftDb.length;
    const errorDb = Math.hypot(...leftDb.map((db) => db - meanDb)) / Math.sqrt(leftDb.length);
    expect(errorDb).toBeGreaterThan(0.8);
    expect(Number(/wrong by up to ([\d.]+) dB/.exec(remarks.join())?.[1])).toBeGreaterThan(errorDb);
  }

  test('as a reference, whose remark covers the error', () => {
    const { sweeps, gainsDb } = link();
    expectCovered(calibrateFromReference(small, sweeps), gainsDb);
  });

  test.each([[undefined], [-26], [-16], [-8]])(
    'as traffic with a path that turns at %s dB, which is refused',
    (turningDb) => {
      expect(() => calibrateFromTraffic(small, link(turningDb).sweeps)).toThrow(CalibrationError);
    },
  );
});
