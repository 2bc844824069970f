// Sites whose fits are put off by `fitSeconds`.
import type { Site } from '@fringewatch/contracts';
import { expect, it } from 'vitest';
import { direct, framesOf, path, watch } from './support/frames.ts';
import { siteOf } from './support/sites.ts';
import { deferred, jobsOf, live, throughJson } from './support/stages.ts';

const FIT_SECONDS = 40;
const site: Site = { ...siteOf('small'), fitSeconds: FIT_SECONDS };
const [east, west] = [path(110, 20, -6), path(290, 50, -9)];
const steady = framesOf(site, 360, () => [direct(), east]);

const fitsOf = ({ results }: Pick<ReturnType<typeof watch>, 'results'>) =>
  results.flatMap(({ frame }) => (frame!.array ? [frame!.estimate.seq] : []));

it('asks for each first and routine fit once, and before an estimate needs it', async () => {
  const run = jobsOf(site);
  const needs: string[] = [];
  const life = await live(site, deferred(steady), undefined, (job, need) => {
    if ('fit' in job) needs.push(need.is);
    return run(job, need);
  });
  const fits = fitsOf(life);
  expect(fits.length).toBeGreaterThan(1);
  expect(new Set(needs)).toEqual(new Set(['ahead']));
  expect([fits.length, fits.length + 1]).toContain(needs.length);
  expect(life.estimates.slice(fits[0]).filter(({ learnt }) => !learnt)).toEqual([]);
  expect(life.told).toEqual([]);
});

it('spreads the first models of sites that start together over the second half of the time', () => {
  const firstOf = (each: Site) => fitsOf(watch(each, steady.slice(0, 2 * FIT_SECONDS)))[0];
  const usual = firstOf({ ...site, fitSeconds: 0 });
  const delays = Array.from({ length: 8 }, (_, index) => firstOf({ ...site, id: `site${index}` }) - usual);
  expect(delays.filter((delay) => !(delay >= FIT_SECONDS / 2 && delay <= FIT_SECONDS))).toEqual([]);
  expect(new Set(delays).size).toBeGreaterThan(4);
});

it('gives what a replay does, also when it is restarted while a fit is on its way', async () => {
  const results = [];
  for (let from = 0, saved; from < steady.length; from += 15) {
    const life = await live(site, deferred(steady.slice(from, from + 15)), saved);
    results.push(...life.results);
    saved = life.saved;
  }
  expect(throughJson(results)).toEqual(throughJson(watch(site, steady).results));
});

it('reports a path that appears or goes while a fit is on its way, without waiting for that fit', () => {
  const at = fitsOf(watch(site, steady))[1] - FIT_SECONDS / 2;
  for (const [type, before, after] of [
    ['appeared', [east], [east, west]],
    ['vanished', [east], []],
  ] as const) {
    const frames = framesOf(site, at + 2 * FIT_SECONDS, (seq) => [direct(), ...(seq < at ? before : after)]);
    const { results, events } = watch(site, frames);
    expect(events).toMatchObject([{ type }]);
    expect(results.findIndex((result) => result.events.length > 0)).toBeLessThan(at + FIT_SECONDS / 2);
  }
});
