import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { defineSite } from '@fringewatch/contracts';
import type { ServiceContext } from '@fringewatch/runtime';
import { startFrameSolver, startSolver } from '@fringewatch/solver';
import { inputOf, SiteSolver } from '@fringewatch/solver/offline';
import { expect, it, vi } from 'vitest';
import { frameOf } from '../stories/support/frames.ts';
import { throughJson } from '../stories/support/stages.ts';
import { PATIENTLY, stoppedAtEnd, testFolder, testRuntime } from '../support/runtime.ts';
import { STAR_PORTS, starFile, starSweeps, START_MS } from '../support/star.ts';

const builtWorker = (name = 'solver') =>
  pathToFileURL(join(process.env.FRINGEWATCH_TEST_BUILD!, `${name}-worker.js`)).href;

const feed = ({ log }: ServiceContext, site: string, count: number, from = 0) =>
  log.append(
    `${site}/frames`,
    starSweeps(count)
      .map((powersDbm, seq) =>
        JSON.stringify({ site, seq, timeMs: START_MS + seq, ports: STAR_PORTS, sweeps: [{ powersDbm }] }),
      )
      .slice(from),
  );
const solvedCount = async ({ log }: ServiceContext, site: string) => (await log.size(`${site}/estimates`)).lastId;

it('records a frame that crashes or stalls its worker as unsolved, and solves the rest', async () => {
  const faulty = join(testFolder(), 'worker.mjs');
  writeFileSync(
    faulty,
    `import * as real from ${JSON.stringify(builtWorker())};
     export function texts(task) {
       const seqs = task.frames.map((frame) => JSON.parse(frame).seq);
       if (seqs.includes(3)) process.exit(1);
       while (seqs.includes(0));
       return real.texts(task);
     }`,
  );
  const { context, drops } = await testRuntime('solver', ['s']);
  await feed(context, 's', 8);
  stoppedAtEnd(startFrameSolver(context, { workers: 2, stallMs: 3000, workerUrl: pathToFileURL(faulty).href }));
  await expect.poll(() => solvedCount(context, 's'), PATIENTLY).toBe(8);

  const estimates = (await context.log.read('s/estimates', 0, 9)).map(({ json }) => JSON.parse(json).estimate);
  estimates.sort((a, b) => a.seq - b.seq);
  expect(estimates.map(({ status, reasons }) => (status === 'unsolved' ? reasons[0].code : 'solved'))).toEqual([
    'solver-stalled',
    ...Array(2).fill('solved'),
    'solver-failed',
    ...Array(4).fill('solved'),
  ]);
  expect([await drops('solver-stalled'), await drops('solver-failed')]).toEqual([1, 1]);
});

it("does not make one site wait for another's backlog", async () => {
  const { context } = await testRuntime('solver', ['flood', 'calm']);
  await feed(context, 'flood', 600);
  await feed(context, 'calm', 3);
  let floodSolved: Promise<number> | undefined;
  context.log.watch('calm/estimates', () => void (floodSolved = solvedCount(context, 'flood')));
  stoppedAtEnd(startFrameSolver(context, { workers: 1, workerUrl: builtWorker() }));
  await expect.poll(() => solvedCount(context, 'calm'), PATIENTLY).toBe(3);
  expect(await floodSolved).toBeLessThan(300);
});

it('solves a quick site while slow ones hold every worker, and have more frames waiting', async () => {
  const hanging = join(testFolder(), 'worker.mjs');
  writeFileSync(
    hanging,
    `import * as real from ${JSON.stringify(builtWorker())};
     export function texts(task) {
       if (task.site !== 'quick') Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);
       return real.texts(task).map((solved) => ({ ...solved, seconds: 0.001 }));
     }`,
  );
  const { context } = await testRuntime('solver', ['quick', 'slow', 'slower']);
  const workerUrl = pathToFileURL(hanging).href;
  stoppedAtEnd(startFrameSolver(context, { workers: 1, stallMs: 600_000, workerUrl }));
  await feed(context, 'quick', 1);
  await expect.poll(() => solvedCount(context, 'quick'), PATIENTLY).toBe(1);
  for (const site of ['slow', 'slower']) await feed(context, site, 3);
  await feed(context, 'quick', 5, 1);
  await expect.poll(() => solvedCount(context, 'quick'), PATIENTLY).toBe(5);
  expect(await solvedCount(context, 'slow')).toBe(0);
});

it('goes on when a reload replaces the sites beside it', async () => {
  const { context } = await testRuntime('solver', ['s']);
  // With no wake-up, only the solver's own look finds the frames.
  context.log.watch = () => () => undefined;
  stoppedAtEnd(startFrameSolver(context, { workers: 1, workerUrl: builtWorker() }));
  context.sites.splice(0, 1, { ...context.sites[0] });
  for (let round = 1; round <= 4; round++) {
    await feed(context, 's', 1);
    await expect.poll(() => solvedCount(context, 's'), { timeout: 20_000 }).toBe(round);
  }
});

it.each([
  ['ends its thread', 'process.exit(1);', /exited/],
  ['hangs', 'for (;;);', /took more than 6 s/],
])('shows a fit that %s in health until another succeeds, and loses no estimate', async (_, fault, reason) => {
  const [faulty, broken] = ['worker.mjs', 'broken'].map((name) => join(testFolder(), name));
  writeFileSync(broken, '');
  writeFileSync(
    faulty,
    `import { existsSync } from 'node:fs';
     import real from ${JSON.stringify(builtWorker('model'))};
     export default function (task) {
       if (task.job.fit && existsSync(${JSON.stringify(broken)})) ${fault}
       // A real fit could outlast the deadline on a busy computer.
       return task.job.fit ? { nextId: task.job.fit.nextId, arrivals: [] } : real(task);
     }`,
  );
  const { context, drops } = await testRuntime('solver', ['s']);
  const observed = async () => (await context.log.size('s/observations')).lastId;
  const modelWorkerUrl = pathToFileURL(faulty).href;
  stoppedAtEnd(startSolver(context, { workers: 1, workerUrl: builtWorker(), modelWorkerUrl, fitStallMs: 6000 }));
  await feed(context, 's', 20);
  await expect.poll(observed, PATIENTLY).toBe(20);
  expect(await drops('fit-failed')).toBe(1);
  expect(context.health.problems('notice')).toEqual([{ name: 's/fit', problem: expect.stringMatching(reason) }]);

  rmSync(broken);
  await feed(context, 's', 40, 20);
  await expect.poll(observed, PATIENTLY).toBe(40);
  expect(context.health.problems('notice')).toEqual([]);
});

it("takes a large site's frames through its model on another thread, with the same outcome", async () => {
  const combine = 22;
  const site = defineSite(starFile('s', { sweep: { combine } }));
  const sweeps = starSweeps(4 * combine).map((powersDbm) => ({ powersDbm }));
  const frames = [0, 1, 2, 3].map((seq) => frameOf(site, seq, sweeps.slice(seq * combine, (seq + 1) * combine)));
  const solver = new SiteSolver(site);
  const expected = throughJson(solver.step(solver.start(), frames.map(inputOf)));
  expect(expected.at(-1)!.estimate.learnt).toBe(true);

  const here = vi.spyOn(SiteSolver.prototype, 'takeFrame');
  const { context } = await testRuntime('solver', [], { sites: [site] });
  stoppedAtEnd(startSolver(context, { workers: 1, workerUrl: builtWorker(), modelWorkerUrl: builtWorker('model') }));
  await context.log.append(
    's/frames',
    frames.map((frame) => JSON.stringify(frame)),
  );
  await expect.poll(async () => (await context.log.size('s/observations')).lastId, PATIENTLY).toBe(frames.length);
  const observed = await Promise.all(frames.map((_, id) => context.log.read('s/observations', id, 1)));
  expect(observed.map(([{ json }]) => JSON.parse(json))).toEqual(expected);
  expect(here).not.toHaveBeenCalled();
});
