// Learns a site from its sweeps as they come. Each sweep gets a quick fit of its amplitudes, and now and then the whole
// model is fitted to the keyframes. It looks only backwards, and its state is plain JSON.
import type { Sweep } from '@fringewatch/field';
import { mean } from '../mean.ts';
import { median } from '../numerics/statistics.ts';
import type { PreparedSetup } from '../prepared.ts';
import { centralReadings } from '../solve.ts';
import {
  BLIP,
  FADING_VARIANCE,
  FIT_LEAD,
  FITS,
  LONGEST_DOUBT,
  MOST_ENDED_PATHS,
  SINGLE_FRAME_RESIDUAL,
  STRONG_POWER,
  UNUSABLE_RESIDUAL_DB,
} from './constants.ts';
import { follow, freshDrift, settle } from './drift.ts';
import { sweepsPerSample } from './evidence.ts';
import type { Fit, FitJob } from './fit.ts';
import type { Job, Steps } from './jobs.ts';
import { addKeyframe, capacityOf, type Keyframe, recentOf, sweepOf, thin } from './keyframes.ts';
import type { Change, LearnerState, Observation, Observing } from './learner-state.ts';
import { copyOfMemory, freshMemory } from './level-memory.ts';
import { extend, fadingOf, freshLevel, rescale, sumOf } from './level-series.ts';
import { findLevelChange, type LevelChange, refreshLevels } from './level-test.ts';
import {
  copyOfPath,
  isPresent,
  type LearntPath,
  openProcess,
  powerOf,
  reportedPaths,
  type SiteModel,
  stageAt,
  startStage,
} from './model.ts';
import { accumulate, freshCusums, onsetOf } from './residual-test.ts';
import { type Rows, rowsOf } from './rows.ts';
import { hasFrozen, hasSunk, isAtFloor, type Presence, receivedDbmOf, takeLevel } from './signal.ts';
import { newsOf } from './news.ts';
import { markPassing, uncheckedOf } from './patterns.ts';
import { hasTooFewPorts, isSure, isUnsure, mayHidePath } from './summary.ts';
import { judge, leftOutOf } from './suspects.ts';
import { fitsSweep, type SweepEstimate, SweepFit, withoutPorts } from './sweep-fit.ts';

/** Sweeps between two looks at how the levels vary. */
const REFRESH_SWEEPS = 8;
const LEAST_FRAMES = 3;
/** dB. Two fading paths that come this close may have traded places unseen. */
const CROSSING_DB = 2;

export const odometersOf = ({ drifts }: LearnerState): Record<number, number[]> =>
  Object.fromEntries(
    Object.entries(drifts).flatMap(([id, { odometer }]) =>
      odometer.some(Boolean) ? [[id, odometer.map(Math.fround)]] : [],
    ),
  );

/** The sweeps from `explainsFrom` on did not fit the old model, and are this one's reason. */
type Adopted = Fit & { explainsFrom?: number };

/** The levels are back where they were, so nothing is to be learnt from these last sweeps. */
function forgetBlip({ levels, keyframes }: LearnerState, sweeps: number): void {
  for (const { powersMw } of levels) powersMw.fill(powersMw.at(-1 - sweeps) ?? powersMw[0], -sweeps);
  for (const keyframe of keyframes.filter(({ isWild }) => !isWild).slice(-sweeps)) keyframe.isWild = true;
}

/** Noise may have raised the alarm's sum just before a plain change, which then starts at its first sweep that doesn't fit. */
function startOf(keyframes: readonly Keyframe[], onset: number): number {
  const since = keyframes.filter(({ at }) => at >= onset);
  const first = since.findIndex(({ isWild }) => isWild);
  return first > 0 && since.slice(first).every(({ isWild }) => isWild) && first < since.length - 1
    ? since[first].at
    : onset;
}

const overdueOf = ({ confirmSweeps }: Observing): number => Math.max(LONGEST_DOUBT, confirmSweeps);

export class Learner {
  readonly rows: Rows;
  private fitter?: SweepFit;

  constructor(private readonly setup: PreparedSetup) {
    this.rows = rowsOf(setup);
  }

  fitterOf(model: SiteModel): SweepFit {
    return this.fitter?.model === model ? this.fitter : (this.fitter = new SweepFit(this.rows, model));
  }

  /** Takes in one frame's calibrated sweeps, and changes the state in place. */
  *observe(state: LearnerState, frame: readonly Sweep[], observing: Observing): Steps<Observation> {
    const before = state.at;
    const observation: Observation = { presence: 'present', changes: [], isRefitted: false, isExplaining: false };
    for (const sweep of frame) Object.assign(observation, this.take(state, sweep, observing));
    if (state.at === before) return observation;
    const fit = state.model
      ? yield* this.watch(state, frame.length, observing)
      : yield* this.learn(state, frame.length, observing);
    if (fit?.model) {
      observation.changes.push(...this.newsOfFit(state, fit, frame, observation.latest, observing));
      const { rejected = [], agreeing = [] } = observation.latest ?? {};
      const latest = this.adopt(state, fit, observing);
      observation.latest = latest && { ...latest, rejected: fit.arrivals.length > 0 ? [] : rejected, agreeing };
      observation.isRefitted = true;
    }
    observation.isExplaining = state.cusums[0].sum > 0 && state.at - state.cusums[0].from < overdueOf(observing) * 1.5;
    if (
      state.model &&
      observation.latest &&
      fitsSweep(observation.latest) &&
      !(observation.latest.isBlip && observing.confirmSweeps > BLIP.sweeps)
    ) {
      for (let change; (change = findLevelChange(state.levels, observing));)
        observation.changes.push(...this.takeLevelChange(state, change, observing));
      const { paths } = observation.latest;
      observation.latest.paths = paths.filter(({ id }) => state.levels.some((level) => level.id === id));
    }
    if (state.model && !state.planned) {
      const { variance, knee } = state.model.noise;
      thin(
        this.rows,
        state.keyframes,
        variance * (1 + knee * knee),
        state.model.paths.flatMap(({ stages }) => stages.map(({ from }) => from)),
      );
    }
    return observation;
  }

  /** The job that `observe` will yield in a few sweeps, unless the site changes first. A caller may start it now. */
  plannedJob(state: LearnerState): Job | undefined {
    const { planned, keyframes, dueAt } = state;
    if (!planned) return undefined;
    const then = keyframes
      .filter(({ at }) => at <= planned.until)
      .map(({ passedAt = Infinity, ...keyframe }) => (passedAt <= dueAt ? { ...keyframe, passedAt } : keyframe));
    return { fit: { ...this.jobOf(state), odometers: planned.odometers, keyframes: then } };
  }

  /** A last fit of all the keyframes, at the end of a recording. Returns whether the model has changed. */
  *conclude(state: LearnerState, observing: Observing): Steps<boolean> {
    const hasNews = state.model ? state.model.sweeps < 0.9 * state.at && onsetOf(state.cusums) === undefined : false;
    if (!hasNews) return false;
    const fit = (yield { fit: { ...this.jobOf(state), watchesFrom: undefined } }) as Fit;
    this.adopt(state, fit, observing);
    return true;
  }

  private take(
    state: LearnerState,
    sweep: Sweep,
    { timeMs, confirmSweeps }: Observing,
  ): { presence: Presence; latest?: SweepEstimate } {
    const { rows, setup } = this;
    const { model, signal } = state;
    const leftOut = leftOutOf(state.suspects, setup.ports, sweep);
    // With no more readings than amplitudes, anything fits.
    const readings = sweep.powersDbm.reduce<number>((count, powerDbm) => count + Number(powerDbm !== null), 0);
    if (readings - leftOut.length * rows.frequencies <= 2 * Math.max(1, state.levels.length))
      return { presence: 'present', latest: undefined };
    if (isAtFloor(setup, sweep)) return { presence: 'lost', latest: undefined };
    if (hasFrozen(signal, sweep)) return { presence: 'frozen', latest: undefined };

    const odometers = odometersOf(state);
    const memory = copyOfMemory(state.memory);
    const latest =
      model && this.fitterOf(model).fit(sweep, { memory, odometers, usualMisfit: state.usualMisfit, leftOut });
    if (latest && hasSunk(signal, model, latest)) return { presence: 'lost', latest: undefined };
    const jumps = state.memory.jumps ?? 0;
    if (memory.jumps === 0 && jumps > 0 && jumps <= BLIP.sweeps) forgetBlip(state, jumps);
    state.memory = memory;
    takeLevel(signal, receivedDbmOf([sweep])!);
    const fits = !latest || fitsSweep(latest);
    const sound = withoutPorts(rows, sweep, [...leftOut, ...(fits ? (latest?.rejected ?? []) : [])]);
    const { delaysMs } = setup.model.maxDopplerHz > 0 ? sweep : {};
    addKeyframe(
      state.keyframes,
      { powersDbm: sound.powersDbm, delaysMs },
      {
        at: ++state.at,
        timeMs,
        ...(Object.keys(odometers).length > 0 && { odometers }),
        ...(!fits && { isWild: true }),
      },
    );
    markPassing(state.keyframes, confirmSweeps);
    if (!latest) return { presence: 'present', latest };

    const lasting = sweepsPerSample(model.noise);
    accumulate(state.cusums, state.at, latest.misfit, latest.freedom / lasting, confirmSweeps);
    if (!fits) return { presence: 'present', latest };
    judge(state.suspects, setup.ports, latest, leftOut, confirmSweeps);
    const { uu, vv } = rows.geometry.spread;
    latest.paths.forEach((path, at) => {
      extend(state.levels[at], path);
      if (path.move) follow(state.drifts[path.id], path.move.steps, path.move.variance * lasting, Math.max(uu, vv));
    });
    return { presence: 'present', latest };
  }

  /** Until there is a model. After each attempt that gives none, the next waits twice as long. */
  private *learn(state: LearnerState, frameSweeps: number, observing: Observing): Steps<Adopted | undefined> {
    state.keyframes = state.keyframes.slice(-capacityOf(this.rows));
    if (state.dueAt - state.at >= FITS.first * frameSweeps) return undefined;
    const aloneDb = yield* observing.alone();
    state.aloneDb = [...state.aloneDb, aloneDb ?? -1].slice(-FITS.first);
    // The sweeps of one frame may share a scene that the next frame doesn't.
    if (state.at < state.dueAt || (frameSweeps > 1 && state.aloneDb.length < LEAST_FRAMES)) return undefined;
    if (state.attempts > 0)
      state.keyframes = state.keyframes.slice(-Math.max(2 * FITS.first, LEAST_FRAMES * frameSweeps));
    const fit = (yield { fit: this.jobOf(state) }) as Fit;
    const residualDb = fit.model?.residualDb ?? Infinity;
    const sound = state.aloneDb.filter((each) => each >= 0);
    const isBeaten =
      sound.length > state.aloneDb.length / 5 && median(sound) < SINGLE_FRAME_RESIDUAL * residualDb - 0.01;
    if (residualDb < UNUSABLE_RESIDUAL_DB && !isBeaten) return fit;
    state.dueAt = state.at + Math.min(FITS.most, FITS.least * 2 ** state.attempts++);
    return undefined;
  }

  private *watch(state: LearnerState, frameSweeps: number, observing: Observing): Steps<Adopted | undefined> {
    const { at, cusums } = state;
    if (
      state.levels[0].steadySweeps % REFRESH_SWEEPS < frameSweeps ||
      state.levels.some(({ age }) => age < 2 * REFRESH_SWEEPS)
    )
      this.refresh(state, observing);
    const onset = onsetOf(cusums);
    if (cusums.every(({ sum }) => sum === 0)) delete state.retryAt;
    if (onset !== undefined) {
      delete state.planned;
      if (at < (state.retryAt ?? 0)) return undefined;
      const run = at - onset + 1;
      const from = startOf(state.keyframes, Math.max(onset, at - recentOf(this.rows) + 1));
      const until = Math.max(from + overdueOf(observing) / 2, at - uncheckedOf(observing.confirmSweeps));
      const isOverdue = run >= overdueOf(observing);
      const fit = (yield {
        fit: {
          ...this.jobOf(state),
          keyframes: state.keyframes.filter((each) => each.at <= until),
          alarm: { from, isOverdue },
        },
      }) as Fit;
      state.retryAt = at + Math.ceil(run / 3);
      return { ...fit, explainsFrom: from };
    }
    if (at < state.dueAt) return undefined;
    if (!state.planned)
      [state.dueAt, state.planned] = [
        at,
        { until: at - uncheckedOf(observing.confirmSweeps), odometers: odometersOf(state) },
      ];
    // The fit takes effect some sweeps after its last, so that it can be made meanwhile.
    const lead = Math.min(FIT_LEAD.most, Math.floor(FIT_LEAD.share * (state.dueAt - state.changedAt)));
    if (
      at < state.dueAt + lead ||
      (cusums[0].sum > 0 && at < state.dueAt + 2 * FIT_LEAD.most + observing.confirmSweeps)
    )
      return undefined;
    const fit = (yield this.plannedJob(state)!) as Fit;
    if (!fit.model) this.schedule(state);
    return fit;
  }

  private jobOf(state: LearnerState): FitJob {
    const { keyframes, nextId, model, trustedAt, surprises } = state;
    return { keyframes, nextId, model, odometers: odometersOf(state), watchesFrom: trustedAt, surprises };
  }

  /** Returns the last sweep under the new model. */
  private adopt(state: LearnerState, fit: Adopted, observing: Observing): SweepEstimate | undefined {
    const { freshFrom, arrivals, explainsFrom = Infinity } = fit;
    const model = fit.model!;
    const fitter = this.fitterOf(model);
    if (freshFrom !== undefined) state.keyframes = state.keyframes.filter(({ at }) => at >= freshFrom);
    const onset = Math.max(freshFrom ?? 0, ...model.paths.map(({ stages }) => stages.at(-1)!.from));
    state.changedAt = Math.max(state.changedAt, onset);
    if (explainsFrom < Infinity && arrivals.length === 0)
      state.surprises = [...(state.surprises ?? []).slice(-2), explainsFrom];
    state.trustedAt = freshFrom === undefined ? (state.trustedAt ?? state.at) : state.at;
    const isSame = (paths: readonly { id: number }[]): boolean =>
      [paths, fitter.paths, state.model?.paths.filter(isPresent) ?? []]
        .map((list) => list.map(({ id }) => id).join())
        .every((ids, _, all) => ids === all[0]);
    // The levels of two paths that may swap are those of the stronger and the weaker, which says nothing once a third has come.
    const old = freshFrom === undefined && (!state.levelsMaySwap || fitter.paths.length <= 2) ? state.levels : [];
    for (const { id, odometer } of fitter.paths) settle((state.drifts[id] ??= freshDrift(odometer)), odometer);
    for (const id of Object.keys(state.drifts))
      if (!fitter.paths.some((path) => path.id === Number(id))) delete state.drifts[Number(id)];

    // The latest sweeps are fitted again, so that the levels before a change and after it come from the same model.
    const recent = state.keyframes
      .slice(-recentOf(this.rows))
      .filter(({ at, isWild, passedAt }) => at >= onset && !passedAt && (!isWild || at >= explainsFrom));
    const known = recent.filter(({ isWild }) => !isWild).length;
    for (const keyframe of state.keyframes) if (keyframe.at >= explainsFrom) delete keyframe.isWild;
    const memory = freshMemory(fitter.paths);
    const fitAll = (keyframes: typeof recent): SweepEstimate[] =>
      keyframes.map((keyframe) => fitter.fit(sweepOf(keyframe), { memory, odometers: keyframe.odometers ?? {} }));
    // Only the unbroken run of sweeps says which of two fading paths is which, so the same paths keep their memory.
    const keepsMemory = isSame(old) && state.levelsMaySwap;
    const all = keepsMemory ? [] : fitAll(recent);
    // A vehicle may have passed while the change was being confirmed.
    const most = median([1, ...all.map(({ misfit }) => Math.max(1, misfit))]);
    const isSound = (each: SweepEstimate, at: number): boolean =>
      fitsSweep({ ...each, misfit: each.misfit / most }) && !(each.isBlip && at < all.length - BLIP.sweeps);
    all.forEach((each, at) => isSound(each, at) || (recent[at].isWild = true));
    const replayed = all.filter(isSound);
    if (!keepsMemory) state.memory = memory;
    state.levels = reportedPaths(model).map((path, at) => {
      const replaced = arrivals.find(({ id }) => id === path.id)?.replaces;
      const level = old.find(({ id }) => id === (replaced ?? path.id)) ?? freshLevel(path.id);
      Object.assign(level, {
        id: path.id,
        modelVariance: path.levelVariance,
        isSure: isSure(this.rows, model, path) && !hasTooFewPorts(this.rows, model),
      });
      if (!level.isSure) level.isSettled = false;
      if (replayed.length === 0) return level;
      const kept = Math.min(known, level.powersMw.length);
      const now = replayed.slice(-kept).reduce((sum, { paths }) => sum + paths[at].powerMw - paths[at].noiseMw, 0);
      const isClear = sumOf(level, kept) > 2 * kept * level.noiseMw && now > 0;
      if (kept > 0 && arrivals.length === 0 && isClear && !(level.spread && level.spread.variance > FADING_VARIANCE))
        rescale(level, now / sumOf(level, kept));
      level.powersMw.length -= kept;
      level.age = Math.max(0, level.age - kept);
      level.steadySweeps -= kept;
      for (const { paths } of replayed) extend(level, paths[at]);
      return level;
    });
    state.usualMisfit =
      replayed.length > 0
        ? Math.max(1, median(replayed.slice(-LONGEST_DOUBT).map(({ misfit }) => misfit)) / 1.15)
        : state.usualMisfit;
    Object.assign(state, { model, nextId: fit.nextId, cusums: freshCusums(), attempts: 0, aloneDb: [] });
    delete state.retryAt;
    this.schedule(state);
    this.refresh(state, observing);
    this.forgetEnded(state);
    const last = state.keyframes.at(-1)!;
    return fitter.fit(sweepOf(last), {
      memory: copyOfMemory(state.memory),
      odometers: odometersOf(state),
      usualMisfit: state.usualMisfit,
    });
  }

  private schedule(state: LearnerState): void {
    delete state.planned;
    const { sure, unsure } = FITS.share;
    // A search for what may be hidden is repeated only as often as its cost allows.
    const affordable = (state.model!.work ?? 0) / FITS.workPerSweep / (state.at - state.changedAt);
    const forHidden = mayHidePath(state.model!) ? Math.max(unsure, Math.min(sure, affordable)) : sure;
    const share = isUnsure(this.rows, state.model!) ? unsure : forHidden;
    // A surprise may have been an arrival that needs more sweeps to show, so the next fit comes sooner after one.
    const wait = Math.min(share * (state.at - state.changedAt), sure * (state.at - (state.surprises?.at(-1) ?? 0)));
    state.dueAt = state.at + Math.min(FITS.most, Math.max(FITS.least, Math.floor(wait)));
  }

  private refresh(state: LearnerState, { sweepSeconds }: Observing): void {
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
    for (const level of levels)
      level.fading = fadingOf(level, Math.min(level.age, level.powersMw.length), sweepSeconds);
  }

  private takeLevelChange(
    state: LearnerState,
    { level, ratio, sweeps, isStep }: LevelChange,
    observing: Observing,
  ): Change[] {
    const model = { ...state.model!, paths: state.model!.paths.map(copyOfPath) };
    const path = model.paths.find(({ id }) => id === level.id)!;
    const present = model.paths.filter(isPresent);
    const from = Math.max(state.at - sweeps + 1, ...present.map(({ stages }) => stages.at(-1)!.from + 1));
    // A faint path that the model was never sure of may be the model's own mistake.
    const isDoubted = !level.isSure && !path.hasChanged && powerOf(path) * Math.max(1, ratio) < STRONG_POWER;
    const isSettling = level.age - sweeps < LONGEST_DOUBT * (level.isSure ? 1 : 4) && !(isStep && level.isSure);
    const isPart = ({ id, partOf = id }: LearntPath): boolean => partOf === path.id;
    const total = present.reduce((sum, each) => sum + powerOf(each) * (isPart(each) ? ratio : 1), 0);
    // The others' processes are measured against the reference, so they start afresh with it.
    for (const each of path === present[0] ? present : present.filter(isPart)) {
      const power = (powerOf(each) * (isPart(each) ? ratio : 1)) / total;
      startStage(each, from, power > 0 ? openProcess(power) : undefined);
    }
    const { model: before } = state;
    const news = (change: Change): Change[] =>
      change.isDoubted ? [change] : newsOf(this.rows, state, [change], from, observing.confirmSweeps, before);
    state.model = model;
    state.changedAt = from;
    state.memory = { ...freshMemory(model.paths.filter(isPresent)), amplitudes: state.memory.amplitudes };
    this.schedule(state);
    if (ratio === 0) {
      const { levelsMaySwap } = state;
      state.levels = state.levels.filter((each) => each !== level);
      delete state.drifts[level.id];
      this.forgetEnded(state);
      this.refresh(state, observing);
      const vanished: Change = { type: 'vanished', path: level.id, isDoubted, levelsMaySwap };
      // A path whose arrival was reported must not go without a word.
      return path.hasChanged ? [vanished] : news(vanished);
    }
    rescale(level, ratio, sweeps);
    Object.assign(level, { age: Math.min(sweeps, observing.confirmSweeps), isSettled: false, baselineSweeps: sweeps });
    return isSettling || isDoubted ? [] : news({ type: 'level', path: level.id, changeDb: 10 * Math.log10(ratio) });
  }

  /** Each ended path makes every fit dearer, so all but the latest go, with the keyframes of their time. */
  private forgetEnded(state: LearnerState): void {
    const ended = state
      .model!.paths.filter((path) => !isPresent(path))
      .sort((a, b) => b.stages.at(-1)!.from - a.stages.at(-1)!.from);
    const old = ended.slice(MOST_ENDED_PATHS + 1);
    state.keyframes = state.keyframes.filter(({ at }) => !old.some((path) => stageAt(path, at)?.process));
  }

  private newsOfFit(
    state: LearnerState,
    { arrivals, freshFrom, explainsFrom }: Adopted,
    frame: readonly Sweep[],
    latest: SweepEstimate | undefined,
    { confirmSweeps }: Observing,
  ): Change[] {
    const named = arrivals.filter(({ wasThere }) => !wasThere);
    const found = named.map(({ id: path, replaces }): Change =>
      replaces === undefined ? { type: 'appeared', path } : { type: 'jumped', path, replaces },
    );
    if (freshFrom !== undefined || named.length < arrivals.length)
      found.unshift({ type: 'pattern', stepsDb: this.missesOf(frame, latest) });
    const from = arrivals.at(0)?.from ?? explainsFrom;
    if (from === undefined || !state.model) return found;
    return newsOf(this.rows, state, found, from, confirmSweeps);
  }

  private missesOf(frame: readonly Sweep[], latest?: SweepEstimate): number[] {
    const missesDb = centralReadings(this.setup, frame.at(-1)).map(
      (powerDbm, port) => (powerDbm ?? NaN) - (latest?.fittedDbm[port] ?? NaN) || 0,
    );
    return missesDb.map((missDb) => missDb - mean(missesDb));
  }
}
