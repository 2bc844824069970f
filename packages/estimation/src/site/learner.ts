// Learns a site from its sweeps as they come. Each sweep gets a quick fit of its amplitudes, and now and then the whole
// model is fitted to the keyframes. It looks only backwards, and its state is plain JSON.
import type { Sweep } from '@fringewatch/field';
import { mean } from '../mean.ts';
import { median } from '../numerics/statistics.ts';
import type { PreparedSetup } from '../prepared.ts';
import { centralReadings } from '../solve.ts';
import { adopt } from './adoption.ts';
import {
  ALARM_LEVEL,
  BLIP,
  FIT_LEAD,
  FITS,
  LONGEST_DOUBT,
  SINGLE_FRAME_LEAST_DB,
  SINGLE_FRAME_RESIDUAL,
  UNUSABLE_RESIDUAL_DB,
} from './constants.ts';
import { follow } from './drift.ts';
import { sweepsPerSample } from './evidence.ts';
import type { Adopted, Fit } from './fit.ts';
import type { Job, Steps } from './jobs.ts';
import { addKeyframe, capacityOf, thin } from './keyframes.ts';
import { type LearnerState, type Observation, type Observing, odometersOf } from './learner-state.ts';
import { refreshSeries, takeLevelChange } from './level-changes.ts';
import { copyOfMemory } from './level-memory.ts';
import { extend } from './level-series.ts';
import { findLevelChange } from './level-test.ts';
import { type SiteModel, whiteVarianceOf } from './model.ts';
import { newsOfFit } from './news.ts';
import { fitsOldLevels } from './old-levels.ts';
import { markPassing } from './patterns.ts';
import { accumulate, onsetOf } from './residual-test.ts';
import { type Rows, rowsOf } from './rows.ts';
import { alarmJobOf, jobOf, overdueOf, plannedJobOf, planOf, schedule } from './schedule.ts';
import { hasFrozen, hasSunk, isAtFloor, type Presence, receivedDbmOf, takeLevel } from './signal.ts';
import { isFirstModel } from './summary.ts';
import { judge, leftOutOf } from './suspects.ts';
import { fitsSweep, type SweepEstimate, SweepFit, withoutPorts } from './sweep-fit.ts';

/** How the levels vary is measured every `young` sweeps, or every `settled` once each level is `settledAge` sweeps old. */
const REFRESH = { young: 8, settled: 32, settledAge: 384 };
/** Where a frame combines sweeps, the first fit waits for this many frames. */
const LEAST_FRAMES = 3;

/** The levels are back where they were, so nothing is to be learnt from these last sweeps. */
function forgetBlip({ levels, keyframes }: LearnerState, sweeps: number): void {
  for (const { powersMw } of levels) powersMw.fill(powersMw.at(-1 - sweeps) ?? powersMw[0], -sweeps);
  for (const keyframe of keyframes.filter(({ isWild }) => !isWild).slice(-sweeps)) keyframe.isWild = true;
}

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
    if (fit?.model && state.model && fit.model.residualDb > SINGLE_FRAME_LEAST_DB) {
      const aloneDb = (yield* observing.alone(true)) ?? Infinity;
      if (aloneDb < SINGLE_FRAME_RESIDUAL * fit.model.residualDb)
        return { ...observation, latest: undefined, areFramesBetter: true };
    }
    if (fit?.model) {
      observation.changes.push(
        ...newsOfFit(this.rows, state, fit, observing, () => this.missesOf(frame, observation.latest)),
      );
      const { rejected = [], unjudged = [] } = observation.latest ?? {};
      const latest = adopt(this.rows, this.fitterOf(fit.model), state, fit, observing);
      observation.latest = latest && {
        ...latest,
        // The ports were judged against a model that lacked the arrival.
        ...(fit.arrivals.length > 0 ? { unjudged: [...unjudged, ...rejected], rejected: [] } : { unjudged, rejected }),
      };
      observation.isRefitted = true;
    }
    observation.isExplaining = state.cusums[0].sum > 0 && state.at - state.cusums[0].from < overdueOf(observing) * 1.5;
    // A first model that has begun to misfit may have taken slow scatter for part of a path, so its levels must wait.
    const isSlipping =
      state.model && isFirstModel(state.model) && state.cusums.some(({ sum }) => sum > ALARM_LEVEL / 2);
    if (
      state.model &&
      !isSlipping &&
      observation.latest &&
      fitsSweep(observation.latest) &&
      !(observation.latest.isBlip && observing.confirmSweeps > BLIP.sweeps)
    ) {
      // A sweep of a weak signal may be given the wrong levels, so a change must then last for longer.
      const noisier = (observation.latest.residualDb / state.model.residualDb) ** 2;
      // Where scatter lasts from sweep to sweep, a few sweeps in a row may be given the same wrong levels.
      const confirmSweeps = Math.max(
        observing.confirmSweeps * Math.max(1, Math.min(8, Math.floor(noisier / 2))),
        Math.min(LONGEST_DOUBT, Math.floor(6 * (sweepsPerSample(state.model.noise) - 1))),
      );
      for (let change; (change = findLevelChange(state.levels, { ...observing, confirmSweeps }));) {
        if (fitsOldLevels(this.rows, state, change, observing.levelDb)) break;
        observation.changes.push(...takeLevelChange(this.rows, state, change, observing));
      }
      const { paths } = observation.latest;
      observation.latest.paths = paths.filter(({ id }) => state.levels.some((level) => level.id === id));
    }
    if (state.model && !state.planned) {
      thin(
        this.rows,
        state.keyframes,
        whiteVarianceOf(state.model.noise),
        state.model.paths.flatMap(({ stages }) => stages.map(({ from }) => from)),
      );
    }
    return observation;
  }

  /** The job that `observe` will yield in a few sweeps, unless the site changes first. A caller may start it now. */
  plannedJob(state: LearnerState): Job | undefined {
    return state.planned && { fit: plannedJobOf(state, state.planned) };
  }

  /** A last fit of all the keyframes, at the end of a recording. Returns whether the model has changed. */
  *conclude(state: LearnerState, observing: Observing): Steps<boolean> {
    const hasNews = state.model ? state.model.sweeps < 0.9 * state.at && onsetOf(state.cusums) === undefined : false;
    if (!hasNews) return false;
    const fit = (yield { fit: { ...jobOf(state), watchesFrom: undefined } }) as Fit;
    if (!fit.model) return false;
    adopt(this.rows, this.fitterOf(fit.model), state, fit, observing);
    return true;
  }

  private take(
    state: LearnerState,
    sweep: Sweep,
    { timeMs, confirmSweeps }: Observing,
  ): { presence: Presence; latest?: SweepEstimate } {
    const { rows, setup } = this;
    const { model, signal } = state;
    const before = model && state.keyframes.at(-1);
    const leftOut = leftOutOf(state.suspects, setup.ports, sweep, model ? state.keyframes : []);
    // With no more readings than amplitudes, anything fits.
    const readings = sweep.powersDbm.reduce<number>((count, powerDbm) => count + Number(powerDbm !== null), 0);
    if (readings - leftOut.length * rows.frequencies <= 2 * Math.max(1, state.levels.length))
      return { presence: 'present', latest: undefined };
    if (isAtFloor(setup, sweep)) return { presence: 'lost', latest: undefined };
    if (hasFrozen(signal, sweep)) return { presence: 'frozen', latest: undefined };

    const odometers = odometersOf(state);
    const memory = copyOfMemory(state.memory);
    const latest =
      model && this.fitterOf(model).fit(sweep, { memory, odometers, usualMisfit: state.usualMisfit, leftOut, before });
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
    judge(state.suspects, setup.ports, latest, confirmSweeps);
    const { uu, vv } = rows.geometry.spread;
    latest.paths.forEach((path, at) => {
      extend(state.levels[at], path);
      if (path.move) follow(state.drifts[path.id], path.move.steps, path.move.variance * lasting, Math.max(uu, vv));
    });
    return { presence: 'present', latest };
  }

  /** Tries for a first model. After each attempt that gives none, the next waits twice as long. */
  private *learn(state: LearnerState, frameSweeps: number, observing: Observing): Steps<Adopted | undefined> {
    state.keyframes = state.keyframes.slice(-capacityOf(this.rows));
    if (state.dueAt - state.at >= FITS.first * frameSweeps) return undefined;
    const aloneDb = yield* observing.alone(state.at >= state.dueAt);
    state.aloneDb = [...state.aloneDb, aloneDb ?? -1].slice(-FITS.first);
    // The sweeps of one frame may share a scene that the next frame doesn't.
    if (state.at < state.dueAt || (frameSweeps > 1 && state.aloneDb.length < LEAST_FRAMES)) return undefined;
    if (state.attempts > 0)
      state.keyframes = state.keyframes.slice(-Math.max(2 * FITS.first, LEAST_FRAMES * frameSweeps));
    const fit = (yield { fit: jobOf(state) }) as Fit;
    const residualDb = fit.model?.residualDb ?? Infinity;
    const sound = state.aloneDb.filter((each) => each >= 0);
    // A combined frame can't fit well by chance, so one that does is enough.
    const aloneUsualDb =
      frameSweeps > 1 ? Math.min(...sound) : sound.length > state.aloneDb.length / 5 ? median(sound) : Infinity;
    const areFramesBetter = aloneUsualDb < SINGLE_FRAME_RESIDUAL * residualDb - 0.01;
    if (residualDb < UNUSABLE_RESIDUAL_DB && !areFramesBetter) return fit;
    state.dueAt = state.at + Math.min(FITS.most, FITS.least * 2 ** state.attempts++);
    return undefined;
  }

  private *watch(state: LearnerState, frameSweeps: number, observing: Observing): Steps<Adopted | undefined> {
    const { at, cusums } = state;
    const youngest = Math.min(...state.levels.map(({ age }) => age));
    const interval = youngest < REFRESH.settledAge ? REFRESH.young : REFRESH.settled;
    if (state.levels[0].steadySweeps % interval < frameSweeps || youngest < 2 * REFRESH.young)
      refreshSeries(state, observing);
    const onset = onsetOf(cusums);
    if (cusums.every(({ sum }) => sum === 0)) delete state.retryAt;
    if (onset !== undefined) {
      delete state.planned;
      if (at < (state.retryAt ?? 0)) return undefined;
      const job = alarmJobOf(this.rows, state, onset, observing);
      // A change that shows no step yet may show one in a few sweeps.
      const waits = job.alarm!.isGradual && !job.alarm!.isOverdue;
      const fit = waits ? undefined : ((yield { fit: job }) as Fit);
      state.retryAt = at + Math.ceil((at - onset + 1) / 3);
      return fit && { ...fit, explainsFrom: job.alarm!.from };
    }
    if (at < state.dueAt) return undefined;
    if (!state.planned) [state.dueAt, state.planned] = [at, planOf(state, observing.confirmSweeps)];
    // The fit takes effect some sweeps after its last, so that it can be made meanwhile.
    const lead = Math.min(FIT_LEAD.most, Math.floor(FIT_LEAD.share * (state.dueAt - state.changedAt)));
    if (
      at < state.dueAt + lead ||
      (cusums[0].sum > 0 && at < state.dueAt + 2 * FIT_LEAD.most + observing.confirmSweeps)
    )
      return undefined;
    const fit = (yield this.plannedJob(state)!) as Fit;
    if (!fit.model) schedule(this.rows, state);
    return fit;
  }

  private missesOf(frame: readonly Sweep[], latest?: SweepEstimate): number[] {
    const missesDb = centralReadings(this.setup, frame.at(-1)).map(
      (powerDbm, port) => (powerDbm ?? NaN) - (latest?.fittedDbm[port] ?? NaN) || 0,
    );
    return missesDb.map((missDb) => missDb - mean(missesDb));
  }
}
