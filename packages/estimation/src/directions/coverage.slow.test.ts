// From noisy readings to bearings: what is called absolute is right, and the sigmas mean what they say.
import { bearingOf, cosinesOf, seededRandom, type Setup, signedDeg, type Wave } from '@fringewatch/field';
import { describe, expect, it } from 'vitest';
import type { LayoutKind } from '../design/layouts.ts';
import { drawScene, drawSweeps } from '../design/scenes.ts';
import { siteOf, TEST_ANCHOR } from '../design/test-site.ts';
import { verdictOn } from '../design/verdict.ts';
import { solve } from '../solve.ts';
import { drawFrames } from '../testing/accuracy.ts';
import { evenBand, raised, scattered } from '../testing/arrays.ts';
import { spaceBoundsOf } from '../testing/space-bound.ts';

const NOISE = { snrDb: 30, readingNoiseDb: 0.3 };
const FRAMES = 120;
const ROUGH = { ...TEST_ANCHOR, elevationDeg: 25, sigmaAzimuthDeg: 1, sigmaElevationDeg: 5 };
const EXACT = { ...TEST_ANCHOR, sigmaAzimuthDeg: 1e-6, sigmaElevationDeg: 1e-6 };
const shareWithin = (sigmas: number[], most: number) =>
  sigmas.filter((each) => each <= most * 1.001).length / sigmas.length;

describe('bearings', () => {
  it.each<[string, LayoutKind, number, Partial<Setup>]>([
    ['an exact anchor', 'star', 0.95, { anchor: EXACT }],
    ['paths at the horizon', 'star', 0.95, { anchor: { ...EXACT, elevationDeg: 1 }, sector: { elevationDeg: [0, 8] } }],
    ['a rough anchor', 'star', 0.9, { anchor: ROUGH }],
    ['a rough anchor at the horizon', 'star', 0.9, { anchor: { ...ROUGH, elevationDeg: 3, sigmaElevationDeg: 3 } }],
    ['the lowest path', 'star', 0.2, { anchor: { ...EXACT, kind: 'lowest' } }],
    ['the horizon anchor', 'star', 0.9, { anchor: { kind: 'horizon', azimuthDeg: 40, toleranceDeg: 30 } }],
    ['a half-wave grid', 'grid', 0.2, { anchor: EXACT }],
    ['a mast', 'mast', 0.8, { anchor: { kind: 'ground' } }],
  ])('are right when absolute, and within their sigmas: %s', (_, layout, leastPlaced, settings) => {
    const site = siteOf([layout, 64], settings);
    const random = seededRandom(1);
    const frames = Array.from({ length: FRAMES }, () => {
      const waves = drawScene(site, { paths: 3 }, random);
      const { solution } = solve(site, drawSweeps(site, waves, NOISE, random));
      return { solution, ...verdictOn(site.aperture, solution, waves) };
    });
    const placed = frames.filter(({ isPlaced }) => isPlaced);
    expect(placed.length / FRAMES).toBeGreaterThan(leastPlaced);
    expect(
      frames.filter(({ solution, errors, isPlaced }) => solution.directions === 'absolute' && errors && !isPlaced),
    ).toEqual([]);

    const sigmas = placed
      .flatMap(({ errors }) => errors?.slice(1) ?? [])
      .flatMap((error) =>
        (['azimuthDeg', 'elevationDeg'] as const)
          .filter((angle) => error.component.sigma[angle] !== undefined)
          .map((angle) => Math.abs(error[angle] ?? NaN) / (error.component.sigma[angle] ?? NaN)),
      );
    expect(shareWithin(sigmas, 1)).toBeGreaterThan(0.58);
    expect(shareWithin(sigmas, 1)).toBeLessThan(0.88);
    expect(shareWithin(sigmas, 2)).toBeGreaterThan(0.89);
    expect(shareWithin(sigmas, 3)).toBeGreaterThan(0.97);
  });
});

describe('a field that factors', () => {
  /** Direct, ground, wall, and wall then ground. */
  function productOf(...[direct, ground, wall]: Wave[]): Wave[] {
    const [a, b, c] = [direct, ground, wall].map(cosinesOf);
    const both = {
      ...bearingOf({ u: b.u + c.u - a.u, v: b.v + c.v - a.v }),
      powerDbm: ground.powerDbm + wall.powerDbm - direct.powerDbm,
      phaseDeg: ground.phaseDeg + wall.phaseDeg,
    };
    return [direct, ground, wall, both];
  }
  const solvedAt = (azimuthDeg: number, elevationDeg: number, others: number[][]) => {
    const site = siteOf(['star', 97], { anchor: { ...TEST_ANCHOR, azimuthDeg, elevationDeg } });
    const waves = productOf(
      ...[[azimuthDeg, elevationDeg], ...others].map(([azimuthDeg, elevationDeg], index) => ({
        azimuthDeg,
        elevationDeg,
        powerDbm: -60 - 4 * index,
        phaseDeg: 70 * index,
      })),
    );
    const { solution } = solve(site, drawSweeps(site, waves, { snrDb: 40, readingNoiseDb: 0.1 }, seededRandom(1)));
    const isTruth = (components: typeof solution.components) =>
      verdictOn(site.aperture, { ...solution, directions: 'absolute', components }, waves).isPlaced;
    return { solution, isTruth };
  };

  it('is settled when a mirrored factor would lie out of sight', () => {
    const { solution, isTruth } = solvedAt(40, 12, [
      [40, 50],
      [100, 30],
    ]);
    expect([solution.status, solution.directions, isTruth(solution.components)]).toEqual(['ok', 'absolute', true]);
  });

  it('is doubted, with the truth among its lists, when it would not', () => {
    const { solution, isTruth } = solvedAt(0, 80, [
      [0, 60],
      [70, 65],
    ]);
    expect(solution.reasons.map(({ code }) => code)).toContain('rival');
    expect([solution.components, ...solution.alternatives].filter(isTruth)).toHaveLength(1);
  });
});

describe("the ground's reflection coefficient", () => {
  it("is not spoilt by a mast's lean, which widens only other paths' sigmas", () => {
    const ports = siteOf(['mast', 40]).ports.map((port) => ({ ...port, x: 30 + 0.05 * port.z }));
    const site = siteOf(ports, { anchor: { kind: 'ground' } });
    const waves = [
      { azimuthDeg: 90, elevationDeg: 10, powerDbm: -60, phaseDeg: 0 },
      { azimuthDeg: 90, elevationDeg: -10, powerDbm: -63, phaseDeg: 160 },
      { azimuthDeg: 200, elevationDeg: 40, powerDbm: -70, phaseDeg: 0 },
    ];
    const { components, ground } = solve(site, drawSweeps(site, waves, { snrDb: 60 }, seededRandom(1))).solution;
    const [direct, , other] = components;
    expect([direct.elevationDeg, ground?.phaseDeg]).toEqual([expect.closeTo(10, 1), expect.closeTo(160, 0)]);
    expect(direct.sigma.elevationDeg).toBeLessThan(0.05);
    expect(Math.abs((other.elevationDeg ?? NaN) - 40)).toBeGreaterThan(1);
    expect(Math.abs((other.elevationDeg ?? NaN) - 40)).toBeLessThan(2 * (other.sigma.elevationDeg ?? 0));
  });

  it('comes from a noisy, unevenly spaced mast, within its sigma', () => {
    const site = siteOf(['mast', 24, 20], { anchor: { kind: 'ground' } });
    const random = seededRandom(2);
    const errors = Array.from({ length: FRAMES }, () => {
      const [elevationDeg, magnitude] = [random.between(3, 40), random.between(0.2, 0.85)];
      const phaseDeg = random.between(-180, 180);
      const waves = [
        { azimuthDeg: 0, elevationDeg, powerDbm: -60, phaseDeg: 0 },
        { azimuthDeg: 0, elevationDeg: -elevationDeg, powerDbm: -60 + 20 * Math.log10(magnitude), phaseDeg },
      ];
      const { ground } = solve(site, drawSweeps(site, waves, NOISE, random)).solution;
      return {
        sigmas: Math.abs((ground?.magnitude ?? NaN) - magnitude) / (ground?.sigma.magnitude ?? NaN),
        phaseDeg: Math.abs(signedDeg((ground?.phaseDeg ?? NaN) - phaseDeg)),
      };
    });
    const sigmas = errors.map((error) => error.sigmas);
    expect(shareWithin(sigmas, 2)).toBeGreaterThan(0.89);
    expect(shareWithin(sigmas, 0.5)).toBeLessThan(0.7);
    expect(errors.filter(({ phaseDeg }) => phaseDeg < 15).length / FRAMES).toBeGreaterThan(0.95);
  });
});

it.each([
  ['a tower', siteOf(raised(scattered(64, 3), 0, 3), { sector: { elevationDeg: [0, 90] } }), 4],
  ['a band', siteOf(scattered(12, 3), { anchor: EXACT, band: evenBand(16, 0.002) }), 3],
])('the bearings of %s err as their sigmas say, near the Cramér-Rao bound', (_, site, paths) => {
  const trial = { paths, frames: 50, apart: 0.3, readingNoiseDb: 0.1, snrDb: 40 };
  const misses = drawFrames(site, trial).flatMap(({ waves, sweeps }) => {
    const { errors, isPlaced } = verdictOn(site.aperture, solve(site, sweeps).solution, waves);
    const bounds = spaceBoundsOf(site, waves, trial);
    return (isPlaced ? errors!.slice(1) : []).flatMap((error, at) =>
      (['azimuthDeg', 'elevationDeg'] as const).map((key) => [
        error[key]! / error.component.sigma[key]!,
        error[key]! / bounds[at + 1][key]!,
      ]),
    );
  });
  expect(misses.length).toBeGreaterThan(0.85 * trial.frames * 2 * (paths - 1));
  for (const part of [0, 1]) {
    const rms = Math.hypot(...misses.map((miss) => miss[part])) / Math.sqrt(misses.length);
    expect(Math.abs(rms - 1)).toBeLessThan(0.25);
  }
});
