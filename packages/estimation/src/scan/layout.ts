// From a scan as it was recorded to the fit's readings, and to a setup in which its waves can be placed.
import {
  type Anchor,
  type Band,
  bandRepeatM,
  distanceM,
  type Port,
  type ScanOptions,
  type ScanReadings,
  RADIANS_PER_DEGREE,
  seededRandom,
  shortestAlias,
  SPEED_OF_LIGHT_M_PER_S,
  toAperture,
} from '@fringewatch/field';
import { MethodError } from '../methods/method-error.ts';
import { NEPERS_PER_DB } from '../model/samples.ts';
import { boundsOf, indexes, median } from '../numerics/statistics.ts';
import { prepare, type PreparedSetup } from '../prepared.ts';
import type { Readings, ScanFrame } from './readings.ts';

/** The scan's shape and aliases are worked out from about this many places. */
const SAMPLED_PLACES = 500;
/** Wavelengths. Aliases are listed for steps of up to this. */
const WIDEST_STEP = 4;
/** Degrees. A source is aligned to a scanner or a turntable about this well. */
const BORESIGHT_SIGMA_DEG = 0.5;
/** Where frequencies are unevenly spaced, delays are searched over this many cells of resolution for each. */
const CELLS_PER_FREQUENCY = 2;

export interface ScanLayout {
  /** Its ports are a sample of the places, from the scan's centre. */
  setup: PreparedSetup;
  readings: Readings;
  /** The level of a unit amplitude. */
  unitDbm: number;
}

export function layoutOf(scan: ScanReadings, options: ScanOptions): ScanLayout {
  const count = scan.powersDbm.length;
  const given = scan.frequenciesHz;
  const hertz = typeof given === 'number' ? new Float64Array(count).fill(given) : Float64Array.from(given);
  const frequenciesHz = [...new Set(hertz)].sort((a, b) => a - b);
  const centreHz = (frequenciesHz[0] + frequenciesHz[frequenciesHz.length - 1]) / 2;
  const wavelengthM = SPEED_OF_LIGHT_M_PER_S / centreHz;
  const order = indexes(count).sort((a, b) => hertz[a] - hertz[b]);
  const ordered = (list: ArrayLike<number>): Float64Array => Float64Array.from(order, (row) => list[row]);

  const [x, y, z] = [scan.x, scan.y, scan.z].map((list) => centred(list ? ordered(list) : new Float64Array(count)));
  const ports = sampleOf(x, y, z);
  if (ports.every((port) => port.x === ports[0].x && port.y === ports[0].y && port.z === ports[0].z))
    throw new MethodError('every reading is at the same place, and a scan needs the antenna to move');
  ports.push(...breakersOf(ports, wavelengthM));
  const zeros = ports.map(() => 0);
  const setup = prepare({
    wavelengthM,
    band: frequenciesHz.length > 1 ? bandOf(frequenciesHz, scan.phasesDeg !== undefined) : undefined,
    ports,
    lines: [],
    anchor: anchorOf(scan, options),
    model: { floor: false, trendDegree: 0, maxDopplerHz: 0, maxComponents: 1 },
    detector: {},
    offsetsDb: zeros,
    phase: { sign: 1, offsetsDeg: zeros },
  });

  const { aperture } = setup;
  const places = indexes(aperture.kind === 'line' ? 1 : aperture.z ? 3 : 2).map(() => new Float64Array(count));
  for (let row = 0; row < count; row++) {
    const { u, v, w } = toAperture(aperture, { u: x[row], v: y[row], w: z[row] });
    places.forEach((list, axis) => (list[row] = (axis === 0 ? u : axis === 1 ? v : w) / wavelengthM));
  }
  const unitDbm = median(scan.powersDbm);
  const indexOf = new Map(frequenciesHz.map((hz, index) => [hz, index]));
  const radians = scan.phasesDeg && ordered(scan.phasesDeg).map((degrees) => degrees * RADIANS_PER_DEGREE);
  const readings: Readings = {
    frame: { ...frameOf(setup, places, frequenciesHz), kind: scan.kind ?? 'range' },
    count,
    places,
    frequency: Int32Array.from(order, (row) => indexOf.get(hertz[row])!),
    time: scan.times && spread(ordered(scan.times)),
    amplitude: ordered(scan.powersDbm).map((dbm) => Math.exp(NEPERS_PER_DB * (dbm - unitDbm))),
    phasor: radians && { re: radians.map(Math.cos), im: radians.map(Math.sin) },
    weights: indexes(radians ? 2 : 1).map(() => new Float64Array(count).fill(1)),
    bases: new Map(),
  };
  return { setup, readings, unitDbm };
}

/** From the middle of their range. */
function centred(values: Float64Array): Float64Array {
  const [low, high] = boundsOf(values);
  return values.map((value) => value - (low + high) / 2);
}

/** From −1 to 1. Nothing if they are all alike. */
function spread(values: Float64Array): Float64Array | undefined {
  const [low, high] = boundsOf(values);
  return high > low ? values.map((value) => (2 * (value - low)) / (high - low) - 1) : undefined;
}

/** The first places, whose short steps show the aliases, the outermost, and others at random. */
function sampleOf(x: Float64Array, y: Float64Array, z: Float64Array): Port[] {
  const random = seededRandom(1);
  const outermost = [x, y, z].flatMap((list) => boundsOf(list).map((bound) => list.indexOf(bound)));
  const others = indexes(SAMPLED_PLACES).map(() => Math.floor(random.uniform() * x.length));
  const rows = new Set([...indexes(Math.min(x.length, SAMPLED_PLACES)), ...outermost, ...others]);
  return [...rows].map((row) => ({ id: String(row), x: x[row], y: y[row], z: z[row] }));
}

/**
 * Places that are many wavelengths apart, as under a wrong unit, have millions of aliases. Such a scan is doubted, and
 * these places between its own keep the aliases from being listed.
 */
function breakersOf([first, ...others]: readonly Port[], wavelengthM: number): Port[] {
  const apart = others.filter((port) => distanceM(first, port) > 0);
  if (apart.some((port) => distanceM(first, port) < WIDEST_STEP * wavelengthM)) return [];
  return apart.map((port) => {
    const share = (0.1 * wavelengthM) / distanceM(first, port);
    const [x, y, z] = (['x', 'y', 'z'] as const).map((axis) => first[axis] + share * (port[axis] - first[axis]));
    return { id: '', x, y, z };
  });
}

/** The length over which delays are told apart. */
function delaySpanM(frequenciesHz: readonly number[]): number {
  const stepHz = (frequenciesHz[frequenciesHz.length - 1] - frequenciesHz[0]) / (frequenciesHz.length - 1);
  return Math.min(bandRepeatM(frequenciesHz), (2 * CELLS_PER_FREQUENCY * SPEED_OF_LIGHT_M_PER_S) / stepHz);
}

/** Without phase, a path in the second half of that span looks like the mirror image of one in the first. */
function bandOf(frequenciesHz: number[], hasPhase: boolean): Band {
  return { frequenciesHz, longestExcessM: delaySpanM(frequenciesHz) / (hasPhase ? 1 : 2) };
}

function anchorOf({ kind = 'range' }: ScanReadings, { anchor }: ScanOptions): Anchor | undefined {
  const boresight = { azimuthDeg: 0, elevationDeg: kind === 'range' ? 90 : 0 };
  const bearing = anchor ?? (kind === 'outdoors' ? undefined : boresight);
  const sigmas = { sigmaAzimuthDeg: BORESIGHT_SIGMA_DEG, sigmaElevationDeg: BORESIGHT_SIGMA_DEG };
  return bearing && { kind: 'strongest', ...bearing, ...sigmas };
}

function frameOf(
  { aperture, band, wavelengthM }: PreparedSetup,
  places: Float64Array[],
  hertz: number[],
): Omit<ScanFrame, 'kind'> {
  const ratios = hertz.map((hz) => (hz * wavelengthM) / SPEED_OF_LIGHT_M_PER_S);
  const gaps = ratios.map((ratio) => Math.abs(ratio - 1));
  const { aliases, depthPeriod = Infinity } = aperture;
  // An alias along one axis halves the search along that axis.
  const periods = [
    Math.min(...aliases.map(({ u, v }) => (Math.abs(v) < 1e-3 ? Math.abs(u) : Infinity))),
    Math.min(...aliases.map(({ u, v }) => (Math.abs(u) < 1e-3 ? Math.abs(v) : Infinity))),
    depthPeriod,
  ];
  const reaches = places.map((_, axis) => Math.min(2, periods[axis] / 2));
  if (band) reaches.push(delaySpanM(hertz) / wavelengthM / 2);
  return {
    halfWidths: places.map((list) => Math.max(...boundsOf(list).map(Math.abs))),
    ratios,
    central: gaps.indexOf(boundsOf(gaps)[0]),
    reaches,
    wrapped(offset) {
      const { u, v } = shortestAlias({ u: offset[0], v: places.length > 1 ? offset[1] : 0 }, aliases);
      return [...[u, v].slice(0, places.length), ...offset.slice(Math.min(2, places.length))];
    },
    work: 0,
  };
}
