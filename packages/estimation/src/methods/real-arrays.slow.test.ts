import {
  amplitudeOf,
  cosinesOf,
  fieldAt,
  type Phasor,
  type Port,
  type Random,
  seededRandom,
  shuffled,
  simulateSweep,
  type Sweep,
  type Wave,
} from '@fringewatch/field';
import { describe, expect, test } from 'vitest';
import { drawScene, drawSweeps } from '../design/scenes.ts';
import { siteOf, TEST_ANCHOR } from '../design/test-site.ts';
import { verdictOn } from '../design/verdict.ts';
import { solve } from '../solve.ts';
import { accuracyOf } from '../testing/accuracy.ts';
import { evenLine, scattered } from '../testing/arrays.ts';
import { plus, polar, times } from '../model/phasors.ts';

const QUIET = { paths: 3, readingNoiseDb: 0.1, snrDb: 40, frames: 40 };
const star = siteOf(['star', 97], { anchor: TEST_ANCHOR });
const starWith = (model: object, detector = {}) =>
  siteOf(['star', 97], { anchor: TEST_ANCHOR, model: { ...star.model, ...model }, detector });
const seeds = (count: number) => Array.from({ length: count }, (_, seed) => seededRandom(seed));
const eachReading = (change: (powerDbm: number, port: number) => number | null) => (sweep: Sweep) => ({
  powersDbm: sweep.powersDbm.map((powerDbm, port) => change(powerDbm!, port)),
});

test('missing and lying ports are named, and the paths are found without them', () => {
  const spoil = eachReading((dbm, port) => (port === 5 ? null : dbm + ({ 20: 8, 41: -12, 77: 200 }[port] ?? 0)));
  for (const random of seeds(10)) {
    const waves = drawScene(star, QUIET, random);
    const { solution } = solve(star, drawSweeps(star, waves, QUIET, random).map(spoil));
    const ids = (...ports: number[]) => ports.map((port) => star.ports[port].id);
    expect(solution.ports).toEqual({ used: 93, missing: ids(5), rejected: ids(20, 41, 77) });
    expect(verdictOn(star.aperture, solution, waves).errors).not.toBeNull();
  }
});

test('a dead port among 24 does not mislead the search', () => {
  const spoil = eachReading((dbm, port) => (port === 7 ? -105 : dbm));
  expect(accuracyOf(siteOf(scattered(24, 3)), { ...QUIET, apart: 0.2, spoil }).solved).toBeGreaterThan(0.9);
});

test.each([
  [
    'readings clipped at both ends',
    starWith({}, { floorDbm: -63, ceilingDbm: -57.5 }),
    (dbm: number) => Math.min(-57.5, Math.max(-63, dbm)),
  ],
  ['an incoherent floor', starWith({ floor: true }), (dbm: number) => 10 * Math.log10(10 ** (dbm / 10) + 5e-7)],
  [
    'a gain trend',
    starWith({ trendDegree: 2 }),
    (dbm: number, port: number) => dbm + 0.5 * star.ports[port].x - 0.15 * (star.ports[port].y ** 2 - 2.8),
  ],
])('%s is fitted when the site says so', (_, site, change) => {
  const trial = { ...QUIET, spoil: eachReading(change) };
  const told = accuracyOf(site, trial);
  expect(told.solved).toBeGreaterThan(0.94);
  expect(told.covered.du).toBeGreaterThan(0.87);
});

test('under a floor, two waves have sure directions and open levels', () => {
  const site = starWith({ floor: true });
  const random = seededRandom(1);
  const [, { sigma }] = solve(site, drawSweeps(site, drawScene(site, { paths: 2 }, random), QUIET, random)).solution
    .components;
  expect(sigma.powerDb).toBeGreaterThan(3);
  expect(sigma.du).toBeLessThan(0.002);
});

describe('a model that is slightly wrong invents no strong path', () => {
  const sphericalAt = (port: Port, wave: Wave, range: number): Phasor => {
    const { u, v } = cosinesOf(wave);
    const distance = Math.sqrt(range ** 2 - 2 * range * (port.x * u + port.y * v) + port.x ** 2 + port.y ** 2);
    return polar((amplitudeOf(wave.powerDbm) * range) / distance, range - distance + wave.phaseDeg / 360);
  };
  const curved = (range: number) => (waves: Wave[]) =>
    star.ports.map((port) =>
      waves.map((wave, rank) => sphericalAt(port, wave, rank ? range : 4 * range)).reduce((a, b) => plus(a, b)),
    );
  const coupled = (waves: Wave[]) => {
    const fields = star.ports.map((port) => fieldAt(port, waves, 1));
    return star.ports.map((port, index) =>
      star.ports.reduce((sum, other, otherIndex) => {
        const distance = Math.hypot(port.x - other.x, port.y - other.y);
        return distance > 0 ? plus(sum, times(fields[otherIndex], polar(0.005 / distance, -distance))) : sum;
      }, fields[index]),
    );
  };
  const read = (fields: Phasor[], random: Random) => ({
    powersDbm: fields.map(
      ({ re, im }) =>
        20 * Math.log10(Math.hypot(re + 7e-6 * random.normal(), im + 7e-6 * random.normal())) + 0.1 * random.normal(),
    ),
  });

  test.each([
    ['sources 150 wavelengths away', curved(150)],
    ['sources 40 wavelengths away', curved(40)],
    ['neighbours coupled at −34 dB', coupled],
  ])('%s', (_, fieldsOf) => {
    const right = seeds(25).filter((random) => {
      const waves = drawScene(star, { paths: 3, apart: 0.3 }, random);
      const { solution } = solve(star, [read(fieldsOf(waves), random)]);
      const components = solution.components.filter(({ powerDbm }) => powerDbm > -82);
      return verdictOn(star.aperture, { ...solution, components }, waves).errors;
    });
    expect(right.length).toBeGreaterThanOrEqual(23);
  });

  test('a reflection among diffuse scatter, on a densely sampled line', () => {
    const line = siteOf(evenLine(120, 0.05));
    const from = (u: number, powerDbm: number, phaseDeg: number) => ({
      azimuthDeg: 90,
      elevationDeg: (Math.acos(u) * 180) / Math.PI,
      powerDbm,
      phaseDeg,
    });
    const right = seeds(25).filter((random) => {
      const scatter = Array.from({ length: 60 }, () => from(random.between(-1, 1), -102, random.between(0, 360)));
      const sweep = simulateSweep(
        line,
        [from(0.9, -60, 0), from(0.1, -74, 50), ...scatter],
        { readingNoiseDb: 0.4 },
        random,
      );
      const [, reflection, next] = solve(line, [sweep]).solution.components;
      return Math.abs(Math.abs(reflection?.du) - 0.8) < 0.04 && !(next?.powerDbm > -80);
    });
    expect(right.length).toBeGreaterThanOrEqual(22);
  });
});

describe('a slow scan', () => {
  const site = starWith({ maxDopplerHz: 0.5 });
  const inOrder = site.ports.map((_, port) => 20 * port);

  test('gives each path its Doppler shift, within its sigma, when the order is shuffled', () => {
    const misses = seeds(20).flatMap((random) => {
      const waves = drawScene(site, { paths: 3, dopplerHz: 0.3 }, random);
      const { solution } = solve(
        site,
        drawSweeps(site, waves, { ...QUIET, delaysMs: shuffled(inOrder, random) }, random),
      );
      const errors = verdictOn(site.aperture, solution, waves).errors!;
      return [1, 2].map((rank) => {
        const { dopplerHz, sigma } = errors[rank].component;
        return (Math.abs(dopplerHz!) - Math.abs(waves[rank].dopplerHz!)) / sigma.dopplerHz!;
      });
    });
    const rms = Math.hypot(...misses) / Math.sqrt(misses.length);
    expect(rms).toBeGreaterThan(0.65);
    expect(rms).toBeLessThan(1.35);
  });

  test('is doubted when the ports are read row by row', () => {
    const grid = siteOf(['grid', 64], { model: site.model });
    const random = seededRandom(1);
    const waves = drawScene(grid, { paths: 2, dopplerHz: 0.3, apart: 0.3 }, random);
    const { reasons } = solve(
      grid,
      drawSweeps(grid, waves, { ...QUIET, delaysMs: inOrder.slice(0, 64) }, random),
    ).solution;
    expect(reasons).toContainEqual({ code: 'scan-order', message: expect.stringContaining('shuffled') });
  });
});
