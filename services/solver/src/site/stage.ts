import {
  type DeferredFrame,
  type Estimate,
  messageOf,
  type ObservedFrame,
  type Site,
  type SolvedFrame,
} from '@fringewatch/contracts';
import type { Stage, Stepped } from '@fringewatch/runtime';
import { restartLearner } from './basis.ts';
import { type FrameInput, inputOf, solverOf } from './frame-input.ts';
import { JobRunner, type RunJob } from './job-runner.ts';
import { type FirstFormat, fromFirstFormat, fromSecondFormat, type Migrated, type SecondFormat } from './migration.ts';
import { enqueue, type Queue, type QueuedFrame, release, type Released } from './order.ts';
import { SiteSolver, type SiteState } from './step.ts';

export interface LiveState {
  queue: Queue;
  site: SiteState;
  /** After an upgrade, until the next frame has taken it to the monitor. */
  inherited?: Migrated['inherited'];
}

/** No frame is on its way. */
interface Tick {
  isIdle: true;
}

export interface Loss {
  cause: 'frame-skipped' | 'frame-untracked';
  count: number;
  detail: string;
}

/** A frame has its estimate. `seconds` is what that took, if the frame had been deferred. */
export interface Made {
  status: string;
  isLearnt: boolean;
  seconds?: number;
}

export type Note = Loss | Made;
export type SiteStage = Stage<LiveState, SolvedFrame | DeferredFrame | Tick, ObservedFrame, Note>;

/** Version 1 is format 1, and versions 2 and 3 are format 2. */
const STATE_VERSION = 4;
/** A stop may have to wait for a fit of the site model. */
const DRAIN_MS = 4000;

/** One site's model, behind the queue that puts its frames back in order. A fit holds up this site alone. */
export function siteStage(site: Site, runJob: RunJob): SiteStage {
  const solver = new SiteSolver(site);
  const jobs = new JobRunner(runJob);

  async function take(
    state: LiveState,
    { frames, skipped }: Released,
  ): Promise<Stepped<LiveState, ObservedFrame, Note>> {
    const notes: Note[] = skipped ? [{ cause: 'frame-skipped', count: skipped, detail: 'no estimate came' }] : [];
    const outputs: ObservedFrame[] = [];
    for (const frame of frames) {
      const startMs = performance.now();
      try {
        outputs.push(await jobs.finish(solver.takeFrame(state.site, frameInputOf(frame))));
        const { planned } = state.site.learner;
        if (planned) jobs.startAhead(planned, () => solver.plannedJob(state.site)!);
      } catch (error) {
        // Letting the runner drop the frame would lose its estimate, and leave a gap that holds up the rest.
        notes.push({ cause: 'frame-untracked', count: 1, detail: messageOf(error) });
        outputs.push(untracked(frame));
        // The site model may be half changed.
        restartLearner(state.site, false);
      }
      const { status, learnt } = outputs[outputs.length - 1].estimate;
      const seconds = frame.isDeferred && (performance.now() - startMs) / 1000;
      notes.push({ status, isLearnt: learnt === true, seconds });
    }
    if (state.inherited && outputs.length > 0) {
      outputs[0].inherited = state.inherited;
      delete state.inherited;
    }
    return { state, outputs, notes };
  }

  /** A frame that comes after its turn still gets its own estimate. */
  async function passOn(state: LiveState, frame: QueuedFrame): Promise<Stepped<LiveState, ObservedFrame, Note>> {
    const solved = await jobs.finish(solverOf(frameInputOf(frame), site, solver.prepared)()).catch(() => frame);
    const detail = `estimate ${frame.estimate.seq} came after its turn`;
    return { state, outputs: [untracked(solved)], notes: [{ cause: 'frame-untracked', count: 1, detail }] };
  }

  return {
    site: site.id,
    name: 'model',
    // The cursor has the name under which the site's state has always been stored.
    cursor: 'monitor',
    standsBy: true,
    input: 'estimates',
    output: 'observations',
    version: STATE_VERSION,
    drainMs: DRAIN_MS,
    restore(saved, version) {
      if (saved === undefined) return { queue: { nextSeq: 0, waiting: [] }, site: solver.start() };
      if (version === STATE_VERSION) return saved as LiveState;
      const { queue, monitor } = saved as { queue: Queue; monitor: unknown };
      const { state, inherited } =
        version === 1
          ? fromFirstFormat(monitor as FirstFormat, site.anchor?.kind === 'lowest')
          : fromSecondFormat(monitor as SecondFormat);
      return { queue, site: state, inherited };
    },
    step(state, input) {
      // A tick comes only when no frame is left to solve, so a gap that is still open will stay open.
      if ('isIdle' in input) return take(state, release(state.queue, 0));
      const frame = 'deferred' in input ? queuedOf(input) : input;
      return frame.estimate.seq >= state.queue.nextSeq
        ? take(state, enqueue(state.queue, frame))
        : passOn(state, frame);
    },
    tick: ({ queue }) => (queue.waiting.length > 0 ? { isIdle: true } : undefined),
  };
}

function frameInputOf(frame: QueuedFrame): FrameInput {
  const { estimate, readings, isDeferred } = frame;
  return isDeferred ? { seq: estimate.seq, time: estimate.time, readings } : inputOf(frame);
}

/** Its estimate is published only if the site's solver can't make one. */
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

/** The frame's own estimate as it is, so that it is still stored and published. */
function untracked({ estimate, ports, measuredDbm, fittedDbm, readings }: SolvedFrame): ObservedFrame {
  const slots = estimate.components.map((_, index) => index);
  return { estimate, slots, changes: [], ports, measuredDbm, fittedDbm, fit: 'open', readings };
}
