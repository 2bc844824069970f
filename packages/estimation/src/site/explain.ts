// Names a change in the readings: a path that has come, or one that has jumped. The sweeps before it and after it are
// fitted with the same model, so a path that had only been missed is not taken for news.
import { sizeAt } from './amplitudes.ts';
import { candidatesOf } from './candidates.ts';
import {
  ABSENT_SHARE,
  ADDITION_COST,
  EXPLAINED_RATIO,
  LONGEST_MOVE,
  PEAKS_TRIED,
  RIVAL_GAP,
  SAME_PATH_RADIANS,
  SCREEN,
} from './constants.ts';
import { type Evidence, leadOf, type Scored, sweepsPerSample } from './evidence.ts';
import { Forward } from './forward.ts';
import { amplitudesIn, copyOf, type FittedPath, type Hypothesis, solveAmplitudes } from './hypothesis.ts';
import { matchOf } from './likeness.ts';
import { isPresent, openProcess, PORT_TERMS, powerOf, stageAt, startStage } from './model.ts';
import { Posterior } from './posterior.ts';
import type { Look } from './rows.ts';
import { withPath } from './search.ts';
import { mean } from '../mean.ts';
import type { Offset } from '../model/offsets.ts';

/** A new path, from a sweep on. If it `replaces` one, that has jumped. */
export interface Arrival {
  id: number;
  from: number;
  replaces?: number;
}

export interface Explanation {
  hypothesis: Hypothesis;
  arrivals: Arrival[];
  /** Plane waves bring the sweeps back to the noise, and no other arrival does as well. */
  isSure: boolean;
}

/** A copy of the path takes over from it, at this offset. */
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
    stages,
  });
  startStage(old, from);
  if (isReference)
    for (const path of jumped.paths.filter(isPresent)) startStage(path, from, openProcess(powerOf(path)));
  return jumped;
}

/** The best account of the looks since a change, with the array held. Two paths may come at once. */
export function explanationOf(evidence: Evidence, old: Hypothesis, all: readonly Look[]): Explanation | undefined {
  const { rows } = evidence;
  const [since, from] = [all.slice(-SCREEN.looks), all[0].at];
  let best: Explanation | undefined;
  for (let round = 0; round < 2; round++) {
    const { hypothesis, arrivals } = best ?? { hypothesis: old, arrivals: [] };
    const known = arrivals.map(({ id }) => id);
    const plain = evidence.screen(copyOf(hypothesis), since, { array: 'none', only: known });
    const offsets = candidatesOf(rows, plain.hypothesis, since, PEAKS_TRIED + 1, false);
    const hasRoom = hypothesis.paths.filter(isPresent).length < evidence.mostPaths;
    const tried = (start: Hypothesis, replaces?: number): Scored & { arrival: Arrival } => {
      const id = evidence.nextId - 1;
      const scored = evidence.screen(start, since, { array: 'none', only: [...known, id] }, plain.score);
      return { ...scored, arrival: { id, from, ...(replaces !== undefined && { replaces }) } };
    };
    const trials = hasRoom ? offsets.map((offset) => tried(withPath(evidence, plain.hypothesis, offset, from))) : [];
    const present = hypothesis.paths.filter(isPresent);
    hypothesis.paths.forEach((path, index) => {
      if (present.length < 2 || !stageAt(path, from - 1)?.process || !isPresent(path)) return;
      // With two paths, either one's jump reads the same.
      if (present.length === 2 && path === present[0]) return;
      const isNear = (offset: Offset): boolean =>
        Math.hypot(offset[0] - path.offset[0], offset[1] - path.offset[1]) < LONGEST_MOVE;
      for (const offset of [path.offset, ...offsets.filter(isNear)]) {
        const trial = tried(withJump(evidence, plain.hypothesis, index, offset, from), path.id);
        const { offset: to } = trial.hypothesis.paths[index + 1];
        if (isNear(to) && rows.space.separation(to, path.offset) > SAME_PATH_RADIANS / 2) trials.push(trial);
      }
    });
    const [first, ...others] = trials.sort((a, b) => a.score - b.score);
    if (!first || plain.score - first.score < ADDITION_COST * sweepsPerSample(old.noise)) break;
    if (
      !evidence.outshinesScatter(
        first.hypothesis,
        first.hypothesis.paths.find(({ id }) => id === first.arrival.id)!,
      )
    )
      break;
    const hasRival = others.some(
      (other) => leadOf(first, other) < RIVAL_GAP && !matchOf(rows.space, first.hypothesis, other.hypothesis).isSame,
    );
    const isExplained = mean(evidence.misfitsOf(first.hypothesis, since)) < EXPLAINED_RATIO;
    if (best && !isExplained) break;
    best = { hypothesis: first.hypothesis, arrivals: [...arrivals, first.arrival], isSure: isExplained && !hasRival };
    if (isExplained) break;
  }
  return best;
}

/** When a path arrived, and whether it did so at once. Nothing if it seems to have been there all along. */
export function arrivalOf(
  evidence: Evidence,
  hypothesis: Hypothesis,
  id: number,
): { from: number; isStep: boolean } | undefined {
  const { rows, looks } = evidence;
  const always = copyOf(hypothesis);
  const index = always.paths.findIndex((path) => path.id === id);
  const path = always.paths[index];
  path.stages = [{ from: 0, process: openProcess(Math.max(0.01, powerOf(path))) }];
  solveAmplitudes(rows, always, looks);
  const forward = new Forward(rows, always);
  const { variance, knee } = always.noise;
  const powers = looks.map((look) => {
    const power = sizeAt(amplitudesIn(always, look)!, forward.load(look).present.indexOf(index)) ** 2;
    return (
      (power * Math.min(look.sweeps, 4)) /
      ((4 * variance * (1 + knee * knee)) / Math.max(1, forward.count - forward.unknowns))
    );
  });
  // The likeliest split of a series of exponential powers, in units of the noise, into a weak part and a strong one.
  const total = powers.reduce((sum, power) => sum + power);
  let best = { at: 0, cost: Infinity };
  for (let at = 1, before = powers[0]; at < powers.length; before += powers[at++]) {
    const costOf = (sum: number, count: number): number => count * Math.log(Math.max(1, sum / count));
    const cost = costOf(before, at) + costOf(total - before, powers.length - at);
    if (cost < best.cost && before / at < (total - before) / (powers.length - at)) best = { at, cost };
  }
  const after = powers.slice(best.at).map((power) => power - 1);
  const before = powers.slice(0, best.at).map((power) => power - 1);
  if (best.at < 2 || looks[best.at].at - looks[0].at < 4 || mean(before) > ABSENT_SHARE * mean(after)) return undefined;
  const [first, half] = [after.slice(0, SCREEN.looks), Math.ceil(Math.min(after.length, SCREEN.looks) / 2)];
  const early = mean(first.slice(0, half));
  const last = before.slice(-Math.max(4, half));
  const most = mean(last) + 2 * Math.sqrt((1 + 2 * Math.max(0, mean(last))) / last.length);
  const isStep = most < ABSENT_SHARE * early && early > mean(first.slice(-half)) / 3;
  return { from: looks[best.at].at, isStep };
}

/**
 * A path that keeps its phase hides in the gains, and shows only once the weather has turned it. So it has arrived only
 * if the earlier looks allow, with the gains as unknown as they are, that it was absent. If it grew gradually, they must
 * show that.
 */
export function wasAbsent(
  evidence: Evidence,
  hypothesis: Hypothesis,
  id: number,
  { from, isStep }: { from: number; isStep: boolean },
): boolean {
  const split = copyOf(hypothesis);
  const index = split.paths.findIndex((path) => path.id === id);
  const power = powerOf(split.paths[index]);
  const hidden = 2 * (split.portVariances[PORT_TERMS.gain] + split.paths[0].signatureVariances[0]);
  if (isStep && power > 3 * hidden) return true;
  split.paths[index].stages = [0, from].map((at) => ({ from: at, process: openProcess(power) }));
  const posterior = new Posterior(evidence.rows, evidence.looks, evidence.score(split).hypothesis, {
    array: 'all',
  }).refine(0);
  const [before, after] = posterior.hypothesis.paths[index].stages.map(({ process }) => Math.sqrt(process!.power));
  const at = posterior.meanAt[index][0];
  const sigma = Math.sqrt(posterior.equations.sharedCovariance(at, at));
  return isStep ? before < Math.max(after / 2, 3 * sigma) : before + 2 * sigma < after / 2;
}

export function redated(hypothesis: Hypothesis, id: number, from: number): Hypothesis {
  const copy = copyOf(hypothesis);
  const path = copy.paths.find((each): each is FittedPath => each.id === id)!;
  path.stages = [{ from, process: openProcess(powerOf(path)) }];
  return copy;
}
