// Learns a site from its sweeps as they come. It looks only backwards, and its state is plain JSON.
import type { Sweep } from '@fringewatch/field';
import { mean } from '../mean.ts';
import { geometryOf } from '../model/geometry.ts';
import type { PreparedSetup } from '../prepared.ts';
import {
  CLEAR_OF_NOISE,
  CONFIRMED_FROM,
  EARLIER_SWEEPS,
  EXPLAINED_RATIO,
  FIRST_FIT,
  HOPELESS,
  LONGEST_DOUBT,
  LEAST_SPARE_READINGS,
  FEW_READINGS,
  SCANT_READINGS,
  FORETOLD_RATIO,
  LONGEST_CALM,
  LEAST_SEGMENT,
  MAY_LEAD,
  WILD_MISFIT,
  TERM_TRIALS,
  LONGEST_GROWTH,
  PATTERN_SWEEPS,
  PEAKS_TRIED,
  REFIT,
  REFIT_LEAD,
  SHORT_WINDOW,
  SINGLE_FRAME_RESIDUAL,
  UNUSABLE_RESIDUAL_DB,
  WHITE_CORRELATION,
} from './constants.ts';
import { accumulate, alarmRunOf, freshCusums, isRising, sweepsSinceChange, wildRunOf } from './cusum.ts';
import { arrivalsOf, withoutGhosts } from './arrivals.ts';
import {
  freshLearner,
  type LearnerState,
  type Observation,
  type Observing,
  type Revision,
  type SingleFrame,
} from './learner-state.ts';
import type { Job, Steps } from './jobs.ts';
import { freshMemory, hasSwapped, type LevelMemory, reordered } from './level-memory.ts';
import { sweepsPerSample } from './noise-model.ts';
import { Schedule } from './schedule.ts';
import { outlastsScatter } from './scatter.ts';
import { withoutPath, withStep } from './scenes.ts';
import type { SiteModel } from './site-model.ts';
import { restored, stored, type StoredSweep, windowSweepsOf } from './stored-sweeps.ts';
import { type SweepEstimate, SweepFit } from './sweep-fit.ts';
import type { ChangeFit } from './window/change-fit.ts';

export class Learner {
  private readonly capacity: number;
  /** In one sweep. */
  private readonly readings: number;
  private readonly schedule: Schedule;
  private fitter?: SweepFit;

  constructor(private readonly setup: PreparedSetup) {
    this.capacity = windowSweepsOf(setup);
    this.readings = setup.ports.length * (setup.band?.frequenciesHz.length ?? 1);
    this.schedule = new Schedule(this.capacity, this.readings);
  }

  fitterOf(model: SiteModel): SweepFit {
    return this.fitter?.model === model ? this.fitter : (this.fitter = new SweepFit(this.setup, model));
  }

  /** `power` is a path's mean share over so many sweeps. */
  outlastsScatter(model: SiteModel, power: number, sweeps: number): boolean {
    return outlastsScatter(geometryOf(this.setup, false), model, power, sweeps);
  }

  /** Too few sweeps have shown how the coupled ports take this scene, so the model may be far off at some. */
  awaitsCoupling(state: LearnerState): boolean {
    return state.model?.array.coupling !== undefined && !this.schedule.hasFittedWhole(state);
  }

  /** Takes in one frame's calibrated sweeps, and changes the state in place. */
  *observe(state: LearnerState, frame: readonly Sweep[], observing: Observing): Steps<Observation> {
    const newest = state.window.at(-1);
    const sweeps = frame.flatMap((sweep) => this.take(state, sweep, observing) ?? []);
    const isRead = state.window.at(-1) !== newest;
    let revision: Revision | undefined;
    if (isRead && !state.confirmed) revision = yield* this.learn(state, sweeps, observing);
    else if (isRead) revision = yield* this.watch(state, observing);
    const latest = revision ? revision.recent.at(-1) : sweeps.at(-1);
    const isCalm =
      state.alarm && alarmRunOf(state.cusums)
        ? state.alarm.isNoise
        : !isRising(state.cusums, state.model?.isSteady && 'port-gain' in state.model.array);
    const { alarm } = state;
    return {
      sweeps,
      isExplaining: !isCalm && (!alarm || (!alarm.isHopeless && alarm.sweeps < LONGEST_DOUBT)),
      revision,
      latest,
      isSettled: state.confirmed && isCalm && (latest?.residualDb ?? Infinity) < UNUSABLE_RESIDUAL_DB,
    };
  }

  /** Drops a path that went so many sweeps ago. */
  forget(state: LearnerState, id: number, sweepsAgo: number): void {
    if (!state.model || state.model.paths.length < 2) return;
    state.lastArrival = { power: state.model.paths.find((path) => path.id === id)?.power ?? 0, left: LONGEST_GROWTH };
    this.startAfresh(state, withoutPath(state.model, id, this.setup.aperture.z !== undefined), sweepsAgo);
  }

  /** A path's level stepped so many sweeps ago. In one window, its two levels would pass for fading. */
  takeStep(state: LearnerState, id: number, ratio: number, sweepsAgo: number): void {
    if (state.model) this.startAfresh(state, withStep(state.model, id, ratio), sweepsAgo);
  }

  /** A last fit of all that the window holds. */
  *conclude(state: LearnerState): Steps<Revision | undefined> {
    this.schedule.dropPlan(state);
    const { window, since, model: earlier } = state;
    if (state.confirmed)
      return since.sweeps > 0 && !state.alarm ? yield* this.correct(state, earlier!, since) : undefined;
    if (window.length < CONFIRMED_FROM.white || since.beaten > since.sweeps / 2) return undefined;
    const model = (yield { refit: { ...this.schedule.jobOf(state), seeds: [] } }) as SiteModel;
    state.confirmed = model.residualDb < UNUSABLE_RESIDUAL_DB;
    return { cause: 'correction', onset: 0, arrived: [], recent: this.adopt(state, model, window.length), earlier };
  }

  private take(
    state: LearnerState,
    sweep: Sweep,
    { faultyPorts, confirmSweeps }: Observing,
  ): SweepEstimate | undefined {
    const { ports, model } = this.setup;
    const isFaulty = (at: number): boolean => faultyPorts.includes(at % ports.length);
    const sound =
      faultyPorts.length > 0
        ? { ...sweep, powersDbm: sweep.powersDbm.map((powerDbm, at) => (isFaulty(at) ? null : powerDbm)) }
        : sweep;
    // With no more readings than amplitudes, anything fits.
    const readings = sound.powersDbm.reduce<number>((count, powerDbm) => count + Number(powerDbm !== null), 0);
    if (readings <= 2 * (state.model?.paths.length ?? 1)) return undefined;
    state.window.push(stored(sound, model.maxDopplerHz > 0));
    if (state.since.planned === undefined) this.schedule.trim(state);
    else state.since.planned++;
    state.since.sweeps++;
    state.terms.left--;
    if (state.lastArrival && --state.lastArrival.left === 0) delete state.lastArrival;
    if (!state.model || !state.memory) return undefined;
    const estimate = this.fitterOf(state.model).fit(sound, state.memory);
    if (state.confirmed && (estimate.misfit > WILD_MISFIT || estimate.residualDb > UNUSABLE_RESIDUAL_DB))
      state.window[state.window.length - 1].isWild = true;
    state.since.squares += estimate.residualDb ** 2;
    const dof = estimate.dof / sweepsPerSample(state.model.correlation);
    accumulate(state.cusums, { misfit: estimate.misfit, dof }, confirmSweeps);
    return estimate;
  }

  private *learn(
    state: LearnerState,
    sweeps: readonly SweepEstimate[],
    observing: Observing,
  ): Steps<Revision | undefined> {
    const { since, model: earlier, window } = state;
    const single = yield* observing.single();
    if (beats(single, sweeps.at(-1))) since.beaten += sweeps.length;
    if (since.sweeps < since.due) return undefined;

    const seeds = single.isOk && single.scene ? [single.scene.waves.map(({ du, dv }) => [du, dv])] : [];
    const hasForetold = (model: SiteModel): boolean =>
      earlier !== undefined &&
      since.squares / since.sweeps < FORETOLD_RATIO * (1 + model.correlation) * model.residualDb ** 2 &&
      since.beaten < since.sweeps / 2;
    // On a large array a search seldom goes astray, and another from nothing costs the most.
    const isLarge = this.readings >= FEW_READINGS;
    const isOnTrack =
      earlier !== undefined &&
      this.readings >= SCANT_READINGS &&
      hasForetold(earlier) &&
      (earlier.correlation < WHITE_CORRELATION || (isLarge && window.length <= CONFIRMED_FROM.white));
    const model = (yield { refit: { ...this.schedule.jobOf(state), ...(!isOnTrack && { seeds }) } }) as SiteModel;
    const isUsable = model.residualDb < UNUSABLE_RESIDUAL_DB;
    const spare = Math.max(1, this.readings - 2 * model.paths.length + 1);
    const isWhite = model.correlation < WHITE_CORRELATION && !model.contested;
    const needed = isWhite
      ? CONFIRMED_FROM.white
      : CONFIRMED_FROM.correlated * (this.readings < SCANT_READINGS ? 2 : 1);
    state.confirmed =
      isUsable &&
      hasForetold(model) &&
      window.length >= Math.min(Math.max(needed, LEAST_SPARE_READINGS / spare), this.capacity);
    const isHopeless =
      window.length >= Math.min(Math.max(HOPELESS.sweeps, (2 * LEAST_SPARE_READINGS) / this.readings), this.capacity) &&
      (!isUsable || since.beaten > since.sweeps / 2);
    const recent = this.adopt(state, model, state.confirmed ? window.length : FIRST_FIT, observing.timeMs);
    if (isHopeless)
      Object.assign(state, {
        ...freshLearner(state.nextId),
        model: undefined,
        memory: undefined,
        since: { ...state.since, due: HOPELESS.pause },
      });
    return isHopeless ? undefined : { cause: 'correction', onset: 0, arrived: [], recent, earlier };
  }

  private *watch(state: LearnerState, observing: Observing): Steps<Revision | undefined> {
    // A plain change need not wait for the next attempt at a rise that was only noise.
    const wild = wildRunOf(state.window);
    if (state.alarm?.isNoise && state.alarm.misfit < WILD_MISFIT / 2 && wild === LEAST_SEGMENT) {
      for (const cusum of state.cusums) cusum.run = Math.min(cusum.run, wild);
      delete state.alarm;
    }
    const run = sweepsSinceChange(state.cusums, state.window);
    if (state.cusums.every(({ sum }) => sum === 0)) delete state.alarm;
    const isQuiet = run === undefined && state.cusums[0].sum === 0;
    const { planned } = state.since;
    const hasWild = state.window.some(({ isWild }) => isWild);
    if (run !== undefined || hasWild || (!isQuiet && (planned ?? 0) > 2 * REFIT_LEAD.most))
      this.schedule.dropPlan(state);
    if (isQuiet && hasWild)
      state.window = state.window.filter(({ isWild }, at) => !isWild || at === state.window.length - 1);
    if (run !== undefined && run < Math.min(LEAST_SEGMENT, observing.confirmSweeps)) return undefined;
    // Each attempt has half as many sweeps again as the last.
    if (run !== undefined)
      return run >= Math.floor(1.5 * (state.alarm?.sweeps ?? 0)) || run - (state.alarm?.sweeps ?? 0) >= this.capacity
        ? yield* this.explain(state, run, observing)
        : undefined;
    const { sweeps, due, timeMs } = state.since;
    const isEarly =
      due >= this.capacity &&
      timeMs !== null &&
      observing.timeMs !== null &&
      Math.abs(observing.timeMs - timeMs) < 1000 * REFIT.seconds;
    if (sweeps < (isEarly ? REFIT.mostWindows * this.capacity : due) || !isQuiet || state.window.at(-1)?.isWild)
      return undefined;
    // The fit is of the sweeps until now, and takes effect some sweeps later, so that it can be made meanwhile.
    const lag = (state.since.planned ??= 0);
    const lead = Math.min(REFIT_LEAD.most, Math.floor(REFIT_LEAD.share * (state.window.length - lag)));
    return lag < lead ? undefined : yield* this.correct(state, state.model!, observing);
  }

  /** The job that `observe` will yield in a few sweeps, unless the site changes first. A caller may start it now. */
  plannedJob(state: LearnerState): Job | undefined {
    return state.since.planned === undefined
      ? undefined
      : { refit: this.schedule.correctionOf(state, state.model!, false) };
  }

  /** Fits the whole window again, from this model. */
  private *correct(
    state: LearnerState,
    start: SiteModel,
    { timeMs }: Pick<Observing, 'timeMs'>,
    isDoubted = false,
  ): Steps<Revision | undefined> {
    const earlier = state.model!;
    state.nextId = Math.max(state.nextId, ...start.paths.map(({ id }) => id + 1));
    const [refit, lag] = [this.schedule.correctionOf(state, start, isDoubted), state.since.planned ?? 0];
    this.schedule.dropPlan(state);
    if (!refit.keepsTerms)
      state.terms = {
        left: Math.max(state.terms.interval, Math.min(state.window.length, this.capacity / 2)),
        interval: Math.min(4 * state.terms.interval, TERM_TRIALS.most),
      };
    const model = (yield { refit }) as SiteModel;
    if (model.residualDb >= UNUSABLE_RESIDUAL_DB) return void this.adopt(state, earlier, 1, timeMs);
    const isNew = model.paths.some(({ id }) => !earlier.paths.some((path) => path.id === id));
    const oldest =
      isNew && state.window.length > 2 * EARLIER_SWEEPS
        ? this.replay(model, state.window.slice(0, EARLIER_SWEEPS)).estimates
        : [];
    const { due } = state.since;
    const isCalm = !isNew && !state.alarm && due >= this.capacity;
    // Other terms give the same sweeps other levels, by amounts that turn with the phases.
    const hasOtherTerms = Object.keys(model.array).join() !== Object.keys(earlier.array).join();
    const replayed = this.adopt(state, model, hasOtherTerms ? state.window.length : EARLIER_SWEEPS, timeMs);
    const recent = replayed.slice(-EARLIER_SWEEPS);
    state.since.sweeps = lag;
    state.since.due = isCalm
      ? Math.max(this.capacity, Math.min(2 * due, LONGEST_CALM))
      : this.schedule.dueAfter(refit.sweeps.length);
    return {
      cause: 'correction',
      onset: recent.length,
      arrived: withoutGhosts(state, arrivalsOf(model, earlier, oldest, recent, CLEAR_OF_NOISE)),
      recent: replayed,
      earlier,
    };
  }

  private *explain(state: LearnerState, run: number, observing: Observing): Steps<Revision | undefined> {
    const earlier = state.model!;
    // A change that took some sweeps can only be fitted from its end on.
    const isUnderWay = state.alarm !== undefined && state.alarm.misfit > WILD_MISFIT / 2;
    const onset = Math.min(isUnderWay ? Math.max(LEAST_SEGMENT, run >> 1) : run, state.window.length);
    const job = {
      ...this.schedule.jobOf(state, Math.min(onset, SHORT_WINDOW)),
      model: earlier,
      hints: state.alarm?.hints,
    };
    const change = (yield { change: job }) as ChangeFit;
    const { cause, misfit, isExplained } = change;
    const isOverdue = run >= LONGEST_DOUBT;
    let { model } = change;
    const isHopeless = model.residualDb >= UNUSABLE_RESIDUAL_DB;
    state.alarm = { sweeps: run, misfit, isNoise: cause === 'none' && !isHopeless, isHopeless };
    const hints = model.paths.flatMap(({ id, offset }) => (id >= state.nextId ? [offset] : []));
    state.alarm.hints = [...hints, ...(job.hints ?? [])].slice(0, PEAKS_TRIED);
    // A young model has seen few of the phases, and the array's faults make a pattern or a faint wave of each new one.
    const isYoung =
      !state.incremental &&
      (!earlier.isSteady || 'port-gain' in earlier.array) &&
      earlier.sweeps < Math.min(LONGEST_GROWTH, this.capacity / 2);
    // So do they of a newcomer, until a fit with the array free has seen it.
    const added = model.paths.slice(earlier.paths.length);
    const isOfFaults =
      state.lastArrival !== undefined &&
      !earlier.isSteady &&
      'port-gain' in earlier.array &&
      !this.schedule.hasFittedWhole(state) &&
      change.unchangedMisfit < WILD_MISFIT / 2 &&
      (cause !== 'paths' || (added.length > 0 && added.every(({ power }) => power < state.lastArrival!.power / 4)));
    if (isOfFaults) {
      state.alarm.isNoise = true;
      const isLongEnough = state.window.length >= Math.min(SHORT_WINDOW, this.capacity);
      return isLongEnough ? yield* this.correct(state, earlier, observing) : undefined;
    }
    if (isYoung && cause === 'none' && !isHopeless) return yield* this.correct(state, earlier, observing);
    const isPrompt = cause !== 'pattern' && !earlier.isFading && (this.readings >= SCANT_READINGS || earlier.isSteady);
    if (!isOverdue && !(change.isSure && cause !== 'none' && (isPrompt || run >= PATTERN_SWEEPS))) return undefined;

    if (isYoung && !change.isSure && !earlier.isSteady && this.readings < FEW_READINGS && !isHopeless)
      return yield* this.correct(state, earlier, observing, true);
    const isFaint =
      model.paths.length > earlier.paths.length &&
      model.paths
        .slice(earlier.paths.length)
        .every(({ power }) => power < Math.max(MAY_LEAD / 10, earlier.detectionLimit / 4));
    if (isYoung && ((cause === 'pattern' && !earlier.isSteady) || isFaint) && misfit < EXPLAINED_RATIO)
      return yield* this.correct(state, earlier, observing);
    // It has also seen too little of its scatter to know how far that swings.
    if (
      isYoung &&
      !earlier.isSteady &&
      change.unchangedMisfit < WILD_MISFIT / 2 &&
      earlier.correlation > WHITE_CORRELATION / 2
    )
      return yield* this.correct(state, earlier, observing);
    const isMove = cause === 'paths' && model.paths.length === earlier.paths.length;
    // So slight a rise may be chance, a swing of the scatter, or a rough model. The whole window tells more than its end.
    const chanceMisfit = EXPLAINED_RATIO * (cause === 'paths' ? 1 : 1 + earlier.correlation);
    if (change.unchangedMisfit < chanceMisfit && !(isMove && run >= PATTERN_SWEEPS))
      return isOverdue ? yield* this.correct(this.schedule.halved(state), earlier, observing) : undefined;
    if (!isExplained) {
      // Too much has changed for single steps, or only the noise has.
      const single = yield* observing.single();
      const seeds = single.isOk && single.scene ? [single.scene.waves.map(({ du, dv }) => [du, dv])] : [];
      const whole = (yield { refit: { ...job, incremental: true, seeds } }) as SiteModel;
      if (whole.residualDb < model.residualDb / Math.sqrt(EXPLAINED_RATIO)) model = whole;
      else if (cause === 'none') model = { ...model, noise: whole.noise };
      if (model.residualDb >= UNUSABLE_RESIDUAL_DB || beats(single, model)) return void (state.alarm.isNoise = false);
    } else if (misfit < EXPLAINED_RATIO || earlier.isSteady)
      model = {
        ...model,
        noise: earlier.noise,
        residualDb: earlier.residualDb,
        correlation: earlier.correlation,
        scatter: earlier.scatter,
      };

    const { estimates } = this.replay(model, state.window.slice(-run - EARLIER_SWEEPS));
    const [before, after] = [estimates.slice(0, -run), estimates.slice(-onset)];
    const arrived =
      before.length > 0
        ? arrivalsOf(model, earlier, before, after, 0)
        : model.paths.flatMap(({ id }) => (id >= state.nextId ? [id] : []));
    const fitsThePast = before.length > 0 && mean(before.map((each) => each.misfit)) < EXPLAINED_RATIO;
    if (arrived.length === 0 && fitsThePast && misfit <= EXPLAINED_RATIO && !isMove && cause !== 'levels')
      return yield* this.correct(this.schedule.halved(state), cause === 'paths' ? model : earlier, observing);

    this.schedule.restartWindow(state, onset);
    const recent = this.adopt(state, model, onset, observing.timeMs);
    const isOfNoise = (cause === 'none' || cause === 'levels') && model.paths.length === earlier.paths.length;
    return {
      cause:
        isOfNoise || (fitsThePast && arrived.length === 0 && !isMove)
          ? 'noise'
          : cause === 'pattern' && model.array === change.model.array
            ? 'pattern'
            : 'paths',
      onset,
      arrived: withoutGhosts(state, arrived),
      recent,
      earlier,
    };
  }

  private startAfresh(state: LearnerState, model: SiteModel, sweepsAgo: number): void {
    this.schedule.restartWindow(state, sweepsAgo);
    this.adopt(state, model, EARLIER_SWEEPS);
    state.since.due = Math.max(1, Math.min(SHORT_WINDOW, this.capacity) - state.window.length);
  }

  private replay(
    model: SiteModel,
    window: readonly StoredSweep[],
    memory = freshMemory(
      model.paths.map(({ power }) => power),
      model.isSteady,
    ),
  ): { estimates: SweepEstimate[]; memory: LevelMemory } {
    return { estimates: window.map((sweep) => this.fitterOf(model).fit(restored(sweep), memory)), memory };
  }

  /** Returns the last sweeps under the new model. */
  private adopt(state: LearnerState, model: SiteModel, last: number, timeMs = state.since.timeMs): SweepEstimate[] {
    if (model !== state.model) for (const sweep of state.window) delete sweep.isWild;
    const order = model.paths.map(({ id }) => state.model?.paths.findIndex((path) => path.id === id) ?? -1);
    // Only the unbroken run of sweeps says which of two paths is which, so the same paths keep their memory.
    const same =
      state.memory && !state.alarm && order.length === state.model?.paths.length && !order.includes(-1)
        ? reordered(state.memory, order)
        : undefined;
    const kept = same && !hasSwapped(same, model.paths) ? same : undefined;
    const sweeps = state.window.slice(-last);
    const { estimates, memory } = kept
      ? { estimates: this.replay(model, sweeps.reverse(), structuredClone(kept)).estimates.reverse(), memory: kept }
      : this.replay(model, sweeps);
    const due = this.schedule.dueAfter(state.window.length);
    const nextId = Math.max(state.nextId, ...model.paths.map(({ id }) => id + 1));
    Object.assign(state, {
      model,
      memory,
      nextId,
      cusums: freshCusums(),
      since: { sweeps: 0, due, timeMs, squares: 0, beaten: 0 },
    });
    delete state.alarm;
    return estimates;
  }
}

const beats = ({ isOk, residualDb }: SingleFrame, other?: { residualDb: number }): boolean =>
  isOk && residualDb !== null && other !== undefined && residualDb < SINGLE_FRAME_RESIDUAL * other.residualDb;
