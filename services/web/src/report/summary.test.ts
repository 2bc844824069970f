import { describe, expect, it } from 'vitest';
import { doubted, frameOf, START_MS, starSite, wave } from '../../../../test/support/made-up-results.ts';
import { Summariser } from './summary.ts';

const site = starSite();
const at = (seconds: number) => START_MS + 1000 * seconds;

it('counts each fade once, from the path’s own median, and averages a bearing across north', () => {
  const summariser = new Summariser(site, [at(0), at(100)]);
  const dips: Record<number, number> = { 10: -8, 30: -12, 31: -25, 32: -11, 70: -15 };
  for (let seq = 0; seq < 100; seq++) {
    const frame = frameOf(site, seq, [wave(40, 12, -60), wave(seq % 2 ? 358 : 4, 30, -66 + (dips[seq] ?? 0))]);
    summariser.addFrame(seq >= 80 ? doubted(frame) : frame, at(seq));
  }
  expect(summariser.summary()).toMatchObject({
    ...{ availability: 1, soundShare: 0.8 },
    paths: [
      { track: 1, fades: 0 },
      { azimuthDeg: expect.closeTo(1), medianDbm: -66, deepestFadeDb: 25, fades: 2, fadedShare: 4 / 80 },
    ],
  });
});

it('counts a fade from which a path returns, and not the fall with which it goes, whether or not that is an event', () => {
  const summariser = new Summariser(site, [at(0), at(100)]);
  for (let seq = 0; seq < 100; seq++) {
    const step = seq % 25;
    const levelDbm = step >= 15 ? -120 : seq === 5 ? -78 : -66;
    const frame = frameOf(site, seq, [wave(40, 12, -60), ...(step < 20 ? [wave(75, 30, levelDbm)] : [])]);
    summariser.addFrame({ ...frame, tracks: step < 20 ? [1, 2] : [1] }, at(seq));
  }
  expect(summariser.summary().paths[1]).toMatchObject({ presentShare: 0.6, deepestFadeDb: 12, fades: 1 });
});

it('judges outages by the site’s own pace, also at the period’s ends, and times a port’s fault', () => {
  const summariser = new Summariser(site, [at(0), at(100_000)]);
  const times = Array.from({ length: 100 }, (_, seq) => 10_000 + 600 * seq + (seq < 50 ? 0 : 29_400));
  times.forEach((seconds, seq) => {
    const frame = frameOf(site, seq);
    if ((seq >= 10 && seq < 13) || seq === 99) frame.ports.states[3] = 'fault';
    summariser.addFrame(frame, at(seconds));
  });
  expect(summariser.summary()).toMatchObject({
    availability: 0.6,
    outages: [
      [at(0), at(10_000)],
      [at(39_400), at(69_400)],
    ],
    ports: [{ port: 'a3', faults: 2, faultyMs: 1000 * (1800 + 1200), lasts: true }],
  });
  expect(new Summariser(site, [at(0), at(10)]).summary().availability).toBe(0);
});

describe("the link's availability", () => {
  /** Frames ten seconds apart, from the first of each span's seconds until its second. */
  function summaryOf(endSeconds: number, ...spans: [number, number, ('low' | 'lost' | 'untested')?][]) {
    const summariser = new Summariser(site, [at(0), at(endSeconds)]);
    const usual = frameOf(site, 0);
    const tested = { ...usual, estimate: { ...usual.estimate, receivedDbm: -60 } };
    for (const [from, to, signal] of spans)
      for (let seconds = from; seconds < to; seconds += 10)
        summariser.addFrame(signal === 'untested' ? usual : { ...tested, signal }, at(seconds));
    return summariser.summary();
  }

  it('counts a dead transmitter against the link, and not against the monitor', () => {
    expect(summaryOf(1000, [0, 300], [300, 500, 'lost'], [500, 600, 'low'], [600, 1000])).toMatchObject({
      ...{ availability: 1, outageCount: 0 },
      link: { watchedMs: 1e6, availability: 0.8, lowShare: 0.1, outages: [[at(300), at(500)]], outageCount: 1 },
    });
  });

  it('leaves out the time in which the monitor had no sweeps', () => {
    const { availability, link } = summaryOf(3000, [1000, 1310], [1500, 1610, 'lost']);
    expect(availability).toBeCloseTo(400 / 3000);
    expect(link).toMatchObject({ watchedMs: 400_000, availability: 0.75, outages: [[at(1500), at(1600)]] });
  });

  it('is not stated for sweeps whose signal was never tested', () => {
    expect(summaryOf(1000, [0, 1000, 'untested']).link).toBeNull();
    expect(summaryOf(1000, [0, 600, 'untested'], [600, 1000]).link).toMatchObject({ watchedMs: 400_000 });
    expect(summaryOf(1000).link).toBeNull();
  });
});
