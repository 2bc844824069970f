// One explanation of a window of sweeps, in a form that the search can rearrange. Never changed once made.
import { difference, negated, type Offset, type OffsetSpace } from '../../model/offsets.ts';
import type { Orientation } from '../../model/term.ts';
import { sizesOf } from '../level-memory.ts';
import {
  DEEP_FADING_VARIANCE,
  FAINT_FADING,
  FIRST_PATH_VARIANCE,
  LOCKED_COHERENCE,
  SAME_PATH_RADIANS,
  STEADY_FADING_SHARE,
} from '../constants.ts';
import type { ArrayTerms, HeldLevel } from '../site-model.ts';

export interface WindowPath {
  /** Absent for a path that this search has found. */
  id?: number;
  offset: number[];
  taper: number[];
  /** In-phase and quadrature, for each sweep in turn. */
  amplitudes: Float64Array;
  steady: [number, number];
  /** The prior variance of each part about `steady`, learnt from the window. */
  fadingVariance: number;
  /** In place of that prior, for a path that keeps its level. */
  held?: HeldLevel;
  /** What earlier sweeps said of that level, where these are too few to say it. */
  knownLevel?: HeldLevel;
  /** What `steady` is held to. */
  phasor?: [number, number];
  /** What earlier sweeps said of its offset. */
  known?: { offset: number[]; sigmas: number[] };
}

/** A path whose amplitudes are unknown. */
export type PathStart = Omit<WindowPath, 'amplitudes' | 'steady' | 'fadingVariance'>;

export interface Hypothesis {
  paths: WindowPath[];
  array: ArrayTerms;
  orientation?: Orientation;
  /** Per port term: its prior sigma as learnt from the ports, over the declared one. */
  spreads?: Record<string, number>;
  /** The ports' gains have changed since the array was learnt. */
  gainsChanged?: boolean;
  /** Of the weighted readings. */
  variance: number;
  /** The share of the readings' freedom that the fit has used. */
  fittedShare: number;
  /** −2 ln of the Laplace evidence. Comparable under one set of weights, and with the same terms held. */
  score: number;
}

export const lowest = (hypotheses: readonly Hypothesis[]): Hypothesis =>
  hypotheses.reduce((a, b) => (b.score < a.score ? b : a));
export const offsetsOf = ({ paths }: Hypothesis): Offset[] => paths.map(({ offset }) => offset);

export const powerOf = ({ steady, fadingVariance }: WindowPath): number =>
  steady[0] ** 2 + steady[1] ** 2 + 2 * fadingVariance;

/** The variance of the prior on a path's fading part. */
export const priorVarianceOf = ({ fadingVariance }: WindowPath, index: number): number =>
  index === 0 ? Math.max(fadingVariance, FIRST_PATH_VARIANCE) : fadingVariance;

export const isSteady = (path: WindowPath): boolean => 2 * path.fadingVariance < STEADY_FADING_SHARE * powerOf(path);

/** A fixed link: nothing turns that is strong enough to tell the ports' gains from the steady paths. */
export const isFixed = (paths: readonly WindowPath[]): boolean =>
  paths.every((path) => isSteady(path) || 2 * path.fadingVariance < FAINT_FADING);

export function fadesDeeply({ amplitudes }: WindowPath): boolean {
  const powers = sizesOf(amplitudes).map((size) => size * size);
  const mean = powers.reduce((sum, power) => sum + power) / powers.length;
  return powers.reduce((sum, power) => sum + (power / mean - 1) ** 2, 0) > DEEP_FADING_VARIANCE * powers.length;
}

/** Whether their phases keep in step, or in opposition, as those of a path and of the error in its direction do. */
export function areLocked({ amplitudes: a }: WindowPath, { amplitudes: b }: WindowPath): boolean {
  let [re, im, size] = [0, 0, 0];
  for (let at = 0; at < a.length; at += 2) {
    const [along, across] = [a[at] * b[at] + a[at + 1] * b[at + 1], a[at + 1] * b[at] - a[at] * b[at + 1]];
    re += along * along - across * across;
    im += 2 * along * across;
    size += along * along + across * across;
  }
  return Math.hypot(re, im) > LOCKED_COHERENCE * size;
}

/** With its steady and fading parts as the amplitudes show them. */
export function withAmplitudes(path: PathStart, amplitudes: Float64Array): WindowPath {
  const sweeps = amplitudes.length / 2;
  const steady: [number, number] = [0, 0];
  amplitudes.forEach((part, at) => (steady[at & 1] += part / sweeps));
  const spread = amplitudes.reduce((sum, part, at) => sum + (part - steady[at & 1]) ** 2, 0);
  return { ...path, amplitudes, steady, fadingVariance: spread / amplitudes.length + 1e-7 };
}

/** The gain that all ports share can't be told from the paths' levels, so it is kept at zero. */
export function withZeroMeanGain(hypothesis: Hypothesis, ports: number): Hypothesis {
  const gains = hypothesis.array['port-gain'];
  if (!gains) return hypothesis;
  const mean = gains.slice(0, ports).reduce((sum, gain) => sum + gain, 0) / ports;
  const scale = Math.exp(mean);
  const paths = hypothesis.paths.map((path): WindowPath => ({
    ...path,
    amplitudes: path.amplitudes.map((part) => scale * part),
    steady: [scale * path.steady[0], scale * path.steady[1]],
    fadingVariance: scale * scale * path.fadingVariance,
  }));
  return {
    ...hypothesis,
    paths,
    array: { ...hypothesis.array, 'port-gain': gains.map((gain, port) => (port < ports ? gain - mean : 0)) },
  };
}

/** One path in place of two that are within a beam. It has the first one's id. */
export function merged(a: WindowPath, b: WindowPath): WindowPath {
  const share = powerOf(b) / (powerOf(a) + powerOf(b));
  return withAmplitudes(
    {
      id: a.id,
      offset: a.offset.map((value, axis) => value + share * ((b.offset[axis] ?? 0) - value)),
      taper: a.taper,
    },
    a.amplitudes.map((part, at) => part + b.amplitudes[at]),
  );
}

/** On the other side of the first path. */
export function flipped(path: WindowPath): WindowPath {
  const amplitudes = path.amplitudes.map((part, at) => (at & 1 ? -part : part));
  return {
    ...path,
    offset: negated(path.offset),
    amplitudes,
    steady: [path.steady[0], -path.steady[1]],
    known: undefined,
    phasor: undefined,
  };
}

export function shiftedOrientation(
  orientation: Orientation | undefined,
  offset: Offset,
  hasDepth: boolean,
): Orientation | undefined {
  if (!orientation) return undefined;
  const [u, v, w] = orientation.origin;
  const { sign } = orientation;
  return { origin: [u + sign * offset[0], v + sign * offset[1], hasDepth ? w + sign * offset[2] : w], sign };
}

/** The same field with the strongest path first, at zero offset and zero phase. */
export function referredToStrongest(hypothesis: Hypothesis, { geometry }: OffsetSpace): Hypothesis {
  const [lead, ...others] = hypothesis.paths.toSorted((a, b) => powerOf(b) - powerOf(a));
  if (lead === hypothesis.paths[0] && lead.offset.every((value) => value === 0))
    return { ...hypothesis, paths: [lead, ...others] };
  const paths = [lead, ...others].map((path) => {
    const amplitudes = new Float64Array(path.amplitudes.length);
    for (let at = 0; at < amplitudes.length; at += 2) {
      const size = Math.hypot(lead.amplitudes[at], lead.amplitudes[at + 1]);
      const [cos, sin] = size > 0 ? [lead.amplitudes[at] / size, lead.amplitudes[at + 1] / size] : [1, 0];
      amplitudes[at] = path.amplitudes[at] * cos + path.amplitudes[at + 1] * sin;
      amplitudes[at + 1] = path === lead ? 0 : path.amplitudes[at + 1] * cos - path.amplitudes[at] * sin;
    }
    return withAmplitudes({ id: path.id, offset: difference(path.offset, lead.offset), taper: path.taper }, amplitudes);
  });
  return {
    ...hypothesis,
    paths,
    orientation: shiftedOrientation(hypothesis.orientation, lead.offset, geometry.z !== undefined),
  };
}

/** Whether each offset has its like in the other list, after some shift and perhaps a mirror. */
export function isSameScene(space: OffsetSpace, ours: readonly Offset[], theirs: readonly Offset[]): boolean {
  if (ours.length !== theirs.length) return false;
  const own = ours.map((offset) => difference(offset, ours[0]));
  return theirs.some((origin) => {
    const other = theirs.map((offset) => difference(offset, origin));
    return [1, -1].some((side) =>
      own.every((offset) => other.some((each) => space.separation(offset, each, side) < SAME_PATH_RADIANS)),
    );
  });
}
