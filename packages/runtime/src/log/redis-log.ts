import { InputError, messageOf } from '@fringewatch/contracts';
import type { Logger } from '../logger.ts';
import type { ServerSettings } from '../server.ts';
import { pause } from '../waiting.ts';
import {
  type Cursor,
  type Entry,
  type Log,
  LogFullError,
  MAX_READ_BYTES,
  type Share,
  StaleCursorError,
  type StreamSize,
} from './log.ts';
import { RecentEntries } from './recent-entries.ts';
import { PROCESSES_KEY, RedisConnection } from './redis-connection.ts';
import { REPLICA_MARK } from './redis-scripts.ts';

const keysOf = (stream: string): [entries: string, meta: string] => [
  `fringewatch:${stream}`,
  `fringewatch:${stream}:meta`,
];

const entriesOf = (cells: string[]): Entry[] =>
  Array.from({ length: cells.length / 3 }, (_, row) => ({
    id: parseInt(cells[3 * row]),
    atMs: Number(cells[3 * row + 1]),
    json: cells[3 * row + 2],
  }));

/** The log in Redis Streams, shared by any number of processes. */
export class RedisLog implements Log {
  readonly isShared = true;
  private readonly redis: RedisConnection;
  private readonly followed = new Set<string>();
  /** Each sink reads every result, and fetching their texts again would be most of Redis's work. */
  private readonly committed = new RecentEntries<Entry & { era: number }>();
  private claims = 0;
  private failedTakes = 0;
  private full = false;

  constructor(server: ServerSettings, instance: string, logger: Logger) {
    this.redis = new RedisConnection(server, instance, logger);
  }

  get capacityBytes(): number {
    return this.redis.capacityBytes;
  }

  async identity(): Promise<string> {
    await this.redis.client();
    return this.redis.identity;
  }

  async append(stream: string, values: string[], limitBytes = Infinity): Promise<number> {
    const channel = this.redis.channelOf(stream);
    // Intake feeds a stage in its own process, and announcing each of its messages would double its traffic.
    const announced = this.followed.has(stream) ? '' : channel;
    const args = [...keysOf(stream), limitBytes < Infinity ? limitBytes : -1, announced, Date.now(), ...values];
    const lastId = await this.redis.script<number>('append', args).catch((error: unknown) => {
      this.full = messageOf(error).startsWith('OOM');
      throw error;
    });
    this.full = false;
    if (lastId < 0) throw new LogFullError(`${stream} is full`);
    this.redis.watchers.wake(channel);
    return lastId;
  }

  /** With `appendfsync always`, Redis flushes each group of writes before it answers them. */
  sync(): Promise<void> {
    return Promise.resolve();
  }

  async read(stream: string, afterId: number, maxCount: number): Promise<Entry[]> {
    const own = this.committed.get(stream, afterId + 1) && (await this.readCommitted(stream, afterId, maxCount));
    return (
      own ?? entriesOf(await this.redis.script('read', [keysOf(stream)[0], afterId + 1, maxCount, MAX_READ_BYTES]))
    );
  }

  async size(stream: string): Promise<StreamSize> {
    const [firstId, lastId, bytes] = await this.redis.script<number[]>('size', keysOf(stream));
    return { firstId, lastId, bytes };
  }

  async trim(stream: string, throughId: number): Promise<void> {
    await (await this.redis.client()).xtrim(keysOf(stream)[0], 'MINID', throughId + 1);
  }

  watch(stream: string, listener: () => void): () => void {
    return this.redis.watch(stream, listener);
  }

  async claim(stream: string, consumer: string, isReplica = false): Promise<Cursor> {
    const holder = `${this.redis.process}#${++this.claims}${isReplica ? REPLICA_MARK : ''}`;
    for (let firstHeard: string | undefined; ; await pause(200)) {
      await this.redis.client();
      const { era } = this.redis;
      const args = [...keysOf(stream), PROCESSES_KEY, consumer, holder];
      const [won, number, text] = await this.redis.script<[number, string, string | null]>('claim', args);
      if (won) {
        this.followed.add(stream);
        return { position: Number(number), state: text ?? undefined, ...this.holding(stream, consumer, holder, era) };
      }
      // A holder whose host has vanished looks alive until its lease ends. One that is heard from again is alive.
      firstHeard ??= number;
      if (isReplica || number !== firstHeard) {
        throw new InputError(
          `${consumer} of site ${stream.split('/')[0]} is already running in process ${text?.split('@')[0]}. ` +
            'Only the solver can run in several processes: stop the other one, or part the roles with --only.',
        );
      }
    }
  }

  async positions(stream: string): Promise<Map<string, number>> {
    const pairs = await this.redis.script<string[][]>('positions', [keysOf(stream)[1]]);
    return new Map(pairs.map(([consumer, position]) => [consumer, Number(position)]));
  }

  async forget(stream: string, consumer: string): Promise<void> {
    const fields = ['holder', 'position', 'state'].map((field) => `${field}:${consumer}`);
    await (await this.redis.client()).hdel(keysOf(stream)[1], ...fields);
  }

  async take(stream: string, maxCount: number, maxLead: number): Promise<Share> {
    await this.redis.client();
    // A reply may have been lost with its entries, or Redis may have gone back in time and reused their ids. Under a
    // new name, this process takes them over from itself, and the answers made under the old one count for nothing.
    const holder = `${this.redis.process}#${this.redis.era}.${this.failedTakes}`;
    const args = [...keysOf(stream), PROCESSES_KEY, holder, maxCount, maxLead];
    const cells = await this.redis.script<string[]>('take', args).catch((error: unknown) => {
      this.failedTakes++;
      throw error;
    });
    const entries = entriesOf(cells);
    return {
      entries,
      settle: async (output, answers) => {
        const keys = [keysOf(stream)[0], ...keysOf(output)];
        const pairs = entries.flatMap(({ id }, index) => [id, answers[index]]);
        await this.redis.script('settle', [...keys, holder, this.redis.channelOf(output), Date.now(), ...pairs]);
      },
    };
  }

  releaseShares(): void {
    this.failedTakes++;
  }

  problem(): string | undefined {
    return this.redis.problem ?? (this.full ? 'Redis is at its maxmemory' : undefined);
  }

  close(): Promise<void> {
    this.redis.close();
    return Promise.resolve();
  }

  /** Redis still says which entries there are. Undefined unless this process has them all. */
  private async readCommitted(stream: string, afterId: number, maxCount: number): Promise<Entry[] | undefined> {
    const { firstId, lastId } = await this.size(stream);
    const entries: Entry[] = [];
    let bytes = 0;
    for (let id = Math.max(firstId, afterId + 1); id <= lastId; id++) {
      if (entries.length >= maxCount || bytes >= MAX_READ_BYTES) break;
      const known = this.committed.get(stream, id);
      if (known?.era !== this.redis.era) return undefined;
      entries.push({ id, atMs: known.atMs, json: known.json });
      bytes += Buffer.byteLength(known.json);
    }
    return entries;
  }

  private holding(stream: string, consumer: string, holder: string, era: number): Pick<Cursor, 'check' | 'commit'> {
    const check = (): void => {
      if (era !== this.redis.era) throw new StaleCursorError('the connection to Redis was lost');
    };
    return {
      check,
      commit: async ({ position, state = '', output = { stream, values: [] } }) => {
        check();
        const keys = [keysOf(stream)[1], ...keysOf(output.stream)];
        const atMs = Date.now();
        const args = [consumer, holder, position, state, this.redis.channelOf(output.stream), atMs];
        const lastId = await this.redis.script<number>('commit', [...keys, ...args, ...output.values]);
        if (lastId < 0) throw new StaleCursorError(`${stream} ${consumer} was claimed again`);
        if (!this.followed.has(output.stream)) return;
        for (const [index, json] of output.values.entries()) {
          const id = lastId - output.values.length + 1 + index;
          this.committed.set(output.stream, id, { id, atMs, json, era });
        }
      },
    };
  }
}
