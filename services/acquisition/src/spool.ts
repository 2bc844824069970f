import { randomBytes } from 'node:crypto';
import { type Arrival, messageOf } from '@fringewatch/contracts';
import {
  type Cursor,
  type Log,
  LogFullError,
  pause,
  type Progress,
  progressOf,
  savedStateOf,
} from '@fringewatch/runtime';
import { readingsIn, wireFormOf } from './wire.ts';

/** Of an entry, `[epoch, readings]`, and of the sources' positions. */
const SPOOL_FORMAT = 1;
/** Characters; well below the largest message. */
const BATCH_LENGTH = 100_000;
/** Of sources that can't pause, this many readings wait in memory for room in the spool. */
const MOST_WAITING = 50_000;
const RETRY_MS = 250;
/** Instruments are acknowledged nothing, so their readings are flushed to the disk only this often. */
const SYNC_MS = 1000;

export interface Batch {
  /** Of the run that took the readings: after a power cut, the spool may give a number out again. */
  epoch: string;
  seq: number;
  readingsJson: string;
}

export interface SpoolPlace {
  store: Log;
  site: string;
  limitBytes(): number;
}

export interface SpoolSettings extends SpoolPlace {
  /** When this aborts, whatever can't be written at once is given up. */
  signal: AbortSignal;
  onLoss(count: number, why: string): void;
}

interface Addition {
  /** Each as JSON. */
  messages: string[];
  count: number;
  source: string;
  position: unknown;
  done(): void;
}

/** One site's readings on disk, in numbered batches, from when they are taken until their storing is confirmed. */
export class Spool {
  readonly epoch = randomBytes(6).toString('hex');
  /** Why readings can't be written just now. */
  problem: string | undefined;
  private readonly waiting: Addition[] = [];
  private waitingCount = 0;
  private syncing: NodeJS.Timeout | undefined;
  private writing: Promise<void> | undefined;

  private constructor(
    private readonly settings: SpoolSettings,
    private readonly stream: string,
    private readonly cursor: Cursor,
    /** By source name, as stored. */
    public positions: ReadonlyMap<string, unknown>,
  ) {}

  static async open(settings: SpoolSettings): Promise<Spool> {
    const stream = `${settings.site}/spool`;
    const cursor = await settings.store.claim(stream, 'sources');
    const saved = savedStateOf<[string, unknown][]>(cursor, SPOOL_FORMAT, stream);
    return new Spool(settings, stream, cursor, new Map(saved?.state));
  }

  /** Resolves once the readings are stored with the source's position, or have been given up and counted. */
  add(arrivals: readonly Arrival[], source: string, position?: unknown): Promise<void> {
    const count = arrivals.reduce((sum, arrival) => sum + readingsIn(arrival), 0);
    if (position === undefined && this.problem !== undefined && this.waitingCount >= MOST_WAITING) {
      this.settings.onLoss(count, this.problem);
      return Promise.resolve();
    }
    const nowMs = Date.now();
    const messages = arrivals.map((arrival) => JSON.stringify(wireFormOf(arrival, nowMs)));
    this.waitingCount += Math.max(1, count);
    return new Promise((done) => {
      this.waiting.push({ messages, count, source, position, done });
      this.writing ??= this.writeAll();
    });
  }

  async flushed(): Promise<void> {
    await this.writing;
  }

  /** Rejects if readings could not be written, since some that were added may have been given up. */
  sync(): Promise<void> {
    return this.problem === undefined ? this.settings.store.sync() : Promise.reject(new Error(this.problem));
  }

  async batchesAfter(seq: number, maxCount: number): Promise<Batch[]> {
    return (await this.settings.store.read(this.stream, seq, maxCount)).map(({ id, json }) => {
      const comma = json.indexOf(',');
      return { epoch: json.slice(2, comma - 1), seq: id, readingsJson: json.slice(comma + 1, -1) };
    });
  }

  async oldestSeq(): Promise<number> {
    return (await this.settings.store.size(this.stream)).firstId;
  }

  forgetThrough(seq: number): Promise<void> {
    return this.settings.store.trim(this.stream, seq);
  }

  progressAfter(seq: number): Promise<Progress> {
    return progressOf(this.settings.store, this.stream, seq);
  }

  watch(listener: () => void): () => void {
    return this.settings.store.watch(this.stream, listener);
  }

  private async writeAll(): Promise<void> {
    const { signal } = this.settings;
    while (this.waiting.length > 0) {
      // What sources emit in one turn of the event loop makes one batch.
      await new Promise(setImmediate);
      try {
        this.settle(await this.writeWaiting());
        this.problem = undefined;
        this.syncing ??= setTimeout(() => this.syncLater(), SYNC_MS).unref();
      } catch (error) {
        this.problem = error instanceof LogFullError ? 'the spool is full' : messageOf(error);
        if (signal.aborted) this.giveUp(`${this.problem}, and the process stops`);
        await pause(RETRY_MS, signal);
      }
    }
    this.writing = undefined;
  }

  private syncLater(): void {
    this.syncing = undefined;
    // A disk that fails shows at the next write.
    this.settings.store.sync().catch(() => undefined);
  }

  private settle(additions: number): void {
    for (const addition of this.waiting.splice(0, additions)) {
      this.waitingCount -= Math.max(1, addition.count);
      addition.done();
    }
  }

  private giveUp(why: string): void {
    // A source with a position reads them again after a restart.
    const lost = this.waiting.filter(({ position }) => position === undefined);
    const count = lost.reduce((sum, addition) => sum + addition.count, 0);
    if (count > 0) this.settings.onLoss(count, why);
    this.settle(this.waiting.length);
  }

  /** Returns how many additions it wrote. */
  private async writeWaiting(): Promise<number> {
    const { settings, stream } = this;
    // Unlike a commit, an append is refused past the limit or on a nearly full disk.
    await settings.store.append(stream, [], settings.limitBytes());
    const additions = [...this.waiting];
    const positions = new Map(this.positions);
    for (const { source, position } of additions) if (position !== undefined) positions.set(source, position);
    const batches = inBatches(additions.flatMap(({ messages }) => messages));
    await this.cursor.commit({
      position: 0,
      state: JSON.stringify({ version: SPOOL_FORMAT, state: [...positions] }),
      output: { stream, values: batches.map((messages) => `["${this.epoch}",[${messages.join()}]]`) },
    });
    this.positions = positions;
    return additions.length;
  }
}

function inBatches(messages: readonly string[]): string[][] {
  const batches: string[][] = [];
  let room = 0;
  for (const message of messages) {
    if (message.length > room) {
      batches.push([]);
      room = BATCH_LENGTH;
    }
    batches[batches.length - 1].push(message);
    room -= message.length + 1;
  }
  return batches;
}
