// What a change of a path's level does to the site model, which needs no fit for it.
import { FADING_VARIANCE, HIDDEN_POWER, LONGEST_DOUBT, MOST_ENDED_PATHS, STRONG_POWER } from './constants.ts';
import { sweepsPerSample } from './evidence.ts';
import type { Change, LearnerState, Observing } from './learner-state.ts';
import { freshMemory } from './level-memory.ts';
import { fadingOf, rescale } from './level-series.ts';
import { type LevelChange, refreshLevels } from './level-test.ts';
import { copyOfPath, isPresent, type LearntPath, openProcess, powerOf, stageAt, startStage } from './model.ts';
import { isModelsFault, newsOf } from './news.ts';
import type { Rows } from './rows.ts';
import { schedule } from './schedule.ts';
import { hasTooFewPorts, isLoose, isProven } from './summary.ts';

/** Two fading paths whose levels come this close may have traded places unseen. */
const CROSSING_DB = 2;

/** Takes a new look at how each path's level varies. */
export function refreshSeries(state: LearnerState, { sweepSeconds }: Observing): void {
  const { levels } = state;
  const isCrossing =
    levels.length === 2 &&
    levels.some(({ spread }) => (spread?.variance ?? 0) > FADING_VARIANCE) &&
    levels[0].powersMw.some((_, at, own) => {
      const other = levels[1].powersMw.at(at - own.length) ?? NaN;
      return Math.abs(10 * Math.log10(own[at] / other)) < CROSSING_DB;
    });
  if (isCrossing) state.levelsMaySwap = true;
  else if (levels.length !== 2) delete state.levelsMaySwap;
  refreshLevels(levels, state.levelsMaySwap === true, sweepsPerSample(state.model!.noise));
  for (const level of levels) level.fading = fadingOf(level, Math.min(level.age, level.powersMw.length), sweepSeconds);
}

/** Starts a new stage of the path, or ends it. */
export function takeLevelChange(
  rows: Rows,
  state: LearnerState,
  { level, ratio, sweeps, isStep }: LevelChange,
  observing: Observing,
): Change[] {
  const model = { ...state.model!, paths: state.model!.paths.map(copyOfPath) };
  const path = model.paths.find(({ id }) => id === level.id)!;
  const present = model.paths.filter(isPresent);
  const from = Math.max(state.at - sweeps + 1, ...present.map(({ stages }) => stages.at(-1)!.from + 1));
  const restart = (): void => {
    const fromMw = level.fallenFromMw ?? level.baselineMw;
    rescale(level, ratio, sweeps);
    Object.assign(level, { age: Math.min(sweeps, observing.confirmSweeps), isSettled: false, baselineSweeps: sweeps });
    if (ratio < 1) level.fallenFromMw = fromMw;
    else delete level.fallenFromMw;
  };
  // A path that was seen to arrive is no mistake of the model's, and shows a faint step better than the readings do.
  const isPlain = path.hasChanged && isStep && !hasTooFewPorts(rows, state.model!);
  // A stage that began with no real change would hide the model's mistake from every later fit.
  if (ratio > 0 && !isPlain && isModelsFault(rows, state, from, observing.confirmSweeps)) {
    restart();
    return [];
  }
  // A weak path that the model was never sure of, or that the array's errors could make up, may be the model's mistake.
  const leastPower = isProven(rows, model) ? 0 : Math.min(model.detectionLimit, HIDDEN_POWER);
  const isWeak = powerOf(path) * Math.max(1, ratio) < Math.max(leastPower, level.isSure ? 0 : STRONG_POWER);
  // Each fit shares a loose path's power anew with the signatures and gains, which looks like a change of its level.
  const isDoubted = !path.hasChanged && (isWeak || (ratio > 0 && isLoose(rows, model, path)));
  // A few sweeps of a new series may look steady although the path fades.
  const isKnownStep = isStep && level.isSure && level.powersMw.length - sweeps >= LONGEST_DOUBT / 2;
  const isSettling = level.age - sweeps < LONGEST_DOUBT * (level.isSure ? 1 : 4) && !isKnownStep;
  const isPart = ({ id, partOf = id }: LearntPath): boolean => partOf === path.id;
  const total = present.reduce((sum, each) => sum + powerOf(each) * (isPart(each) ? ratio : 1), 0);
  // The others' processes are measured against the reference, so they start afresh with it.
  for (const each of path === present[0] ? present : present.filter(isPart)) {
    const power = (powerOf(each) * (isPart(each) ? ratio : 1)) / total;
    startStage(each, from, power > 0 ? openProcess(power) : undefined);
  }
  const { model: before } = state;
  const news = (change: Change): Change[] =>
    change.isDoubted
      ? [change, ...newsOf(rows, state, [], from, observing.confirmSweeps, before)]
      : newsOf(rows, state, [change], from, observing.confirmSweeps, before);
  state.model = model;
  state.changedAt = from;
  state.memory = { ...freshMemory(model.paths.filter(isPresent)), amplitudes: state.memory.amplitudes };
  schedule(rows, state);
  if (ratio === 0) {
    const { levelsMaySwap } = state;
    state.levels = state.levels.filter((each) => each !== level);
    // Two fading paths read as the stronger and the weaker, whose mean levels are not those that they had among three.
    if (state.levels.length === 2 && state.levels.every(({ spread }) => (spread?.variance ?? 0) > FADING_VARIANCE))
      for (const each of state.levels) Object.assign(each, { age: Math.min(each.age, sweeps), isSettled: false });
    delete state.drifts[level.id];
    forgetEnded(state);
    refreshSeries(state, observing);
    const vanished: Change = { type: 'vanished', path: level.id, isDoubted, levelsMaySwap };
    // A path whose arrival was reported must not go without a word.
    return path.hasChanged ? [vanished] : news(vanished);
  }
  restart();
  const change: Change = {
    type: 'level',
    path: level.id,
    changeDb: 10 * Math.log10(ratio),
    isDoubted: isSettling || isDoubted,
  };
  return isPlain && !change.isDoubted ? [change] : news(change);
}

/**
 * Each ended path makes every fit dearer. This drops the keyframes of all but the latest `MOST_ENDED_PATHS` of them,
 * so that the next fit drops the older paths too.
 */
export function forgetEnded(state: LearnerState): void {
  const ended = state
    .model!.paths.filter((path) => !isPresent(path))
    .sort((a, b) => b.stages.at(-1)!.from - a.stages.at(-1)!.from);
  const old = ended.slice(MOST_ENDED_PATHS);
  state.keyframes = state.keyframes.filter(({ at }) => !old.some((path) => stageAt(path, at)?.process));
}
