import { InputError, messageOf } from '@fringewatch/contracts';
import type { ServiceContext } from './context.ts';
import type { Service } from './service.ts';
import { type Cursor, type Entry, isFullBatch, type Log, StaleCursorError } from './log/log.ts';
import { type StreamKind, streamOf } from './log/streams.ts';
import type { Progress } from './metrics.ts';
import { WakeUp, pause, persist } from './waiting.ts';

/** A wake-up can be lost with its connection, so an idle consumer also looks this often. */
const POLL_MS = 5000;
/** Under load, entries gather for this long between reads, which makes batches; an idle consumer wakes at once. */
const GATHER_MS = 5;
/** How long a stopping consumer goes on with what is already in its stream. */
const DRAIN_MS = 1000;
/** How often a consumer that stands by looks whether the cursor is free. */
const STANDBY_MS = 1000;

export async function progressOf(log: Log, stream: string, position: number): Promise<Progress> {
  const { firstId, lastId } = await log.size(stream);
  const backlog = Math.max(0, lastId - Math.max(position, firstId - 1));
  const oldest = backlog > 0 ? (await log.read(stream, position, 1)).at(0) : undefined;
  return { backlog, lagSeconds: oldest ? Math.max(0, Date.now() - oldest.atMs) / 1000 : 0 };
}

interface Saved<State> {
  version: number;
  state: State;
  /** The last entry that a stage's state has taken in, which may lie before the cursor. */
  position?: number;
}

/** What a cursor's state holds, unless it has none. A version above `version` can't be read. */
export function savedStateOf<State>(
  cursor: Pick<Cursor, 'state'>,
  version: number,
  owner: string,
): Saved<State> | undefined {
  if (cursor.state === undefined) return undefined;
  const saved = JSON.parse(cursor.state) as Saved<State>;
  if (saved.version > version) throw new InputError(`The stored state of ${owner} is from a newer fringewatch.`);
  return saved;
}

export interface ConsumerOptions {
  /** How long it may go on at a stop, if it needs longer than most. */
  drainMs?: number;
  /** The name of its cursor, where that is not its own. */
  cursor?: string;
  /** While another process holds the cursor, it waits to take over, and replicas share out the sites. Otherwise that is a mistake, and ends the process. */
  standsBy?: boolean;
}

/** Follows one stream under a cursor. Whenever the log fails, its work starts again from what was last committed. */
export class Consumer {
  readonly stream: string;
  /** The last entry handled, which may be ahead of the committed one. */
  position = 0;
  /** Work that has been read from the stream, and is not yet done. */
  queued = (): number => 0;
  private readonly stopping = new AbortController();
  private readonly wakeUp = new WakeUp();
  private readonly pulse;
  private readonly countProcessed;
  private cursor: Cursor | undefined;
  private drainUntilMs = Infinity;
  private readAtMs = 0;
  private mayHaveMore = true;

  constructor(
    private readonly context: ServiceContext,
    private readonly site: string,
    input: StreamKind,
    private readonly name: string,
    private readonly options: ConsumerOptions = {},
  ) {
    this.stream = streamOf(site, input);
    this.pulse = context.health.pulse(`${site}/${name}`);
    this.countProcessed = context.metrics.track(context.role, site, name, async () => {
      const progress = await progressOf(context.log, this.stream, this.position);
      return { ...progress, backlog: progress.backlog + this.queued() };
    });
  }

  get signal(): AbortSignal {
    return this.stopping.signal;
  }

  /** False once it is stopping and has drained, or has run out of time to. */
  get running(): boolean {
    return !this.signal.aborted || (this.mayHaveMore && !this.isOutOfTime);
  }

  get isOutOfTime(): boolean {
    return performance.now() >= this.drainUntilMs;
  }

  start(work: (cursor: Cursor) => Promise<void>): Service {
    const { context, site, name } = this;
    let problem: string | undefined = 'starting';
    const unprobe = context.health.probe(`${site}/${name}`, 'ready', () => problem);
    const unwatch = context.log.watch(this.stream, this.wakeUp.notify);
    const attempt = async (): Promise<void> => {
      this.pulse.heartbeat();
      let cursor = await this.claim();
      problem = undefined;
      while (!cursor) {
        this.position = (await context.log.size(this.stream)).lastId;
        await this.rest(STANDBY_MS);
        if (this.signal.aborted) return;
        cursor = await this.claim();
      }
      this.cursor = cursor;
      this.position = cursor.position;
      this.mayHaveMore = true;
      await work(cursor);
    };
    const ended = persist(attempt, this.signal, (error) => {
      if (this.options.standsBy && error instanceof StaleCursorError && context.log.problem() === undefined)
        return context.logger.info({ site }, 'The site may have passed to another replica');
      problem = messageOf(error);
      context.logger.warn({ error: problem }, 'Work resumes from the last commit');
    }).catch((error) => context.fail(error));
    return {
      stop: async () => {
        this.drainUntilMs = performance.now() + (this.options.drainMs ?? DRAIN_MS);
        this.mayHaveMore = true;
        this.stopping.abort();
        this.wakeUp.notify();
        await ended;
        unwatch();
        unprobe();
        this.pulse.end();
      },
    };
  }

  private async claim(): Promise<Cursor | undefined> {
    try {
      return await this.context.log.claim(this.stream, this.options.cursor ?? this.name, this.options.standsBy);
    } catch (error) {
      if (this.options.standsBy && error instanceof InputError) return undefined;
      throw error;
    }
  }

  /** The entries after `position`; none if it is caught up and nothing comes within `waitMs`. */
  async next(maxCount: number, waitMs = POLL_MS, gatherMs = GATHER_MS): Promise<Entry[]> {
    this.pulse.heartbeat();
    if (this.mayHaveMore) {
      // SQLite never yields by itself, and a backlog must not shut out the sockets or the other stages.
      await new Promise(setImmediate);
    } else {
      const notified = await this.wakeUp.wait(Math.min(waitMs, POLL_MS));
      const sinceReadMs = performance.now() - this.readAtMs;
      if (!notified && sinceReadMs < POLL_MS) return [];
      if (sinceReadMs < gatherMs) await pause(gatherMs - sinceReadMs, this.signal);
    }
    this.readAtMs = performance.now();
    this.wakeUp.clear();
    const entries = await this.context.log.read(this.stream, this.position, maxCount);
    this.cursor?.check();
    this.mayHaveMore = isFullBatch(entries, maxCount);
    return entries;
  }

  /** Ends a wait in `next`. */
  wake(): void {
    this.wakeUp.notify();
  }

  advance(entries: Entry[]): void {
    this.position = entries.at(-1)!.id;
    this.countProcessed(entries.length);
  }

  /** It is waiting for another thread, which has a deadline of its own. */
  heartbeat(): void {
    this.pulse.heartbeat();
  }

  /** Waits without counting as stalled. */
  async rest(ms: number): Promise<void> {
    this.pulse.heartbeat();
    await pause(ms, this.signal);
    this.pulse.heartbeat();
  }
}
