import { type Cosines, SPEED_OF_LIGHT_M_PER_S } from '@fringewatch/field';
import type { PreparedSetup } from '../prepared.ts';
import { polynomialsOf } from './polynomials.ts';
import { type TwoLines, twoLinesOf } from './two-lines.ts';
import { mean } from '../mean.ts';

/**
 * The array as the fit sees it. A sweep has a row for each port at each frequency. Places are in wavelengths of the
 * row's frequency, from the ports' centre, so the site's origin can't matter.
 */
export interface Geometry {
  /** With phase each port gives two rows: along the measured phasor, then across it. */
  coherent: boolean;
  /** False on a line. */
  planar: boolean;
  ports: number;
  frequencies: number;
  /** Of one frequency, padded to whole vectors, and of a sweep. */
  portRows: number;
  rows: number;
  x: Float32Array;
  y: Float32Array;
  /** Absent when the ports have no depth. */
  z?: Float32Array;
  /** Per frequency: its ratio to the site's. */
  ratios: number[];
  /** Per row: that ratio, less its mean. */
  detuning: Float32Array;
  centre: { x: number; y: number; z: number };
  /** Second moments of the ports' phase per unit of direction cosine, in square radians. */
  spread: { uu: number; uv: number; vv: number };
  aliases: Cosines[];
  /** Offsets shorter than this have no shorter alias. */
  aliasFreeRadius: number;
  trendBasis: Float32Array[];
  trendDegree: number;
  linearBasis: Float32Array[];
  quadraticBasis: Float32Array[];
  /** Ports much closer than a quarter wave see the same field. This share of them see it afresh. */
  independentShare: number;
  twoLines?: TwoLines;
}

// By aperture, which a setup keeps when it is copied with another calibration.
const cache = new WeakMap<PreparedSetup['aperture'], Map<string, Geometry>>();

export function geometryOf(setup: PreparedSetup, coherent: boolean): Geometry {
  const known = cache.get(setup.aperture) ?? new Map<string, Geometry>();
  const key = `${coherent} ${setup.model.trendDegree} ${setup.band?.frequenciesHz.length}`;
  const geometry = known.get(key) ?? measure(setup, coherent);
  cache.set(setup.aperture, known.set(key, geometry));
  return geometry;
}

function measure({ aperture, model, lines, band, wavelengthM }: PreparedSetup, coherent: boolean): Geometry {
  const ports = aperture.x.length;
  const centre = { x: mean(aperture.x), y: mean(aperture.y), z: mean(aperture.z ?? [0]) };
  const east = aperture.x.map((value) => value - centre.x);
  const north = aperture.y.map((value) => value - centre.y);
  const up = aperture.z?.map((value) => value - centre.z);
  const ratios = band?.frequenciesHz.map((hz) => (hz * wavelengthM) / SPEED_OF_LIGHT_M_PER_S) ?? [1];
  const [meanRatio, meanSquareRatio] = [mean(ratios), mean(ratios.map((ratio) => ratio ** 2))];
  const moment = (a: number[], b: number[]): number =>
    4 * Math.PI ** 2 * meanSquareRatio * mean(a.map((value, port) => value * b[port]));

  const portRows = 4 * Math.ceil(((coherent ? 2 : 1) * ports) / 4);
  const rows = portRows * ratios.length;
  const perRow = (valueAt: (port: number, ratio: number) => number): Float32Array =>
    Float32Array.from({ length: rows }, (_, row) =>
      valueAt((row % portRows) % ports, ratios[Math.floor(row / portRows)]),
    );
  const plain = (values: number[]): Float32Array => perRow((port) => values[port]);
  const scaled = (values: number[]): Float32Array => perRow((port, ratio) => values[port] * ratio);

  const { aliases } = aperture;
  const planar = aperture.kind !== 'line';
  const polynomials = polynomialsOf(east, north, 2);
  return {
    coherent,
    planar,
    ports,
    frequencies: ratios.length,
    portRows,
    rows,
    x: scaled(east),
    y: scaled(north),
    z: up && scaled(up),
    ratios,
    detuning: perRow((_, ratio) => ratio - meanRatio),
    centre,
    spread: { uu: moment(east, east), uv: moment(east, north), vv: moment(north, north) },
    aliases,
    aliasFreeRadius: aliases.reduce((least, { u, v }) => Math.min(least, Math.hypot(u, v) / 2), Infinity),
    trendBasis: polynomialsOf(east, north, model.trendDegree).map(plain),
    trendDegree: model.trendDegree,
    linearBasis: polynomials.slice(0, planar ? 2 : 1).map(plain),
    quadraticBasis: polynomials.slice(planar ? 2 : 1).map(scaled),
    independentShare: independentShareOf(east, north, up ?? east.map(() => 0)),
    twoLines: twoLinesOf(lines, east, north),
  };
}

/** A standing wave has at most two cycles per wavelength, so each port counts as its share of a quarter wave. */
function independentShareOf(x: number[], y: number[], z: number[]): number {
  let sum = 0;
  for (let port = 0; port < x.length; port++) {
    let crowd = 0;
    for (let other = 0; other < x.length; other++) {
      const squared = (x[port] - x[other]) ** 2 + (y[port] - y[other]) ** 2 + (z[port] - z[other]) ** 2;
      crowd += Math.max(0, 1 - 4 * Math.sqrt(squared));
    }
    sum += 1 / crowd;
  }
  return sum / x.length;
}

/** How far apart two directions are for this array: the RMS phase between their waves. A beamwidth is about 1.5. */
export function radiansApart({ spread }: Geometry, du: number, dv: number): number {
  return Math.sqrt(Math.max(0, spread.uu * du * du + 2 * spread.uv * du * dv + spread.vv * dv * dv));
}

/** The port of a sample. */
export const portOf = ({ portRows, ports }: Geometry, at: number): number => (at % portRows) % ports;

/** The frequency nearest the site's own, at which each port's reading and fit are reported. */
export function centralFrequency({ ratios }: Pick<Geometry, 'ratios'>): number {
  return ratios.reduce((best, ratio, index) => (Math.abs(ratio - 1) < Math.abs(ratios[best] - 1) ? index : best), 0);
}
