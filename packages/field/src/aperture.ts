import { dot } from './points.ts';
import type { Cosines } from './angles.ts';
import type { Port, Setup } from './setup.ts';

/** Ports may stray this far from their plane or line, in wavelengths: under 10° of phase. */
const FLATNESS = 0.025;
/** Under this, in wavelengths, straying ports leave less than a wave 50 dB down would. */
const NEGLIGIBLE_DEPTH = 0.001;
/** A line within 6° of upright is a mast. */
const MAST_RISE = 0.995;

export interface Axis {
  x: number;
  y: number;
  z: number;
}

/** The array as waves see it: places in wavelengths from the site's origin. */
export interface Aperture {
  kind: 'plane' | 'line' | 'solid';
  /** East, unless there is an `axis` or there are `axes`: then along the first. */
  x: number[];
  /** North, or along the second of `axes`; zero on a line. */
  y: number[];
  /** Up, or along the third of `axes`. A plane has it too when its ports stray enough to matter to the fit. */
  z?: number[];
  /** Of a plane that isn't level: its level direction, the one up its slope, and its normal. Right-handed. */
  axes?: [Axis, Axis, Axis];
  /** A line's direction of positive `du`: up if it is steep, else east, or north if it runs north-south. */
  axis?: Axis;
  /** The greatest distance between ports; its inverse is about one beamwidth. */
  span: number;
  /** Shifts of one wave's cosines that change no reading, out to the widest that can matter. Closed under negation. */
  aliases: Cosines[];
  /** The same along `z`, on a solid array whose heights are all multiples of one step. */
  depthPeriod?: number;
}

export const isUpright = (axis?: Axis): boolean => (axis?.z ?? 0) > MAST_RISE;

/** Null when all ports are in one place. */
export function apertureOf({ ports, wavelengthM }: Pick<Setup, 'ports' | 'wavelengthM'>): Aperture | null {
  const first = farthestFrom(ports[0], ports);
  const last = farthestFrom(first, ports);
  const lengthM = distanceM(first, last);
  if (lengthM === 0) return null;
  const axis = oriented({
    x: (last.x - first.x) / lengthM,
    y: (last.y - first.y) / lengthM,
    z: (last.z - first.z) / lengthM,
  });
  const along = (port: Port): number => port.x * axis.x + port.y * axis.y + port.z * axis.z;
  const offAxisM = (port: Port): number =>
    Math.sqrt(Math.max(0, distanceM(port, first) ** 2 - (along(port) - along(first)) ** 2));
  const span = lengthM / wavelengthM;

  if (ports.every((port) => offAxisM(port) <= FLATNESS * Math.min(wavelengthM, lengthM))) {
    const x = ports.map((port) => along(port) / wavelengthM);
    const y = ports.map(() => 0);
    return { kind: 'line', x, y, axis, span, aliases: aliasesOf(x, y) };
  }
  const placesAlong = (direction: Axis): number[] => ports.map((port) => dot(port, direction) / wavelengthM);
  const withAxes = (kind: Aperture['kind'], axes?: Aperture['axes']): Aperture => {
    const [x, y, z] = (axes ?? COMPASS).map(placesAlong);
    const depthPeriod = kind === 'solid' ? periodOf(z) : Infinity;
    return {
      kind,
      x,
      y,
      ...(strayOf(z) > NEGLIGIBLE_DEPTH && { z }),
      ...(axes && { axes }),
      span,
      aliases: aliasesOf(x, y),
      ...(depthPeriod < Infinity && { depthPeriod }),
    };
  };
  if (strayOf(placesAlong(COMPASS[2])) <= FLATNESS) return withAxes('plane');
  const axes = planeThrough(
    first,
    axis,
    ports.reduce((a, b) => (offAxisM(b) > offAxisM(a) ? b : a)),
  );
  return axes && strayOf(placesAlong(axes[2])) <= FLATNESS ? withAxes('plane', axes) : withAxes('solid');
}

const COMPASS: [Axis, Axis, Axis] = [
  { x: 1, y: 0, z: 0 },
  { x: 0, y: 1, z: 0 },
  { x: 0, y: 0, z: 1 },
];

const cross = (a: Axis, b: Axis): Axis => ({
  x: a.y * b.z - a.z * b.y,
  y: a.z * b.x - a.x * b.z,
  z: a.x * b.y - a.y * b.x,
});

function unit(vector: Axis): Axis {
  const length = Math.sqrt(dot(vector, vector));
  return { x: vector.x / length, y: vector.y / length, z: vector.z / length };
}

function strayOf(places: readonly number[]): number {
  const mean = places.reduce((sum, place) => sum + place) / places.length;
  return places.reduce((most, place) => Math.max(most, Math.abs(place - mean)), 0);
}

/** The axes of the plane through a line and a third port; none if it is level. */
function planeThrough(first: Port, axis: Axis, third: Port): Aperture['axes'] {
  const normal = unit(cross(axis, { x: third.x - first.x, y: third.y - first.y, z: third.z - first.z }));
  if (Math.hypot(normal.x, normal.y) < 1e-9) return undefined;
  const level = oriented(unit(cross(COMPASS[2], normal)));
  const slope = cross(normal, level);
  const upSlope = slope.z < 0 ? { x: -slope.x, y: -slope.y, z: -slope.z } : slope;
  return [level, upSlope, cross(level, upSlope)];
}

/** Of an offset and its aliases, the one nearest zero. */
export function shortestAlias(offset: Cosines, aliases: readonly Cosines[]): Cosines {
  let best = offset;
  for (let previous; previous !== best;) {
    previous = best;
    for (const alias of aliases) {
      const [u, v] = [previous.u + alias.u, previous.v + alias.v];
      if (u * u + v * v < best.u * best.u + best.v * best.v - 1e-12) best = { u, v };
    }
  }
  return best;
}

export const distanceM = (a: Port, b: Port): number => Math.hypot(a.x - b.x, a.y - b.y, a.z - b.z);

function farthestFrom(from: Port, ports: readonly Port[]): Port {
  return ports.reduce((best, port) => (distanceM(port, from) > distanceM(best, from) ? port : best));
}

function oriented(axis: Axis): Axis {
  const lead = Math.abs(axis.z) > Math.SQRT1_2 ? axis.z : Math.abs(axis.x) > 1e-3 ? axis.x : axis.y;
  return lead < 0 ? { x: -axis.x, y: -axis.y, z: -axis.z } : axis;
}

/** Two offsets of length 2 differ by at most 4; the rest allows for estimates just past the horizon. */
const WIDEST_ALIAS = 4.7;
/** A shift is an alias when no port's phase strays by more cycles than this. */
const ALIAS_TOLERANCE = 0.02;

/** An alias advances the phase by whole cycles along any two baselines, so two short ones list the candidates. */
function aliasesOf(x: number[], y: number[]): Cosines[] {
  const baselines = x.map((_, port) => ({ u: x[port] - x[0], v: y[port] - y[0] }));
  const lengthOf = ({ u, v }: Cosines): number => Math.hypot(u, v);
  const byLength = baselines.filter((baseline) => lengthOf(baseline) > 1e-6).sort((a, b) => lengthOf(a) - lengthOf(b));
  const a = byLength[0];
  const area = (b: Cosines): number => a.u * b.v - a.v * b.u;
  const b = byLength.find((baseline) => Math.abs(area(baseline)) > (FLATNESS / 2) * lengthOf(a));
  const reach = (baseline?: Cosines): number => (baseline ? Math.floor(WIDEST_ALIAS * lengthOf(baseline)) : 0);

  const aliases: Cosines[] = [];
  for (let m = -reach(a); m <= reach(a); m++) {
    for (let n = -reach(b); n <= reach(b); n++) {
      const candidate = b
        ? { u: (m * b.v - n * a.v) / area(b), v: (n * a.u - m * b.u) / area(b) }
        : { u: (m * a.u) / lengthOf(a) ** 2, v: (m * a.v) / lengthOf(a) ** 2 };
      const alias = (m || n) && lengthOf(candidate) <= WIDEST_ALIAS ? confirmAlias(candidate, byLength) : null;
      if (alias) aliases.push(alias);
    }
  }
  return aliases;
}

function periodOf(places: number[]): number {
  const zeros = places.map(() => 0);
  return Math.min(...aliasesOf(places, zeros).map(({ u }) => Math.abs(u)));
}

/** Works outwards, refitting the shift at each baseline so that rounded coordinates don't add up to a miss. */
function confirmAlias(candidate: Cosines, baselines: readonly Cosines[]): Cosines | null {
  const ridge = 1e-9;
  let [uu, uv, vv, byU, byV] = [ridge, 0, ridge, ridge * candidate.u, ridge * candidate.v];
  let alias = candidate;
  const cyclesOver = ({ u, v }: Cosines): number => alias.u * u + alias.v * v;
  for (const baseline of baselines) {
    const { u, v } = baseline;
    const cycles = Math.round(cyclesOver(baseline));
    if (Math.abs(cyclesOver(baseline) - cycles) > 10 * ALIAS_TOLERANCE) return null;
    [uu, uv, vv, byU, byV] = [uu + u * u, uv + u * v, vv + v * v, byU + u * cycles, byV + v * cycles];
    const determinant = uu * vv - uv * uv;
    if (vv === ridge) alias = { u: byU / uu, v: candidate.v };
    else if (determinant > 1e-3 * uu * vv)
      alias = { u: (vv * byU - uv * byV) / determinant, v: (uu * byV - uv * byU) / determinant };
  }
  const stray = (baseline: Cosines): number => Math.abs(cyclesOver(baseline) - Math.round(cyclesOver(baseline)));
  return baselines.every((baseline) => stray(baseline) <= ALIAS_TOLERANCE) ? alias : null;
}
