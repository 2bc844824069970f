// What the last sweeps say of each path's level. It chooses among a sweep's minima, and steadies a steady path.
import { CHANCE_VARIANCE, LEVEL_DOUBT, LEVEL_JUMP_SIGMAS, LEVEL_MEMORY } from './constants.ts';
import type { LearntPath } from './site-model.ts';

export interface LevelMemory {
  sweeps: number;
  /** The last sweep's in-phase and quadrature parts, path by path, in that sweep's units. */
  amplitudes: number[];
  /** That sweep's unit, in nepers above the pivot. */
  level: number;
  /** Per path: the mean and variance of its amplitude over that of all paths together. */
  shares: number[];
  shareVariances: number[];
  /** Per path: what noise alone would make that variance. */
  shareNoises: number[];
  /** Per path: the mean square step of its own amplitude, in units of a sweep. */
  steps: number[];
}

/** Degrees of freedom of Student's t: a level that has jumped shouldn't cost so much that it outvotes the readings. */
const TAIL = 3;
export const surprise = (square: number, variance: number): number =>
  (TAIL + 1) * Math.log1p(square / (TAIL * variance));

export function sizesOf(amplitudes: ArrayLike<number>): number[] {
  const sizes: number[] = [];
  for (let at = 0; at < amplitudes.length; at += 2)
    sizes.push(Math.sqrt(amplitudes[at] ** 2 + amplitudes[at + 1] ** 2));
  return sizes;
}

const normOf = (sizes: readonly number[]): number => Math.sqrt(sizes.reduce((sum, size) => sum + size * size, 1e-30));

/** From the paths' mean powers alone. A fixed link keeps to those, or one noisy sweep could swap two paths for good. */
export function freshMemory(powers: readonly number[], isSteady = false): LevelMemory {
  const sizes = powers.map(Math.sqrt);
  const norm = normOf(sizes);
  const wide = powers.map((power) => power / 4);
  return {
    sweeps: 0,
    amplitudes: sizes.flatMap((size) => [size, 0]),
    level: 0,
    shares: sizes.map((size) => size / norm),
    shareVariances: isSteady ? powers.map((power) => power * LEVEL_DOUBT.ofPast ** 2) : [...wide],
    shareNoises: powers.map(() => 0),
    steps: wide,
  };
}

/** For the same paths in another order. */
export function reordered(memory: LevelMemory, order: readonly number[]): LevelMemory {
  const picked = (values: readonly number[]): number[] => order.map((path) => values[path]);
  const { amplitudes, shares, shareVariances, shareNoises, steps } = memory;
  return {
    ...memory,
    amplitudes: order.flatMap((path) => amplitudes.slice(2 * path, 2 * path + 2)),
    ...{
      shares: picked(shares),
      shareVariances: picked(shareVariances),
      shareNoises: picked(shareNoises),
      steps: picked(steps),
    },
  };
}

/** It has a path in the lead that the whole window holds well below the first. That fits two paths as well, and would last. */
export const hasSwapped = ({ shares }: LevelMemory, paths: readonly LearntPath[]): boolean =>
  paths.some(({ held }, path) => held && held.ratio + LEVEL_JUMP_SIGMAS * held.sigma < 1 && shares[path] > shares[0]);

/** How unlike the past these amplitudes are, as −2 ln of a probability. `noise` is an amplitude's variance. */
export function costOf(memory: LevelMemory, amplitudes: ArrayLike<number>, level: number, noise: number): number {
  const sizes = sizesOf(amplitudes);
  const norm = normOf(sizes);
  const scale = Math.exp(memory.level - level);
  const last = sizesOf(memory.amplitudes);
  return sizes.reduce((sum, size, path) => {
    // Shares hold when the transmitter fades, and steps when one path changes. The shares repeat each other, so count half.
    const ofShare = surprise((size / norm - memory.shares[path]) ** 2, memory.shareVariances[path] + noise) / 2;
    return (
      sum + ofShare + (memory.sweeps > 0 ? surprise((size - scale * last[path]) ** 2, memory.steps[path] + noise) : 0)
    );
  }, 0);
}

/** The same against the levels that the paths have held over the whole window, which a run of wrong sweeps can't move. */
export function costOfHeld(paths: readonly LearntPath[], amplitudes: ArrayLike<number>, noise: number): number {
  if (!paths.some(({ held }) => held)) return 0;
  const sizes = sizesOf(amplitudes);
  return paths.reduce((sum, { held }, path) => {
    if (!held) return sum;
    // As an angle, which stays finite when the first path goes.
    const gap = Math.atan2(sizes[path], sizes[0]) - Math.atan(held.ratio);
    return sum + surprise(gap * gap, held.sigma ** 2 + noise) / 2;
  }, 0);
}

/** Takes in a sweep, and returns each path's size with its variance, drawn towards the past as far as it is steady. */
export function remember(
  memory: LevelMemory,
  amplitudes: ArrayLike<number>,
  level: number,
  noises: readonly number[],
): { sizes: number[]; variances: number[] } {
  const sizes = sizesOf(amplitudes);
  const norm = normOf(sizes);
  const scale = Math.exp(Math.min(memory.level - level, 2));
  const last = sizesOf(memory.amplitudes);
  const weight = 1 / Math.min(++memory.sweeps, LEVEL_MEMORY);
  const steadied = { sizes: [...sizes], variances: [...noises] };
  const { shares, shareVariances, shareNoises, steps } = memory;
  sizes.forEach((size, path) => {
    const gap = size / norm - shares[path];
    const noise = noises[path] / (norm * norm);
    const hasJumped = gap * gap > LEVEL_JUMP_SIGMAS ** 2 * Math.max(noise, shareVariances[path]);
    if (memory.sweeps > 1) {
      const since = Math.max(weight, 1 / (memory.sweeps - 1));
      shareVariances[path] += since * (gap * gap - shareVariances[path]);
      steps[path] += since * ((size - scale * last[path]) ** 2 - steps[path]);
    }
    shareNoises[path] += weight * (noise - shareNoises[path]);
    const excess =
      Math.max(0, shareVariances[path] - CHANCE_VARIANCE * shareNoises[path]) + weight * shareVariances[path];
    const own = hasJumped || memory.sweeps === 1 ? 1 : excess / (excess + noise);
    steadied.sizes[path] = norm * (shares[path] + own * gap);
    steadied.variances[path] = own * noises[path];
    shares[path] += (hasJumped && memory.sweeps > LEVEL_JUMP_SIGMAS ? 1 / 2 : weight) * gap;
  });
  Object.assign(memory, { amplitudes: Array.from(amplitudes), level });
  return steadied;
}
