import { InputError } from '@fringewatch/contracts';

export interface Entry {
  /** Counts a stream's entries from 1, with no gaps but those that a damaged file has left. */
  id: number;
  /** When it was appended, by the wall clock. */
  atMs: number;
  json: string;
}

export interface StreamSize {
  /** The oldest entry held; `lastId + 1` when none is. */
  firstId: number;
  lastId: number;
  bytes: number;
}

export interface Commit {
  /** The last entry consumed. */
  position: number;
  /** Absent to keep the stored state. */
  state?: string;
  output?: { stream: string; values: string[] };
}

/** One consumer's place in a stream, held by one process at a time. */
export interface Cursor {
  /** As stored when the cursor was claimed. */
  readonly position: number;
  readonly state: string | undefined;
  /** Throws `StaleCursorError` if what was read under this claim may no longer hold. */
  check(): void;
  /** All or nothing. After any error, claim the cursor again to learn which. */
  commit(commit: Commit): Promise<void>;
}

/** Entries that one worker has taken. */
export interface Share {
  entries: Entry[];
  /** Deletes each entry and appends its answer to `output`, unless it has passed to another taker. Safe to retry. */
  settle(output: string, answers: string[]): Promise<void>;
}

/** Durable, ordered streams of JSON texts. */
export interface Log {
  /** Random, and new whenever the store is made anew. */
  identity(): Promise<string>;
  /** Returns the last id. Throws `LogFullError` if the stream already holds `limitBytes`. */
  append(stream: string, values: string[], limitBytes?: number): Promise<number>;
  /** Resolves when all that has been written would outlast a power cut. Wait for it before acknowledging anything. */
  sync(): Promise<void>;
  /** The oldest entries held after `afterId`: up to `maxCount`, and about `MAX_READ_BYTES`. */
  read(stream: string, afterId: number, maxCount: number): Promise<Entry[]>;
  size(stream: string): Promise<StreamSize>;
  trim(stream: string, throughId: number): Promise<void>;
  /** Calls `listener` when the stream may have grown. Returns what ends the watch. */
  watch(stream: string, listener: () => void): () => void;

  /**
   * Throws `InputError` if another live process holds the cursor. An earlier claim can no longer commit. Replicas share
   * the streams out among themselves, so one may also take a cursor from another that lives.
   */
  claim(stream: string, consumer: string, isReplica?: boolean): Promise<Cursor>;
  positions(stream: string): Promise<Map<string, number>>;
  forget(stream: string, consumer: string): Promise<void>;

  /**
   * For a stream that is shared out instead of followed: entries that no live process is working on. None is more than
   * `maxLead` after the oldest unanswered one, which bounds what must be held to put the answers back in order.
   */
  take(stream: string, maxCount: number, maxLead: number): Promise<Share>;
  /** Lets all that this process has taken and not settled be taken again. For when its takers have stopped. */
  releaseShares(): void;

  /** Whether other processes can use it too. */
  readonly isShared: boolean;
  /** What the store can hold in all, where it says. */
  readonly capacityBytes: number;
  /** Why the store can't be used just now. */
  problem(): string | undefined;
  close(): Promise<void>;
}

/** Of the tables, the keys and the entries in them. */
export const LOG_FORMAT = 1;

export function checkFormat(store: string, format: unknown): void {
  if (Number(format) === LOG_FORMAT) return;
  throw new InputError(
    Number(format) > LOG_FORMAT
      ? `${store} is in format ${Number(format)}, from a newer fringewatch. This one reads format ${LOG_FORMAT}.`
      : `${store} is not a log of fringewatch's. Move it away, or keep the log elsewhere.`,
  );
}

export const MAX_READ_BYTES = 256 * 1024;

export class LogFullError extends Error {
  override name = 'LogFullError';
}

/** The cursor has been claimed again or has moved, so nothing was committed. */
export class StaleCursorError extends Error {
  override name = 'StaleCursorError';
}

/** Whether a read may have stopped at a bound rather than at the stream's end. A character takes up to 3 bytes. */
export const isFullBatch = (entries: Entry[], maxCount: number): boolean =>
  entries.length >= maxCount || 3 * entries.reduce((length, { json }) => length + json.length, 0) >= MAX_READ_BYTES;
