// What the last sweeps say of each path's level. When several sets of levels fit a sweep equally well, the set nearest
// the recent ones is used. A path that has kept its level is also given more precisely than one sweep could give it.
import { sizeAt } from './amplitudes.ts';
import { BLIP, CLEAR_OF_NOISE, LEVEL_JUMP_SIGMAS, LEVEL_MEMORY, STRONG_POWER } from './constants.ts';
import { type Path, powerOf } from './model.ts';

interface Remembered {
  sweeps: number;
  /**
   * The mean and variance of the path's amplitude as a share of all the paths' together, and the noise's part in that
   * variance.
   */
  share: number;
  variance: number;
  noise: number;
  /**
   * The path's last amplitude, scaled to the pivot's level, and the mean square of its steps, scaled to each sweep's
   * level.
   */
  last?: number;
  step: number;
}

export interface LevelMemory {
  /** By path id. */
  paths: Record<number, Remembered>;
  /** The last sweep's amplitudes, from which the next sweep's fit starts. */
  amplitudes?: number[];
  /** Per port: its mean residual of late, in sigmas. */
  strains?: number[];
  /** How many of the last sweeps in a row had levels that had jumped. */
  jumps?: number;
}

/** Degrees of freedom of Student's t: a level that has jumped shouldn't cost so much that it outvotes the readings. */
const TAIL = 3;
const surprise = (square: number, variance: number): number => (TAIL + 1) * Math.log1p(square / (TAIL * variance));

/** A memory that has seen no sweep, and rests on the paths' processes alone. */
export function freshMemory(paths: readonly Path[]): LevelMemory {
  const total = paths.reduce((sum, path) => sum + powerOf(path), 0);
  const entries = paths.map((path, index): [number, Remembered] => {
    const others = paths.slice(1).reduce((most, each) => Math.max(most, spreadOf(each)), 0);
    const variance = (index === 0 ? others : spreadOf(path)) + powerOf(path) / 400;
    return [path.id, { sweeps: 2, share: Math.sqrt(powerOf(path) / total), variance, noise: 0, step: variance + 0.01 }];
  });
  return { paths: Object.fromEntries(entries) };
}

export function copyOfMemory({ paths, ...rest }: LevelMemory): LevelMemory {
  const copy: LevelMemory = { paths: {}, ...rest };
  for (const id in paths) copy.paths[id] = { ...paths[id] };
  return copy;
}

function spreadOf({ stages }: Path): number {
  const { isRing, variance } = stages.at(-1)!.process!;
  return isRing ? variance : variance / 4;
}

function sizesOf(amplitudes: Float64Array): { sizes: number[]; norm: number } {
  const sizes = Array.from({ length: (amplitudes.length + 1) / 2 }, (_, path) => sizeAt(amplitudes, path));
  return { sizes, norm: Math.hypot(...sizes) + 1e-15 };
}

/** How unlike the past these amplitudes are, as −2 ln of a probability. `noise` is an amplitude's variance. */
export function surpriseOf(
  memory: LevelMemory,
  paths: readonly Path[],
  amplitudes: Float64Array,
  level: number,
  noise: number,
): number {
  const { sizes, norm } = sizesOf(amplitudes);
  let cost = 0;
  paths.forEach(({ id }, path) => {
    const { share, variance, last, step } = memory.paths[id];
    cost += surprise((sizes[path] / norm - share) ** 2, variance + noise / 4);
    if (last !== undefined) cost += surprise((sizes[path] - last * Math.exp(-level)) ** 2, step + noise / 4);
  });
  return cost;
}

/** Some strong path lies far from a level that it has kept. Another signal on top of ours does that, for a sweep or two. */
export function hasJumped(
  memory: LevelMemory,
  paths: readonly Path[],
  amplitudes: Float64Array,
  noises: readonly number[],
): boolean {
  const { sizes, norm } = sizesOf(amplitudes);
  return paths.some(({ id }, at) => {
    const { share, variance, sweeps } = memory.paths[id];
    const miss = Math.abs(sizes[at] / norm - share);
    return (
      sweeps >= BLIP.knownSweeps &&
      share * share > STRONG_POWER &&
      miss > BLIP.share * share &&
      miss * miss > BLIP.sigmas ** 2 * Math.max(variance, noises[at] / norm ** 2)
    );
  });
}

/**
 * Each path's amplitude, smoothed with its past, or nothing if neither shows the path. `noises` are the amplitudes'
 * variances. With `learns`, the memory also takes this sweep in.
 */
export function remember(
  memory: LevelMemory,
  paths: readonly Path[],
  amplitudes: Float64Array,
  level: number,
  noises: readonly number[],
  learns: boolean,
): ({ size: number; variance: number } | undefined)[] {
  const { sizes, norm } = sizesOf(amplitudes);
  if (learns) memory.amplitudes = [...amplitudes];
  return paths.map((path, at) => {
    const known = memory.paths[path.id];
    const [share, noise] = [sizes[at] / norm, noises[at] / norm ** 2];
    const miss = share - known.share;
    // The variance of the level itself, plus the uncertainty of its mean.
    const own = Math.max(0, known.variance - known.noise) + known.variance / Math.sqrt(8 * known.sweeps);
    const gain = miss * miss > LEVEL_JUMP_SIGMAS ** 2 * (own + noise) ? 1 : own / (own + noise);
    const size = norm * (known.share + gain * miss);
    if (learns) {
      const rate = 1 / Math.min(++known.sweeps, LEVEL_MEMORY);
      known.share += rate * miss;
      known.variance += rate * (miss * miss * (1 - rate) - known.variance);
      known.noise += rate * (noise - known.noise);
      if (known.last !== undefined)
        known.step += rate * ((sizes[at] - known.last * Math.exp(-level)) ** 2 - known.step);
      known.last = sizes[at] * Math.exp(level);
    }
    const clear = 2 * CLEAR_OF_NOISE * noises[at];
    // One sweep says little of a path that is under its noise, but all the keyframes have shown it.
    if (powerOf(path) < clear && sizes[at] ** 2 < CLEAR_OF_NOISE * clear)
      return { size: Math.sqrt(powerOf(path)), variance: Math.min(noises[at], powerOf(path) / 4) };
    return size * size > clear / 2 || sizes[at] === Math.max(...sizes)
      ? { size, variance: gain * noises[at] + noises[0] * share ** 2 }
      : undefined;
  });
}
