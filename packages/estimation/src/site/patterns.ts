// The pattern of the readings across the ports, compared from sweep to sweep without any model.
import { mean } from '../mean.ts';
import { median } from '../numerics/statistics.ts';
import { PASSING } from './constants.ts';
import { type Keyframe, sizesOf } from './keyframes.ts';

/** Per reading, the median amplitude over some sweeps, as a share of the sweep's RMS amplitude. */
export interface Pattern {
  amplitudes: number[];
  time: number;
}

function amplitudesOf(keyframe: Keyframe): number[] {
  const sizes = sizesOf(keyframe);
  const scale = Math.sqrt(mean(sizes.filter((size) => size > 0).map((size) => size * size)));
  return sizes.map((size) => size / scale);
}

const mediansOf = (all: readonly number[][]): number[] =>
  all[0].map((_, row) => {
    const read = all.map((each) => each[row]).filter((size) => size > 0);
    return read.length > 0 ? median(read) : NaN;
  });

export const patternOf = (run: readonly Keyframe[]): Pattern => ({
  amplitudes: mediansOf(run.map(amplitudesOf)),
  time: mean(run.map(({ at, sweeps }) => at - sweeps / 2)),
});

/** The RMS difference over the readings that both have. */
export function distanceOf(a: readonly number[], b: readonly number[]): number {
  let [sum, count] = [0, 0];
  for (let row = 0; row < a.length; row++) {
    const gap = a[row] - b[row];
    if (Number.isNaN(gap)) continue;
    sum += gap * gap;
    count++;
  }
  return Math.sqrt(sum / count);
}

/**
 * How many of the latest sweeps may still turn out to be passing traffic, and are therefore left out of a fit. `lasting`
 * is the number of sweeps for which the rules ask a change to last.
 */
export const uncheckedOf = (lasting: number): number => Math.max(0, Math.min(PASSING.mostSweeps, (lasting - 3) >> 1));

/**
 * Where the pattern changes slowly, a vehicle or a burst of interference stands out from the sweeps on both sides of it.
 * This marks the sweep that now has enough of those after it. Nothing that lasts for `lasting` sweeps is marked.
 */
export function markPassing(keyframes: readonly Keyframe[], lasting: number): void {
  const reach = Math.min(lasting - 1, PASSING.mostSweeps);
  const around = keyframes.slice(-2 * reach - 1);
  if (reach < 1 || around.length <= 2 * reach || around[0].sweeps > 1) return;
  const novelties = around.map(({ novelty }) => novelty);
  if (Math.max(...novelties) < (PASSING.ratio ** 2 / 2) * Math.min(...novelties)) return;
  const all = around.map(amplitudesOf);
  const usual = mediansOf(all);
  const distances = all.map((amplitudes) => distanceOf(amplitudes, usual));
  const scale = median(distances);
  if (scale < PASSING.mostScale && distances[reach] > PASSING.ratio * scale)
    around[reach].passedAt = around[2 * reach].at;
}
