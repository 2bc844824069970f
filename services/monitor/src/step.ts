import type { RaisedEvent, Result, Site, SolvedFrame } from '@fringewatch/contracts';
import {
  arrayReportOf,
  centralReadings,
  fitsSweep,
  freshLearner,
  type Job,
  lastingSweepsOf,
  Learner,
  type Observation,
  portsOf,
  prepare,
  type PreparedSetup,
  readingSigmaDb,
  runSteps,
  type Steps,
} from '@fringewatch/estimation';
import { applyChanges, findChanges } from './changes/changes.ts';
import { CLEAR_RATIO, LONGEST_LEARNING, SCANT } from './constants.ts';
import type { Context } from './context.ts';
import { type Notice, raise } from './events/notice.ts';
import { noticeOf, patternNotice } from './events/path-notices.ts';
import { type FrameInput, inputOf, solverOf, sweepsOf, type UnsolvedInput } from './frame-input.ts';
import { watchFit } from './health/fit-health.ts';
import { clearLatch } from './health/latch.ts';
import { type PortEvidence, watchPorts } from './health/port-health.ts';
import { allowedSilenceMs, type TimedNotice, usualIntervalMs, watchPace, watchSilence } from './health/silence.ts';
import { adoptBasis, basisOf, hasLearnt, hasWaited, startLearning } from './learning.ts';
import type { Basis, MonitorState } from './state.ts';
import { trackLearntFrame } from './tracking/learnt-frames.ts';
import { takeRevision } from './tracking/revisions.ts';
import { type Tracked, trackSingleFrame } from './tracking/single-frames.ts';

export type { FrameInput } from './frame-input.ts';
export type { MonitorState } from './state.ts';

/** Time has passed: no frame has come for `quietMs`, and none is on its way. */
export interface Tick {
  quietMs: number;
}

/** One site's monitor. It reads no clock, and changes the state that it is given. Frames must come in order. */
export class Monitor {
  readonly prepared: PreparedSetup;
  private readonly basis: Basis;
  private readonly learner: Learner;

  constructor(private readonly site: Site) {
    this.prepared = prepare(site);
    this.basis = basisOf(this.prepared);
    this.learner = new Learner(this.prepared);
  }

  start(): MonitorState {
    return {
      basis: this.basis,
      learning: startLearning(),
      learner: freshLearner(),
      unmodelledSweeps: 0,
      sign: 1,
      skippedSweeps: 0,
      tracks: [],
      nextTrack: 0,
      ports: { troubled: [], longestBlip: 0 },
      fit: { latch: clearLatch(), longestBlip: 0 },
      pace: { lastMs: null, recentIntervalsMs: [], silent: false },
    };
  }

  /** With all the work on this thread. Each frame gives one result, and a tick gives one if it raises an event. */
  step(state: MonitorState, inputs: readonly (SolvedFrame | FrameInput | Tick)[]): Result[] {
    return inputs.flatMap((input) =>
      'quietMs' in input
        ? this.takeTick(state, input)
        : runSteps(this.prepared, this.takeFrame(state, 'estimate' in input ? inputOf(input) : input)),
    );
  }

  takeTick(state: MonitorState, { quietMs }: Tick): Result[] {
    const events = this.raiseTimed(watchSilence(state.pace, quietMs, this.site));
    return events.length > 0 ? [{ site: this.site.id, events }] : [];
  }

  *takeFrame(state: MonitorState, input: FrameInput | UnsolvedInput): Steps<Result> {
    const { site, prepared, learner } = this;
    const { time, seq, readings } = input;
    const timeMs = time === null ? null : Date.parse(time);
    if (state.basis !== this.basis) adoptBasis(state, this.basis);
    const ofPace = this.raiseTimed(watchPace(state.pace, timeMs, site));
    if (hasLearnt(state, timeMs, site)) delete state.learning;
    const { learning } = state;
    const context = this.contextOf(state, timeMs);

    const { read, sweeps } = sweepsOf(input, prepared);
    const solved = solverOf(input, site, prepared);
    const faulty = state.ports.troubled.filter(({ latch }) => latch.raised).map(({ port }) => port);
    const observation = yield* learner.observe(state.learner, sweeps, {
      timeMs,
      faultyPorts: faulty.map((port) => site.ports.findIndex(({ id }) => id === port)),
      confirmSweeps: context.confirmSweeps,
      *single() {
        const { estimate, scenes } = yield* solved();
        return { isOk: estimate.status === 'ok', residualDb: estimate.residualDb, scene: scenes.at(0) };
      },
    });
    const { revision, latest } = observation;
    const model = state.learner.confirmed ? state.learner.model : undefined;
    state.unmodelledSweeps = model ? undefined : (state.unmodelledSweeps ?? 0) + sweeps.length;
    const found = model && findChanges(state, learner, observation, context);

    let tracked: Tracked & PortEvidence;
    if (model && latest && fitsSweep(latest)) {
      const head = {
        schema: 1 as const,
        site: site.id,
        seq,
        time,
        ports: portsOf(prepared, read, sweeps, latest.rejected),
      };
      tracked = Object.assign(trackLearntFrame(state, learner, latest, head, context), {
        ports: site.ports.map(({ id }) => id),
        measuredDbm: centralReadings(prepared, sweeps.at(-1)),
        // No detector shows more digits, and they would be a fifth of every result.
        fittedDbm: latest.fittedDbm.map((powerDbm) => Math.round(1000 * powerDbm) / 1000),
        sigmaDbOf: (port: number) => readingSigmaDb(model, latest, port),
      });
    } else {
      const alone = yield* solved();
      tracked = { ...alone, ...trackSingleFrame(state, alone, context) };
    }
    const { report, notices } = this.watchHealth(state, tracked, observation, context);
    if (found && !context.learning) {
      if (found.pattern) notices.push(patternNotice(found.pattern, model, context));
      notices.push(...found.changes.flatMap((change) => noticeOf(change, state, context)));
    }
    const slots = tracked.tracks.map(({ slot }) => slot);
    if (found) applyChanges(state, learner, found, observation);
    if (learning) {
      learning.frames++;
      learning.sinceMs ??= timeMs;
    }

    const allowedMs = allowedSilenceMs(state.pace, site);
    return {
      site: site.id,
      frame: {
        estimate: tracked.estimate,
        slots,
        ports: report,
        ...(learning && { learning: true }),
        ...(state.fit.latch.raised && { poorFit: true }),
        ...(model && revision && { array: arrayReportOf(prepared, model) }),
      },
      events: [
        ...ofPace,
        ...notices.filter((notice) => this.isWanted(notice)).map((notice) => raise(notice, site.id, time, seq)),
      ],
      ...(allowedMs !== undefined && { silentAfterSeconds: allowedMs / 1000 }),
      ...(readings && { readings }),
    };
  }

  /** The fit that a coming frame will ask for, if one is planned. */
  plannedJob(state: MonitorState): Job | undefined {
    return this.learner.plannedJob(state.learner);
  }

  /** A recording has ended, so the site model takes in the sweeps since its last fit. */
  *conclude(state: MonitorState): Steps<void> {
    const revision = yield* this.learner.conclude(state.learner);
    if (revision && state.learner.confirmed) takeRevision(state, this.learner, revision, this.contextOf(state, null));
  }

  private contextOf(state: MonitorState, timeMs: number | null): Context {
    const { site, prepared } = this;
    const { alerts: rules, sweep } = site;
    const { correlation = 0, detectionLimit = 0, isSteady } = state.learner.model ?? {};
    const isScant = site.ports.length * (site.band?.frequenciesHz.length ?? 1) < SCANT.readings;
    const frameMs = usualIntervalMs(state.pace);
    const frames = frameMs && rules.confirmSeconds ? 1 + Math.ceil((1000 * rules.confirmSeconds) / frameMs) : 0;
    const confirmSweeps = Math.max(rules.confirmSweeps, frames) * sweep.combine;
    return {
      site,
      prepared,
      rules,
      timeMs,
      sweepSeconds: frameMs && frameMs / 1000 / sweep.combine,
      confirmSweeps,
      lastingSweeps: Math.max(lastingSweepsOf(correlation), isScant ? SCANT.lastingSweeps : 1),
      ...(!isSteady && { faintShare: CLEAR_RATIO * detectionLimit }),
      learning: state.learning !== undefined,
    };
  }

  /** Single frames are poor evidence where the site model is about to do better. Missing readings are plain at once. */
  private watchHealth(
    state: MonitorState,
    tracked: PortEvidence,
    { isExplaining }: Observation,
    context: Context,
  ): ReturnType<typeof watchPorts> {
    const { learning, unmodelledSweeps = Infinity } = state;
    const isWaiting = learning !== undefined && !hasWaited(learning, context.timeMs, this.site);
    const isPremature =
      isExplaining || unmodelledSweeps < LONGEST_LEARNING || this.learner.awaitsCoupling(state.learner);
    const healthContext = { ...context, learning: isWaiting };
    const { report, notices } = watchPorts(
      state.ports,
      isPremature ? { ...tracked, isFitSound: false } : tracked,
      healthContext,
    );
    const isBlind = tracked.estimate.status === 'unsolved';
    // On a fixed link the gains may hide a path or leave a ghost, and changes are seen all the same.
    const { estimate } = tracked;
    const isSeeing =
      estimate.learnt &&
      state.learner.model?.isSteady &&
      'port-gain' in state.learner.model.array &&
      !estimate.reasons.some(({ code }) => code === 'poor-fit');
    if (!isPremature || isBlind)
      notices.push(
        ...watchFit(
          state.fit,
          isSeeing ? { ...estimate, status: 'ok' } : estimate,
          report.states.includes('fault'),
          healthContext,
        ),
      );
    return { report, notices };
  }

  private isWanted({ type, port }: Notice): boolean {
    const { ignore } = this.site.alerts;
    return !ignore.types.includes(type) && (port === undefined || !ignore.ports.includes(port));
  }

  private raiseTimed(timed: TimedNotice[]): RaisedEvent[] {
    return timed
      .filter(({ notice }) => this.isWanted(notice))
      .map(({ notice, timeMs }) => raise(notice, this.site.id, new Date(timeMs).toISOString(), 0));
  }
}
