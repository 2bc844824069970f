import { isDeepStrictEqual } from 'node:util';
import { messageOf, type Result } from '@fringewatch/contracts';
import { Consumer, savedStateOf } from './consumer.ts';
import type { ServiceContext } from './context.ts';
import type { Service } from './service.ts';
import type { Cursor, Entry } from './log/log.ts';
import { streamOf } from './log/streams.ts';
import { OverflowWatch } from './overflow-watch.ts';
import { ParsedResults } from './parsed-results.ts';
import { backOffMs, persist, withDeadline } from './waiting.ts';

export interface Sink {
  site: string;
  /** Names the cursor, and shows in metrics and health: stable across restarts, and no secret. */
  name: string;
  /** 200 by default. */
  maxBatch?: number;
  /** Under load, let results gather this long between deliveries. */
  gatherMs?: number;
  /** 5 s by default, and at most a minute. */
  maxBackOffMs?: number;
  /** For a sink that remembers: `save` is committed with the position after each delivery. */
  memory?: { version: number; restore(saved: unknown, version: number): void; save(): unknown };
  queue?: SinkQueue;
  gap?: SinkGap;
  /** Other sinks are given the same objects, so it must not change them. If it throws, the same results are offered again. So count what can never be delivered, and return. */
  deliver(results: Result[], stopping: AbortSignal, loggedAtMs: number[]): Promise<void>;
}

/** For a sink whose `deliver` only queues work in its `memory`, and that does the work meanwhile. */
export interface SinkQueue extends Service {
  /** Counts towards the sink's backlog. */
  size(): number;
  /** While it has none, results wait in the log. */
  hasRoom(): boolean;
  problem(): string | undefined;
  /** `listener` is called when the memory has changed, and should be committed. */
  watch(listener: () => void): void;
}

/**
 * For a sink that reads on while it can't store. Its position is then not committed, so the log keeps the results, and
 * they are delivered again once it can. Restoring its `memory` closes the gap.
 */
export interface SinkGap {
  /** Undefined while there is no gap. */
  problem(): string | undefined;
  canFill(): boolean;
}

const ROOM_LOOK_MS = 250;
const DELIVERY_DEADLINE_MS = 60_000;
const OVERFLOW_LOOK_MS = 1000;

const parsed = new ParsedResults();

/** Delivers a site's results in order, at least once, from a cursor of the sink's own. */
export function runSink(context: ServiceContext, sink: Sink): Service {
  const { site, name, memory, queue, gap, maxBatch = 200, maxBackOffMs = 5000 } = sink;
  const consumer = new Consumer(context, site, 'results', name);
  consumer.queued = () => queue?.size() ?? 0;
  let isMemoryUnsaved = false;
  queue?.watch(() => {
    isMemoryUnsaved = true;
    consumer.wake();
  });
  let problem: string | undefined;
  const unprobe = context.health.probe(
    `${site}/${name}`,
    'notice',
    () => [problem, queue?.problem(), gap?.problem(), overflow.problem].filter(Boolean).join('; ') || undefined,
  );
  const overflow = new OverflowWatch(context, site, consumer.stream, name);
  let delivering = false;
  const looking = setInterval(() => {
    // While the log is away, nothing gives way in it.
    if (delivering || overflow.problem) overflow.look().catch(() => undefined);
  }, OVERFLOW_LOOK_MS);

  /** False if the sink stopped first. */
  async function deliver(entries: Entry[]): Promise<boolean> {
    const results = entries.map((entry) => parsed.of(consumer.stream, entry));
    const loggedAtMs = entries.map(({ atMs }) => atMs);
    for (let failures = 1; ; failures++) {
      try {
        await withDeadline(sink.deliver(results, consumer.signal, loggedAtMs), DELIVERY_DEADLINE_MS, 'delivery');
        if (problem !== undefined) context.logger.info({ site, sink: name }, 'Delivery has resumed');
        problem = undefined;
        return true;
      } catch (error) {
        if (problem !== messageOf(error)) {
          context.logger.warn({ site, sink: name, error: messageOf(error) }, 'Delivery failed, and will be retried');
        }
        problem = messageOf(error);
        await consumer.rest(backOffMs(failures, maxBackOffMs));
        if (consumer.signal.aborted) return false;
      }
    }
  }

  /** Delivered, but perhaps not committed. Forgetting it would repeat an alert for as long as the disk is full. */
  let uncommitted: { last: Entry; state: string } | undefined;

  async function commitDelivered(cursor: Cursor): Promise<Pick<Cursor, 'state'>> {
    if (!uncommitted || uncommitted.last.id <= cursor.position) return cursor;
    const { last, state } = uncommitted;
    // A log that has lost entries has given their ids to others.
    if (!isDeepStrictEqual(await context.log.read(consumer.stream, last.id - 1, 1), [last])) return cursor;
    await cursor.commit({ position: last.id, state });
    consumer.position = last.id;
    return uncommitted;
  }

  const service = consumer.start(async (cursor) => {
    const version = memory?.version ?? 1;
    const stored = await commitDelivered(cursor);
    const saved = savedStateOf<{ memory?: unknown }>(stored, version, `${site}/${name}`);
    memory?.restore(saved?.state.memory, saved?.version ?? version);
    const stateNow = (): string => JSON.stringify({ version, state: { memory: memory?.save() } });
    if (!saved) await cursor.commit({ position: consumer.position, state: stateNow() });
    overflow.startAt(consumer.position);
    async function commitMemory(): Promise<void> {
      isMemoryUnsaved = false;
      await cursor.commit({ position: consumer.position, state: stateNow() }).catch((error: unknown) => {
        isMemoryUnsaved = true;
        throw error;
      });
    }
    while (consumer.running) {
      if (gap?.problem() !== undefined && gap.canFill())
        throw new Error('the results that could not be stored are read again');
      if (isMemoryUnsaved) await commitMemory();
      delivering = queue?.hasRoom() === false;
      if (delivering) {
        if (consumer.signal.aborted) break;
        await consumer.rest(ROOM_LOOK_MS);
        continue;
      }
      const entries = await consumer.next(maxBatch, undefined, sink.gatherMs);
      if (entries.length === 0) continue;
      overflow.read(entries[0].id, entries.at(-1)!.id);
      delivering = true;
      if (!(await deliver(entries))) break;
      delivering = false;
      consumer.advance(entries);
      if (gap?.problem() !== undefined) continue;
      uncommitted = { last: entries.at(-1)!, state: stateNow() };
      await cursor.commit({ position: consumer.position, state: uncommitted.state });
      uncommitted = undefined;
    }
    await queue?.stop();
    if (isMemoryUnsaved) await commitMemory();
  });
  return {
    async stop(): Promise<void> {
      await service.stop();
      // If the log is away, the work above has not got as far as stopping it.
      await queue?.stop();
      clearInterval(looking);
      unprobe();
    },
  };
}

/** Forgets a site's sinks whose names start with `prefix` and are not `kept`, so that the log stops waiting for them. */
export function retireSinks(context: ServiceContext, site: string, prefix: string, kept: string[]): Service {
  const stream = streamOf(site, 'results');
  const stopping = new AbortController();
  const retire = async (): Promise<void> => {
    for (const name of (await context.log.positions(stream)).keys()) {
      if (name.startsWith(prefix) && !kept.includes(name)) await context.log.forget(stream, name);
    }
  };
  const ended = persist(retire, stopping.signal, () => undefined).catch((error) => context.fail(error));
  return {
    async stop(): Promise<void> {
      stopping.abort();
      await ended;
    },
  };
}
