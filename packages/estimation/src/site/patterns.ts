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

export function patternOf(run: readonly Keyframe[]): Pattern {
  const all = run.map(amplitudesOf);
  return {
    amplitudes: all[0].map((_, row) => {
      const read = all.map((each) => each[row]).filter((size) => size > 0);
      return read.length > 0 ? median(read) : NaN;
    }),
    time: mean(run.map(({ at, sweeps }) => at - sweeps / 2)),
  };
}

export const distanceOf = (a: Pick<Pattern, 'amplitudes'>, b: Pattern): number =>
  Math.sqrt(mean(a.amplitudes.map((size, row) => (size - b.amplitudes[row]) ** 2).filter((square) => square >= 0)));

/** Where the rules wait for passing traffic, so many of the latest sweeps may still turn out to be some. No fit takes them. */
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
  const usual = patternOf(around);
  const distances = around.map((keyframe) => distanceOf({ amplitudes: amplitudesOf(keyframe) }, usual));
  const scale = median(distances);
  if (scale < PASSING.mostScale && distances[reach] > PASSING.ratio * scale)
    around[reach].passedAt = around[2 * reach].at;
}
