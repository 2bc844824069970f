// A path's process as a prior on its amplitude in each look, and how the process is learnt from those amplitudes.
import { mean as meanOfAll } from '../mean.ts';
import { median } from '../numerics/statistics.ts';
import { LEAST_LEVEL_SPREAD, RING_NOISES, WILD_LEVEL_SQUARE } from './constants.ts';
import { robustLoss } from './forward.ts';
import type { Process } from './model.ts';

/** One weighted residual of a prior, and the derivatives of the value that it is about. */
export type PriorRow = (
  residual: number,
  byReference: number,
  byRe: number,
  byIm: number,
  byMeanRe: number,
  byMeanIm: number,
) => void;

/** Returns −2 ln of the prior's density, and gives `addRow` its two rows. */
export function priorCost(process: Process, reference: number, re: number, im: number, addRow?: PriorRow): number {
  const { isRing, mean, variance, power, arc } = process;
  if (isRing) {
    const size = Math.sqrt(re * re + im * im) + 1e-12;
    const ratio = Math.sqrt(mean[0] * mean[0] + mean[1] * mean[1]) + 1e-12;
    const miss = size - ratio * Math.abs(reference);
    const square = (miss * miss) / variance;
    const sign = reference < 0 ? -1 : 1;
    const turn = arc ? Math.atan2(sign * (im * mean[0] - re * mean[1]), sign * (re * mean[0] + im * mean[1])) : 0;
    // The turn counts by its length along the arc. As an angle it would shrink as the path grew, and so favour large paths.
    const reach = arc ? size / Math.sqrt(power) : 1;
    const along = turn * reach;
    // A free phase has the density that a Gaussian of variance 2π has at its centre.
    const around = arc ?? 2 * Math.PI;
    if (addRow) {
      const weight = Math.sqrt(Math.min(1, WILD_LEVEL_SQUARE / square) / variance);
      const byMean = (-weight * Math.abs(reference)) / ratio;
      addRow(
        -weight * miss,
        -weight * ratio * sign,
        (weight * re) / size,
        (weight * im) / size,
        byMean * mean[0],
        byMean * mean[1],
      );
      const across = reach * Math.sqrt(Math.min(1, (WILD_LEVEL_SQUARE * around) / (along * along)) / around);
      const byOwn = across / size / Math.max(size, Math.sqrt(power) / 2);
      const byMiddle = arc ? across / (ratio * ratio) : 0;
      const [byRe, byIm] = [byOwn * (turn * re - im), byOwn * (turn * im + re)];
      addRow(-across * turn, 0, byRe, byIm, byMiddle * mean[1], -byMiddle * mean[0]);
    }
    const ofTurn = robustLoss((along * along) / around, WILD_LEVEL_SQUARE);
    return robustLoss(square, WILD_LEVEL_SQUARE) + ofTurn + Math.log(variance * around * power);
  }
  const missRe = re - mean[0] * reference;
  const missIm = im - mean[1] * reference;
  const square = (2 * (missRe * missRe + missIm * missIm)) / variance;
  if (addRow) {
    const weight = Math.sqrt((2 * Math.min(1, WILD_LEVEL_SQUARE / square)) / variance);
    addRow(-weight * missRe, -weight * mean[0], weight, 0, -weight * reference, 0);
    addRow(-weight * missIm, -weight * mean[1], 0, weight, 0, -weight * reference);
  }
  return robustLoss(square, WILD_LEVEL_SQUARE) + 2 * Math.log(variance / 2);
}

/** What one look's readings alone say of a path's amplitude. `noise` is the variance of that complex number. */
export interface Amplitude {
  reference: number;
  re: number;
  im: number;
  noise: number;
  /** The variance of its size. */
  radialNoise: number;
  /** The look's weight, which is less than 1 if it fits badly. */
  weight: number;
}

/**
 * The variance that these squared misses show beyond their noise, and what they then cost. `parts` is 1 for real misses
 * and 2 for complex ones.
 */
function spreadOf(
  amplitudes: readonly Amplitude[],
  squares: number[],
  noises: number[],
  least: number,
  parts: number,
): { variance: number; cost: number } {
  const from = (start: number): { variance: number; cost: number } => {
    let variance = Math.max(least, start);
    for (let round = 0; round < 4; round++) {
      let [sum, total] = [0, 0];
      for (let at = 0; at < squares.length; at++) {
        const whole = variance + noises[at];
        const weight = amplitudes[at].weight / (whole * whole);
        sum += weight * (Math.min(squares[at], (WILD_LEVEL_SQUARE / parts) * whole) - noises[at]);
        total += weight;
      }
      variance = Math.max(0, sum / total) + least;
    }
    let cost = 0;
    for (let at = 0; at < squares.length; at++) {
      const whole = (variance + noises[at]) / parts;
      cost += amplitudes[at].weight * (robustLoss(squares[at] / whole, WILD_LEVEL_SQUARE) + parts * Math.log(whole));
    }
    return { variance, cost };
  };
  // A few far amplitudes are outliers. Many are a path that has begun to vary, which the median alone would miss.
  const [robust, plain] = [2 * median(squares), meanOfAll(squares)];
  const first = from(robust);
  if (plain < 3 * (first.variance + noises[0])) return first;
  const second = from(plain);
  return second.cost < first.cost ? second : first;
}

/** The process, of either shape, under which these amplitudes are likeliest. The fit itself moves the mean of `last`. */
export function processOf(amplitudes: readonly Amplitude[], last: Process): Process {
  const meanOf = (value: (each: Amplitude) => number): number => {
    let [sum, total] = [0, 0];
    for (const each of amplitudes) {
      const weight = each.weight / (each.noise + last.power);
      sum += weight * value(each);
      total += weight;
    }
    return sum / total;
  };
  const sizeOf = ({ re, im }: Amplitude): number => Math.sqrt(re * re + im * im);
  const [noise, scale] = [meanOf((each) => each.noise), meanOf(({ reference }) => reference * reference)];
  const power = Math.max(meanOf(({ re, im }) => re * re + im * im) - noise, noise / amplitudes.length / 4, 1e-9);
  // A few looks may agree by chance.
  const least = power * (LEAST_LEVEL_SPREAD ** 2 + 0.1 / amplitudes.length ** 2);

  const mean: Process['mean'] = last.isRing
    ? [meanOf((each) => each.re * each.reference) / scale, meanOf((each) => each.im * each.reference) / scale]
    : last.mean;
  const squares = amplitudes.map(
    ({ reference, re, im }) => (re - mean[0] * reference) ** 2 + (im - mean[1] * reference) ** 2,
  );
  const scattered = spreadOf(
    amplitudes,
    squares,
    amplitudes.map((each) => each.noise),
    least,
    2,
  );
  const plain = { isRing: false, arc: undefined, mean, variance: scattered.variance, power };
  if (power < RING_NOISES * noise) return plain;

  const ratio = last.isRing
    ? Math.hypot(...last.mean)
    : meanOf((each) => sizeOf(each) * Math.abs(each.reference)) / scale;
  const radial = amplitudes.map((each) => (sizeOf(each) - ratio * Math.abs(each.reference)) ** 2);
  const ring = spreadOf(
    amplitudes,
    radial,
    amplitudes.map((each) => each.radialNoise),
    least,
    1,
  );
  if (ring.variance > power / 8) return plain;
  const middle = last.arc ? Math.atan2(last.mean[1], last.mean[0]) : Math.atan2(mean[1], mean[0]);
  const [cos, sin] = [Math.cos(middle), Math.sin(middle)];
  const turns = amplitudes.map(
    ({ reference, re, im }) =>
      (re * re + im * im) * Math.atan2(reference * (im * cos - re * sin), reference * (re * cos + im * sin)) ** 2,
  );
  const arc = spreadOf(
    amplitudes,
    turns,
    amplitudes.map((each) => Math.max(0, each.noise - each.radialNoise)),
    least,
    1,
  );
  const free = amplitudes.reduce((sum, { weight }) => sum + weight, 0) * Math.log(2 * Math.PI * power);
  if (ring.cost + Math.min(free, arc.cost) > scattered.cost) return plain;
  const isArc = arc.cost < free && arc.variance < power;
  return {
    isRing: true,
    arc: isArc ? arc.variance / power : undefined,
    mean: [ratio * cos, ratio * sin],
    variance: ring.variance,
    power,
  };
}
