// What a fit leaves of the readings.
import { dot } from '../dot.ts';
import { median } from '../numerics/statistics.ts';
import { predict } from './forward.ts';
import type { Model } from './model.ts';
import type { Readings } from './readings.ts';

/** Sigmas of chance that the likeness of neighbouring residuals must exceed to count. */
const CHANCE_SIGMAS = 3;
const MOST_LIKENESS = 0.95;

export interface Leftover {
  /** Nepers, RMS: the part that neighbouring readings share, which noise would not leave. */
  pattern: number;
  /** Residuals that are alike average out more slowly, by this factor in variance. */
  inflation: number;
  /** Radians, RMS, by the median: how far the phase readings miss the fit. Zero without them. */
  phaseError: number;
}

export function leftoverOf(readings: Readings, model: Model): Leftover {
  const { count, phasor } = readings;
  const { residuals, total } = predict(readings, model);
  const [along] = residuals;
  const squares = dot(along, along) + 1e-30;
  const likeness = Math.min(Math.max(0, dot(along.subarray(1), along) / squares), MOST_LIKENESS);
  const shown = likeness > CHANCE_SIGMAS / Math.sqrt(count) ? likeness : 0;
  const misses = phasor && total.re.map((re, row) => Math.abs(Math.atan2(total.im[row], re)));
  return {
    pattern: Math.sqrt((shown * squares) / count),
    inflation: (1 + shown) / (1 - shown),
    phaseError: misses ? median(misses) / 0.6745 : 0,
  };
}
