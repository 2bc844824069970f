// The live stages: frames out of order, restarts, failing fits and edits of the site file.
import { type Frame, MAX_SLOTS, type Result, type Site, type SiteFile, type SolvedFrame } from '@fringewatch/contracts';
import { type Random, seededRandom, shuffled } from '@fringewatch/field';
import { describe, expect, it } from 'vitest';
import { direct, framesOf, path, solvedAlone, watch } from './support/frames.ts';
import { RIGS } from './support/rigs.ts';
import { DIRECT, siteOf } from './support/sites.ts';
import { deferred, jobsOf, live, throughJson } from './support/stages.ts';

const star = siteOf('star');
const small = siteOf('small');
const [east, west] = [path(110, 20, -6), path(290, 50, -9)];
const visitFrames = framesOf(star, 60, (seq) => [direct(), east, ...(seq >= 30 && seq < 45 ? [west] : [])]);
const visit = solvedAlone(star, visitFrames);
const IDLE = { isIdle: true } as const;

/** Paths that come, go and jump at random, among wrong scenes, empty frames and failing ports. */
function mayhem(site: Site, count: number, random: Random): Frame[] {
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
  it('gives what it would have given solved, also while the site is learnt and when it changes', async () => {
    const { results } = await live(star, deferred(visitFrames));
    expect(throughJson(results)).toEqual(throughJson((await live(star, visit)).results));
  });

  it('waits its turn in the stored state, and is solved even if it comes too late', async () => {
    const { saved } = await live(star, [visit[0], { deferred: visitFrames[2] }]);
    const { estimates } = await live(star, [IDLE, { deferred: visitFrames[1] }], saved);
    expect(estimates).toMatchObject([
      { seq: 2, status: 'ok' },
      { seq: 1, status: 'ok', components: [{}, {}] },
    ]);
  });
});

it('makes each routine fit once', async () => {
  const run = jobsOf(small);
  let started = 0;
  const frames = framesOf(small, 150, () => [direct(), east]);
  const { results } = await live(small, deferred(frames), undefined, (job, need) => {
    if ('fit' in job && job.fit.model) started++;
    return run(job, need);
  });
  const refits = results.filter(({ frame }) => frame!.array).length - 1;
  expect(refits).toBeGreaterThan(0);
  // The last may still be on its way when the frames end.
  expect([refits, refits + 1]).toContain(started);
});

describe('a fit that fails', () => {
  const frames = deferred(framesOf(small, 130, (seq) => [direct(), east, ...(seq < 110 ? [] : [west])]));

  it.each([
    ['first', false],
    ['routine', true],
  ])('as a %s one is counted and not repeated, and costs no estimate and no alert', async (_, hasModel) => {
    const run = jobsOf(small);
    const fits: string[] = [];
    let hasFailed = false;
    const { losses, estimates, events } = await live(small, frames, undefined, (job, need) => {
      if (!('fit' in job)) return run(job, need);
      fits.push(JSON.stringify(job));
      if (hasFailed || (job.fit.model !== undefined) !== hasModel) return run(job, need);
      hasFailed = true;
      throw new Error('out of memory');
    });
    expect(losses).toEqual([{ cause: 'fit-failed', count: 1, detail: 'out of memory' }]);
    expect(new Set(fits).size).toBe(fits.length);
    expect(estimates.slice(0, 110).filter(({ status }) => status === 'unsolved')).toEqual([]);
    expect(events).toMatchObject([{ type: 'appeared' }]);
  });
});

describe('order', () => {
  it('is restored, however the solvers finish and repeat', async () => {
    const [first, ...rest] = visit;
    const { results } = await live(star, [...shuffled([...rest, rest[5]], seededRandom(1)), first]);
    expect(throughJson(results)).toEqual(throughJson(watch(star, visitFrames).results));
  });

  it('gives up on an estimate once none is on its way, and still passes it on if it comes', async () => {
    const { estimates, losses, told } = await live(star, [...visit.toSpliced(25, 1), IDLE, visit[25]]);
    expect(estimates.map(({ seq }) => seq)).toEqual([...[...visit.keys()].toSpliced(25, 1), 25]);
    expect(losses).toMatchObject([
      { cause: 'frame-skipped', count: 1 },
      { cause: 'frame-untracked', count: 1 },
    ]);
    expect(told).toEqual(['appeared@32', 'vanished@47']);
  });

  it('passes on a frame that cannot be tracked, and keeps its tracks', async () => {
    const broken = { ...visit[25], readings: { ports: [], sweeps: null } } as unknown as SolvedFrame;
    const { estimates, losses, events } = await live(star, visit.with(25, broken));
    expect([estimates[25], losses[0].cause]).toEqual([throughJson(broken.estimate), 'frame-untracked']);
    expect(events.map(({ type }) => type)).toEqual(['appeared', 'vanished']);
    expect(estimates[59].components.map(({ track }) => track)).toEqual([0, 1]);
  });
});

describe('on any site and any frames', () => {
  const sites = Object.values(RIGS).map(({ site }) => site);

  it.each([0, 1, 2, 3])('a restart changes no result, and a replay gives the same: seed %i', async (seed) => {
    const random = seededRandom(seed);
    const [site] = shuffled(sites, random);
    const cut = Math.floor(random.between(0, 60));
    const frames = mayhem(site, 60, random);
    const before = await live(site, deferred(frames.slice(0, cut)));
    const after = await live(site, deferred(frames.slice(cut)), before.saved);
    expect([...before.losses, ...after.losses]).toEqual([]);
    expect(throughJson([...before.results, ...after.results])).toEqual(throughJson(watch(site, frames).results));
  });

  it('the state stays small, and tracks, slots and event ids stay apart', async () => {
    const { results, events, saved, losses } = await live(small, deferred(mayhem(small, 250, seededRandom(1))));
    const isApart = (values: unknown[]) => new Set(values).size === values.length;
    const isSound = ({ frame }: Result) =>
      isApart(frame!.slots) &&
      isApart(frame!.estimate.components.map(({ track }) => track)) &&
      frame!.slots.every((slot) => slot < MAX_SLOTS);
    expect(losses).toEqual([]);
    expect(results.filter((result) => !isSound(result))).toEqual([]);
    expect(events.length).toBeGreaterThan(3);
    expect(isApart(events.map(({ id }) => id))).toBe(true);
    expect(events.filter(({ message }) => /NaN|undefined|Infinity/.test(message))).toEqual([]);
    expect(saved.length).toBeLessThan(150_000);
  });
});

describe('after an edit of the site file', () => {
  const edited = async (keys: Partial<SiteFile>, first: Frame[], pathsAt: Parameters<typeof framesOf>[2]) => {
    const site = siteOf('star', keys);
    return live(
      site,
      deferred(framesOf(site, 120, pathsAt).slice(first.length)),
      (await live(star, deferred(first))).saved,
    );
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
