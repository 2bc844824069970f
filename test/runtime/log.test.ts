import { join } from 'node:path';
import { type Entry, type Log, LogFullError } from '@fringewatch/runtime';
import { Redis } from 'ioredis';
import Database from 'libsql';
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { checkServer } from '../../packages/runtime/src/log/redis-fitness.ts';
import { PATIENTLY, stoppedAtEnd, testFolder, testRuntime } from '../support/runtime.ts';
import { type Server, startRedis, startSentinel } from '../support/servers/index.ts';

let redis: Server;
let database = 0;
beforeAll(async () => void (redis = await startRedis({ settings: { databases: '64' } })));
afterAll(() => redis.stop());

const texts = (entries: Entry[]) => entries.map(({ json }) => json);
const numbers = (count: number) => Array.from({ length: count }, (_, index) => String(index + 1));

/** Each call of the result opens the same store, as another process would. */
function storeOn(backEnd: string, url = `${redis.url}/${++database}`, dataDir = testFolder()) {
  const settings = { dataDir, redis: backEnd === 'Redis' ? { url } : undefined };
  return async (): Promise<Log> => (await testRuntime('solver', ['s'], settings)).context.log;
}

describe.each(['SQLite', 'Redis'])('the log on %s', (backEnd) => {
  it('numbers entries without gaps, keeps streams apart and any text whole', async () => {
    const log = await storeOn(backEnd)();
    const odd = JSON.stringify('µ 📡 \x1e \0 " \n');
    expect(await log.append('s/a', ['1', odd])).toBe(2);
    expect(await log.append('s/b', ['"b"'])).toBe(1);
    expect(await log.append('s/a', ['3'])).toBe(3);
    expect(await log.read('s/a', 1, 10)).toMatchObject([
      { id: 2, json: odd, atMs: expect.closeTo(Date.now(), -6) },
      { id: 3, json: '3' },
    ]);
    expect(await log.read('s/a', 3, 10)).toEqual([]);
    expect(await log.size('s/a')).toEqual({ firstId: 1, lastId: 3, bytes: 2 + Buffer.byteLength(odd) });
    expect(await log.size('s/none')).toEqual({ firstId: 1, lastId: 0, bytes: 0 });
  });

  it('bounds a read by count and by size, but always gives one entry', async () => {
    const log = await storeOn(backEnd)();
    await log.append('s/small', numbers(100));
    expect(texts(await log.read('s/small', 0, 70))).toEqual(numbers(70));
    await log.append('s/large', ['1'.repeat(1e6), ...Array(9).fill('1'.repeat(1e5))]);
    expect(await log.read('s/large', 0, 10)).toHaveLength(1);
    expect(await log.read('s/large', 1, 10)).toHaveLength(3);
  });

  it('keeps its identity, numbering and cursors through trimming and a restart', async () => {
    const open = storeOn(backEnd);
    const first = await open();
    const identity = await first.identity();
    await first.append('s/in', numbers(5));
    const cursor = await first.claim('s/in', 'stage');
    await cursor.commit({ position: 2, state: 'two', output: { stream: 's/out', values: ['"x"'] } });
    await cursor.commit({ position: 3 });
    await first.trim('s/in', 5);
    await first.close();

    const second = await open();
    expect(await second.identity()).toBe(identity);
    expect(await second.claim('s/in', 'stage')).toMatchObject({ position: 3, state: 'two' });
    expect(await second.size('s/in')).toEqual({ firstId: 6, lastId: 5, bytes: 0 });
    expect(await second.append('s/in', ['6'])).toBe(6);
    expect(await second.append('s/out', ['"y"'])).toBe(2);
    expect(await (await storeOn(backEnd)()).identity()).not.toBe(identity);
  });

  it('commits nothing for a cursor that has been claimed again', async () => {
    const log = await storeOn(backEnd)();
    const old = await log.claim('s/in', 'stage');
    await log.claim('s/in', 'stage');
    const commit = old.commit({ position: 1, state: 'x', output: { stream: 's/out', values: ['1'] } });
    await expect(commit).rejects.toThrow('claimed again');
    expect(await log.read('s/out', 0, 1)).toEqual([]);
    expect(await log.claim('s/in', 'stage')).toMatchObject({ position: 0, state: undefined });
  });

  it('starts a new consumer at the oldest entry, and forgets one', async () => {
    const log = await storeOn(backEnd)();
    await log.append('s/in', numbers(4));
    await log.claim('s/in', 'early');
    await log.trim('s/in', 2);
    await log.claim('s/in', 'late');
    expect(Object.fromEntries(await log.positions('s/in'))).toEqual({ early: 0, late: 2 });
    await log.forget('s/in', 'early');
    expect([...(await log.positions('s/in')).keys()]).toEqual(['late']);
  });

  it('refuses to append past a limit until there is room again', async () => {
    const log = await storeOn(backEnd)();
    await log.append('s/in', ['12345', '67890'], 10);
    await expect(log.append('s/in', ['1'], 10)).rejects.toThrow(LogFullError);
    await log.trim('s/in', 1);
    expect(await log.append('s/in', ['1'], 10)).toBe(3);
  });

  it('shares entries out, answers each once, and offers again what a dead process had taken', async () => {
    const open = storeOn(backEnd);
    const first = await open();
    await first.append('s/in', numbers(5));
    const [abandoned, answered] = [await first.take('s/in', 2, 9), await first.take('s/in', 2, 9)];
    expect([texts(abandoned.entries), texts(answered.entries)]).toEqual([numbers(2), ['3', '4']]);
    await answered.settle('s/out', ['30', '40']);
    await answered.settle('s/out', ['31', '41']);
    await first.close();

    const second = await open();
    async function answerMore() {
      const share = await second.take('s/in', 9, 9);
      await share.settle('s/out', texts(share.entries));
      return texts(await second.read('s/out', 0, 9)).sort();
    }
    await expect.poll(answerMore, PATIENTLY).toEqual(['1', '2', '30', '40', '5']);
    expect((await second.size('s/in')).bytes).toBe(0);
  });

  it('gives out nothing too far ahead of an unanswered entry', async () => {
    const log = await storeOn(backEnd)();
    await log.append('s/in', numbers(9));
    const [slow, quick] = [await log.take('s/in', 1, 3), await log.take('s/in', 9, 3)];
    expect(texts(quick.entries)).toEqual(['2', '3', '4']);
    await quick.settle('s/out', texts(quick.entries));
    expect((await log.take('s/in', 9, 3)).entries).toEqual([]);
    await slow.settle('s/out', ['1']);
    expect(texts((await log.take('s/in', 9, 3)).entries)).toEqual(['5', '6', '7', '8']);
  });

  it('refuses a second process the same work', async () => {
    const open = storeOn(backEnd);
    await (await open()).claim('s/in', 'monitor');
    await expect(open().then((log) => log.claim('s/in', 'monitor'))).rejects.toMatchObject({
      name: 'InputError',
      message: expect.stringMatching(/in use by another process|monitor of site s is already running/),
    });
  });

  it.each([
    ['of a newer format', 'PRAGMA user_version = 2', ['HSET', 'format', 2], 'format 2, from a newer fringewatch'],
    ["of another program's", 'PRAGMA application_id = 0', ['SET', 'theirs'], "is not a log of fringewatch's"],
  ])('refuses a store %s', async (_, sql, [command, ...values], message) => {
    const [url, dataDir] = [`${redis.url}/${++database}`, testFolder()];
    const open = storeOn(backEnd, url, dataDir);
    const first = await open();
    await first.identity();
    await first.close();
    if (backEnd === 'SQLite') new Database(join(dataDir, 'log.db')).exec(sql);
    else await redisClient(url).call(`${command}`, 'fringewatch:about', ...values);
    await expect(open().then((log) => log.identity())).rejects.toMatchObject({
      name: 'InputError',
      message: expect.stringContaining(message),
    });
  });
});

function redisClient(url: string): Redis {
  const client = new Redis(url);
  onTestFinished(() => client.disconnect());
  return client;
}

describe('the log on Redis alone', () => {
  it("wakes another process, which takes none of a live replica's entries", async () => {
    const open = storeOn('Redis');
    const [one, other] = [await open(), await open()];
    await other.identity();
    let wakes = 0;
    other.watch('s/in', () => wakes++);
    await expect.poll(() => wakes, PATIENTLY).toBe(1);
    await one.append('s/in', numbers(3));
    await expect.poll(() => wakes, PATIENTLY).toBe(2);
    await one.take('s/in', 2, 9);
    expect(texts((await other.take('s/in', 9, 9)).entries)).toEqual(['3']);
  });

  it('takes no answer to an entry that Redis has lost, though another now has its id', async () => {
    const url = `${redis.url}/${++database}`;
    const log = await storeOn('Redis', url)();
    await log.append('s/in', ['"lost"']);
    const [identity, stale] = [await log.identity(), await log.take('s/in', 1, 9)];
    await redisClient(url).flushdb();
    await expect.poll(() => log.identity(), PATIENTLY).not.toBe(identity);
    await log.append('s/in', ['"new"']);
    const fresh = await log.take('s/in', 1, 9);
    for (const share of [stale, fresh]) await share.settle('s/out', texts(share.entries));
    expect(texts(await log.read('s/out', 0, 9))).toEqual(['"new"']);
  });

  it('reads what it has itself committed as any other process does', async () => {
    const open = storeOn('Redis');
    const [writer, other] = [await open(), await open()];
    await writer.claim('s/out', 'sink');
    const stage = await writer.claim('s/in', 'stage');
    const commit = (values: string[]) => stage.commit({ position: 0, output: { stream: 's/out', values } });
    await commit(numbers(5));
    await other.append('s/out', ['"foreign"']);
    await commit(Array(6).fill('µ'.repeat(5e4)));
    await other.trim('s/out', 2);
    for (let afterId = 0; afterId <= 12; afterId++) {
      for (const count of [1, 2, 20]) {
        expect(await writer.read('s/out', afterId, count)).toEqual(await other.read('s/out', afterId, count));
      }
    }
  });

  it('forgets what it had committed once Redis has lost it', async () => {
    const url = `${redis.url}/${++database}`;
    const log = await storeOn('Redis', url)();
    await log.claim('s/out', 'sink');
    await (await log.claim('s/in', 'stage')).commit({ position: 0, output: { stream: 's/out', values: ['"lost"'] } });
    const identity = await log.identity();
    await redisClient(url).flushdb();
    await expect.poll(() => log.identity(), PATIENTLY).not.toBe(identity);
    await log.append('s/out', ['"new"']);
    expect(texts(await log.read('s/out', 0, 9))).toEqual(['"new"']);
  });

  it('refuses a database that the server lacks, and writes to no other', async () => {
    const log = await storeOn('Redis', `${redis.url}/64`)();
    await expect(log.append('s/in', ['1'])).rejects.toThrow('there is no database 64');
    expect(await redisClient(redis.url).dbsize()).toBe(0);
  });

  it('warns of each setting under which Redis can lose entries', async () => {
    const client = redisClient(stoppedAtEnd(await startRedis()).url).on('error', () => undefined);
    async function warningsWith(...settings: string[]) {
      await client.call('CONFIG', 'SET', ...settings);
      const warn = vi.fn();
      await checkServer(client, { warn } as never);
      return warn.mock.calls.map(([text]) => /`(.*?)`/.exec(text)![1]);
    }
    expect(await warningsWith('appendfsync', 'always')).toEqual([]);
    expect(await warningsWith('appendfsync', 'no')).toEqual(['appendfsync always']);
    expect(await warningsWith('appendfsync', 'everysec')).toEqual(['appendfsync always']);
    expect(await warningsWith('appendonly', 'no', 'maxmemory-policy', 'allkeys-lru')).toEqual([
      'appendonly yes',
      'maxmemory-policy noeviction',
    ]);
  });

  it('at maxmemory refuses new input but lets the stages drain, and survives a kill', async () => {
    const server = stoppedAtEnd(await startRedis());
    const log = await storeOn('Redis', server.url)();
    await log.append('s/in', numbers(2));
    await redisClient(server.url)
      .on('error', () => undefined)
      .config('SET', 'maxmemory', '1');
    await expect(log.append('s/in', ['3'])).rejects.toThrow('OOM');
    expect(log.problem()).toContain('maxmemory');
    const cursor = await log.claim('s/in', 'stage');
    await cursor.commit({ position: 2, state: 'kept', output: { stream: 's/mid', values: ['7'] } });
    await log.trim('s/in', 2);
    await (await log.take('s/mid', 1, 9)).settle('s/out', ['7']);

    await server.kill();
    await expect(log.append('s/in', ['3'])).rejects.toThrow();
    await server.restart();
    await expect.poll(() => log.append('s/in', ['3']), PATIENTLY).toBe(3);
    expect(() => cursor.check()).toThrow('was lost');
    expect(await log.claim('s/in', 'stage')).toMatchObject({ position: 2, state: 'kept' });
    expect(texts(await log.read('s/out', 0, 9))).toEqual(['7']);
    expect(log.problem()).toBeUndefined();
  });
});

it('a Sentinel is refused once, in so many words', async () => {
  const sentinel = stoppedAtEnd(await startSentinel());
  const { context } = await testRuntime('solver', ['s'], { redis: { url: sentinel.url } });
  await expect(context.log.identity()).rejects.toMatchObject({
    name: 'InputError',
    message: expect.stringContaining('is a Sentinel'),
  });
});
