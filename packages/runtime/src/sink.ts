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
  /** When the cursor is first made, pass over results that are older than this. */
  skipOlderThanMs?: number;
  /** For a sink that remembers: `save` is committed with the position after each delivery. */
  memory?: { version: number; restore(saved: unknown, version: number): void; save(): unknown };
  /** Other sinks are given the same objects, so it must not change them. If it throws, the same results are offered again. So count what can never be delivered, and return. */
  deliver(results: Result[], stopping: AbortSignal, loggedAtMs: number[]): Promise<void>;
}

const DELIVERY_DEADLINE_MS = 60_000;
const OVERFLOW_LOOK_MS = 1000;

const parsed = new ParsedResults();

/** Delivers a site's results in order, at least once, from a cursor of the sink's own. */
export function runSink(context: ServiceContext, sink: Sink): Service {
  const { site, name, memory, maxBatch = 200, maxBackOffMs = 5000 } = sink;
  const consumer = new Consumer(context, site, 'results', name);
  let problem: string | undefined;
  const unprobe = context.health.probe(
    `${site}/${name}`,
    'notice',
    () => [problem, overflow.problem].filter(Boolean).join('; ') || undefined,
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
    const saved = savedStateOf<{ sinceMs: number; memory?: unknown }>(stored, version, `${site}/${name}`);
    const sinceMs = saved?.state.sinceMs ?? Math.max(0, Date.now() - (sink.skipOlderThanMs ?? Infinity));
    memory?.restore(saved?.state.memory, saved?.version ?? version);
    const stateNow = (): string => JSON.stringify({ version, state: { sinceMs, memory: memory?.save() } });
    if (!saved) await cursor.commit({ position: consumer.position, state: stateNow() });
    overflow.startAt(consumer.position);
    while (consumer.running) {
      const entries = await consumer.next(maxBatch, undefined, sink.gatherMs);
      if (entries.length === 0) continue;
      overflow.read(entries[0].id, entries.at(-1)!.id);
      delivering = true;
      const due = entries.filter(({ atMs }) => atMs >= sinceMs);
      if (due.length > 0 && !(await deliver(due))) return;
      delivering = false;
      consumer.advance(entries);
      uncommitted = { last: entries.at(-1)!, state: stateNow() };
      await cursor.commit({ position: consumer.position, state: uncommitted.state });
      uncommitted = undefined;
    }
  });
  return { stop: () => service.stop().finally(() => (clearInterval(looking), unprobe())) };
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
