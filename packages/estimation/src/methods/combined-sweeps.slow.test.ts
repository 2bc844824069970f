import { fieldAt, type Random, seededRandom, simulateSweep, type Sweep, type Wave } from '@fringewatch/field';
import { describe, expect, test } from 'vitest';
import { drawScene, drawSweeps } from '../design/scenes.ts';
import { siteOf, TEST_ANCHOR } from '../design/test-site.ts';
import { verdictOn } from '../design/verdict.ts';
import { FADING_PATHS } from '../diagnostics/doubts.ts';
import type { PreparedSetup } from '../prepared.ts';
import { solve } from '../solve.ts';
import { scattered } from '../testing/arrays.ts';
import { fit } from './fit.ts';
import { orSiteModel } from './combined-sweeps.ts';

const NOISE = { readingNoiseDb: 0.3, snrDb: 35 };
const small = siteOf(scattered(24, 3));
const dozen = siteOf(scattered(12, 3));
const seeds = (count: number) => Array.from({ length: count }, (_, seed) => seededRandom(seed));

/** Five sweeps of Rayleigh paths, of which the last has the given waves. */
function fading(site: PreparedSetup, waves: Wave[], random: Random): Sweep[] {
  const faded = () =>
    waves.map((wave) => ({
      ...wave,
      powerDbm: wave.powerDbm + 10 * Math.log10(-Math.log(random.uniform())),
      phaseDeg: random.between(-180, 180),
    }));
  return [faded(), faded(), faded(), faded(), waves].map((each) => simulateSweep(site, each, NOISE, random));
}

function withGains(sweeps: Sweep[], sigmaDb: number, random: Random): Sweep[] {
  const gainsDb = sweeps[0].powersDbm.map(() => sigmaDb * random.normal());
  return sweeps.map(({ powersDbm }) => ({ powersDbm: powersDbm.map((dbm, port) => dbm! + gainsDb[port]) }));
}

describe('combined sweeps of two Rayleigh paths', () => {
  const twoPaths = { paths: 2, levelsDb: [-8, -3] as [number, number], apart: 0.3 };

  test("give those two, with the last sweep's levels, phase and fitted powers", () => {
    for (const random of seeds(6)) {
      const waves = drawScene(small, twoPaths, random);
      const { solution, evidence } = solve(small, fading(small, waves, random));
      expect(solution.status).toBe('ok');
      expect(verdictOn(small.aperture, solution, waves).errors).not.toBeNull();
      const [first, second] = solution.components;
      const misses = small.ports.map((port, index) => {
        const radians = 2 * Math.PI * (port.x * second.du + port.y * second.dv! + second.phaseDeg / 360);
        const [a, b] = [first, second].map(({ powerDbm }) => 10 ** (powerDbm / 20));
        const { re, im } = fieldAt(port, waves, 1);
        const stated = Math.hypot(a + b * Math.cos(radians), b * Math.sin(radians));
        return [stated, Math.hypot(re, im)].map((size) => Math.abs(size - 10 ** (evidence.fittedDbm[index]! / 20)) / a);
      });
      expect(Math.max(...misses.map(([stated]) => stated))).toBeLessThan(0.03);
      expect(Math.max(...misses.map(([, real]) => real))).toBeLessThan(0.1);
    }
  });

  test('are doubted where the site model is not run: live, and with phase readings', () => {
    const star = siteOf(['star', 49], { anchor: TEST_ANCHOR });
    for (const random of seeds(6)) {
      const waves = drawScene(star, twoPaths, random);
      expect(solve(star, fading(star, waves, random), { budget: 'live' }).solution.status).toBe('doubtful');
    }
    const random = seededRandom(1);
    const [direct, other] = drawScene(star, twoPaths, random);
    const sweeps = [0, 2].map((db) =>
      simulateSweep(
        star,
        [direct, { ...other, powerDbm: other.powerDbm + db }],
        { ...NOISE, phaseNoiseDeg: 2 },
        random,
      ),
    );
    const { reasons } = solve(star, sweeps, { method: 'watterson' }).solution;
    expect(reasons.map(({ code }) => code)).toEqual(['fading']);
  });
});

test("one wave on twelve ports whose gains differ is one wave, and the gains' cover is stated", () => {
  for (const random of seeds(4)) {
    const sweeps = drawSweeps(dozen, drawScene(dozen, { paths: 1 }, random), { ...NOISE, sweeps: 38 }, random);
    const { components, reasons, detectionLimitDbm } = solve(dozen, withGains(sweeps, 0.9, random)).solution;
    expect(components).toHaveLength(1);
    expect(reasons.map(({ code }) => code)).toEqual(['too-few-ports']);
    expect(detectionLimitDbm).toBeGreaterThan(-80);
  }
});

test('paths that turn are told from gains that differ', () => {
  for (const random of seeds(4)) {
    const waves = drawScene(small, { paths: 3, levelsDb: [-12, -4], apart: 0.3 }, random);
    const sweeps = withGains(drawSweeps(small, waves, { ...NOISE, sweeps: 12 }, random), 1, random);
    const { solution } = solve(small, sweeps);
    expect(verdictOn(small.aperture, solution, waves).errors).not.toBeNull();
    expect(solution).toMatchObject({ status: 'ok', residualDb: expect.closeTo(0.3, 0.4) });
  }
});

test('three fading paths in a row have other levels that fit, which are listed', () => {
  const row = [
    [0, -60, 0],
    [0.6, -67, 30],
    [0.3, -64, 100],
  ].map(([u, powerDbm, phaseDeg]) => ({
    azimuthDeg: 90,
    elevationDeg: (Math.acos(u) * 180) / Math.PI,
    powerDbm,
    phaseDeg,
  }));
  const rivalled = seeds(4).filter((random) =>
    solve(small, fading(small, row, random)).solution.reasons.some(({ code }) => code === 'rival'),
  );
  expect(rivalled.length).toBeGreaterThan(2);
});

test('shared levels stand where they fit far better, as with more paths than the site model takes on twelve ports', () => {
  const random = seededRandom(1);
  const waves = drawScene(dozen, { paths: 5, levelsDb: [-14, -6], apart: 0.3 }, random);
  const sweeps = drawSweeps(dozen, waves, { readingNoiseDb: 0.1, snrDb: 40, sweeps: 20 }, random);
  const shared = fit(dozen, sweeps, { maxComponents: 8, coherent: false, budget: 1e9 });
  expect(shared.scenes[0].waves).toHaveLength(5);
  const { scenes, reasons } = orSiteModel(dozen, sweeps, 8, shared, [FADING_PATHS]);
  expect(scenes).toBe(shared.scenes);
  expect(reasons).toContain(FADING_PATHS);
});
