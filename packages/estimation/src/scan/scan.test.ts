import { type ScanOptions, seededRandom } from '@fringewatch/field';
import { describe, expect, it } from 'vitest';
import { evenly, onHorizon, type Point, raster, scanOf, type ScanWorld, towards } from '../testing/scans.ts';
import { solveScan } from './index.ts';

const DIRECT = { at: towards(0, 0), levelDb: 0 };
const stray = (u: number, v: number, levelDb: number, excessM = 1, rangeM?: number) => ({
  at: towards(u, v, rangeM),
  levelDb,
  excessM,
});
const STRAYS = [stray(0.5, 0.2, -20, 0.5), stray(-0.3, 0.6, -32, 1.1)];
const ZONE: ScanWorld = {
  places: raster(25, 25, 0.013),
  frequenciesHz: [10e9],
  sources: [DIRECT, ...STRAYS],
  taperDb: ([x, y]) => -(x * x + y * y) / 0.156 ** 2,
};
const FLIGHT: ScanWorld = {
  kind: 'outdoors',
  places: evenly(800, 0, 799).map((at) => [12 * Math.sin(at / 16), (24 * at) / 800 - 12, 0]),
  frequenciesHz: [144e6],
  sources: [
    { at: onHorizon(40, 900), levelDb: 0 },
    { at: onHorizon(110, 400), levelDb: -4 },
    { at: onHorizon(250, 300), levelDb: -9 },
  ],
  snrDb: 30,
  readingNoiseDb: 0.5,
};

const solved = (world: ScanWorld, options?: ScanOptions) => solveScan(scanOf(world), options).solution;
type Solved = ReturnType<typeof solved>;
const codesOf = ({ reasons }: Solved) => reasons.map(({ code }) => code);
const straysOf = ({ scan, components }: Solved) =>
  scan.strays.map(({ levelDb, component }) => [levelDb, components[component].du, components[component].dv]);
const near = (levelDb: number, du: number, dv: number | null) => [
  expect.closeTo(levelDb, 0),
  expect.closeTo(du, 2),
  dv === null ? null : expect.closeTo(dv, 2),
];
const BOTH = [near(-20, 0.5, 0.2), near(-32, -0.3, 0.6)];

describe('a quiet zone', () => {
  it('gives each stray, the taper and the ripple, and says that the mirror image fits too', () => {
    const solution = solved(ZONE);
    expect(solution).toMatchObject({ status: 'ok', directions: 'ambiguous' });
    expect(straysOf(solution)).toEqual(BOTH);
    expect(solution.scan.strays[0].angleDeg).toBeCloseTo(32.58, 1);
    expect(solution.scan.zone.taperDb).toBeCloseTo(2, 1);
    // The strays weigh most in a corner, where the direct wave is 2 dB down.
    expect(solution.scan.zone.rippleDb).toBeGreaterThan(2.2);
    expect(solution.scan.zone.rippleDb).toBeLessThan(2.8);
    expect(solution.components[0].powerDbm).toBeCloseTo(-40, 1);
  });

  it('finds no stray in a taper and noise', () => {
    for (let seed = 1; seed <= 6; seed++)
      expect(solved({ ...ZONE, sources: [DIRECT], seed, hasPhase: seed > 3 })).toMatchObject({
        status: 'ok',
        scan: { strays: [] },
      });
  });

  it('follows a deep and lopsided beam', () => {
    const taperDb = ([x, y]: Point) => 20 * Math.log10(Math.cos(5 * (x - 0.03)) * Math.cos(6 * y));
    const directDb = taperDb([0, 0, 0]);
    expect(straysOf(solved({ ...ZONE, taperDb }))).toEqual([
      near(-20 - directDb, 0.5, 0.2),
      near(-32 - directDb, -0.3, 0.6),
    ]);
  });

  it('makes no stray of a drift that swings with the air conditioning', () => {
    const driftDb = (share: number) => 0.3 * share + 0.1 * Math.sin(20 * share);
    expect(straysOf(solved({ ...ZONE, driftDb }))).toEqual(BOTH);
  });

  it('tells the drift of the instrument from the taper', () => {
    const solution = solved({ ...ZONE, driftDb: (share) => 0.6 * Math.exp(-4 * share) });
    expect(straysOf(solution)).toEqual(BOTH);
    expect(solution.scan.driftDb).toBeCloseTo(0.59, 1);
    expect(solution.scan.zone.taperDb).toBeCloseTo(2, 1);
  });

  it.each([false, true])('makes one wave of each curved front (phase: %s)', (hasPhase) => {
    const sources = [{ ...DIRECT, at: towards(0, 0, 2) }, stray(0.5, 0.2, -20, 1, 4), stray(-0.3, 0.6, -32, 2, 1.5)];
    const solution = solved({ ...ZONE, sources, hasPhase });
    expect(straysOf(solution)).toEqual(BOTH);
    expect(solution.scan.rangeM).toEqual(hasPhase ? expect.closeTo(2, 1) : undefined);
  });

  it('takes the side and the direct wave’s own direction from phase', () => {
    const solution = solved({ ...ZONE, hasPhase: true, sources: [stray(0.5, 0, 0), stray(-0.6, 0, -20)] });
    expect(solution).toMatchObject({ status: 'ok', directions: 'absolute', scan: { phase: 'used' } });
    expect(solution.components[0].elevationDeg).toBeCloseTo(60, 1);
    expect(solution.scan.strays[0].angleDeg).toBeCloseTo(30 + 36.87, 0);
  });

  it('leaves out a phase that follows no wave, and says so', () => {
    const [scan, random] = [scanOf(ZONE), seededRandom(1)];
    const { solution } = solveScan({ ...scan, phasesDeg: scan.x.map(() => random.between(-180, 180)) });
    expect(solution.scan.phase).toBe('incoherent');
    expect(straysOf(solution)).toEqual(BOTH);
  });

  it('is not misled by a few wild readings', () => {
    const scan = scanOf(ZONE);
    [scan.powersDbm[17], scan.powersDbm[300], scan.powersDbm[411]] = [0, -90, -35];
    expect(straysOf(solveScan(scan).solution)).toEqual(BOTH);
  });

  it('gives no angle where wide steps leave aliases', () => {
    const { scan, directions } = solved({ ...ZONE, places: raster(15, 15, 0.024), sources: [DIRECT, STRAYS[0]] });
    expect(directions).toBe('ambiguous');
    expect(scan.strays).toMatchObject([{ levelDb: expect.closeTo(-20, 0), angleDeg: null }]);
  });

  it('has sigmas that match its errors', () => {
    const errors = evenly(16, 1, 16).flatMap((seed) => {
      const world = { ...ZONE, places: raster(15, 15, 0.013), sources: [DIRECT, STRAYS[0]], snrDb: 35, seed };
      const { components, scan } = solved(world);
      const { du, dv, sigma } = components[1];
      return [(du - 0.5) / sigma.du!, (dv! - 0.2) / sigma.dv!, (scan.strays[0].levelDb + 20) / sigma.powerDb!];
    });
    const rms = Math.hypot(...errors) / Math.sqrt(errors.length);
    expect(rms).toBeGreaterThan(0.6);
    expect(rms).toBeLessThan(1.4);
  });

  it('finds a stray a little above its stated limit', () => {
    const quiet = { ...ZONE, sources: [DIRECT], snrDb: 25 };
    const limitDb = solved(quiet).detectionLimitDbm! + 40;
    expect(solved({ ...quiet, sources: [DIRECT, stray(0.5, 0.2, limitDb + 3)] }).scan.strays).toHaveLength(1);
    expect(solved({ ...quiet, sources: [DIRECT, stray(0.5, 0.2, limitDb - 8)] }).scan.strays).toHaveLength(0);
  });

  it('finds in all of a large scan a stray that a part of it would miss', () => {
    const world = { ...ZONE, taperDb: undefined, places: raster(170, 170, 0.004), snrDb: 25 };
    const solution = solved({ ...world, sources: [DIRECT, stray(0.5, 0.2, -50)] });
    expect(solution.scan.strays).toMatchObject([{ angleDeg: expect.closeTo(32.6, -0.5) }]);
  });
});

describe('a band', () => {
  it.each([false, true])('gives the side, the excess path and the place of a reflector (phase: %s)', (hasPhase) => {
    const [source, wall]: Point[] = [
      [0, 0, 6],
      [-1.8, 0.9, 2.5],
    ];
    const excessM = Math.hypot(...wall) + Math.hypot(...wall.map((value, axis) => value - source[axis])) - 6;
    const sources = [
      { at: source, levelDb: 0 },
      { at: wall, levelDb: -22, excessM },
    ];
    const world = {
      ...ZONE,
      places: raster(13, 13, 0.013),
      frequenciesHz: evenly(11, 9.7e9, 10.3e9),
      sources,
      hasPhase,
    };
    const { scan, components, directions } = solved(world, { rangeM: hasPhase ? undefined : 6 });
    expect(directions).toBe('absolute');
    expect(components.map(({ excessPathM }) => excessPathM)).toEqual([0, expect.closeTo(excessM, 2)]);
    expect(Object.values(scan.strays[0].place!)).toEqual(wall.map((value) => expect.closeTo(value, 0.7)));
  });
});

describe('other shapes', () => {
  it('solves a rail with two strays from close by', () => {
    const sources = [{ ...DIRECT, at: towards(0, 0, 3) }, stray(0.55, 0, -20, 1, 5), stray(-0.3, 0, -28, 2, 2)];
    const solution = solved({ ...ZONE, taperDb: undefined, places: raster(121, 1, 0.004), sources });
    expect(straysOf(solution)).toEqual([near(-20, 0.55, null), near(-28, -0.3, null)]);
    expect(solution.scan.strays[0].angleDeg).toBeCloseTo(33.4, 0);
  });

  it('rules out the mirror image with three axes', () => {
    const solution = solved({ ...ZONE, places: [-2, -1, 0, 1, 2].flatMap((at) => raster(13, 13, 0.012, 0.012 * at)) });
    expect(solution).toMatchObject({ directions: 'absolute', scan: { shape: 'solid' } });
    expect(straysOf(solution)).toEqual(BOTH);
  });

  it.each([false, true])('gives azimuths round a turntable (phase: %s)', (hasPhase) => {
    const { components, status } = solved({
      kind: 'turntable',
      places: evenly(180, 0, 358).map((degrees) => onHorizon(degrees, 0.5)),
      frequenciesHz: [2.4e9],
      sources: [0, 70, 200].map((azimuthDeg, at) => ({ at: onHorizon(azimuthDeg, 6), levelDb: -12 * at })),
      hasPhase,
    });
    expect(status).toBe('ok');
    expect(components.slice(1).map(({ azimuthDeg }) => azimuthDeg)).toEqual(
      [70, 200].map((deg) => expect.closeTo(deg, 0)),
    );
  });
});

describe('a flight', () => {
  const wander =
    (sizeM: number) =>
    (share: number): Point => [sizeM * Math.SQRT2 * Math.sin(9 * share), sizeM * Math.SQRT2 * Math.cos(14 * share), 0];

  it('gives bearings only with an anchor', () => {
    const world = { ...FLIGHT, errorM: wander(0.03) };
    expect(solved(world).components.map(({ azimuthDeg }) => azimuthDeg)).toEqual([null, null, null]);
    const { status, components, scan } = solved(world, { anchor: { azimuthDeg: 40, elevationDeg: 0 } });
    expect(status).toBe('ok');
    expect(components.map(({ azimuthDeg }) => azimuthDeg)).toEqual(
      [40, 110, 250].map((deg) => expect.closeTo(deg, -0.3)),
    );
    expect(scan.positionErrorM).toBeCloseTo(0.03, 1.7);
  });

  it('is doubted for its positions, whether their error is stated or only shows', () => {
    expect(codesOf(solved({ ...FLIGHT, errorM: wander(0.3) }))).toContain('positions');
    expect(codesOf(solved(FLIGHT, { positionErrorM: 0.3 }))).toEqual(['positions']);
    expect(codesOf(solved(FLIGHT, { positionErrorM: 0.02 }))).toEqual([]);
  });

  it('counts a stated error in its sigmas', () => {
    const sigmaOf = (options?: ScanOptions) => solved(FLIGHT, options).components[1].sigma.dv!;
    expect(sigmaOf({ positionErrorM: 0.05 })).toBeGreaterThan(1.5 * sigmaOf());
  });
});

describe('what cannot be solved', () => {
  it.each([
    ['millimetres taken for metres', 1000, 'too-sparse'],
    ['metres taken for millimetres', 0.001, 'too-small'],
  ])('doubts %s', (_, factor, code) => {
    const scan = scanOf({ ...ZONE, places: raster(12, 12, 0.013) });
    const [x, y] = [scan.x, scan.y].map((list) => list.map((metres) => metres * factor));
    expect(codesOf(solveScan({ ...scan, x, y }).solution)).toContain(code);
  });

  it('doubts a field with more waves than it may list', () => {
    const sources = [DIRECT, STRAYS[0], stray(-0.3, 0.6, -23)];
    expect(codesOf(solved({ ...ZONE, sources }, { maxComponents: 2 }))).toContain('diffuse');
  });

  it('doubts noise', () => expect(codesOf(solved({ ...ZONE, snrDb: -10 }))).toContain('poor-fit'));

  it('refuses an antenna that never moved', () =>
    expect(() => solved({ ...ZONE, places: raster(20, 1, 0) })).toThrow('same place'));
});
