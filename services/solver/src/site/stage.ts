import {
  type DeferredFrame,
  type Estimate,
  type Handover,
  type Instruction,
  messageOf,
  type ObservedFrame,
  type Site,
  type SolvedFrame,
} from '@fringewatch/contracts';
import type { Job, JobResult, Steps } from '@fringewatch/estimation';
import type { Stage, Stepped } from '@fringewatch/runtime';
import { restartLearner } from './basis.ts';
import { obey } from './commands.ts';
import { type FrameInput, inputOf, solverOf } from './frame-input.ts';
import { JobRunner, type RunJob } from './job-runner.ts';
import { type FirstFormat, fromFirstFormat, fromSecondFormat, type Migrated, type SecondFormat } from './migration.ts';
import { enqueue, type Queue, type QueuedFrame, release, type Released } from './order.ts';
import { SiteSolver, type SiteState } from './step.ts';

export interface LiveState {
  queue: Queue;
  site: SiteState;
  /** The monitor's part of an older state, which is kept after an upgrade until it has been handed over. */
  inherited?: Migrated['inherited'];
}

/** No frame is on its way. */
interface Tick {
  isIdle: true;
}

export interface Loss {
  cause: 'frame-skipped' | 'frame-untracked' | 'fit-failed';
  count: number;
  detail: string;
}

/** A frame has its estimate. `seconds` is what that took, if the frame had been deferred. */
interface Made {
  status: string;
  isLearnt: boolean;
  seconds?: number;
}

export type Note = Loss | Made | { isFitted: true };
type Input = SolvedFrame | DeferredFrame | Tick;
type Output = ObservedFrame | Handover | Instruction;
type SiteStage = Stage<LiveState, Input | Instruction, Output, Note>;
type SiteStepped = Stepped<LiveState, Output, Note>;

export interface StepTask {
  state: LiveState;
  input: Input | Instruction;
  /** The results of the fits that this step has asked for so far, in order. */
  fits: JobResult[];
}

/** A step that has `asked` for a fit is made again from its start, with that fit's result. */
export type StepOutcome = { asked: Job } | { stepped: SiteStepped };
/** Makes a step on a copy of the task. */
export type RunStep = (task: StepTask) => Promise<StepOutcome>;

/** Version 1 is format 1, and versions 2 and 3 are format 2. */
const STATE_VERSION = 4;
/** A stop waits this long, since it may have to wait for a fit of the site model. */
const DRAIN_MS = 4000;
/** The state is stored only this often, because the keyframes make it a hundred times the size of a frame. */
const CHECKPOINT_MS = 30_000;

/** One site's model, behind the queue that puts its frames back in order. */
export function siteSteps(
  site: Site,
  solver: SiteSolver,
): (state: LiveState, input: Input | Instruction) => Steps<SiteStepped> {
  const notes: Note[] = [];

  function* observe(state: SiteState, frame: QueuedFrame): Steps<ObservedFrame> {
    try {
      const observed = yield* solver.takeFrame(state, frameInputOf(frame));
      delete state.hasFailed;
      return observed;
    } catch (error) {
      // Letting the runner drop the frame would lose its estimate, and leave a gap that holds up the rest.
      notes.push({ cause: 'frame-untracked', count: 1, detail: messageOf(error) });
      // One failure may be the frame's fault. After a second in a row, the fault is taken to lie in the site model.
      if (state.hasFailed) restartLearner(state, false);
      state.hasFailed = true;
      return untracked(yield* alone(frame));
    }
  }

  function* alone(frame: QueuedFrame): Steps<SolvedFrame> {
    try {
      return yield* solverOf(frameInputOf(frame), site, solver.prepared)();
    } catch {
      return frame;
    }
  }

  function* take(state: SiteState, { frames, skipped }: Released): Steps<ObservedFrame[]> {
    if (skipped) notes.push({ cause: 'frame-skipped', count: skipped, detail: 'no estimate came' });
    const outputs: ObservedFrame[] = [];
    for (const frame of frames) {
      const startMs = performance.now();
      const observed = yield* observe(state, frame);
      const { status, learnt } = observed.estimate;
      const seconds = frame.isDeferred && (performance.now() - startMs) / 1000;
      notes.push({ status, isLearnt: learnt === true, seconds });
      outputs.push(observed);
    }
    return outputs;
  }

  function* framesAfter({ queue, site: state }: LiveState, input: Input): Steps<ObservedFrame[]> {
    // A tick comes only when no frame is left to solve, so a gap that is still open will stay open.
    if ('isIdle' in input) return yield* take(state, release(queue, 0));
    const frame = 'deferred' in input ? queuedOf(input) : input;
    const { seq } = frame.estimate;
    if (seq >= queue.nextSeq) return yield* take(state, enqueue(queue, frame));
    // A frame that comes after its turn still gets its own estimate.
    notes.push({ cause: 'frame-untracked', count: 1, detail: `estimate ${seq} came after its turn` });
    return [untracked(yield* alone(frame))];
  }

  return function* (state, input) {
    const handover = state.inherited ? [{ inherited: state.inherited }] : [];
    delete state.inherited;
    if ('action' in input) {
      obey(state.site, input.action);
      return { state, outputs: [...handover, input], needsSaving: true };
    }
    const frames = yield* framesAfter(state, input);
    // A failure or a change might not come out the same after an edit of the site file.
    const needsSaving = notes.some((note) => !('status' in note)) || frames.some(({ changes }) => changes.length > 0);
    return { state, outputs: [...handover, ...frames], notes: notes.splice(0), needsSaving };
  };
}

/** A fit holds up this site alone. With `runStep`, the steps themselves are made elsewhere too. */
export function siteStage(site: Site, runJob: RunJob, runStep?: RunStep): SiteStage {
  const solver = new SiteSolver(site);
  const stepsOf = siteSteps(site, solver);
  const fitNotes: Note[] = [];
  const jobs = new JobRunner(runJob, (failure) =>
    fitNotes.push(failure === undefined ? { isFitted: true } : { cause: 'fit-failed', count: 1, detail: failure }),
  );

  async function stepElsewhere(run: RunStep, state: LiveState, input: Input | Instruction): Promise<SiteStepped> {
    for (const fits: JobResult[] = []; ;) {
      const outcome = await run({ state, input, fits });
      if ('stepped' in outcome) return outcome.stepped;
      fits.push(await jobs.resultOf(outcome.asked));
    }
  }

  function concluded(stepped: SiteStepped): SiteStepped {
    const { site: state } = stepped.state;
    jobs.startAhead(solver.plannedAt(state), () => solver.plannedJob(state)!);
    if (fitNotes.length === 0) return stepped;
    // A fit is dear to make again.
    return { ...stepped, notes: [...fitNotes.splice(0), ...(stepped.notes ?? [])], needsSaving: true };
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
    checkpointMs: CHECKPOINT_MS,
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
      const stepped = runStep ? stepElsewhere(runStep, state, input) : jobs.finish(stepsOf(state, input));
      return stepped instanceof Promise ? stepped.then(concluded) : concluded(stepped);
    },
    ticksBetweenInputs: true,
    // The monitor needs the site's pace to report a silence, so the handover can't wait for a frame.
    tick: ({ queue, inherited }) => (queue.waiting.length > 0 || inherited ? { isIdle: true } : undefined),
  };
}

function frameInputOf(frame: QueuedFrame): FrameInput {
  const { estimate, readings, isDeferred } = frame;
  return isDeferred ? { seq: estimate.seq, time: estimate.time, readings } : inputOf(frame);
}

/** Gives a deferred frame a stand-in estimate, which is published only if the site's solver can't make a real one. */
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
