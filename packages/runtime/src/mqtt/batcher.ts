import { setImmediate as nextTurn } from 'node:timers/promises';
import { persist } from '../waiting.ts';

/** These also bound the work that one site's flood does before the other sites and the later stages have a turn. */
const MAX_MESSAGES = 500;
const MAX_BYTES = 64 * 1024;

interface Batch {
  values: string[];
  messages: number;
  bytes: number;
  stored: Promise<void>;
}

/** Stores messages in order, each time all that have come since the last time, so a burst costs one commit. */
export class Batcher {
  private open: Batch | undefined;
  private last: Promise<unknown> = Promise.resolve();

  constructor(private readonly store: (values: string[]) => Promise<void>) {}

  /** Whether the caller should wait for the last message before it adds another. */
  get isFull(): boolean {
    return this.open !== undefined && (this.open.messages >= MAX_MESSAGES || this.open.bytes >= MAX_BYTES);
  }

  /** Settles with the message's batch. A message without a value stores nothing, but keeps its place in the order. */
  add(value: string | undefined, bytes: number): Promise<void> {
    const batch = (this.open ??= this.begin());
    if (value !== undefined) batch.values.push(value);
    batch.messages++;
    batch.bytes += bytes;
    return batch.stored;
  }

  private begin(): Batch {
    const values: string[] = [];
    const stored = this.last.then(async () => {
      await nextTurn();
      this.open = undefined;
      if (values.length > 0) await this.store(values);
    });
    this.last = stored.catch(() => undefined);
    return { values, messages: 0, bytes: 0, stored };
  }
}

/**
 * A batcher for one connection to a broker, which retries until that connection ends. The broker then sends again all that
 * was not acknowledged. So once a batch has been given up, no later one is stored, since it would overtake that batch.
 */
export function retryingBatcher(
  store: (values: string[]) => Promise<void>,
  connection: AbortSignal,
  onFailure: (error: unknown) => void,
): Batcher {
  let isInOrder = true;
  return new Batcher(async (values) => {
    if (!isInOrder) throw new Error('earlier messages could not be stored');
    isInOrder = false;
    const attempt = (): Promise<boolean> => store(values).then(() => (isInOrder = true));
    await attempt().catch(() => persist(attempt, connection, onFailure));
  });
}
