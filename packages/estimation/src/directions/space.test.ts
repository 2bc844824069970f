import {
  added,
  type Component,
  dotOf,
  hopElevationDeg,
  type HopsAnchor,
  lengthOf,
  type Port,
  scaledBy,
  seededRandom,
  type Setup,
  simulateSweep,
  vectorOf,
  type Wave,
} from '@fringewatch/field';
import { describe, expect, it } from 'vitest';
import { siteOf, TEST_ANCHOR } from '../design/test-site.ts';
import type { PreparedSetup } from '../prepared.ts';
import { solve } from '../solve.ts';
import { evenBand, raised, scattered } from '../testing/arrays.ts';
import { mirrored, place } from './index.ts';

const NOISE = { snrDb: 45, readingNoiseDb: 0.05 };
/** A simulated array is perfect, so sigmas are compared under an anchor that is stated to be so too. */
const EXACT = { ...TEST_ANCHOR, sigmaAzimuthDeg: 1e-6, sigmaElevationDeg: 1e-6 };
const TOWER = raised(scattered(64, 3), 0, 3);
const ABOVE = { sector: { elevationDeg: [0, 90] } } satisfies Partial<Setup>;

/** Azimuth, elevation, level and excess path. */
const wavesOf = (...paths: number[][]): Wave[] =>
  paths.map(([azimuthDeg, elevationDeg, powerDbm, excessPathM], at) => ({
    azimuthDeg,
    elevationDeg,
    powerDbm,
    excessPathM,
    phaseDeg: 50 * at,
  }));
const solved = (site: PreparedSetup, waves: Wave[], seed = 1) =>
  solve(site, [simulateSweep(site, waves, NOISE, seededRandom(seed))]);
const degreesOff = ({ azimuthDeg, elevationDeg }: Component, wave: Wave): number =>
  azimuthDeg === null || elevationDeg === null
    ? Infinity
    : (lengthOf(added(vectorOf({ azimuthDeg, elevationDeg }), vectorOf(wave), -1)) * 180) / Math.PI;
const points = (components: Component[], waves: Wave[], toleranceDeg = 1): boolean =>
  components.length === waves.length && waves.every((wave, at) => degreesOff(components[at], wave) < toleranceDeg);
const opposite = (waves: Wave[]): Wave[] =>
  waves.map((wave) => ({ ...wave, azimuthDeg: wave.azimuthDeg + 180, elevationDeg: -wave.elevationDeg }));
const rms = (values: number[]): number => Math.hypot(...values) / Math.sqrt(values.length);

function expectPlaced(site: PreparedSetup, waves: Wave[], toleranceDeg = 1): Component[] {
  const { solution } = solved(site, waves);
  expect(solution).toMatchObject({ status: 'ok', directions: 'absolute' });
  expect(solution.components).toHaveLength(waves.length);
  expect(Math.max(...waves.map((wave, at) => degreesOff(solution.components[at], wave)))).toBeLessThan(toleranceDeg);
  return solution.components;
}

const FOUR = wavesOf([40, 15, 0], [100, 50, -6], [230, 25, -9], [320, 65, -12]);

describe('a solid array with no anchor', () => {
  it('lists the scene and its opposite, until a sector chooses', () => {
    const { solution } = solved(siteOf(TOWER), FOUR);
    const lists = [solution.components, ...solution.alternatives];
    expect(solution.directions).toBe('ambiguous');
    expect([FOUR, opposite(FOUR)].map((waves) => lists.filter((list) => points(list, waves)).length)).toEqual([1, 1]);
    expect(expectPlaced(siteOf(TOWER, ABOVE), FOUR).map(({ assumed }) => assumed)).toEqual(FOUR.map(() => undefined));
  });

  it('lists four answers for three paths, and none for two', () => {
    const { solution } = solved(siteOf(TOWER), FOUR.slice(0, 3));
    const lists = [solution.components, ...solution.alternatives];
    expect(lists).toHaveLength(4);
    expect(lists.filter((list) => points(list, FOUR.slice(0, 3)))).toHaveLength(1);
    expect(solved(siteOf(TOWER, ABOVE), FOUR.slice(0, 2)).solution).toMatchObject({
      status: 'ok',
      directions: 'relative',
    });
  });

  it('finds a ground bounce below the horizon', () => {
    const waves = wavesOf([250, 12, 0], [250, -16, -5], [200, 30, -9], [310, 5, -12]);
    expectPlaced(siteOf(TOWER, { sector: { azimuthDeg: [180, 330] } }), waves);
  });

  it('doubts offsets that fit no directions, as when the heights are in another unit', () => {
    const stated = siteOf(TOWER.map((port) => ({ ...port, z: 0.6 * port.z })));
    const { solution } = solve(stated, [simulateSweep(siteOf(TOWER), FOUR, NOISE, seededRandom(1))]);
    expect(solution).toMatchObject({ status: 'doubtful', directions: 'relative', reasons: [{ code: 'out-of-sight' }] });
  });

  it('gives no bearing from a little depth', () => {
    const { solution } = solved(siteOf(raised(scattered(64, 3), -0.1, 0.1), ABOVE), FOUR);
    expect(solution).toMatchObject({ status: 'ok', directions: 'relative' });
  });

  it('sees through the alias of ports on even floors', () => {
    const floors = siteOf(
      scattered(64, 3).map((port, at) => ({ ...port, z: at % 4 })),
      ABOVE,
    );
    expect(floors.aperture.depthPeriod).toBeCloseTo(1);
    const waves = [...FOUR, ...wavesOf([170, 8, -14])];
    expectPlaced(floors, waves);
  });

  it('places the waves of a scene in any order', () => {
    const site = siteOf(TOWER, ABOVE);
    const [scene] = solved(site, FOUR).evidence.scenes;
    const order = [2, 0, 3, 1];
    const reordered = (values: number[] = [], axes: number): number[] => {
      const rows = order.flatMap((wave) => Array.from({ length: axes }, (_, axis) => axes * wave + axis));
      return rows.flatMap((row) => rows.map((column) => values[row * rows.length + column]));
    };
    const { components } = place(site, [
      {
        waves: order.map((wave) => scene.waves[wave]),
        covariance: reordered(scene.covariance, 2),
        solidCovariance: reordered(scene.solidCovariance, 3),
      },
    ]);
    expect(
      points(
        components,
        order.map((wave) => FOUR[wave]),
      ),
    ).toBe(true);
  });
});

describe('with an anchor', () => {
  const anchored = (ports: Port[], more: Partial<Setup> = {}) => siteOf(ports, { anchor: TEST_ANCHOR, ...more });
  const THREE = wavesOf([40, 12, 0], [75, 35, -5], [350, 20, -9]);

  it('uneven ground gives bearings from above, and marks the anchor as assumed', () => {
    const components = expectPlaced(anchored(raised(scattered(40, 3), -0.04, 0.04)), THREE);
    expect(components.map(({ assumed }) => assumed)).toEqual([['azimuthDeg', 'elevationDeg'], undefined, undefined]);
  });

  it('so does a slope', () => {
    const slope = anchored(scattered(40, 3).map((port) => ({ ...port, z: -0.2 * port.y })));
    expect(slope.aperture.axes).toBeDefined();
    expectPlaced(slope, THREE);
  });

  it('an upright panel lists both its sides, the anchor’s first, until a sector chooses', () => {
    const panel = scattered(40, 3).map(({ id, x, y }) => ({ id, x: 0.8 * x, y: -0.6 * x, z: y + 5 }));
    const waves = wavesOf([40, 12, 0], [75, -25, -5], [350, 20, -9]);
    const { solution } = solved(anchored(panel), waves);
    expect(solution.directions).toBe('ambiguous');
    expect([solution.components, ...solution.alternatives].slice(0, 2).some((list) => points(list, waves))).toBe(true);
    expectPlaced(anchored(panel, { sector: { azimuthDeg: [330, 100], elevationDeg: [-30, 30] } }), waves);
  });

  it('depth settles the mirror image of a high anchor, and of a single ground bounce', () => {
    const high = { ...TEST_ANCHOR, azimuthDeg: 200, elevationDeg: 70 };
    expectPlaced(siteOf(TOWER, { anchor: high }), wavesOf([200, 70, 0], [170, 50, -5]));
    expectPlaced(anchored(TOWER), wavesOf([40, 12, 0], [40, -15, -4]));
  });
});

describe('a band', () => {
  const band = evenBand(16, 0.002);
  const anchor = { ...EXACT, azimuthDeg: 200, elevationDeg: 80, rangeM: 20_000 };
  const site = siteOf(scattered(12, 3), { band, anchor });
  const waves = wavesOf([200, 80, 0, 0], [170, 55, -5, 900], [290, 50, -9, 2400]);
  const lengthsOf = (components: Component[]) =>
    components.map(({ excessPathM = NaN }) => 10 * Math.round(excessPathM / 10));

  it('settles the mirror image, whichever the fit gave', () => {
    expect(lengthsOf(expectPlaced(site, waves))).toEqual([0, 900, 2400]);
    const [scene] = solved(site, waves).evidence.scenes;
    expect(points(place(site, [mirrored(scene)]).components, waves)).toBe(true);
  });

  it('does so with no anchor too', () => {
    const { solution } = solved(siteOf(scattered(12, 3), { band }), waves);
    expect(solution).toMatchObject({ directions: 'relative', alternatives: [] });
    expect(lengthsOf(solution.components)).toEqual([0, 900, 2400]);
    expect(solution.components[1].du).toBeCloseTo(vectorOf(waves[1]).u - vectorOf(waves[0]).u, 2);
  });

  it('places a reflector where it stands, within its sigma', () => {
    const wall = scaledBy(vectorOf(waves[1]), 5000);
    const excessPathM = 5000 + lengthOf(added(scaledBy(vectorOf(anchor), anchor.rangeM), wall, -1)) - anchor.rangeM;
    const misses = Array.from({ length: 30 }, (_, seed) => {
      const [direct, { reflector, sigma }] = solved(site, waves.with(1, { ...waves[1], excessPathM }), seed).solution
        .components;
      expect(direct.reflector).toBeUndefined();
      expect(dotOf(wall, wall)).toBeGreaterThan((50 * sigma.reflector!.upM) ** 2);
      return [
        (reflector!.eastM - wall.u) / sigma.reflector!.eastM,
        (reflector!.northM - wall.v) / sigma.reflector!.northM,
        (reflector!.upM - wall.w) / sigma.reflector!.upM,
      ];
    });
    expect(rms(misses.flat())).toBeGreaterThan(0.6);
    expect(rms(misses.flat())).toBeLessThan(1.4);
  });

  describe('that repeats', () => {
    const repeatM = 7500;
    const near = { ...anchor, azimuthDeg: 40, elevationDeg: 12 };
    const pair = wavesOf([40, 12, 0, 0], [170, 55, -5, 900]);

    // Their excess paths are between one and two repeats, and the second is so near two that it seems to arrive before the direct path.
    it.each([6500, 9500])(
      'lists the distances of a reflector %d m away, and places none, under no stated bound',
      (distanceM) => {
        const crane = scaledBy(vectorOf(pair[1]), distanceM);
        const excessPathM = distanceM + lengthOf(added(scaledBy(vectorOf(near), near.rangeM), crane, -1)) - near.rangeM;
        const unbounded = siteOf(scattered(12, 3), { band, anchor: near, isExcessUnbounded: true });
        const [direct, far] = expectPlaced(unbounded, pair.with(1, { ...pair[1], excessPathM }));
        expect(direct).not.toHaveProperty('excessRepeatM');
        expect(far).not.toHaveProperty('reflector');
        expect(far.excessRepeatM).toBeCloseTo(repeatM, 0);
        expect(far.excessPathM! / (excessPathM - repeatM)).toBeCloseTo(1, 1);
        expect(far.reflectorDistancesM).toHaveLength(5);
        expect(far.reflectorDistancesM![1] / distanceM).toBeCloseTo(1, 2);
      },
    );

    it('lists only the distances that a bound beyond the repeat allows', () => {
      const [scene] = solved(siteOf(scattered(12, 3), { band, anchor: near }), pair).evidence.scenes;
      const under = (longestExcessM: number): Component =>
        place(siteOf(scattered(12, 3), { band: { ...band, longestExcessM }, anchor: near }), [scene]).components[1];
      expect(under(9000).reflectorDistancesM).toHaveLength(2);
      expect(under(9000).reflector).toBeUndefined();
      const { eastM, northM, upM } = under(8000).reflector!;
      expect(Math.hypot(eastM, northM, upM)).toBeCloseTo(under(9000).reflectorDistancesM![0], 6);
    });

    it('is not one with uneven steps, which places a reflector under no stated bound', () => {
      const frequenciesHz = band.frequenciesHz.map((hz, step) => hz + 12_000 * Math.sin(step ** 2));
      const uneven = siteOf(scattered(12, 3), { band: { ...band, frequenciesHz }, anchor, isExcessUnbounded: true });
      const [, wall] = solved(uneven, waves).solution.components;
      expect(wall.reflector).toBeDefined();
      expect(wall.excessRepeatM).toBeUndefined();
    });
  });

  it('doubts an anchor that is not the first to arrive, and places no reflector', () => {
    const late = wavesOf([200, 80, 0, 1000], [170, 55, -5, 0], [290, 50, -9, 2400]);
    const { solution } = solved(site, late);
    expect(solution.reasons).toMatchObject([{ code: 'early-path' }]);
    expect(solution.components.map(({ reflector }) => reflector)).toEqual([undefined, undefined, undefined]);
  });

  it('finds a path past half its repeat when the site allows one and the sky settles the mirror', () => {
    const far = siteOf(scattered(12, 3), { anchor: TEST_ANCHOR, band: { ...band, longestExcessM: 7000 } });
    const long = wavesOf([40, 12, 0, 0], [170, 55, -5, 900], [290, 50, -9, 6000]);
    const components = expectPlaced(far, long);
    expect(lengthsOf(components)).toEqual([0, 900, 6000]);
    expect(components[2].phaseDeg).toBeCloseTo(100, -1);
  });
});

describe('hops', () => {
  const anchor: HopsAnchor = { kind: 'hops', azimuthDeg: 62, sigmaAzimuthDeg: 0, rangeM: 1.2e6 };
  const ports = raised(scattered(48, 6), -0.05, 0.05);
  const site = siteOf(ports, { anchor });
  const modes = (rangeM: number, ...each: [hops: number, heightKm: number][]) =>
    wavesOf(...each.map(([hops, heightKm], at) => [62, hopElevationDeg(rangeM, hops, 1000 * heightKm), -4 * at]));

  it('follows the geometry of a round earth', () => {
    // The chord of 1200 km is 1198.2 km, and the earth bulges 28.2 km above it: atan(278.2 / 599.1) less 5.4°.
    expect(hopElevationDeg(1.2e6, 1, 250e3)).toBeCloseTo(19.5, 1);
  });

  it.each([250, 300, 350])('measures a layer at %d km from two modes, but not which has which level', (heightKm) => {
    const waves = modes(anchor.rangeM, [1, heightKm], [2, heightKm]);
    const { components, alternatives, status, directions } = solved(site, waves).solution;
    expect([status, directions, alternatives.length]).toEqual(['ok', 'ambiguous', 1]);
    expect(points(components, waves, 0.3) && points(alternatives[0], waves.toReversed(), 0.3)).toBe(true);
    expect(components).toMatchObject([{ mode: '1F', assumed: ['azimuthDeg'] }, { mode: '2F' }]);
    for (const { virtualHeightM = 0, sigma } of components) {
      expect(Math.abs(virtualHeightM - 1000 * heightKm)).toBeLessThan(4 * sigma.virtualHeightM!);
      expect(sigma.virtualHeightM).toBeLessThan(3000);
    }
  });

  it('names three modes, whichever is the strongest, the best-fitting way first', () => {
    const waves = modes(anchor.rangeM, [2, 280], [1, 280], [3, 280]);
    const { components } = solved(site, waves).solution;
    expect(points(components, waves, 0.3)).toBe(true);
    expect(components.map(({ mode }) => mode)).toEqual(['2F', '1F', '3F']);
  });

  it('names an E mode beside two F modes', () => {
    const components = expectPlaced(site, modes(anchor.rangeM, [1, 330], [2, 330], [1, 105]), 1.5);
    expect(components.map(({ mode }) => mode)).toEqual(['1F', '2F', '1E']);
  });

  it('says that the E layer’s height is assumed when one F mode is all the rest', () => {
    const { components, alternatives } = solved(site, modes(anchor.rangeM, [1, 110], [1, 320])).solution;
    expect([components, ...alternatives]).toContainEqual([
      expect.objectContaining({ mode: '1E', assumed: ['azimuthDeg', 'elevationDeg', 'virtualHeightM'] }),
      expect.objectContaining({ mode: '1F', virtualHeightM: expect.closeTo(320_000, -4) }),
    ]);
  });

  it('starts from two hops where one cannot clear the earth', () => {
    const far = siteOf(scattered(48, 20), { anchor: { ...anchor, rangeM: 4.5e6 } });
    expect(solved(far, modes(4.5e6, [2, 300], [4, 300], [3, 300])).solution.components.map(({ mode }) => mode)).toEqual(
      ['2F', '4F', '3F'],
    );
  });

  it('gives no elevation to a lone mode, with or without a path from elsewhere', () => {
    const [lone] = modes(anchor.rangeM, [1, 300]);
    for (const waves of [[lone], [lone, ...wavesOf([150, 10, -8])]])
      expect(solved(site, waves).solution).toMatchObject({ status: 'ok', directions: 'relative' });
  });
});
