import type { SiteFile } from '@fringewatch/contracts';
import { seededRandom } from '@fringewatch/field';
import { Monitor } from '@fringewatch/monitor/step';
import { inputOf, SiteSolver } from '@fringewatch/solver/offline';
import { describe, expect, it } from 'vitest';
import { direct, framesOf, path, watch, watchedOf } from './support/frames.ts';
import { type Layout, siteOf } from './support/sites.ts';

const paths = () => [direct(), path(115, 20, -6)];
const MISFIT = { isNoise: true };
const within = (seq: number, from: number, until: number) => seq >= from && seq < until;

interface Trouble {
  missing?: string[];
  rejected?: string[];
  isNoise?: boolean;
  second?: number;
}

function watchWith(
  count: number,
  at: (seq: number) => Trouble | false,
  keys: Partial<SiteFile> = {},
  layout: Layout = 'star',
) {
  const [site, random] = [siteOf(layout, keys), seededRandom(1)];
  const tamper = (readings: (number | null)[], seq: number) => {
    const { missing = [], rejected = [], isNoise = false } = at(seq) || {};
    site.ports.forEach(({ id }, port) => {
      const powerDbm = isNoise ? -60 + 10 * Math.log10(-Math.log(random.uniform())) : readings[port]!;
      readings[port] = missing.includes(id) ? null : rejected.includes(id) ? powerDbm - 30 : powerDbm;
    });
  };
  return watch(site, framesOf(site, count, paths, { tamper, second: (seq) => (at(seq) || {}).second ?? seq }));
}

describe('a port', () => {
  it.each([
    ['missing', 'Port a3 gives no reading'],
    ['rejected', 'Port a3 reads 30 dB less than the other ports imply'],
  ])('that is %s is at fault once, and recovers once', (state, message) => {
    const { told, events, results } = watchWith(80, (seq) => within(seq, 30, 60) && { [state]: ['a3'] });
    expect(told).toEqual(['port-fault@32', 'port-recovered@62']);
    expect(events).toMatchObject([
      { port: 'a3', message },
      { port: 'a3', message: 'Port a3 reads normally again' },
    ]);
    expect([29, 30, 32, 61, 62].map((seq) => results[seq].frame?.ports.states[3])).toEqual([
      'ok',
      state,
      'fault',
      'fault',
      'ok',
    ]);
  });

  it('that was dead from the start is told of when learning ends', () => {
    expect(watchWith(40, () => ({ missing: ['a3'] })).told).toEqual(['port-fault@20']);
  });

  it('with a loose contact is one fault', () => {
    const { events } = watchWith(300, (seq) => within(seq, 30, 200) && seq % 4 < 2 && { missing: ['a3'] });
    expect(events.map(({ type }) => type)).toEqual(['port-fault', 'port-recovered']);
  });

  it('that the rules ignore makes no group of other ports that miss a reading', () => {
    const missing = (seq: number) => [...(seq >= 30 ? ['a3'] : []), ...(seq === 32 ? ['a4', 'a5', 'a6'] : [])];
    expect(watchWith(60, (seq) => ({ missing: missing(seq) }), { alerts: { ignore: { ports: ['a3'] } } }).told).toEqual(
      [],
    );
  });

  it('is not blamed for a lost reading, for a poor fit, or when the rules ignore it', () => {
    expect(watchWith(100, (seq) => seq % 10 === 0 && { missing: ['a3'] }).told).toEqual([]);
    expect(watchWith(70, (seq) => seq >= 30 && MISFIT).told).toEqual(['poor-fit@62']);
    expect(watchWith(60, () => ({ missing: ['a3'] }), { alerts: { ignore: { ports: ['a3'] } } }).told).toEqual([]);
  });
});

it('a port that loses 6 dB is at fault, and its loss is never learnt', () => {
  const site = siteOf('small');
  const tamper = (readings: (number | null)[], seq: number) => void (readings[5]! -= within(seq, 100, 700) ? 6 : 0);
  const { events } = watch(site, framesOf(site, 750, paths, { tamper, noise: { snrDb: 35, readingNoiseDb: 0.3 } }));
  expect(events).toMatchObject([
    { type: 'port-fault', port: 'p5', message: 'Port p5 reads 6 dB less than the other ports imply' },
    { type: 'port-recovered', port: 'p5' },
  ]);
});

describe('the fit', () => {
  it('may be lost for a few sweeps on a small array', () => {
    expect(watchWith(80, (seq) => within(seq, 30, 36) && MISFIT, {}, 'small').told).toEqual([]);
    expect(watchWith(80, (seq) => seq >= 30 && MISFIT, {}, 'small').events).toMatchObject([{ type: 'poor-fit' }]);
  });

  it('is poor at a site that only ever reads noise, once learning has had its time', () => {
    expect(watchWith(200, () => MISFIT, {}, 'small').told).toEqual([expect.stringMatching(/^poor-fit@1[67]\d$/)]);
  });

  it('is poor once and recovers once, with the reason', () => {
    const { told, events, results } = watchWith(90, (seq) => within(seq, 30, 70) && MISFIT);
    expect(told).toEqual(['poor-fit@62', 'fit-recovered@72']);
    expect(events.map(({ message }) => message)).toEqual([
      expect.stringContaining('The readings fit no set of paths, so changes of path go unseen. The readings miss'),
      expect.stringContaining('The fit is good again: 2 paths, with a residual of 0.0'),
    ]);
    expect([31, 62, 72].map((seq) => results[seq].frame?.poorFit)).toEqual([undefined, true, undefined]);
  });

  it('is poor at a site that has never been solved', () => {
    const { told, results } = watchWith(40, () => ({ missing: siteOf('star').ports.map(({ id }) => id) }));
    expect([told, results[39].frame?.learning]).toEqual([['poor-fit@20'], true]);
  });
});

describe('silence', () => {
  const gapAfter10 = (seconds: number) => (seq: number) => ({ second: seq > 10 ? seq + seconds - 1 : seq });

  it("is found in a recording's times, and costs no baseline", () => {
    const { told, events } = watchWith(60, gapAfter10(3600));
    expect(told).toEqual(['silent@70', 'resumed@3610']);
    expect(events.map(({ message }) => message)).toEqual([
      'No sweep has arrived for 60 s',
      'Sweeps are arriving again after a gap of 60 min',
    ]);
  });

  it("is judged by the site's pace or its rule", () => {
    expect(watchWith(20, gapAfter10(50)).told).toEqual([]);
    expect(watchWith(20, (seq) => ({ second: 600 * seq })).told).toEqual([]);
    expect(watchWith(20, gapAfter10(50), { alerts: { silentSeconds: 5 } }).told).toEqual(['silent@15', 'resumed@60']);
  });

  it('gives the same events live as from the recording', () => {
    const site = siteOf('star');
    const frames = framesOf(site, 20, paths, { second: (seq) => gapAfter10(300)(seq).second });
    const ticks = [59_000, 61_000, 200_000].map((quietMs) => ({ quietMs }));
    const [solver, monitor] = [new SiteSolver(site), new Monitor(site)];
    const observed = solver.step(solver.start(), frames.map(inputOf));
    const live = watchedOf(monitor.step(monitor.start(), [...observed.slice(0, 11), ...ticks, ...observed.slice(11)]));
    expect(live.results[11]).toMatchObject({ events: [{ event: { type: 'silent' } }] });
    expect(live.events).toEqual(watch(site, frames).events);
  });
});
