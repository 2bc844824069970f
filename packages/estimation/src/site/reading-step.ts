// Did the readings themselves step? The test uses no model. It compares the pattern across the ports on either side of a
// sweep with the pace at which that pattern was changing already, so the weather's slow turning never passes for a step.
import { NEPERS_PER_DB } from '../model/samples.ts';
import { median } from '../numerics/statistics.ts';
import { READING_STEP } from './constants.ts';
import type { Keyframe } from './keyframes.ts';
import { distanceOf, patternOf } from './patterns.ts';

export interface ReadingStep {
  /** The step over the usual change in such a time. It is about 1 where nothing has happened. */
  ratio: number;
  /** The sweep at which it came. */
  at: number;
  /** The usual change over a few sweeps, as a share of the amplitude. */
  pace: number;
  /** How far each reading of a sweep has moved. */
  stepsDb: number[];
}

/** The usual pace comes from the differences between this many patterns before a step. */
const EARLIER_PATTERNS = 4;

/** Splits the keyframes, in the order given, into at most `count` runs of at least so many sweeps. */
function runsOf(keyframes: readonly Keyframe[], sweeps: number, count: number): Keyframe[][] {
  const runs: Keyframe[][] = [];
  for (let [start, end, gathered] = [0, 0, 0]; end < keyframes.length && runs.length < count;) {
    gathered += keyframes[end++].sweeps;
    if (gathered < sweeps) continue;
    runs.push(keyframes.slice(start, end));
    [start, gathered] = [end, 0];
  }
  return runs;
}

function stepOver(
  keyframes: readonly Keyframe[],
  from: number,
  sweeps: number,
  lasting: number,
): ReadingStep | undefined {
  const earlier = keyframes.filter(({ at, isWild, passedAt }) => at < from && !isWild && !passedAt).reverse();
  const later = keyframes.filter(({ at, passedAt }) => at >= from && !passedAt);
  const before = runsOf(earlier, sweeps, EARLIER_PATTERNS).map(patternOf);
  const after = runsOf(later, Math.min(sweeps, later.length), Math.ceil(lasting / sweeps)).map(patternOf);
  if (before.length < 2 || after.length === 0) return undefined;
  // The pace is the largest of the earlier changes, so that the end of a short visit is no step either.
  const pace = Math.max(...before.slice(1).map((pattern, at) => distanceOf(pattern.amplitudes, before[at].amplitudes)));
  const gap = (before[0].time - before.at(-1)!.time) / (before.length - 1);
  // A passing vehicle is no step, so the pattern must stay away for as long as the rules ask.
  const least = Math.min(...after.map((pattern) => distanceOf(pattern.amplitudes, before[0].amplitudes)));
  const stepsDb = after[0].amplitudes.map(
    (size, row) => Math.log(size / before[0].amplitudes[row]) / NEPERS_PER_DB || 0,
  );
  return {
    ratio: least / (pace * Math.max(1, (after[0].time - before[0].time) / gap)) || 0,
    at: from,
    pace,
    stepsDb,
  };
}

/** The clearest step at about this sweep that has lasted. There is none to judge if too few sweeps came before it. */
export function stepNear(keyframes: readonly Keyframe[], from: number, lasting: number): ReadingStep | undefined {
  // The longer ago a change began, the less exactly its start is known.
  const slack = 2 + (keyframes[keyframes.length - 1].at - from) / 4;
  const starts = keyframes.map(({ at }) => at).filter((at) => Math.abs(at - from) <= slack);
  const steps = READING_STEP.sweeps.map((sweeps) =>
    starts.flatMap((start) => stepOver(keyframes, start, sweeps, lasting) ?? []),
  );
  const [clearest] = steps.flat().sort((a, b) => b.ratio - a.ratio);
  return clearest && { ...clearest, pace: median(steps[0].map(({ pace }) => pace)) };
}

/**
 * How far the patterns since `from` lie from all earlier ones, over the same figure for as many sweeps before them. Paths
 * that turn quickly hide a step, but they soon show every pattern that they can make, so a new pattern is a change.
 */
export function strangenessSince(keyframes: readonly Keyframe[], from: number): number {
  const all = keyframes.filter(({ at, isWild, passedAt }) => !passedAt && (!isWild || at >= from));
  const start = all.findIndex(({ at }) => at >= from);
  // A site that has not been watched for much longer than the change has lasted has not shown all its patterns yet.
  if (start < 2 || from - all[0].at < 2 * (all.at(-1)!.at - from + 1)) return 0;
  // A large site keeps few keyframes, and then only the first of the new patterns can be compared.
  const count = Math.min(all.length - start, start >> 1);
  const patterns = all.map((keyframe) => patternOf([keyframe]).amplitudes);
  const distanceAt = (first: number): number =>
    median(
      patterns
        .slice(first, first + count)
        .map((own) => Math.min(...patterns.slice(0, first).map((other) => distanceOf(own, other)))),
    );
  return distanceAt(start) / distanceAt(start - count) || 0;
}
