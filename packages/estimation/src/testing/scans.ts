// Simulated scans, of sources at places. The waves are spherical, and nothing here shares code with the fit.
import { type ScanKind, type ScanReadings, seededRandom, SPEED_OF_LIGHT_M_PER_S } from '@fringewatch/field';

export type Point = [x: number, y: number, z: number];

export interface Source {
  /** The last place that the wave left. */
  at: Point;
  /** At the origin. */
  levelDb: number;
  /** How much longer its way to the origin is than the first source's. */
  excessM?: number;
}

export interface ScanWorld {
  kind?: ScanKind;
  places: Point[];
  frequenciesHz: number[];
  sources: Source[];
  /** Of the first source's beam. */
  taperDb?: (place: Point) => number;
  /** By the share of the scan that is done. */
  driftDb?: (share: number) => number;
  /** Where the antenna really was, against its stated place. */
  errorM?: (share: number) => Point;
  snrDb?: number;
  readingNoiseDb?: number;
  hasPhase?: boolean;
  seed?: number;
}

/** The place at these direction cosines from the z axis. */
export const towards = (u: number, v: number, rangeM = 1e6): Point => [
  rangeM * u,
  rangeM * v,
  rangeM * Math.sqrt(Math.max(0, 1 - u * u - v * v)),
];

export const onHorizon = (azimuthDeg: number, rangeM: number): Point => [
  rangeM * Math.sin((azimuthDeg * Math.PI) / 180),
  rangeM * Math.cos((azimuthDeg * Math.PI) / 180),
  0,
];

/** To and fro along x, about the origin. */
export function raster(columns: number, rows: number, stepM: number, z = 0): Point[] {
  return Array.from({ length: columns * rows }, (_, at) => {
    const [row, column] = [Math.floor(at / columns), at % columns];
    return [stepM * (row % 2 ? -1 : 1) * (column - (columns - 1) / 2), stepM * (row - (rows - 1) / 2), z];
  });
}

export const evenly = (count: number, from: number, to: number): number[] =>
  Array.from({ length: count }, (_, at) => from + ((to - from) * at) / (count - 1));

export function scanOf(world: ScanWorld): ScanReadings & Record<'x' | 'y' | 'z' | 'powersDbm', number[]> {
  const { places, frequenciesHz, sources, snrDb = 55, readingNoiseDb = 0, seed = 1 } = world;
  const random = seededRandom(seed);
  const sigma = 10 ** (-snrDb / 20) / Math.SQRT2;
  const rows = places.flatMap((stated, at) => {
    const share = at / places.length;
    const error = world.errorM?.(share) ?? [0, 0, 0];
    return frequenciesHz.map((hz) => {
      let [re, im] = [sigma * random.normal(), sigma * random.normal()];
      sources.forEach(({ at: from, levelDb, excessM = 0 }, index) => {
        const rangeM = Math.hypot(...from);
        const lastM = Math.hypot(...from.map((value, axis) => value - stated[axis] - error[axis]));
        const size = (10 ** ((levelDb + (index === 0 ? (world.taperDb?.(stated) ?? 0) : 0)) / 20) * rangeM) / lastM;
        // The cables are 7.3 m long.
        const phase = (-2 * Math.PI * hz * (7.3 + excessM + lastM - rangeM)) / SPEED_OF_LIGHT_M_PER_S + 2 * index;
        re += size * Math.cos(phase);
        im += size * Math.sin(phase);
      });
      const db = 10 * Math.log10(re * re + im * im) + (world.driftDb?.(share) ?? 0) + readingNoiseDb * random.normal();
      return { stated, hz, at, db: db - 40, degrees: (180 / Math.PI) * Math.atan2(im, re) };
    });
  });
  return {
    kind: world.kind,
    x: rows.map(({ stated }) => stated[0]),
    y: rows.map(({ stated }) => stated[1]),
    z: rows.map(({ stated }) => stated[2]),
    frequenciesHz: rows.map(({ hz }) => hz),
    powersDbm: rows.map(({ db }) => db),
    phasesDeg: world.hasPhase ? rows.map(({ degrees }) => degrees) : undefined,
    times: rows.map(({ at }) => at),
  };
}
