import {
  type Component,
  cosinesOf,
  fieldAt,
  type Port,
  type Scene,
  seededRandom,
  type Setup,
  shortestAlias,
  signedDeg,
  type Wave,
} from '@fringewatch/field';
import { describe, expect, it } from 'vitest';
import { cosinesAt, drawScene } from '../design/scenes.ts';
import { siteOf, TEST_ANCHOR } from '../design/test-site.ts';
import type { PreparedSetup } from '../prepared.ts';
import { fittedDbmOf } from '../methods/reproduction.ts';
import { raised, scattered } from '../testing/arrays.ts';
import { anchorWaveOf, mirrored, place, visibleScenes } from './index.ts';

const star = (settings: Partial<Setup> = {}) => siteOf(['star', 97], settings);
const low = star({ anchor: TEST_ANCHOR });
const HIGH = { ...TEST_ANCHOR, azimuthDeg: 200, elevationDeg: 65 };
const HORIZON = { kind: 'horizon', azimuthDeg: 40, toleranceDeg: 30 } as const;
const list = <Item>(length: number, make: (index: number) => Item) => Array.from({ length }, (_, i) => make(i));
const row = (step: number): Port[] => list(33, (i) => ({ id: `p${i}`, x: i * step, y: 0, z: 0 }));

/** Azimuth, elevation and level. */
const wavesOf = (...paths: number[][]): Wave[] =>
  paths.map(([azimuthDeg, elevationDeg, powerDbm], i) => ({ azimuthDeg, elevationDeg, powerDbm, phaseDeg: 50 * i }));

/** What a fit would make of these waves: offsets from the first, each with an error of `sigma` if `normal` is given. */
function sceneOf({ aperture }: PreparedSetup, waves: Wave[], sigma = 3e-4, normal = () => 0): Scene {
  const [first, ...cosines] = waves.map((wave) => cosinesAt(aperture, wave));
  const size = 2 * waves.length;
  return {
    waves: [first, ...cosines].map(({ u, v }, i) => ({
      powerDbm: waves[i].powerDbm,
      phaseDeg: waves[i].phaseDeg,
      du: i && u - first.u + sigma * normal(),
      dv: i && aperture.kind === 'plane' ? v - first.v + sigma * normal() : 0,
      sigmaPowerDb: 0.03,
    })),
    covariance: list(size * size, (i) => (i % (size + 1) === 0 && i > 2 * size ? sigma ** 2 : 0)),
  };
}

const tenths = (value: number | null) => (value === null ? null : Math.round(value * 10) / 10 + 0);
const angles = (components: Component[]) => components.map((c) => [tenths(c.azimuthDeg), tenths(c.elevationDeg)]);
const truth = (waves: Wave[]) => waves.map((wave) => [wave.azimuthDeg, wave.elevationDeg]);
const codes = ({ reasons }: ReturnType<typeof place>) => reasons.map(({ code }) => code);
const unsided = (scene: Scene, wave: number, sign: number): Scene => ({
  ...scene,
  waves: scene.waves.map((each, i) =>
    i === wave ? { ...each, du: sign * each.du, dv: sign * each.dv, sideKnown: false } : each,
  ),
});

const usual = wavesOf([40, 12, 0], [75, 35, -4], [270, 20, -9]);
const overhead = wavesOf([200, 65, 0], [170, 55, -4], [260, 70, -9]);

describe('an offset longer than 2', () => {
  const uneven = siteOf(scattered(24, 2));
  const withOffsets = (offsets: Partial<Scene['waves'][number]>[], sigma?: number): Scene => {
    const scene = sceneOf(low, usual, sigma);
    return { ...scene, waves: scene.waves.map((wave, at) => ({ ...wave, ...offsets[at - 1] })) };
  };
  const far = [{ du: 2.17, dv: -1.33 }];

  it('is doubted with no anchor, also between two reflections', () => {
    expect(codes(place(uneven, [withOffsets(far)]))).toEqual(['impossible-offset']);
    const apart = [
      { du: 1.2, dv: 0 },
      { du: -1.2, dv: 0 },
    ];
    expect(codes(place(uneven, [withOffsets(apart)]))).toEqual(['impossible-offset']);
    expect(codes(place(uneven, [withOffsets([apart[0], { ...apart[1], sideKnown: false }])]))).toEqual([]);
  });

  it('is doubted under an anchor, however faint its wave', () => {
    const anchored = siteOf(scattered(24, 2), { anchor: TEST_ANCHOR });
    expect(codes(place(anchored, [withOffsets([{ ...far[0], powerDbm: -30 }])]))).toEqual(['impossible-offset']);
  });

  it('is allowed within its sigma, and where an alias is shorter', () => {
    const near = { du: 0.5, dv: -0.5 };
    expect(codes(place(uneven, [withOffsets([far[0], near], 0.2)]))).toEqual([]);
    expect(codes(place(siteOf(['grid', 64]), [withOffsets(far)]))).toEqual([]);
  });

  it('makes a scene give way to a rival that has none', () => {
    const rival = sceneOf(low, usual);
    expect(visibleScenes(uneven, [withOffsets(far), rival])).toEqual([rival]);
  });
});

describe('an anchor with no stated sigma', () => {
  it.each([
    ['a plane', scattered(24, 2)],
    ['a solid array', raised(scattered(24, 2), 0, 2)],
  ])("leaves other bearings no surer than the array's own error allows, on %s", (_, ports) => {
    const second = (stated: Partial<typeof TEST_ANCHOR>): Component =>
      place(siteOf(ports, { anchor: { ...TEST_ANCHOR, ...stated } }), [sceneOf(low, usual, 1e-6)]).components[1];
    const exact = second({ sigmaAzimuthDeg: 1e-6, sigmaElevationDeg: 1e-6 });
    expect(exact.sigma.azimuthDeg).toBeLessThan(0.001);
    for (const { sigma, azimuthDeg } of [second({}), second({ sigmaElevationDeg: 1e-6 })]) {
      // 3 % of the beamwidth of an array about four wavelengths across is 0.4°.
      expect(sigma.azimuthDeg).toSatisfy((degrees: number) => degrees > 0.4 && degrees < 0.8);
      expect(sigma.elevationDeg).toBeGreaterThan(0.4);
      expect(azimuthDeg).toBeCloseTo(exact.azimuthDeg!, 6);
    }
  });
});

describe('with no anchor', () => {
  it('gives no bearing, keeps the orientation and lists the mirror image', () => {
    const scene = sceneOf(low, usual);
    const placed = place(star(), [scene]);
    expect(placed).toMatchObject({ directions: 'relative', reference: 0, reasons: [] });
    expect(angles([...placed.components, ...placed.alternatives[0]]).flat()).toEqual(list(12, () => null));
    expect(placed.components[1]).toMatchObject({ du: scene.waves[1].du, phaseDeg: 50, sigma: { du: 3e-4 } });
    expect(placed.alternatives[0][1]).toMatchObject({ du: -scene.waves[1].du, phaseDeg: -50 });
  });

  it('gives the shortest alias', () => {
    const { du } = place(siteOf(['grid', 64]), [sceneOf(low, usual)]).components[2];
    expect(du).toBeCloseTo(cosinesOf(usual[2]).u - cosinesOf(usual[0]).u + 2, 6);
  });

  it('has nothing to say of an unsolved frame', () => {
    expect(place(low, [])).toMatchObject({ directions: 'relative', components: [], alternatives: [] });
  });
});

describe('the strongest anchor', () => {
  it('gives the same bearings from either mirror image, with east at 90°', () => {
    const waves = [...usual, ...wavesOf([90, 5, -12])];
    for (const scene of [sceneOf(low, waves), mirrored(sceneOf(low, waves))]) {
      const placed = place(low, [scene]);
      expect(placed).toMatchObject({ directions: 'absolute', alternatives: [], reasons: [] });
      expect(angles(placed.components)).toEqual(truth(waves));
      expect(placed.components[2].phaseDeg).toBeCloseTo(100);
    }
  });

  it('is absolute for a lone wave', () => {
    expect(place(low, [sceneOf(low, usual.slice(0, 1))])).toMatchObject({ directions: 'absolute', alternatives: [] });
  });

  it('lists a visible mirror image before rivals, and lets a sector rule it out', () => {
    const scenes = [sceneOf(low, overhead), sceneOf(low, overhead.slice(0, 2))];
    const open = place(star({ anchor: HIGH }), scenes);
    expect(open.directions).toBe('ambiguous');
    expect(angles(open.components)).toEqual(truth(overhead));
    expect(open.alternatives.map(({ length }) => length)).toEqual([3, 2, 2]);
    expect(open.alternatives[0][1].du).toBeCloseTo(-open.components[1].du);

    for (const sector of [
      { azimuthDeg: [165, 270], elevationDeg: [50, 90] },
      { elevationDeg: [54, 75] },
    ] as Setup['sector'][]) {
      const settled = place(star({ anchor: HIGH, sector }), [mirrored(scenes[0])]);
      expect([settled.directions, angles(settled.components)]).toEqual(['absolute', truth(overhead)]);
    }
  });

  it('takes a sector across north', () => {
    const waves = wavesOf([0, 65, 0], [340, 60, -5], [5, 50, -9]);
    const site = star({ anchor: { ...HIGH, azimuthDeg: 0 }, sector: { azimuthDeg: [335, 10] } });
    expect(place(site, [mirrored(sceneOf(low, waves))])).toMatchObject({ directions: 'absolute' });
  });

  it('rules the mirror image out only beyond its uncertainty', () => {
    const waves = wavesOf([0, 60, 0], [180, 87, -6]);
    const site = star({ anchor: { ...HIGH, azimuthDeg: 0, elevationDeg: 60 } });
    expect(place(site, [sceneOf(low, waves)]).directions).toBe('absolute');
    expect(place(site, [sceneOf(low, waves, 0.03)]).directions).toBe('ambiguous');
  });

  it('allows a real array to put paths a little past the horizon', () => {
    const waves = wavesOf([40, 0, 0], [115, 0, -6], [250, 0, -12]);
    const scene = sceneOf(low, waves);
    scene.waves[2].du -= 0.02;
    const placed = place(star({ anchor: { ...TEST_ANCHOR, elevationDeg: 0 } }), [scene]);
    expect(placed).toMatchObject({ directions: 'absolute', reasons: [] });
    expect(placed.components[2].elevationDeg).toBe(0);
  });

  it('says so when no candidate is visible', () => {
    const placed = place(low, [sceneOf(low, wavesOf([0, 89, 0], [40, 10, -4], [220, 10, -6]))]);
    expect([placed.directions, codes(placed)]).toEqual(['relative', ['out-of-sight']]);
    expect(placed.components[0].azimuthDeg).toBeNull();
  });

  it("says so when it can't tell which wave is the anchor's, unless it is told", () => {
    const scene = sceneOf(low, wavesOf([200, 65, 0], [170, 55, -0.05], [260, 70, -9]));
    const site = star({ anchor: HIGH });
    expect(codes(place(site, [scene]))).toEqual(['anchor-unclear']);
    expect(anchorWaveOf(site, scene)).toBeUndefined();
    expect(codes(place(site, [scene], 1))).toEqual([]);
  });

  it('follows the wave that it is told of, and measures from it', () => {
    const waves = wavesOf([75, 35, 0], [40, 12, -2], [270, 20, -9]);
    const scene = sceneOf(low, waves);
    Object.assign(scene.waves[1], { dopplerHz: 0.2, sigmaDopplerHz: 0.01 });
    const { components, reference } = place(low, [mirrored(scene)], 1);
    expect([reference, angles(components)]).toEqual([1, truth(waves)]);
    expect(components[1]).toMatchObject({ du: 0, dv: 0, phaseDeg: 0, dopplerHz: 0 });
    expect(components[0]).toMatchObject({ dopplerHz: -0.2, sigma: { dopplerHz: 0.01 } });
    expect(components[0].phaseDeg).toBeCloseTo(-50);
    expect(components[2].sigma.du).toBeCloseTo(3e-4 * Math.SQRT2, 8);
  });

  it('keeps only the visible one of the rivals of a field that factors', () => {
    const scene = sceneOf(low, usual);
    const rival = unsided(scene, 2, -1);
    delete rival.waves[2].sideKnown;
    expect(visibleScenes(low, [rival, scene])).toEqual([scene]);
    expect(visibleScenes(star(), [rival, scene])).toHaveLength(2);
    expect(place(low, [scene, rival]).alternatives).toEqual([]);
  });
});

describe('weak waves', () => {
  it('flips one of unknown side to where it is visible', () => {
    const placed = place(low, [unsided(sceneOf(low, usual), 2, -1)]);
    expect([placed.directions, angles(placed.components)]).toEqual(['absolute', truth(usual)]);
    expect(placed.components[2].sideKnown).toBeUndefined();
  });

  it('lets neither one of unknown side nor a faint one decide the mirror', () => {
    const site = star({ anchor: HIGH });
    const withThird = (levelDb: number) => sceneOf(low, [...overhead.slice(0, 2), ...wavesOf([20, 10, levelDb])]);
    expect(place(site, [withThird(-15)]).directions).toBe('absolute');
    expect(place(site, [unsided(withThird(-15), 2, 1)]).directions).toBe('ambiguous');
    expect(place(site, [withThird(-30)]).directions).toBe('ambiguous');
  });

  it('gives a faint invisible one no bearing, and leaves the others theirs', () => {
    const scene = sceneOf(low, [...usual, ...wavesOf([0, 0, -32])]);
    Object.assign(scene.waves[3], { du: 0.1, dv: 0.3 });
    const placed = place(low, [scene]);
    expect(placed).toMatchObject({ directions: 'absolute', reasons: [] });
    expect(angles(placed.components)).toEqual([...truth(usual), [null, null]]);
  });

  it('places a faint one beside a lone strong one', () => {
    const waves = wavesOf([40, 12, 0], [200, 30, -35]);
    const placed = place(low, [mirrored(sceneOf(low, waves))]);
    expect([placed.directions, angles(placed.components)]).toEqual(['absolute', truth(waves)]);
  });
});

describe('the other anchors', () => {
  it('finds the lowest path when a reflection is stronger', () => {
    const site = star({ anchor: { ...TEST_ANCHOR, kind: 'lowest' } });
    const waves = wavesOf([75, 35, 0], [40, 12, -3], [270, 20, -9]);
    const placed = place(site, [mirrored(sceneOf(low, waves))]);
    expect([placed.directions, placed.reference, angles(placed.components)]).toEqual(['absolute', 0, truth(waves)]);
    expect(anchorWaveOf(site, sceneOf(low, waves))).toBe(1);
  });

  it('fixes paths on the horizon by their circle, but not a lone one', () => {
    const site = star({ anchor: HORIZON });
    const waves = wavesOf([55, 0, 0], [130, 0, -5], [236, 0, -9]);
    for (const some of [waves, waves.slice(0, 2)]) {
      const placed = place(site, [mirrored(sceneOf(low, some))]);
      expect([placed.directions, angles(placed.components)]).toEqual(['absolute', truth(some)]);
    }
    expect(place(site, [sceneOf(low, waves.slice(0, 1))])).toMatchObject({ directions: 'relative', reasons: [] });
    const offCircle = wavesOf([40, 60, 0], [160, 60, -4], [280, 60, -9]);
    expect(codes(place(site, [sceneOf(low, offCircle)]))).toEqual(['out-of-sight']);
  });

  it("gives a mast's elevations and the ground's reflection coefficient", () => {
    const mast = siteOf(['mast', 24], { anchor: { kind: 'ground' } });
    const waves = wavesOf([0, 8, 0], [0, -8, -3], [0, 30, -12]);
    waves[1].phaseDeg = 170;
    const placed = place(mast, [mirrored(sceneOf(mast, waves))]);
    expect(placed.directions).toBe('absolute');
    expect(angles(placed.components)).toEqual([8, -8, 30].map((elevation) => [null, elevation]));
    expect(placed.components[1].dv).toBeNull();
    expect(placed.components[0].sigma.elevationDeg).toBeCloseTo(0.0087, 3);
    expect(placed.ground?.magnitude).toBeCloseTo(0.708, 3);
    expect(placed.ground?.phaseDeg).toBeCloseTo(170);
  });

  it("doubts which wave is the ground's reflection when a third is as strong, unless it is told", () => {
    const mast = siteOf(['mast', 24], { anchor: { kind: 'ground' } });
    const scenes = [sceneOf(mast, wavesOf([0, 8, 0], [0, -20, -3], [0, -8, -3.05]))];
    const open = place(mast, scenes);
    expect([open.directions, codes(open)]).toEqual(['ambiguous', ['anchor-unclear']]);
    const told = place(mast, scenes, 0, 2);
    expect([told.directions, angles(told.components)]).toEqual(['absolute', [8, -20, -8].map((e) => [null, e])]);
    expect(told.ground?.phaseDeg).toBeCloseTo(100);
  });

  it("lists the aliases of a widely spaced mast's elevation until a sector settles them", () => {
    const ports = row(1).map(({ id, x }) => ({ id, x: 0, y: 0, z: x + 1 }));
    const mast = siteOf(ports, { anchor: { kind: 'ground' } });
    const scenes = [sceneOf(mast, wavesOf([0, 8, 0], [0, -8, -3]))];
    expect(place(mast, scenes).alternatives).toHaveLength(3);
    const placed = place(siteOf(ports, { anchor: { kind: 'ground' }, sector: { elevationDeg: [0, 14] } }), scenes);
    expect([placed.directions, tenths(placed.components[0].elevationDeg)]).toEqual(['absolute', 8]);
  });
});

describe('a level line', () => {
  const waves = wavesOf([40, 0, 0], [330, 0, -5]);

  it('gives the sign of an offset but no bearing', () => {
    const site = siteOf(row(0.25), { anchor: { ...TEST_ANCHOR, elevationDeg: 0 } });
    const [, second] = place(site, [mirrored(sceneOf(site, waves))]).components;
    expect(second).toMatchObject({ dv: null, azimuthDeg: null, elevationDeg: null });
    expect(second.du).toBeCloseTo(-1.143, 3);
  });

  it('gives azimuths when the sector fixes the elevation and the side', () => {
    const anchor = { ...TEST_ANCHOR, elevationDeg: 0 };
    const placed = (azimuthDeg?: [number, number]) => {
      const site = siteOf(row(0.25), { anchor, sector: { azimuthDeg, elevationDeg: [0, 0] } });
      return place(site, [sceneOf(site, waves)]);
    };
    expect([placed([270, 90]).directions, angles(placed([270, 90]).components)]).toEqual(['absolute', truth(waves)]);
    expect(angles(placed().alternatives[0].concat(placed().components))).toContainEqual([210, 0]);
  });
});

describe('aliases', () => {
  const grid = siteOf(['grid', 64], { anchor: TEST_ANCHOR });

  it('always lists the truth on a half-wave grid, and every list gives the same readings', () => {
    const random = seededRandom(1);
    for (let frame = 0; frame < 100; frame++) {
      const waves = drawScene(grid, { paths: 3 }, random);
      const exact = sceneOf(grid, waves);
      const powersDbm = grid.ports
        .map((port) => fieldAt(port, waves, 1))
        .map(({ re, im }) => 10 * Math.log10(re * re + im * im));
      const [shortest] = place(siteOf(grid.ports), [exact]).alternatives;
      const scene = { ...exact, waves: shortest.map((c) => ({ ...c, dv: c.dv ?? 0 })) };
      expect(shortestAlias({ u: scene.waves[1].du, v: 0 }, grid.aperture.aliases).u).toBe(scene.waves[1].du);

      const { components, alternatives, directions } = place(grid, [scene]);
      const lists = [components, ...alternatives];
      expect(lists.map(angles)).toContainEqual(waves.map((w) => [tenths(w.azimuthDeg), tenths(w.elevationDeg)]));
      expect(directions).toBe(lists.length > 1 ? 'ambiguous' : 'absolute');
      for (const each of lists) {
        const fitted = fittedDbmOf(
          grid.aperture,
          each.map((c) => ({ ...c, dv: c.dv ?? 0 })),
        );
        expect(Math.max(...fitted.map((dbm, port) => Math.abs(dbm - powersDbm[port])))).toBeLessThan(1e-4);
      }
    }
  });

  it('says when there are more candidates than it lists', () => {
    const wide = siteOf(
      grid.ports.map((port) => ({ ...port, x: 4 * port.x, y: 4 * port.y })),
      { anchor: TEST_ANCHOR },
    );
    const placed = place(wide, [sceneOf(wide, usual)]);
    expect([placed.directions, placed.alternatives.length, codes(placed)]).toEqual([
      'ambiguous',
      15,
      ['many-candidates'],
    ]);
  });
});

describe('with phase', () => {
  it('needs no anchor and has no mirror image', () => {
    const scene = { ...sceneOf(low, overhead), origin: cosinesOf(overhead[0]) };
    const placed = place(star(), [mirrored(scene)]);
    expect([placed.directions, placed.alternatives, angles(placed.components)]).toEqual([
      'absolute',
      [],
      truth(overhead),
    ]);
  });
});

describe('sigmas', () => {
  /** The share of the second wave's errors that lie within two sigmas, in azimuth and in elevation. */
  function coverage(site: PreparedSetup, draw: (normal: () => number) => Wave[], sigma: number): number[] {
    const random = seededRandom(5);
    const normal = () => random.normal();
    const inside = list(600, () => {
      const waves = draw(normal);
      const { components, alternatives } = place(site, [sceneOf(site, waves, sigma, normal)]);
      const { azimuthDeg, elevationDeg, sigma: sigmas } = components[1];
      expect(alternatives.length).toBeLessThan(2);
      return [
        Math.abs(signedDeg((azimuthDeg ?? NaN) - waves[1].azimuthDeg)) <= 2 * (sigmas.azimuthDeg ?? 0),
        Math.abs((elevationDeg ?? NaN) - waves[1].elevationDeg) <= 2.001 * (sigmas.elevationDeg ?? 0),
      ];
    });
    return [0, 1].map((angle) => inside.filter((both) => both[angle]).length / inside.length);
  }

  it.each([0, 2, 5, 40, 88, 89.8])('cover the truth at %f° of elevation', (elevationDeg) => {
    const exact = star({ anchor: { ...TEST_ANCHOR, sigmaAzimuthDeg: 1e-6, sigmaElevationDeg: 1e-6 } });
    const shares = coverage(exact, () => wavesOf([40, 12, 0], [150, elevationDeg, -6]), 0.005);
    for (const share of shares) expect(share).toBeGreaterThan(0.92);
    if (elevationDeg === 40) for (const share of shares) expect(share).toBeLessThan(0.98);
  });

  it("carry a rough anchor's error into every bearing", () => {
    const site = star({ anchor: { ...TEST_ANCHOR, elevationDeg: 25, sigmaAzimuthDeg: 1, sigmaElevationDeg: 4 } });
    const draw = (normal: () => number) => wavesOf([40 + normal(), 25 + 4 * normal(), 0], [190, 45, -6]);
    for (const share of coverage(site, draw, 1e-4)) expect(Math.abs(share - 0.955)).toBeLessThan(0.035);
    expect(
      place(site, [
        sceneOf(
          site,
          draw(() => 0),
        ),
      ]).components[0].sigma,
    ).toMatchObject({ azimuthDeg: 1, elevationDeg: 4 });
  });

  it('cover azimuths that come from the horizon anchor', () => {
    const draw = () => wavesOf([50, 0, 0], [120, 0, -5], [300, 0, -9]);
    expect(Math.abs(coverage(star({ anchor: HORIZON }), draw, 0.002)[0] - 0.955)).toBeLessThan(0.035);
  });
});
