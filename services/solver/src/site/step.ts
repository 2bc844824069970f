import type { Estimate, ObservedFrame, Site, SolvedFrame } from '@fringewatch/contracts';
import {
  arrayReportOf,
  centralReadings,
  fitsSweep,
  freshLearner,
  type Job,
  Learner,
  type Observation,
  type Observing,
  portsOf,
  prepare,
  type PreparedSetup,
  type Presence,
  receivedDbmOf,
  runSteps,
  type Steps,
} from '@fringewatch/estimation';
import type { Reason } from '@fringewatch/field';
import { adoptBasis, basisOf, hasWaited, restartLearner, startLearning } from './basis.ts';
import { changesOf } from './changes.ts';
import { LONGEST_LEARNING } from './constants.ts';
import type { Context } from './context.ts';
import { type FrameInput, residualAloneOf, solverOf, sweepsOf } from './frame-input.ts';
import { trackLearntFrame } from './learnt-frames.ts';
import { trackSingleFrame } from './single-frames.ts';
import type { Basis, SiteState } from './state.ts';
import { onTimetable } from './timetable.ts';
import { median } from './vectors.ts';

export { type FrameInput, inputOf } from './frame-input.ts';
export type { SiteState } from './state.ts';

const KEPT_TIMES = 10;

const ABSENCES: Record<Exclude<Presence, 'present'>, Reason> = {
  lost: { code: 'no-signal', message: "The signal has sunk into the noise, or to the detectors' floor." },
  frozen: {
    code: 'frozen',
    message: 'The readings repeat exactly from sweep to sweep, so the instrument may have stopped measuring.',
  },
};

/** The estimate of a frame from which nothing can be learnt. */
export function absentEstimate(
  head: Pick<Estimate, 'schema' | 'site' | 'seq' | 'time' | 'ports'>,
  presence: keyof typeof ABSENCES,
): Estimate {
  const nothing = { directions: 'relative' as const, reference: 0, components: [], alternatives: [], residualDb: null };
  return { ...head, method: 'fit', status: 'unsolved', reasons: [ABSENCES[presence]], ...nothing };
}

/** What the site model makes of a frame, before any estimate is drawn from it. */
export interface Learnt extends Observation {
  context: Context;
  stated: ObservedFrame['changes'];
  solved: () => Steps<SolvedFrame>;
}

/**
 * Learns one site and gives its estimates. It reads no clock, and changes the state that it is given. Frames must come in
 * the order of their numbers.
 */
export class SiteSolver {
  readonly prepared: PreparedSetup;
  private readonly basis: Basis;
  private readonly learner: Learner;

  constructor(private readonly site: Site) {
    this.prepared = prepare(site);
    this.basis = basisOf(this.prepared);
    this.learner = new Learner(this.prepared);
  }

  start(): SiteState {
    const { basis } = this;
    return {
      basis,
      learning: startLearning(),
      learner: freshLearner(),
      sign: 1,
      shift: [0, 0],
      tracks: [],
      nextTrack: 0,
      timesMs: [],
    };
  }

  /** Takes the frames, with all the work done on this thread. */
  step(state: SiteState, inputs: readonly FrameInput[]): ObservedFrame[] {
    return inputs.map((input) => runSteps(this.prepared, this.takeFrame(state, input)));
  }

  *learn(state: SiteState, input: FrameInput, { sweeps } = sweepsOf(input, this.prepared)): Steps<Learnt> {
    const { site, prepared } = this;
    const timeMs = input.time === null ? null : Date.parse(input.time);
    if (state.basis !== this.basis) adoptBasis(state, this.basis);
    if (timeMs !== null) state.timesMs = [...state.timesMs, timeMs].slice(-KEPT_TIMES);
    if (state.learning && state.learner.model && hasWaited(state.learning, timeMs, site)) delete state.learning;
    const context = this.contextOf(state);
    const solved = solverOf(input, site, prepared);
    const steps = this.learner.observe(
      state.learner,
      sweeps,
      observingOf(context, timeMs, (isDeciding) => residualAloneOf(input, site, prepared, solved, isDeciding)),
    );
    const observation = yield* onTimetable(state, sweeps.length, context, steps);
    if (observation.areFramesBetter) restartLearner(state, false);
    const stated =
      state.learner.model && observation.presence === 'present' ? changesOf(state, observation, context) : [];
    if (state.learner.model) delete state.unmodelledSweeps;
    else if (!state.booking || state.learner.attempts > 0)
      state.unmodelledSweeps = (state.unmodelledSweeps ?? 0) + sweeps.length;
    if (state.learning) {
      state.learning.frames++;
      state.learning.sinceMs ??= timeMs;
    }
    return { ...observation, context, stated, solved };
  }

  *takeFrame(state: SiteState, input: FrameInput): Steps<ObservedFrame> {
    const { site, prepared } = this;
    const { time, seq, readings } = input;
    const { read, sweeps } = sweepsOf(input, prepared);
    const isQuiet = (learning = state.learning): boolean =>
      learning !== undefined && !hasWaited(learning, time === null ? null : Date.parse(time), site);
    const wasQuiet = isQuiet();
    const { presence, latest, isRefitted, isExplaining, context, stated, solved } = yield* this.learn(state, input, {
      read,
      sweeps,
    });
    const { model, drifts, signal } = state.learner;
    const head = {
      schema: 1 as const,
      site: site.id,
      seq,
      time,
      ports: portsOf(prepared, read, sweeps, latest?.rejected ?? []),
    };
    const ports = site.ports.map(({ id }) => id);
    const measuredDbm = centralReadings(prepared, sweeps.at(-1));

    let frame: Pick<ObservedFrame, 'estimate' | 'slots' | 'fittedDbm' | 'fit' | 'unjudged'>;
    if (presence !== 'present') {
      const fit = presence === 'lost' ? 'open' : 'poor';
      frame = { estimate: absentEstimate(head, presence), slots: [], fittedDbm: ports.map(() => null), fit };
    } else if (latest && fitsSweep(latest)) {
      const { estimate, tracks } = trackLearntFrame(state, drifts, latest, head, context);
      // While an alarm has no explanation, the other ports miss the model too, and it may be the model that is wrong.
      const unjudged = [...latest.unjudged, ...(state.learner.retryAt === undefined ? [] : latest.rejected)];
      frame = {
        estimate,
        slots: tracks.map(({ slot }) => slot),
        // No detector shows more digits, and they would be a fifth of every result.
        fittedDbm: latest.fittedDbm.map((powerDbm) => Math.round(1000 * powerDbm) / 1000),
        fit: isMisfit(estimate) ? 'poor' : 'fits',
        ...(unjudged.length > 0 && { unjudged: unjudged.map((port) => ports[port]) }),
      };
    } else {
      const alone = yield* solved();
      const { estimate, tracks } = trackSingleFrame(state, alone, context);
      const isOpen =
        estimate.status !== 'unsolved' &&
        (model ? isExplaining || !isMisfit(estimate) : state.unmodelledSweeps! < LONGEST_LEARNING);
      frame = {
        estimate,
        slots: tracks.map(({ slot }) => slot),
        fittedDbm: alone.fittedDbm,
        fit: isOpen ? 'open' : isMisfit(estimate) ? 'poor' : 'fits',
      };
    }
    const receivedDbm = receivedDbmOf(sweeps);
    if (receivedDbm !== undefined) frame.estimate.receivedDbm = receivedDbm;
    return Object.assign(frame, {
      tracks: state.tracks.filter(({ status }) => status === 'present').map(({ id }) => id),
      changes: stated,
      ports,
      measuredDbm,
      ...(presence === 'lost' && { isSignalLost: true as const }),
      ...(signal.usualDbm !== undefined && { usualDbm: signal.usualDbm }),
      ...(context.learning && { learning: wasQuiet || isQuiet() ? ('quiet' as const) : ('unlearnt' as const) }),
      ...(state.anchor?.isKnown && { isAnchorKnown: true as const }),
      ...(model && isRefitted && { array: arrayReportOf(this.learner.rows, model) }),
      ...(readings && { readings }),
    });
  }

  /** The last sweep of the planned fit, which distinguishes this plan from earlier ones. */
  plannedAt({ booking, learner }: SiteState): number | undefined {
    return booking ? booking.job && booking.startsAt : learner.planned && learner.dueAt;
  }

  /** The fit that a coming frame will ask for, if one is planned. */
  plannedJob(state: SiteState): Job | undefined {
    return state.booking ? state.booking.job : this.learner.plannedJob(state.learner);
  }

  /** A recording has ended, so the site model takes in the sweeps since its last fit. */
  *conclude(state: SiteState): Steps<void> {
    const context = this.contextOf(state);
    const observing = observingOf(context, null, () => {
      throw new Error('No frame is solved alone once a recording has ended');
    });
    if (yield* this.learner.conclude(state.learner, observing))
      changesOf(state, { presence: 'present', changes: [], isRefitted: true, isExplaining: false }, context);
  }

  contextOf({ timesMs, learning }: SiteState): Context {
    const { site, prepared, learner } = this;
    const { alerts: rules, sweep } = site;
    // The median, so that an outage doesn't stretch it.
    const frameMs = median(timesMs.map((timeMs, at) => timeMs - timesMs[at - 1]).filter((gapMs) => gapMs > 0));
    const frames = frameMs && rules.confirmSeconds ? 1 + Math.ceil((1000 * rules.confirmSeconds) / frameMs) : 0;
    const confirmSweeps = Math.max(rules.confirmSweeps, frames) * sweep.combine;
    return {
      site,
      prepared,
      learner,
      rules,
      sweepSeconds: frameMs && frameMs / 1000 / sweep.combine,
      confirmSweeps,
      learning: learning !== undefined,
    };
  }
}

/** Doubt about which paths the readings show is no misfit. */
const isMisfit = ({ status, reasons }: Estimate): boolean =>
  status === 'unsolved' || reasons.some(({ code }) => code === 'poor-fit' || code === 'diffuse');

function observingOf(
  { rules, confirmSweeps, sweepSeconds }: Context,
  timeMs: number | null,
  alone: Observing['alone'],
): Observing {
  return {
    timeMs,
    sweepSeconds,
    confirmSweeps,
    levelDb: rules.levelDb,
    sigmas: rules.sigmas,
    alone,
  };
}
