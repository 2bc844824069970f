// A recording's estimates from the site model, with the sweeps after each frame as well as those before it.
import type { Frame, Site, SolvedFrame } from '@fringewatch/contracts';
import {
  centralReadings,
  type Drifts,
  fitsSweep,
  freshMemory,
  hasReading,
  odometersOf,
  portsOf,
  type Presence,
  receivedDbmOf,
  runSteps,
} from '@fringewatch/estimation';
import { inputOf, sweepsOf } from './frame-input.ts';
import { trackLearntFrame } from './learnt-frames.ts';
import { absentEstimate, SiteSolver, type SiteState } from './step.ts';

/** A frame that waits for its model, with what the learner knew when it came. */
interface Waiting {
  frame: Frame;
  at: number;
  presence: Presence;
  drifts: Drifts;
  odometers: Record<number, number[]>;
  leftOut: number[];
}

/** Frames wait for at most so many sweeps, or readings, which bounds the memory. */
const MOST_WAITING = { sweeps: 512, readings: 1 << 20 };
/** The earliest frames are fitted backwards first, so that their levels have a memory too. */
const WARM_FRAMES = 32;

/**
 * Holds each frame back until the model of its stretch is as good as it will get. A frame that no model fits is returned
 * unchanged.
 */
export class Smoother {
  private readonly solver: SiteSolver;
  private readonly state: SiteState;
  private waiting: Waiting[] = [];

  constructor(private readonly site: Site) {
    // Nobody waits for a recording's estimates, so its fits need no timetable.
    this.solver = new SiteSolver({ ...site, fitSeconds: 0 });
    this.state = this.solver.start();
  }

  /** Returns the frames that are now final, in order. */
  add(frame: Frame): (SolvedFrame | Frame)[] {
    const { state, site, solver } = this;
    const before = {
      ...state,
      learner: { ...state.learner },
      tracks: state.tracks.map((track) => ({ ...track })),
      anchor: state.anchor && { ...state.anchor },
    };
    const { presence, changes, latest, context } = runSteps(solver.prepared, solver.learn(state, inputOf(frame)));
    const { at, drifts, changedAt, model, dueAt } = state.learner;
    const copies = Object.entries(drifts).map(([id, { odometer, variance }]) => [id, { odometer, variance }] as const);
    this.waiting.push({
      frame,
      at,
      presence,
      drifts: Object.fromEntries(copies),
      odometers: odometersOf(state.learner),
      leftOut: latest?.rejected ?? [],
    });
    // What came before a change belongs to the model from before it.
    if (changes.length > 0) return this.release(before, this.waiting.filter((each) => each.at < changedAt).length);
    const most = Math.min(MOST_WAITING.sweeps, MOST_WAITING.readings / context.learner.rows.count) / site.sweep.combine;
    if (!model && state.learner.attempts > 0 && dueAt - at > WARM_FRAMES)
      return this.release(state, this.waiting.length);
    return this.waiting.length > most ? this.release(state, Math.ceil(most / 2)) : [];
  }

  finish(): (SolvedFrame | Frame)[] {
    runSteps(this.solver.prepared, this.solver.conclude(this.state));
    return this.release(this.state, this.waiting.length);
  }

  private release(state: SiteState, count: number): (SolvedFrame | Frame)[] {
    const { site, solver } = this;
    const { prepared } = solver;
    const released = this.waiting.splice(0, count);
    const { model, usualMisfit } = state.learner;
    if (!model) return released.map(({ frame }) => frame);
    const context = { ...solver.contextOf(state), learning: false };
    const fitter = context.learner.fitterOf(model);
    const memory = freshMemory(fitter.paths);
    const ports = site.ports.map(({ id }) => id);
    const fitted = ({ frame, presence, odometers, leftOut, drifts }: Waiting): SolvedFrame | Frame => {
      const input = inputOf(frame);
      const { read, sweeps } = sweepsOf(input, prepared);
      const usable = presence === 'present' ? sweeps.filter(hasReading) : [];
      const isJudged = usable.every(({ powersDbm }) =>
        powersDbm.some((powerDbm, row) => powerDbm !== null && !leftOut.includes(row % ports.length)),
      );
      const latest = usable
        .map((sweep) => fitter.fit(sweep, { memory, odometers, usualMisfit, leftOut: isJudged ? leftOut : [] }))
        .at(-1);
      if (presence === 'present' && !(latest && fitsSweep(latest))) return frame;
      const head = {
        schema: 1 as const,
        site: site.id,
        seq: frame.seq,
        time: input.time,
        ports: portsOf(prepared, read, sweeps, latest?.rejected ?? []),
      };
      const all = Object.fromEntries(
        fitter.paths.map(({ id }) => [id, drifts[id] ?? { odometer: [0, 0], variance: 0 }]),
      );
      const estimate =
        presence === 'present'
          ? trackLearntFrame(state, all, latest!, head, context).estimate
          : absentEstimate(head, presence);
      estimate.receivedDbm = receivedDbmOf(sweeps);
      const fittedDbm = latest?.fittedDbm ?? ports.map(() => null);
      return {
        estimate,
        ports,
        scenes: [],
        measuredDbm: centralReadings(prepared, sweeps.at(-1)),
        fittedDbm,
        readings: input.readings,
      };
    };
    released.slice(0, WARM_FRAMES).reverse().forEach(fitted);
    return released.map(fitted);
  }
}
