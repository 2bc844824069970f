// A recording's estimates from the site model, with the sweeps after each frame as well as those before it.
import type { Estimate, Site } from '@fringewatch/contracts';
import {
  fitsSweep,
  freshMemory,
  hasReading,
  Learner,
  portsOf,
  runSteps,
  windowSweepsOf,
} from '@fringewatch/estimation';
import type { Context } from './context.ts';
import { type FrameInput, sweepsOf } from './frame-input.ts';
import { Monitor, type MonitorState } from './step.ts';
import { trackLearntFrame } from './tracking/learnt-frames.ts';

/** Holds each frame back until the model of its stretch is as good as it will get. Memory is that of one window. */
export class Smoother {
  private readonly monitor: Monitor;
  private readonly learner: Learner;
  private readonly state: MonitorState;
  private held: FrameInput[] = [];

  /** `alone` gives the estimate of a frame that no model fits. */
  constructor(
    private readonly site: Site,
    private readonly alone: (frame: FrameInput) => Estimate,
  ) {
    this.monitor = new Monitor(site);
    this.learner = new Learner(this.monitor.prepared);
    this.state = this.monitor.start();
  }

  /** Returns the estimates that are now final, in order. */
  add(frame: FrameInput): Estimate[] {
    const { state, site } = this;
    const before = {
      ...state,
      learner: { ...state.learner },
      tracks: state.tracks.map((track) => ({ ...track })),
      anchor: state.anchor && { ...state.anchor },
    };
    const length = state.learner.window.length;
    this.monitor.step(state, [frame]);
    this.held.push(frame);
    // The window starts afresh at a change, and what came before belongs to the old model.
    const frames = Math.ceil(state.learner.window.length / site.sweep.combine);
    if (state.learner.window.length < length) return this.release(before, this.held.length - frames);
    const most = Math.ceil(windowSweepsOf(this.monitor.prepared) / site.sweep.combine);
    return this.held.length > most ? this.release(state, Math.ceil(most / 2)) : [];
  }

  finish(): Estimate[] {
    runSteps(this.monitor.prepared, this.monitor.conclude(this.state));
    return this.release(this.state, this.held.length);
  }

  private release(state: MonitorState, count: number): Estimate[] {
    const { site, learner } = this;
    const { prepared } = this.monitor;
    const frames = this.held.splice(0, Math.max(0, count));
    const { model, confirmed } = state.learner;
    if (!model || !confirmed) return frames.map(this.alone);
    const context: Context = {
      site,
      prepared,
      rules: site.alerts,
      timeMs: null,
      confirmSweeps: 1,
      lastingSweeps: 1,
      learning: false,
    };
    const memory = freshMemory(
      model.paths.map(({ power }) => power),
      model.isSteady,
    );
    const all = frames.map((frame) => sweepsOf(frame, prepared));
    // Run backwards first, so that the earliest levels have a memory too.
    for (const sweep of all
      .slice(0, WARM_FRAMES)
      .flatMap(({ sweeps }) => sweeps)
      .filter(hasReading)
      .reverse())
      learner.fitterOf(model).fit(sweep, memory);
    return frames.map((frame, index) => {
      const { read, sweeps } = all[index];
      const latest = sweeps
        .filter(hasReading)
        .map((sweep) => learner.fitterOf(model).fit(sweep, memory))
        .at(-1);
      if (!latest || !fitsSweep(latest)) return this.alone(frame);
      const head = {
        schema: 1 as const,
        site: site.id,
        seq: frame.seq,
        time: frame.time,
        ports: portsOf(prepared, read, sweeps, latest.rejected),
      };
      return trackLearntFrame(state, learner, latest, head, context).estimate;
    });
  }
}

const WARM_FRAMES = 32;
