import {
  type DeferredFrame,
  MAX_SLOTS,
  type Result,
  type Site,
  type SiteFile,
  type SolvedFrame,
} from '@fringewatch/contracts';
import { prepare, runJob } from '@fringewatch/estimation';
import { type Random, seededRandom, shuffled } from '@fringewatch/field';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { monitorStage } from './stage.ts';
import type { FrameInput, Tick } from './step.ts';
import { direct, framesOf, path, watch, watchedOf } from './testing/frames.ts';
import { RIGS } from './testing/rigs.ts';
import { DIRECT, siteOf } from './testing/sites.ts';

const star = siteOf('star');
const small = siteOf('small');
const [east, west] = [path(110, 20, -6), path(290, 50, -9)];
const solved = (frames: FrameInput[]) => frames.map((frame) => frame.solved());
const visitFrames = framesOf(star, 60, (seq) => [direct(), east, ...(seq >= 30 && seq < 45 ? [west] : [])]);
const visit = solved(visitFrames);
const throughJson = <Value>(value: Value): Value => JSON.parse(JSON.stringify(value));

/** One life of the process, from the stored state to the stored state. */
async function run(site: Site, inputs: (SolvedFrame | DeferredFrame | Tick)[], saved?: string) {
  const prepared = prepare(site);
  const stage = monitorStage(site, (job) => structuredClone(runJob(prepared, structuredClone(job))));
  const state = stage.restore(saved && JSON.parse(saved), stage.version);
  const stepped = [];
  for (const input of inputs) stepped.push(await stage.step(state, throughJson(input)));
  const watched = watchedOf(stepped.flatMap(({ outputs }) => outputs));
  return {
    ...watched,
    losses: stepped.flatMap(({ notes }) => notes?.filter((note) => 'cause' in note) ?? []),
    saved: JSON.stringify(state),
  };
}

/** Paths that come, go and jump at random, among wrong scenes, empty frames and failing ports. */
function mayhem(site: Site, count: number, random: Random): FrameInput[] {
  const chance = (share: number) => random.uniform() < share;
  const anyPath = () => path(random.between(0, 360), random.between(0, 80), random.between(-25, 3));
  let paths = [direct(), east];
  const pathsAt = (seq: number) => {
    if (seq > 20 && chance(0.05)) paths = [...paths.filter(() => chance(0.7)), anyPath()].slice(-4);
    return seq > 20 && chance(0.03) ? [anyPath(), anyPath()] : paths;
  };
  const tamper = (readings: (number | null)[]) => {
    const lost = chance(0.03) ? 1 : 0.02;
    readings.forEach((_, port) => chance(lost) && (readings[port] = null));
  };
  return framesOf(site, count, pathsAt, { tamper, noise: { snrDb: 35, readingNoiseDb: 0.2 } });
}

describe('a frame that the solver has deferred', () => {
  const deferredOf = ({ estimate: { site, seq, time }, readings }: SolvedFrame) => ({
    deferred: { site, seq, timeMs: Date.parse(time!), ...readings! },
  });

  it('gives what it would have given solved, also while the site is learnt and when it changes', async () => {
    const { results } = await run(star, visit.map(deferredOf));
    expect(JSON.stringify(results)).toBe(JSON.stringify((await run(star, visit)).results));
  });

  it('waits its turn in the stored state, and is solved even if it comes too late', async () => {
    const { saved } = await run(star, [visit[0], deferredOf(visit[2])]);
    const { estimates } = await run(star, [{ quietMs: 200 }, deferredOf(visit[1])], saved);
    expect(estimates).toMatchObject([
      { seq: 2, status: 'ok' },
      { seq: 1, status: 'ok', components: [{}, {}] },
    ]);
  });
});

it('starts each routine fit once, some frames before it waits for it', async () => {
  const frames = solved(framesOf(small, 150, () => [direct(), east]));
  const prepared = prepare(small);
  const started: { sweeps: number; seq: number }[] = [];
  let seq = 0;
  const stage = monitorStage(small, (job) => {
    if ('refit' in job && job.refit.sweeps.length > 16) started.push({ sweeps: job.refit.sweeps.length, seq });
    return runJob(prepared, job);
  });
  const state = stage.restore(undefined, stage.version);
  const adopted = [];
  for (; seq < frames.length; seq++)
    if ((await stage.step(state, frames[seq])).outputs[0].frame!.array && seq > 16) adopted.push(seq);
  expect(started).toEqual([32, 64, 128].map((sweeps) => ({ sweeps, seq: sweeps - 1 })));
  expect(adopted.map((at, fit) => at - started[fit].seq >= 5)).toEqual([true, true, true]);
});

describe('order', () => {
  it('is restored, however the solvers finish and repeat', async () => {
    const [first, ...rest] = visit;
    const { results } = await run(star, [...shuffled([...rest, rest[5]], seededRandom(1)), first]);
    expect(JSON.stringify(results)).toBe(JSON.stringify(watch(star, visitFrames).results));
  });

  it('gives up on an estimate once none is on its way, and still passes it on if it comes', async () => {
    const { estimates, losses, told } = await run(star, [...visit.toSpliced(25, 1), { quietMs: 200 }, visit[25]]);
    expect(estimates.map(({ seq }) => seq)).toEqual([...[...visit.keys()].toSpliced(25, 1), 25]);
    expect(losses).toMatchObject([
      { cause: 'frame-skipped', count: 1 },
      { cause: 'frame-untracked', count: 1 },
    ]);
    expect(told).toEqual(['appeared@32', 'vanished@47']);
  });

  it('passes on a frame that cannot be tracked, and keeps its tracks', async () => {
    const broken = { ...visit[25], readings: { ports: [], sweeps: null } } as unknown as SolvedFrame;
    const { estimates, losses, events } = await run(star, visit.with(25, broken));
    expect([estimates[25], losses[0].cause]).toEqual([throughJson(broken.estimate), 'frame-untracked']);
    expect(events.map(({ type }) => type)).toEqual(['appeared', 'vanished']);
    expect(estimates[59].components.map(({ track }) => track)).toEqual([0, 1]);
  });
});

describe('on any site and any frames', () => {
  const sites = Object.values(RIGS).map(({ site }) => site);

  it('a restart at any frame changes no result, and a replay gives the same', async () => {
    await fc.assert(
      fc.asyncProperty(
        fc.constantFrom(...sites),
        fc.integer(),
        fc.integer({ min: 0, max: 59 }),
        async (site, seed, cut) => {
          const frames = mayhem(site, 60, seededRandom(seed));
          const before = await run(site, solved(frames.slice(0, cut)));
          const after = await run(site, solved(frames.slice(cut)), before.saved);
          expect([...before.losses, ...after.losses]).toEqual([]);
          expect(JSON.stringify([...before.results, ...after.results])).toBe(
            JSON.stringify(watch(site, frames).results),
          );
        },
      ),
      { seed: 1, numRuns: 6 },
    );
  });

  it('the state stays small, and tracks, slots and event ids stay apart', async () => {
    const { results, events, saved, losses } = await run(small, solved(mayhem(small, 250, seededRandom(1))));
    const isApart = (values: unknown[]) => new Set(values).size === values.length;
    const isSound = ({ frame }: Result) =>
      isApart(frame!.slots) &&
      isApart(frame!.estimate.components.map(({ track }) => track)) &&
      frame!.slots.every((slot) => slot < MAX_SLOTS);
    expect(losses).toEqual([]);
    expect(results.filter((result) => !isSound(result))).toEqual([]);
    expect(events.length).toBeGreaterThan(8);
    expect(isApart(events.map(({ id }) => id))).toBe(true);
    expect(events.filter(({ message }) => /NaN|undefined|Infinity/.test(message))).toEqual([]);
    expect(saved.length).toBeLessThan(150_000);
  });
});

describe('after an edit of the site file', () => {
  const edited = async (keys: Partial<SiteFile>, first: FrameInput[], pathsAt: Parameters<typeof framesOf>[2]) => {
    const site = siteOf('star', keys);
    return run(site, solved(framesOf(site, 120, pathsAt).slice(first.length)), (await run(star, solved(first))).saved);
  };
  const settled = framesOf(star, 40, () => [direct(), east, west]);

  it.each<Partial<SiteFile>>([{ alerts: { levelDb: 2 } }, { ports: [{ id: 'spare', x: 2, y: 5 }] }])(
    '%j keeps the baselines',
    async (keys) => {
      expect((await edited(keys, settled, () => [direct(), east])).events).toMatchObject([
        { type: 'vanished', track: 2 },
      ]);
    },
  );

  it('a new calibration is learnt quietly, and the anchor stays with its overtaken path', async () => {
    const overtaken = framesOf(star, 40, (seq) => [direct(), path(60, 50, seq < 25 ? -4 : 2), path(200, 30, -31)]);
    const pathsAt = (seq: number) => [direct(), path(64, 50, 2), ...(seq < 100 ? [] : [west])];
    const { told, estimates } = await edited({ calibration: { a3: 1 } }, overtaken, pathsAt);
    expect(told).toEqual(['appeared@102']);
    expect(estimates[50].components).toMatchObject([
      { track: 1, azimuthDeg: expect.closeTo(64, 0) },
      { track: 0, azimuthDeg: 40 },
    ]);
  });

  it('a new anchor is given to the path that it describes', async () => {
    const anchor = { kind: 'strongest', ...DIRECT, azimuthDeg: 110, elevationDeg: 20 } as const;
    const pathsAt = (seq: number) => [direct(), path(110, 20, seq < 25 ? -4 : 4), west];
    const { told, estimates } = await edited({ anchor }, framesOf(star, 40, pathsAt), pathsAt);
    expect(told).toEqual([]);
    expect(estimates.at(-1)).toMatchObject({
      reference: 0,
      components: [{ azimuthDeg: 110 }, { azimuthDeg: expect.closeTo(40, 0) }, {}],
    });
  });
});
