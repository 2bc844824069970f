import { retireSinks, runSink, runStage, type ServiceContext, type Sink, type Stage } from '@fringewatch/runtime';
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { PATIENTLY, stoppedAtEnd, testFolder, testRuntime } from '../support/runtime.ts';
import { freePort, type Server, startRedis } from '../support/servers/index.ts';

let redis: Server;
let database = 0;
beforeAll(async () => void (redis = await startRedis({ settings: { databases: '64' } })));
afterAll(() => redis.stop());

/** Adds up its inputs, and puts the sum out at each 0. */
const adder: Stage<{ sum: number }, number, number> = {
  site: 's',
  input: 'readings',
  output: 'frames',
  version: 1,
  restore: (saved) => (saved as { sum: number } | undefined) ?? { sum: 0 },
  step(state, input) {
    state.sum += input;
    if (input === 13) throw new Error('unlucky');
    return { state, outputs: input === 0 ? [state.sum] : [] };
  },
};

const feed = ({ log }: ServiceContext, stream: string, values: unknown[]) =>
  log.append(
    `s/${stream}`,
    values.map((value) => JSON.stringify(value)),
  );
const held = async ({ log }: ServiceContext, stream: string) =>
  (await log.read(`s/${stream}`, 0, 1000)).map(({ json }) => JSON.parse(json));

function collector(context: ServiceContext, name: string, more: Partial<Sink> = {}) {
  const got: unknown[] = [];
  const deliver = (results: unknown[]) => Promise.resolve(void got.push(...results));
  return { got, ...stoppedAtEnd(runSink(context, { site: 's', name, deliver, ...more })) };
}

describe.each(['SQLite', 'Redis'])('on %s', (backEnd) => {
  const store = () => ({
    dataDir: testFolder(),
    redis: backEnd === 'Redis' ? { url: `${redis.url}/${++database}` } : undefined,
  });

  it('a stage resumes with its state, and trims what it has consumed', async () => {
    const settings = store();
    const first = await testRuntime('windowing', ['s'], settings);
    const stage = runStage(first.context, adder);
    await feed(first.context, 'readings', [1, 0, 2]);
    await expect.poll(() => held(first.context, 'frames'), PATIENTLY).toEqual([1]);
    await stage.stop();
    await first.close();

    const { context } = await testRuntime('windowing', ['s'], settings);
    await feed(context, 'readings', [4, 0]);
    stoppedAtEnd(runStage(context, adder));
    await expect.poll(() => held(context, 'frames'), PATIENTLY).toEqual([1, 7]);
    expect(await held(context, 'readings')).not.toContain(1);
  });

  it('each input counts once when commits fail before or after taking effect, or a step throws', async () => {
    const { context, drops } = await testRuntime('windowing', ['s'], store());
    const claim = context.log.claim.bind(context.log);
    let commits = 0;
    vi.spyOn(context.log, 'claim').mockImplementation(async (...names) => {
      const cursor = await claim(...names);
      const commit: typeof cursor.commit = async (what) => {
        if (++commits !== 1) await cursor.commit(what);
        if (commits <= 2) throw new Error('the reply was lost');
      };
      return { ...cursor, commit };
    });
    await feed(context, 'readings', [1, 13, 2, 0]);
    stoppedAtEnd(runStage(context, adder));
    await expect.poll(() => commits, PATIENTLY).toBe(2);
    await feed(context, 'readings', [4, 0]);
    await expect.poll(() => held(context, 'frames'), PATIENTLY).toEqual([3, 7]);
    expect(await drops('step-failed')).toBe(1);
  });

  it('a stage with checkpoints folds again what its stored state lacks, and repeats no output', async () => {
    const { context } = await testRuntime('windowing', ['s'], store());
    const claim = context.log.claim.bind(context.log);
    const stored: (string | undefined)[] = [];
    vi.spyOn(context.log, 'claim').mockImplementation(async (...names) => {
      const cursor = await claim(...names);
      const commit: typeof cursor.commit = async (what) => {
        await cursor.commit(what);
        if (stored.push(what.state) === 3) throw new Error('the process has died');
      };
      return { ...cursor, commit };
    });
    const stage = runStage(context, { ...adder, checkpointMs: 600_000 });
    for (const [count, value] of [1, 2, 4, 8].entries()) {
      await feed(context, 'readings', [value, 0]);
      await expect.poll(() => held(context, 'frames'), PATIENTLY).toHaveLength(count + 1);
    }
    await stage.stop();
    expect(await held(context, 'frames')).toEqual([1, 3, 7, 15]);
    const sums = stored.map((state) => state && JSON.parse(state).state.sum);
    expect(sums).toEqual([1, undefined, undefined, undefined, 15]);
  });

  it('a failing sink gets the same results again, remembers, and holds up no other', async () => {
    const { context } = await testRuntime('notifier', ['s'], store());
    let up = false;
    let count = 0;
    const memory = { version: 1, restore: (saved: unknown) => void (count = Number(saved ?? 0)), save: () => count };
    const deliver = (results: unknown[]) =>
      up ? Promise.resolve(void (count += results.length)) : Promise.reject(new Error('down'));
    const flaky = collector(context, 'flaky', { deliver, memory });
    const sound = collector(context, 'sound');
    await feed(context, 'results', [1, 2, 3]);
    await expect.poll(() => sound.got, PATIENTLY).toEqual([1, 2, 3]);
    await expect
      .poll(() => context.health.problems('notice'), PATIENTLY)
      .toEqual([{ name: 's/flaky', problem: 'down' }]);
    expect(await context.metrics.byRole()).toMatchObject([{ role: 'notifier', site: 's', backlog: 3, processed: 3 }]);
    up = true;
    await expect.poll(() => count, PATIENTLY).toBe(3);
    await flaky.stop();

    count = -1;
    await feed(context, 'results', [4]);
    collector(context, 'flaky', { deliver, memory });
    await expect.poll(() => count, PATIENTLY).toBe(4);
  });

  it('a sink does not deliver again and again while its position cannot be committed', async () => {
    const { context } = await testRuntime('notifier', ['s'], store());
    const claim = context.log.claim.bind(context.log);
    let refusals = 0;
    vi.spyOn(context.log, 'claim').mockImplementation(async (...names) => {
      const cursor = await claim(...names);
      const commit: typeof cursor.commit = (what) =>
        what.position > 0 && refusals++ < 2 ? Promise.reject(new Error('disk full')) : cursor.commit(what);
      return { ...cursor, commit };
    });
    await feed(context, 'results', [1, 2]);
    const { got } = collector(context, 'webhook');
    await expect.poll(() => refusals, PATIENTLY).toBe(3);
    await feed(context, 'results', [3]);
    await expect.poll(() => got, PATIENTLY).toContain(3);
    expect(got).toEqual([1, 2, 3]);
  });

  it('past the limit the oldest results give way, and the sink that missed them counts them', async () => {
    const { context, drops } = await testRuntime('monitor', ['s'], { ...store(), siteLimitMb: 1 });
    await context.log.claim('s/results', 'late');
    await feed(context, 'results', Array(100).fill('x'.repeat(10_000)));
    stoppedAtEnd(runStage(context, { ...adder, input: 'estimates', output: 'results' }));
    await expect.poll(async () => (await context.log.size('s/results')).firstId, PATIENTLY).toBe(36);
    const late = collector(context, 'late');
    await expect.poll(() => late.got.length, PATIENTLY).toBe(65);
    expect(await drops('log-overflow')).toBe(35);
  });
});

describe('a stage', () => {
  it('waits while its output is full', async () => {
    const { context } = await testRuntime('windowing', ['s'], { siteLimitMb: 1 });
    await feed(context, 'frames', ['x'.repeat(70_000)]);
    await feed(context, 'readings', [5, 0]);
    const size = vi.spyOn(context.log, 'size');
    stoppedAtEnd(runStage(context, adder));
    await expect
      .poll(() => size.mock.calls.filter(([name]) => name === 's/frames').length, PATIENTLY)
      .toBeGreaterThan(1);
    expect(await held(context, 'frames')).toHaveLength(1);
    await context.log.trim('s/frames', 1);
    await expect.poll(() => held(context, 'frames'), PATIENTLY).toEqual([5]);
  });

  it('gets ticks only while connected and with no frame unsolved', async () => {
    const ticking = (site: string) =>
      ({ ...adder, site, input: 'estimates', output: 'results', tick: () => 0 }) as const;
    const offline = await testRuntime('monitor', ['s'], { mqtt: { url: `mqtt://127.0.0.1:${await freePort()}` } });
    const online = await testRuntime('monitor', ['s', 'idle']);
    await feed(online.context, 'frames', ['unsolved']);
    stoppedAtEnd(runStage(offline.context, ticking('s')));
    for (const site of ['s', 'idle']) stoppedAtEnd(runStage(online.context, ticking(site)));
    await Promise.all([offline.start(), online.start()]);
    await expect.poll(async () => (await online.context.log.size('idle/results')).lastId, PATIENTLY).toBeGreaterThan(1);
    expect(await held(offline.context, 'results')).toEqual([]);
    expect(await held(online.context, 'results')).toEqual([]);
  });

  it('gets ticks between inputs that never pause, if it asks for them', async () => {
    const runtime = await testRuntime('windowing', ['s']);
    const { context } = runtime;
    const read = context.log.read.bind(context.log);
    vi.spyOn(context.log, 'read').mockImplementation(async (stream, ...rest) => {
      if (stream === 's/readings') await feed(context, 'readings', [1]);
      return read(stream, ...rest);
    });
    stoppedAtEnd(runStage(context, { ...adder, tick: () => 0, ticksBetweenInputs: true }));
    await runtime.start();
    await expect.poll(() => held(context, 'frames'), PATIENTLY).not.toEqual([]);
  });

  it('shows as stalled while a call of its own hangs, and an idle one does not', async () => {
    const { context } = await testRuntime('windowing', ['s', 'idle']);
    const read = context.log.read.bind(context.log);
    let release: (() => void) | undefined;
    const hanging = vi.spyOn(context.log, 'read').mockImplementation(async (stream, ...rest) => {
      if (stream === 's/readings') await new Promise<void>((resolve) => (release = resolve));
      return read(stream, ...rest);
    });
    for (const site of ['s', 'idle']) stoppedAtEnd(runStage(context, { ...adder, site }));
    await expect.poll(() => release, PATIENTLY).toBeDefined();
    const now = performance.now.bind(performance);
    const clock = vi.spyOn(performance, 'now').mockImplementation(() => now() + 121_000);
    onTestFinished(() => clock.mockRestore());
    const stalled = () => context.health.stalled().map(({ name }) => name);
    await expect.poll(stalled, PATIENTLY).toEqual(['s/windowing']);
    hanging.mockRestore();
    release!();
    await expect.poll(stalled, PATIENTLY).toEqual([]);
  });

  it('stops the process rather than misread a newer state', async () => {
    const { context, failure } = await testRuntime('windowing', ['s']);
    await (await context.log.claim('s/readings', 'windowing')).commit({ position: 0, state: '{"version":2}' });
    stoppedAtEnd(runStage(context, adder));
    await expect(failure).rejects.toThrow('from a newer fringewatch');
  });
});

describe('a sink', () => {
  it('is forgotten once it is no longer configured', async () => {
    const { context } = await testRuntime('notifier', ['s']);
    for (const name of ['hook-a', 'hook-b', 'recorder']) await context.log.claim('s/results', name);
    await retireSinks(context, 's', 'hook-', ['hook-b']).stop();
    expect([...(await context.log.positions('s/results')).keys()]).toEqual(['hook-b', 'recorder']);
  });
});

it('a sink that cannot deliver is warned before results give way, and counts them as they do', async () => {
  const { context, drops } = await testRuntime('monitor', ['s'], { siteLimitMb: 1 });
  const results = (count: number) => feed(context, 'results', Array(count).fill('x'.repeat(10_000)));
  let isDown = true;
  let delivered = 0;
  const deliver = (batch: unknown[]) =>
    isDown ? Promise.reject(new Error('down')) : Promise.resolve(void (delivered += batch.length));
  collector(context, 'recorder', { deliver, maxBatch: 5, maxBackOffMs: 100 });
  await results(60);
  await expect.poll(() => context.health.problems('notice')[0]?.problem, PATIENTLY).toMatch(/down; .*3\/4/);
  expect(await drops('log-overflow')).toBe(0);

  await results(40);
  stoppedAtEnd(runStage(context, { ...adder, input: 'estimates', output: 'results' }));
  await expect.poll(() => drops('log-overflow'), PATIENTLY).toBe(30);
  isDown = false;
  await expect.poll(() => [delivered, context.health.problems('notice')], PATIENTLY).toEqual([70, []]);
  expect(await drops('log-overflow')).toBe(30);
});
