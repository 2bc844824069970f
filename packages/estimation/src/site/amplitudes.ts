// Fits the paths' amplitudes in one look, with the rest of the model fixed.
import { MAY_LEAD, PLAUSIBLE_SIGMAS } from './constants.ts';
import type { Forward } from './forward.ts';
import { openProcess, type Process } from './model.ts';
import { factorSmall, solveSmall } from './normal-equations.ts';
import { priorCost, type PriorRow } from './process.ts';

interface Refined {
  amplitudes: Float64Array;
  /** `loss` comes from the readings alone, and `cost` adds the priors. */
  loss: number;
  cost: number;
}

const MOST_STEPS = 12;
const SETTLED_COST = 0.3;
/** This many of the strongest reflections have their phases tried in every quadrant. */
const TURNED_PATHS = 2;

export const sizeAt = (amplitudes: ArrayLike<number>, path: number): number =>
  path === 0 ? Math.abs(amplitudes[0]) : Math.sqrt(amplitudes[2 * path - 1] ** 2 + amplitudes[2 * path] ** 2);

/** Priors so wide that a look's readings alone decide its amplitudes. */
export const widePriors = (paths: number): Process[] => new Array<Process>(paths).fill(WIDE);
const WIDE = openProcess(2);

/** The variance of a path's size, from the covariance of all the amplitudes. */
export function radialVarianceOf(amplitudes: Float64Array, covariance: Float64Array, path: number): number {
  if (path === 0) return covariance[0];
  const size = amplitudes.length;
  const at = (2 * path - 1) * (size + 1);
  const re = amplitudes[2 * path - 1];
  const im = amplitudes[2 * path];
  const along = re * re * covariance[at] + im * im * covariance[at + size + 1] + 2 * re * im * covariance[at + 1];
  return along / (re * re + im * im + 1e-30) + 1e-20;
}

/** Takes a step. A path on a ring moves along the ring, since a straight step would leave it. */
export function stepped(
  from: Float64Array,
  step: Float64Array,
  scale: number,
  processes: readonly Process[],
): Float64Array {
  const to = new Float64Array(from.length);
  for (let at = 0; at < to.length; at++) to[at] = from[at] + scale * step[at];
  for (let path = 1, at = 1; path < processes.length; path++, at += 2) {
    if (!processes[path].isRing) continue;
    const size = sizeAt(from, path);
    const wanted = size + (scale * (from[at] * step[at] + from[at + 1] * step[at + 1])) / size;
    if (!(wanted > size / 2)) continue;
    const shrink = wanted / sizeAt(to, path);
    to[at] *= shrink;
    to[at + 1] *= shrink;
  }
  return to;
}

export function costOfPriors(processes: readonly Process[], amplitudes: Float64Array): number {
  let cost = 0;
  for (let path = 1; path < processes.length; path++)
    cost += priorCost(processes[path], amplitudes[0], amplitudes[2 * path - 1], amplitudes[2 * path]);
  return cost;
}

/** What the priors cost if every amplitude is at its mean. */
export const leastCostOf = (priors: readonly Process[]): number =>
  priors.slice(1).reduce((sum, prior) => sum + priorCost(prior, 1, ...prior.mean), 0);

function dot(a: Float64Array, fromA: number, b: Float64Array, fromB: number, count: number): number {
  let sum = 0;
  for (let at = 0; at < count; at++) sum += a[fromA + at] * b[fromB + at];
  return sum;
}

/** Work space for each number of unknowns. Allocating it for every step would cost more than the step. */
const scratches: { factor: Float64Array; step: Float64Array }[] = [];

/**
 * The Cholesky factor of the amplitudes' information as of the last evaluation, and the Gauss-Newton step. The next call
 * overwrites both.
 */
export function linearised(
  forward: Forward,
  amplitudes: Float64Array,
  processes: readonly Process[],
): { factor: Float64Array; step: Float64Array } {
  const size = amplitudes.length;
  const { factor, step } = (scratches[size] ??= {
    factor: new Float64Array(size * size),
    step: new Float64Array(size),
  });
  const { count } = forward.rows;
  const { residuals } = forward;
  const columns = forward.byAmplitudes();
  for (let i = 0; i < size; i++) {
    step[i] = dot(columns, i * count, residuals, 0, count);
    for (let j = 0; j <= i; j++) factor[i * size + j] = dot(columns, i * count, columns, j * count, count);
  }
  let re = 1;
  const add: PriorRow = (residual, byReference, byRe, byIm) => {
    const im = re + 1;
    step[0] += byReference * residual;
    step[re] += byRe * residual;
    step[im] += byIm * residual;
    factor[0] += byReference * byReference;
    factor[re * size] += byRe * byReference;
    factor[im * size] += byIm * byReference;
    factor[re * size + re] += byRe * byRe;
    factor[im * size + re] += byIm * byRe;
    factor[im * size + im] += byIm * byIm;
  };
  for (; re < size; re += 2) priorCost(processes[(re + 1) / 2], amplitudes[0], amplitudes[re], amplitudes[re + 1], add);
  factor[0] += 0.01;
  factorSmall(factor, size);
  solveSmall(factor, size, step);
  return { factor, step };
}

/** Gauss-Newton from one start. It gives up once it can't hope to do better than `rival`. */
export function refined(
  forward: Forward,
  start: Float64Array,
  processes: readonly Process[],
  rival = Infinity,
): Refined {
  const at = (amplitudes: Float64Array): Refined => {
    const loss = forward.evaluate(amplitudes);
    return { amplitudes, loss, cost: loss + costOfPriors(processes, amplitudes) };
  };
  let best = at(start);
  for (let count = 0; count < MOST_STEPS; count++) {
    const { step } = linearised(forward, best.amplitudes, processes);
    let next = at(stepped(best.amplitudes, step, 1, processes));
    if (!(next.cost < best.cost + SETTLED_COST)) next = at(stepped(best.amplitudes, step, 0.3, processes));
    const gain = best.cost - next.cost;
    if (gain > 0) best = next;
    if (!(gain > SETTLED_COST) || (count > 1 && best.cost - 5 * gain > rival)) break;
  }
  return best;
}

/** Starts in which the strongest path trades its size with another strong one. Two paths alone read the same either way. */
function swapsOf(amplitudes: Float64Array): Float64Array[] {
  const sizes = Array.from({ length: (amplitudes.length + 1) / 2 }, (_, path) => sizeAt(amplitudes, path));
  const lead = sizes.indexOf(Math.max(...sizes));
  return sizes.flatMap((size, other) => {
    if (other === lead || size * size < (MAY_LEAD / 10) * sizes[lead] ** 2) return [];
    const ratio = sizes[lead] / size;
    return [
      amplitudes.map((part, at) =>
        (at + 1) >> 1 === other ? part * ratio : (at + 1) >> 1 === lead ? part / ratio : part,
      ),
    ];
  });
}

/** One start for each strong path, in which it is nearly alone. In fading, any of them may be the strongest. */
function leadingStarts(processes: readonly Process[]): Float64Array[] {
  return processes.flatMap(({ power }, path) => {
    const start = new Float64Array(2 * processes.length - 1).fill(0.01);
    start[0] = 0.1;
    start[Math.max(0, 2 * path - 1)] = 1;
    return path === 0 || power > MAY_LEAD ? [start] : [];
  });
}

/** Starts with the strongest reflections at their usual levels, in each quadrant of phase. */
function turnedStarts(processes: readonly Process[]): Float64Array[] {
  const first = new Float64Array(2 * processes.length - 1).fill(0.01);
  first[0] = Math.sqrt(processes[0].power);
  const strong = [...processes.keys()].filter((path) => path > 0 && processes[path].power > MAY_LEAD);
  return strong
    .sort((a, b) => processes[b].power - processes[a].power)
    .slice(0, TURNED_PATHS)
    .reduce(
      (starts, path) => {
        const size = Math.sqrt(processes[path].power / 2);
        return starts.flatMap((start) =>
          [0, 1, 2, 3].map((quadrant) =>
            start.with(2 * path - 1, quadrant & 1 ? size : -size).with(2 * path, quadrant & 2 ? size : -size),
          ),
        );
      },
      [first],
    );
}

interface Preference {
  /** Priors to use in place of the paths' own processes. */
  priors?: readonly Process[];
  /** How unlike the past some amplitudes are. It chooses among minima, and moves none. */
  surpriseOf?: (amplitudes: Float64Array) => number;
}

/** The best minimum of the loaded look. Other starts than `start` are tried for as long as the best looks wrong. */
export function bestAmplitudes(
  forward: Forward,
  start: Float64Array | undefined,
  preference: Preference = {},
): Refined {
  const { processes } = forward;
  const { priors = processes, surpriseOf = (): number => 0 } = preference;
  const freedom = Math.max(1, forward.count - forward.unknowns);
  const plausible =
    freedom + PLAUSIBLE_SIGMAS * Math.sqrt(2 * freedom) + (preference.surpriseOf ? 5 : 2) * processes.length;
  const leastPriorCost = leastCostOf(priors);
  let best: Refined | undefined;
  let bestCost = Infinity;
  const swaps = (): Float64Array[] => (best ? swapsOf(best.amplitudes) : []);
  for (const starts of [
    () => (start ? [start] : leadingStarts(processes).slice(0, 1)),
    () => [...swaps(), ...leadingStarts(processes)],
    () => turnedStarts(processes),
    swaps,
  ]) {
    for (const each of starts()) {
      const found = refined(forward, each, priors, bestCost);
      const cost = found.cost + surpriseOf(found.amplitudes);
      if (!best || cost < bestCost) [best, bestCost] = [found, cost];
    }
    // Two paths read the same either way round, so a fit that looks right may yet be the less likely of the two.
    const surprise = surpriseOf(best!.amplitudes);
    const isSwapLikelier = preference.surpriseOf && swaps().some((swap) => surpriseOf(swap) < surprise);
    if ((bestCost - leastPriorCost < plausible && !isSwapLikelier) || processes.length === 1) break;
  }
  if (best!.amplitudes[0] < 0) best!.amplitudes.forEach((part, at, all) => (all[at] = -part));
  return best!;
}
