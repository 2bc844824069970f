// Follows a path whose direction drifts. A few Kalman filters, each for another rate of drift, run side by side, and
// the one that has predicted the recent sweeps best sets the path's odometer. At the first rate the path stays put.
import { DRIFT } from './constants.ts';

export interface Drift {
  /** How far the path has come, in both direction cosines. */
  odometer: number[];
  /** The variance of each of the odometer's two readings. */
  variance: number;
  /** Per rate: its own odometer and variance, and the cost of its recent predictions. */
  filters: { odometer: number[]; variance: number; cost: number }[];
}

export const freshDrift = (odometer: number[]): Drift => ({
  odometer,
  variance: 0,
  filters: DRIFT.rates.map(() => ({ odometer, variance: 0, cost: 0 })),
});

/** A fit has placed the path at this reading of its odometer, so the filter that expects no drift now stays there. */
export function settle(drift: Drift, odometer: number[]): void {
  drift.filters[0].odometer = odometer;
}

/**
 * `steps` is how far one sweep alone would move the path on each axis, and `variance` is the variance of that. `moment`
 * converts square direction cosines to square radians over the array.
 */
export function follow(drift: Drift, steps: readonly number[], variance: number, moment: number): void {
  const seen = drift.odometer.map((reading, axis) => reading + (steps[axis] ?? 0));
  let least = Infinity;
  const { odometer } = drift;
  drift.filters.forEach((filter, at) => {
    const before = filter.variance + DRIFT.rates[at] ** 2 / moment;
    const whole = before + variance;
    const square = steps.reduce((sum, _, axis) => sum + (seen[axis] - filter.odometer[axis]) ** 2, 0) / whole;
    // One spoilt sweep must neither move a filter far nor decide among them.
    const gain = (before / whole) * Math.min(1, 4 / Math.sqrt(square));
    filter.cost =
      filter.cost * (1 - 1 / DRIFT.memory) + 8 * Math.log1p(square / 6) + steps.length * Math.log(whole / variance);
    filter.odometer = filter.odometer.map(
      (reading, axis) => reading + (axis < steps.length ? gain * (seen[axis] - reading) : 0),
    );
    filter.variance = before * (1 - gain);
    const cost = filter.cost + (at > 0 ? DRIFT.cost : 0);
    if (cost < least) [least, drift.odometer, drift.variance] = [cost, filter.odometer, filter.variance];
  });
  if (!drift.odometer.every(Number.isFinite)) Object.assign(drift, freshDrift(odometer));
}
