// Names a change in the readings: a path that has come, or one that has jumped. The sweeps before it and after it are
// fitted with the same model, so a path that had only been missed is not taken for news.
import type { Arrival } from './arrival.ts';
import { candidatesOf, intrudersOf, leadersOf } from './candidates.ts';
import {
  ADDITION_COST,
  EXPLAINED_RATIO,
  LONGEST_MOVE,
  PEAKS_TRIED,
  RIVAL_GAP,
  SAME_PATH_RADIANS,
  SCREEN,
  WIDE_REFLECTOR,
} from './constants.ts';
import { type Evidence, leadOf, type Scored, sweepsPerSample } from './evidence.ts';
import { copyOf, type Hypothesis, solveAmplitudes } from './hypothesis.ts';
import { matchOf } from './likeness.ts';
import {
  copyOfPath,
  isPresent,
  mirroredIn,
  openProcess,
  type Path,
  powerOf,
  stageAt,
  startStage,
  usualVarianceOf,
} from './model.ts';
import type { Look, Rows } from './rows.ts';
import { withPath } from './search.ts';
import { median } from '../numerics/statistics.ts';
import type { Offset } from '../model/offsets.ts';

export interface Explanation {
  hypothesis: Hypothesis;
  arrivals: Arrival[];
  /** Plane waves bring the sweeps back to the noise, and no other arrival does as well. */
  isSure: boolean;
}

/** A fit that leaves more than this many times the usual variance is too far off for its residual to show what it lacks. */
const FAR_MISFIT = 10;

const newestOffsetOf = ({ hypothesis }: Scored): Offset => hypothesis.paths.at(-1)!.offset;

/** Ends the path at the sweep `from`, and lets a copy of it take over at this offset. */
function withJump(evidence: Evidence, hypothesis: Hypothesis, index: number, offset: Offset, from: number): Hypothesis {
  const jumped = copyOf(hypothesis);
  const old = jumped.paths[index];
  const [copy] = copyOf({ ...jumped, paths: [old] }).paths;
  const isReference = jumped.paths.find(isPresent) === old;
  const stages = [{ from, process: openProcess(powerOf(old)) }];
  jumped.paths.splice(index + 1, 0, {
    ...copy,
    id: evidence.nextId++,
    offset: [...offset],
    odometer: [0, 0],
    driftScale: 1,
    hasChanged: true,
    stages,
  });
  startStage(old, from);
  if (isReference)
    for (const path of jumped.paths.filter(isPresent)) startStage(path, from, openProcess(powerOf(path)));
  return jumped;
}

/** Where a path may be now. After a long jump, what is left of it at its old place would hide that. */
function placesWithout(rows: Rows, hypothesis: Hypothesis, index: number, since: readonly Look[]): Offset[] {
  const poorer = copyOf(hypothesis);
  startStage(poorer.paths[index], since[0].at);
  solveAmplitudes(rows, poorer, since);
  return candidatesOf(rows, poorer, since, PEAKS_TRIED, false);
}

/** A path that has ended comes back, as strong as it was. */
function withReturn(evidence: Evidence, hypothesis: Hypothesis, ended: Path, from: number): Hypothesis {
  const richer = withPath(evidence, hypothesis, ended.offset, from);
  const { signature, signatureVariances } = copyOfPath(ended);
  const stages = [{ from, process: openProcess(powerOf(ended)) }];
  Object.assign(richer.paths.at(-1)!, { signature, signatureVariances, stages });
  return richer;
}

/**
 * The best account of the looks since a change, with the array fixed. Two paths may come at once. Only a path whose id is
 * in `sure` can jump.
 */
export function explanationOf(
  evidence: Evidence,
  old: Hypothesis,
  all: readonly Look[],
  sure: readonly number[],
): Explanation | undefined {
  const { rows } = evidence;
  const [since, from] = [all.slice(-SCREEN.looks), all[0].at];
  let best: Explanation | undefined;
  for (let round = 0; round < 2; round++) {
    const { hypothesis, arrivals } = best ?? { hypothesis: old, arrivals: [] };
    const known = arrivals.map(({ id }) => id);
    const plain = evidence.screen(copyOf(hypothesis), since, { array: 'none', only: known });
    // A second wave beside a newcomer would only describe its signature.
    const isApart = (offset: Offset): boolean =>
      hypothesis.paths.every(
        (path) => !known.includes(path.id) || rows.space.separation(offset, path.offset) > WIDE_REFLECTOR.radians,
      );
    const offsets = candidatesOf(rows, plain.hypothesis, since, PEAKS_TRIED + 1, false);
    const hasRoom = hypothesis.paths.filter(isPresent).length < evidence.mostPaths;
    const tried = (start: Hypothesis, replaces?: number): Scored & { arrival: Arrival } => {
      const id = evidence.nextId - 1;
      const scored = evidence.screen(start, since, { array: 'none', only: [...known, id] }, plain.score);
      return { ...scored, arrival: { id, from, ...(replaces !== undefined && { replaces }) } };
    };
    // A wave right beside a reflection would only make up for a move of that reflection.
    const reflections = hypothesis.paths.filter((path) => isPresent(path) && sure.includes(path.id)).slice(1);
    const added = (each: Offset[]): (Scored & { arrival: Arrival })[] =>
      (hasRoom ? each : [])
        .map((offset) => tried(withPath(evidence, plain.hypothesis, offset, from)))
        .filter((trial) =>
          reflections.every(
            ({ offset }) => rows.space.separation(offset, newestOffsetOf(trial)) > 2 * SAME_PATH_RADIANS,
          ),
        );
    const trials = added(offsets);
    for (const path of hasRoom ? hypothesis.paths.filter((each) => !isPresent(each)) : [])
      trials.push(tried(withReturn(evidence, plain.hypothesis, path, from)));
    const last = evidence.looks.findLast(({ at }) => at < from);
    const misfits = new Map<Scored, number>();
    const misfitOf = (scored: Scored): number => {
      if (!misfits.has(scored)) misfits.set(scored, median(evidence.misfitsOf(scored.hypothesis, since)));
      return misfits.get(scored)!;
    };
    const isUnexplained = (): boolean => round === 0 && trials.every((trial) => misfitOf(trial) > EXPLAINED_RATIO);
    if (last && isUnexplained()) {
      solveAmplitudes(rows, hypothesis, [last]);
      trials.push(...added(intrudersOf(rows, hypothesis, last, all.slice(0, SCREEN.looks / 4))));
    }
    const mirrored = (offset: Offset): Offset => mirroredIn(hypothesis, offset);
    // A scan sees mostly a newcomer's beat with the reference, so it may find only the wrong side.
    if (isUnexplained()) {
      const closest = trials.toSorted((a, b) => misfitOf(a) - misfitOf(b)).slice(0, PEAKS_TRIED);
      trials.push(...added(closest.map(newestOffsetOf).map(mirrored)));
    }
    if (round === 0 && [plain, ...trials].every((trial) => misfitOf(trial) > FAR_MISFIT))
      trials.push(...added(leadersOf(rows, hypothesis, since[since.length - 1], evidence.mostPaths)));
    const present = hypothesis.paths.filter(isPresent);
    const reached = trials.map(newestOffsetOf);
    const isOpen = isUnexplained();
    hypothesis.paths.forEach((path, index) => {
      if (
        round > 0 ||
        present.length < 2 ||
        !stageAt(path, from - 1)?.process ||
        !isPresent(path) ||
        !sure.includes(path.id)
      )
        return;
      // With two paths, either one's jump reads the same.
      if (present.length === 2 && path === present[0]) return;
      const isNear = (offset: Offset): boolean =>
        Math.hypot(offset[0] - path.offset[0], offset[1] - path.offset[1]) < LONGEST_MOVE;
      const places = [
        ...offsets,
        ...(isOpen && path !== present[0] ? placesWithout(rows, plain.hypothesis, index, since) : []),
      ];
      for (const offset of [path.offset, ...[...reached, ...places, ...places.map(mirrored)].filter(isNear)]) {
        const trial = tried(withJump(evidence, plain.hypothesis, index, offset, from), path.id);
        const { offset: to } = trial.hypothesis.paths[index + 1];
        const radians = rows.space.separation(to, path.offset);
        // A smaller move changes no reading by more than its noise, so the trial has gained only by freeing the path's level.
        const shows = (powerOf(path) * radians ** 2) / 2 > usualVarianceOf(old.noise);
        if (isNear(to) && shows && radians > SAME_PATH_RADIANS / 10) trials.push(trial);
      }
    });
    const [first, ...others] = trials
      .filter((trial) => isApart(trial.hypothesis.paths.find(({ id }) => id === trial.arrival.id)!.offset))
      .sort((a, b) => a.score - b.score);
    if (!first || plain.score - first.score < ADDITION_COST * sweepsPerSample(old.noise)) break;
    if (
      !evidence.standsOut(
        first.hypothesis,
        first.hypothesis.paths.find(({ id }) => id === first.arrival.id)!,
      )
    )
      break;
    const hasRival = others.some(
      (other) => leadOf(first, other) < RIVAL_GAP && !matchOf(rows.space, first.hypothesis, other.hypothesis).isSame,
    );
    // A strong newcomer shows the array's errors from a new direction, which leaves a small share of its own misfit.
    const isExplained =
      misfitOf(first) < Math.max(EXPLAINED_RATIO, Math.min(misfitOf(plain) / FAR_MISFIT, FAR_MISFIT / 2));
    if (best && !isExplained) break;
    best = { hypothesis: first.hypothesis, arrivals: [...arrivals, first.arrival], isSure: isExplained && !hasRival };
    if (isExplained) break;
  }
  return best;
}
