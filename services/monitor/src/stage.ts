import {
  type DeferredFrame,
  type Estimate,
  messageOf,
  type Result,
  type Site,
  type SolvedFrame,
} from '@fringewatch/contracts';
import type { Stage, Stepped } from '@fringewatch/runtime';
import { type FrameInput, inputOf, solverOf, type UnsolvedInput } from './frame-input.ts';
import { fallsSilent } from './health/silence.ts';
import { JobRunner, type RunJob } from './job-runner.ts';
import { restartLearner } from './learning.ts';
import { type FirstFormat, migrated } from './migration.ts';
import { enqueue, type Queue, type QueuedFrame, release, type Released } from './order.ts';
import { Monitor, type MonitorState, type Tick } from './step.ts';

export interface LiveState {
  queue: Queue;
  monitor: MonitorState;
}

export interface Loss {
  cause: 'frame-skipped' | 'frame-untracked';
  count: number;
  detail: string;
}

/** A frame has its estimate. `seconds` is what that took, if the solver had deferred the frame. */
export interface Made {
  status: string;
  isLearnt: boolean;
  seconds?: number;
}

export type Note = Loss | Made;
export type MonitorStage = Stage<LiveState, SolvedFrame | DeferredFrame | Tick, Result, Note>;

/** Version 3 only adds fields. It also keeps an older monitor from a stream with deferred frames, which that would drop. */
const STATE_VERSION = 3;
/** A stop may have to wait for a fit of the site model. */
const DRAIN_MS = 4000;

/** The monitor of one site, behind the queue that puts its frames back in order. A fit holds up this site alone. */
export function monitorStage(site: Site, runJob: RunJob): MonitorStage {
  const monitor = new Monitor(site);
  const jobs = new JobRunner(runJob);

  async function take(
    state: LiveState,
    { frames, skipped }: Released,
    ticks: Tick[],
  ): Promise<Stepped<LiveState, Result, Note>> {
    const notes: Note[] = skipped ? [{ cause: 'frame-skipped', count: skipped, detail: 'no estimate came' }] : [];
    const outputs: Result[] = [];
    for (const frame of frames) {
      const startMs = performance.now();
      try {
        outputs.push(await jobs.finish(monitor.takeFrame(state.monitor, monitorInputOf(frame))));
        const { model, since } = state.monitor.learner;
        if (since.planned !== undefined)
          jobs.startAhead(model!, since.sweeps - since.planned, () => monitor.plannedJob(state.monitor)!);
      } catch (error) {
        // Letting the runner drop the frame would lose its estimate, and leave a gap that holds up the rest.
        notes.push({ cause: 'frame-untracked', count: 1, detail: messageOf(error) });
        outputs.push(untracked(frame));
        // The site model may be half changed.
        restartLearner(state.monitor, false);
      }
      const { status, learnt } = outputs[outputs.length - 1].frame!.estimate;
      const seconds = frame.isDeferred && (performance.now() - startMs) / 1000;
      notes.push({ status, isLearnt: learnt === true, seconds });
    }
    return { state, outputs: [...outputs, ...ticks.flatMap((tick) => monitor.takeTick(state.monitor, tick))], notes };
  }

  /** A frame that comes after its turn still gets its own estimate. */
  async function passOn(state: LiveState, frame: QueuedFrame): Promise<Stepped<LiveState, Result, Note>> {
    const solved = await jobs.finish(solverOf(monitorInputOf(frame), site, monitor.prepared)()).catch(() => frame);
    const detail = `estimate ${frame.estimate.seq} came after its turn`;
    return { state, outputs: [untracked(solved)], notes: [{ cause: 'frame-untracked', count: 1, detail }] };
  }

  return {
    site: site.id,
    input: 'estimates',
    output: 'results',
    version: STATE_VERSION,
    drainMs: DRAIN_MS,
    restore(saved, version) {
      if (saved === undefined) return { queue: { nextSeq: 0, waiting: [] }, monitor: monitor.start() };
      if (version > 1) return saved as LiveState;
      const { queue, monitor: first } = saved as { queue: Queue; monitor: FirstFormat };
      return { queue, monitor: migrated(first, site.anchor?.kind === 'lowest') };
    },
    step(state, input) {
      // A tick comes only when no frame is left to solve, so a gap that is still open will stay open.
      if ('quietMs' in input) {
        const released = release(state.queue, 0);
        return take(state, released, released.frames.length > 0 ? [] : [input]);
      }
      const frame = 'deferred' in input ? queuedOf(input) : input;
      const { seq } = frame.estimate;
      if (seq >= state.queue.nextSeq) return take(state, enqueue(state.queue, frame), []);
      return passOn(state, frame);
    },
    tick: (state, { quietMs }) =>
      state.queue.waiting.length > 0 || fallsSilent(state.monitor.pace, quietMs, site) ? { quietMs } : undefined,
  };
}

function monitorInputOf(frame: QueuedFrame): FrameInput | UnsolvedInput {
  const { estimate, readings, isDeferred } = frame;
  return isDeferred && readings ? { seq: estimate.seq, time: estimate.time, readings } : inputOf(frame);
}

/** Its estimate is published only if the monitor can't make one. */
function queuedOf({ deferred: { site, seq, timeMs, ...readings } }: DeferredFrame): QueuedFrame {
  const estimate: Estimate = {
    schema: 1,
    site,
    seq,
    time: timeMs === null ? null : new Date(timeMs).toISOString(),
    method: 'fit',
    status: 'unsolved',
    reasons: [{ code: 'solver-failed', message: 'The frame was left to the site model, which could not take it.' }],
    directions: 'relative',
    reference: 0,
    components: [],
    alternatives: [],
    residualDb: null,
    ports: { used: 0, missing: [], rejected: [] },
  };
  return { estimate, ports: [], scenes: [], measuredDbm: [], fittedDbm: [], readings, isDeferred: true };
}

/** The solver's estimate as it is, so that it is still stored and published. */
function untracked({ estimate, ports, measuredDbm, fittedDbm, readings }: SolvedFrame): Result {
  const { missing, rejected } = estimate.ports;
  const states = ports.map((port) =>
    missing.includes(port) ? 'missing' : rejected.includes(port) ? 'rejected' : 'ok',
  );
  const slots = estimate.components.map((_, index) => index);
  return {
    site: estimate.site,
    frame: { estimate, slots, ports: { ports, measuredDbm, fittedDbm, states } },
    events: [],
    readings,
  };
}
