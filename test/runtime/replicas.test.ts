// How solver replicas share out the sites, and their fits.
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { defineSite, type SiteFile } from '@fringewatch/contracts';
import { type Job, prepare, runJob } from '@fringewatch/estimation';
import { runStage, type Stage } from '@fringewatch/runtime';
import { Redis } from 'ioredis';
import { afterAll, beforeAll, beforeEach, expect, it, onTestFinished, vi } from 'vitest';
import { LearntSites } from '../../services/solver/src/learnt-sites.ts';
import { FitExchange } from '../../services/solver/src/site/fit-exchange.ts';
import { FitPool } from '../../services/solver/src/site/fit-pool.ts';
import { frameOf } from '../stories/support/frames.ts';
import { deferred, live } from '../stories/support/stages.ts';
import { PATIENTLY, stoppedAtEnd, testRuntime } from '../support/runtime.ts';
import { type Server, startRedis } from '../support/servers/index.ts';
import { starFile, starSweeps } from '../support/star.ts';

const site = defineSite(starFile('s'));
const AWAITED = { is: 'awaited' } as const;
let redis: Server;
let database = 0;
let job: Job;

beforeAll(async () => {
  redis = await startRedis();
  const frames = starSweeps(40).map((powersDbm, seq) => frameOf(site, seq, [{ powersDbm }]));
  await live(site, deferred(frames), undefined, (asked) => {
    if ('fit' in asked) job ??= structuredClone(asked);
    return runJob(prepare(site), asked);
  });
});
afterAll(() => redis.stop());
beforeEach(() => void database++);

const url = () => `${redis.url}/${database}`;

async function replica(keys?: Partial<SiteFile>) {
  const own = defineSite(starFile('s', keys));
  const { context, close } = await testRuntime('solver', ['s'], { redis: { url: url() } });
  const modelWorkerUrl = pathToFileURL(join(process.env.FRINGEWATCH_TEST_BUILD!, 'model-worker.js')).href;
  const pool = new FitPool([own], { modelWorkerUrl });
  const exchange = new FitExchange(context, own, pool);
  onTestFinished(() => (exchange.stop(), pool.close()));
  return { log: context.log, close, pool, exchange, fits: vi.spyOn(pool, 'runNow') };
}

/** It gives no job a turn until it is freed. */
async function busyReplica() {
  const owner = await replica();
  let free = (): void => undefined;
  const freed = new Promise<void>((resolve) => (free = resolve));
  vi.spyOn(owner.pool.share, 'isFreeFor').mockReturnValue(false);
  vi.spyOn(owner.pool.share, 'run').mockImplementation((_site, _need, work) => freed.then(work));
  return { ...owner, free };
}

const expected = () => runJob(prepare(site), structuredClone(job));

it('a fit that finds the threads busy is made by another replica, with the very same result', async () => {
  const [owner, helper] = [await busyReplica(), await replica()];
  expect(await owner.exchange.run(job, AWAITED)).toEqual(expected());
  expect([owner.fits.mock.calls.length, helper.fits.mock.calls.length]).toEqual([0, 1]);
  for (const stream of ['s/fits', 's/fitted'])
    await expect.poll(() => owner.log.size(stream), PATIENTLY).toMatchObject({ lastId: 1, bytes: 0 });
});

it("a fit that fails in another replica fails for the site's own", async () => {
  const [owner, helper] = [await busyReplica(), await replica()];
  helper.fits.mockRejectedValue(new Error('out of memory'));
  await expect(owner.exchange.run(job, AWAITED)).rejects.toThrow('out of memory');
});

it('a replica with another site file declines', async () => {
  const [owner, helper] = [await busyReplica(), await replica({ frequencyHz: 11e6 })];
  const result = owner.exchange.run(job, AWAITED);
  await expect.poll(() => owner.log.size('s/fitted'), PATIENTLY).toMatchObject({ lastId: 1 });
  owner.free();
  expect(await result).toEqual(expected());
  expect(helper.fits).not.toHaveBeenCalled();
});

it.each(['its replica dies', 'Redis loses it'])('a fit that was taken is made again if %s', async (fault) => {
  const [owner, helper] = [await busyReplica(), await replica()];
  helper.fits.mockReturnValue(new Promise(() => undefined));
  const result = owner.exchange.run(job, AWAITED);
  await expect.poll(() => helper.fits.mock.calls, PATIENTLY).toHaveLength(1);
  if (fault === 'its replica dies') await helper.close();
  else {
    const client = new Redis(url());
    await client.flushdb();
    await client.quit();
  }
  owner.free();
  expect(await result).toEqual(expected());
});

it.each([true, false])(
  'a replica that stands by sees from the results whether a site is learnt: %s',
  async (learnt) => {
    const { log } = await replica();
    await log.append(
      's/results',
      [!learnt, learnt].map((each) => JSON.stringify({ frame: { estimate: { learnt: each } } })),
    );
    expect(await new LearntSites(log).has('s')).toBe(learnt);
  },
);

it('a replica that joins takes over some of the sites with their state, and gives them back when it ends', async () => {
  const ids = Array.from({ length: 30 }, (_, index) => `s${index}`);
  async function adders(name: string) {
    const { context, close } = await testRuntime('solver', ids, { redis: { url: url() } });
    const adder: Omit<Stage<number, number, [string, number]>, 'site'> = {
      ...{ input: 'estimates', output: 'observations', version: 1, standsBy: true, checkpointMs: 600_000 },
      restore: (saved) => Number(saved ?? 0),
      step: (sum, input) => ({ state: sum + input, outputs: [[name, sum + input]] }),
    };
    const stages = ids.map((id) => stoppedAtEnd(runStage(context, { ...adder, site: id })));
    await expect
      .poll(() => context.health.problems('ready').filter((each) => each.name !== 'mqtt'), PATIENTLY)
      .toEqual([]);
    return { log: context.log, end: () => Promise.all(stages.map((stage) => stage.stop())).then(close) };
  }
  const { log } = await adders('first');
  let count = 0;
  /** Adds 1 at every site, and returns the replicas that did it. */
  async function round(): Promise<Set<string>> {
    for (const id of ids) await log.append(`${id}/estimates`, ['1']);
    const outputs = async () => (await Promise.all(ids.map((id) => log.read(`${id}/observations`, count, 9)))).flat();
    await expect.poll(outputs, PATIENTLY).toHaveLength(ids.length);
    const made = (await outputs()).map(({ json }) => JSON.parse(json));
    count++;
    expect(made.map(([, sum]) => sum)).toEqual(ids.map(() => count));
    return new Set(made.map(([name]) => name));
  }
  expect([await round(), await round()]).toEqual([new Set(['first']), new Set(['first'])]);
  const second = await adders('second');
  expect(await round()).toEqual(new Set(['first', 'second']));
  await second.end();
  expect(await round()).toEqual(new Set(['first']));
});
