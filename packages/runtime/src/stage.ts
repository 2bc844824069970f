import { setImmediate } from 'node:timers/promises';
import { messageOf } from '@fringewatch/contracts';
import { Consumer, type ConsumerOptions, savedStateOf } from './consumer.ts';
import type { ServiceContext } from './context.ts';
import type { Service } from './service.ts';
import type { Cursor, Entry } from './log/log.ts';
import { hasUnread, STREAM_KINDS, type StreamKind, streamOf, trimConsumed } from './log/streams.ts';

export interface Stepped<State, Output, Note = never> {
  state: State;
  outputs: readonly Output[];
  /** Not stored: handed to `afterBatch`, for counters and acknowledgements. */
  notes?: readonly Note[];
  /** Under `checkpointMs`: this step should not be made again after a crash, so its state is stored with its outputs. */
  needsSaving?: boolean;
}

/** Time on a monotonic clock, counted only while connected to the broker and with no work on its way. */
export interface Idleness {
  /** Since `tick` was last called. */
  elapsedMs: number;
  /** Since the last input from the log; from 0 again after a restart or an outage. */
  quietMs: number;
}

export interface Stage<State, Input, Output, Note = never> extends ConsumerOptions {
  site: string;
  /** In health and metrics; the role's by default. */
  name?: string;
  input: StreamKind;
  output: StreamKind;
  /** Of the saved state. State of a higher version stops the process. */
  version: number;
  /** `saved` is undefined at the first start. The site file may have been edited since it was saved. `outputCount` is how many outputs there have ever been, which outlives a state that is lost to damage. */
  restore(saved: unknown, version: number, outputCount?: number): State;
  /**
   * For a state that is dear to store: outputs are committed at once, and the state only this often. After a crash the
   * inputs since then are folded again, and their outputs are discarded.
   */
  checkpointMs?: number;
  /** What goes through JSON to `restore`; by default the state itself. */
  save?(state: State): unknown;
  /** No clock and no I/O, though it may wait for another thread, under a deadline. It may change `state` in place. An input that makes it throw is dropped and counted. */
  step(state: State, input: Input): Stepped<State, Output, Note> | Promise<Stepped<State, Output, Note>>;
  /** Asked a few times a second while caught up: the input that tells the step of passing time, if it needs one. */
  tick?(state: State, idleness: Idleness): Input | undefined;
  /** `tick` is also asked right after a batch, so that inputs which come many times a second can't shut it out. */
  ticksBetweenInputs?: boolean;
  /** Called once a batch's inputs and outputs are all safely in the log. */
  afterBatch?(state: State, notes: Note[]): void;
}

const MAX_BATCH = 2000;
const TICK_MS = 200;
/** Other sites get their turn after this long, and a batch that has taken a second is committed as far as it got. */
const TURN_MS = 10;
/** Without outputs, state is saved only this often: until then the inputs stay in the log and can be folded again. */
const SAVE_MS = 1000;
/** A checkpoint is also made after this many inputs, which bounds the work of a restart. */
const CHECKPOINT_INPUTS = 2000;
/** And once the inputs that are kept for it take this share of their stream's limit. */
const CHECKPOINT_SHARE = 1 / 4;
/** Consumers free results also while no new ones come. */
const IDLE_TIDY_MS = 10_000;
/** Consumed results are kept up to this size, for a consumer that starts later than the others. */
const RESULTS_KEPT_BYTES = 8 << 20;
/** After connecting to the broker or the log, publishers get this long to return before their silence counts. */
const SETTLE_MS = 2000;

/** Runs a pure step on one site's stream. Each input has its effect exactly once, whenever the process dies. */
export function runStage<State, Input, Output, Note = never>(
  context: ServiceContext,
  stage: Stage<State, Input, Output, Note>,
): Service {
  const consumer = new Consumer(context, stage.site, stage.input, stage.name ?? context.role, stage);
  const poisoned = new Set<number>();
  return consumer.start(async (cursor) => {
    const { lastId } = await context.log.size(streamOf(stage.site, stage.output));
    await new StageRun(context, stage, consumer, cursor, poisoned, lastId).run();
  });
}

/** A stage from one claim of its cursor until it stops or the log fails. */
class StageRun<State, Input, Output, Note> {
  private state: State;
  private readonly startedAtMs = performance.now();
  /** The last input that the stored state has taken in. */
  private savedPosition: number;
  private trimmedPosition = 0;
  private unsavedBytes = 0;
  /** The state holds something that folding the same inputs again would not bring back, or only at great cost. */
  private needsSaving: boolean;
  private unsaved = false;
  private savedAtMs = performance.now();
  private tidiedAtMs = -Infinity;
  private untidy = true;
  private tickedAtMs = performance.now();
  private quietSinceMs = performance.now();

  constructor(
    private readonly context: ServiceContext,
    private readonly stage: Stage<State, Input, Output, Note>,
    private readonly consumer: Consumer,
    private readonly cursor: Cursor,
    private readonly poisoned: Set<number>,
    outputCount: number,
  ) {
    const saved = savedStateOf(cursor, stage.version, `${stage.site}/${context.role}`);
    this.state = stage.restore(saved?.state, saved?.version ?? stage.version, outputCount);
    this.savedPosition = Math.min(saved?.position ?? Infinity, cursor.position);
    this.needsSaving = saved?.position === undefined || saved.version !== stage.version;
  }

  async run(): Promise<void> {
    if (!(await this.recover())) return;
    while (this.consumer.running) {
      const tidyDue = performance.now() - this.tidiedAtMs >= (this.untidy ? SAVE_MS : IDLE_TIDY_MS);
      if (tidyDue && !(await this.tidy())) break;
      const entries = await this.consumer.next(MAX_BATCH, TICK_MS);
      const outputs: Output[] = [];
      const notes: Note[] = [];
      if (entries.length > 0) {
        const folded = await this.fold(entries, outputs, notes);
        // A step that was stopped half way leaves a state that must not be stored.
        if (!folded) return;
        this.consumer.advance(folded);
      }
      const ticked = (entries.length === 0 || this.stage.ticksBetweenInputs) && (await this.tick(outputs, notes));
      if (this.isSaveDue(outputs.length > 0)) await this.commit(outputs, true);
      else if (outputs.length > 0) await this.commit(outputs, false);
      if (entries.length > 0 || ticked) this.stage.afterBatch?.(this.state, notes);
    }
    if (this.unsaved) await this.commit([], true);
  }

  /** Brings the state from its checkpoint up to the committed position. False if the stage stopped first. */
  private async recover(): Promise<boolean> {
    const { consumer, cursor } = this;
    for (let position = this.savedPosition; position < cursor.position;) {
      consumer.heartbeat();
      const stored = await this.context.log.read(consumer.stream, position, MAX_BATCH);
      const entries = stored.filter(({ id }) => id <= cursor.position);
      // A damaged log may have lost them.
      if (entries.length === 0) break;
      const folded = await this.fold(entries, [], []);
      if (!folded) return false;
      position = folded.at(-1)!.id;
    }
    return true;
  }

  private isSaveDue(hasOutputs: boolean): boolean {
    const { checkpointMs, input } = this.stage;
    if (!this.unsaved) return false;
    const ageMs = performance.now() - this.savedAtMs;
    if (checkpointMs === undefined || this.needsSaving) return hasOutputs || ageMs >= SAVE_MS;
    return (
      ageMs >= checkpointMs ||
      this.consumer.position - this.savedPosition >= CHECKPOINT_INPUTS ||
      this.unsavedBytes >= CHECKPOINT_SHARE * this.context.limitBytes(input)
    );
  }

  /** Returns the entries that it had time for, or nothing if it was stopped within a step. */
  private async fold(entries: Entry[], outputs: Output[], notes: Note[]): Promise<Entry[] | undefined> {
    const startMs = performance.now();
    let [count, turnMs] = [0, startMs];
    for (const { id, json } of entries) {
      count++;
      this.unsavedBytes += json.length;
      this.needsSaving ||= this.poisoned.has(id);
      if (this.poisoned.has(id)) continue;
      try {
        const step = this.stage.step(this.state, JSON.parse(json) as Input);
        const stepped = step instanceof Promise ? await this.unlessStopped(step) : step;
        if (!stepped) return undefined;
        this.apply(stepped, outputs, notes);
      } catch (error) {
        // The step may have left the state half changed, so the run starts again from the stored one.
        this.poisoned.add(id);
        this.context.drop(this.stage.site, 'step-failed', 1, messageOf(error));
        throw new Error(`an input could not be handled: ${messageOf(error)}`, { cause: error });
      }
      if (performance.now() - turnMs < TURN_MS) continue;
      if (performance.now() - startMs > SAVE_MS) break;
      await setImmediate();
      turnMs = performance.now();
    }
    this.unsaved = true;
    this.quietSinceMs = performance.now();
    return entries.slice(0, count);
  }

  /** A stop waits for a step only while there is time to drain. */
  private async unlessStopped<Value>(step: Promise<Value>): Promise<Value | undefined> {
    let timer: NodeJS.Timeout | undefined;
    const stopped = new Promise<undefined>((resolve) => {
      timer = setInterval(() => {
        this.consumer.heartbeat();
        if (this.consumer.isOutOfTime) resolve(undefined);
      }, TICK_MS);
    });
    return Promise.race([step, stopped]).finally(() => clearInterval(timer));
  }

  private apply(stepped: Stepped<State, Output, Note>, outputs: Output[], notes: Note[]): void {
    this.state = stepped.state;
    this.needsSaving ||= stepped.needsSaving === true;
    for (const output of stepped.outputs) outputs.push(output);
    for (const note of stepped.notes ?? []) notes.push(note);
    this.unsaved = true;
  }

  /** A tick is folded and committed where it arises, so it can't overtake an input that is just being stored. */
  private async tick(outputs: Output[], notes: Note[]): Promise<boolean> {
    const { context, stage } = this;
    const nowMs = performance.now();
    const sinceTickMs = nowMs - this.tickedAtMs;
    if (!stage.tick || sinceTickMs < TICK_MS / 2 || this.consumer.signal.aborted) return false;
    this.tickedAtMs = nowMs;
    // After a long gap the process itself was held up, and what arrived meanwhile is still in its sockets.
    if (
      sinceTickMs > 5 * TICK_MS ||
      Math.min(context.mqtt.connectedForMs(), nowMs - this.startedAtMs) < SETTLE_MS ||
      context.log.problem() !== undefined
    ) {
      this.quietSinceMs = nowMs;
      return false;
    }
    const input = stage.tick(this.state, { elapsedMs: sinceTickMs, quietMs: nowMs - this.quietSinceMs });
    if (input === undefined) return false;
    if (!(await this.isCaughtUp())) {
      this.quietSinceMs = nowMs;
      return false;
    }
    this.apply(await stage.step(this.state, input), outputs, notes);
    this.needsSaving = true;
    return true;
  }

  private async isCaughtUp(): Promise<boolean> {
    const { log } = this.context;
    // Frames that an earlier stage still has are on their way here.
    for (const kind of STREAM_KINDS.slice(1, STREAM_KINDS.indexOf(this.stage.input)))
      if (await hasUnread(log, streamOf(this.stage.site, kind))) return false;
    return (await log.size(this.consumer.stream)).lastId <= this.consumer.position;
  }

  private async commit(outputs: Output[], withState: boolean): Promise<void> {
    const { stage, state } = this;
    const { position } = this.consumer;
    const saved = withState && { version: stage.version, position, state: stage.save ? stage.save(state) : state };
    await this.cursor.commit({
      position,
      state: saved ? JSON.stringify(saved) : undefined,
      output: { stream: streamOf(stage.site, stage.output), values: outputs.map((output) => JSON.stringify(output)) },
    });
    this.untidy = true;
    if (!saved) return;
    for (const id of this.poisoned) if (id <= position) this.poisoned.delete(id);
    this.unsaved = this.needsSaving = false;
    this.unsavedBytes = 0;
    this.savedPosition = position;
    this.savedAtMs = performance.now();
  }

  /** Trims the input, and makes or awaits room in the output. False if the stage stopped while waiting. */
  private async tidy(): Promise<boolean> {
    const { context, stage, consumer } = this;
    const output = streamOf(stage.site, stage.output);
    const limitBytes = context.limitBytes(stage.output);
    if (this.trimmedPosition < this.savedPosition) await context.log.trim(consumer.stream, this.savedPosition);
    this.trimmedPosition = this.savedPosition;
    if (stage.output === 'results') {
      // One dead consumer of results must not hold up the others, so here the oldest give way.
      await trimConsumed(context.log, output, Math.min(RESULTS_KEPT_BYTES, limitBytes / 4), limitBytes);
    } else {
      while ((await context.log.size(output)).bytes >= limitBytes) {
        if (consumer.signal.aborted) return false;
        await consumer.rest(TICK_MS);
      }
    }
    this.untidy = false;
    this.tidiedAtMs = performance.now();
    return true;
  }
}
