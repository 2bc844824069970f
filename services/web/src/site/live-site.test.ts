import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Archive } from '@fringewatch/archive';
import { LiveSite } from '@fringewatch/archive/keeper';
import type { Result } from '@fringewatch/contracts';
import { afterEach, beforeEach, describe, expect, it } from 'vitest';
import {
  doubted,
  frameOf,
  resultOf,
  START_MS,
  starSite,
  THREE_WAVES,
  wave,
} from '../../../../test/support/made-up-results.ts';
import { changesSince } from '../page/changes.ts';
import { momentOf } from '../page/moment.ts';
import { type Moment, SPANS } from '../wire.ts';
import { summaryOf } from './condition.ts';

const site = starSite();
const [MINUTES, HOUR] = SPANS;
const results = (from: number, to: number) =>
  Array.from({ length: to - from }, (_, n) => resultOf(frameOf(site, from + n)));
const appeared = (seq: number) =>
  resultOf(frameOf(site, seq), { type: 'appeared', track: 3, message: `New path ${seq}` });

let folder: string;
let archive: Archive;
let live: LiveSite;
const take = (taken: Result[], nowMs = START_MS) =>
  live.take(
    taken,
    taken.map(() => nowMs),
    nowMs,
  );

beforeEach(() => {
  folder = mkdtempSync(join(tmpdir(), 'fringewatch-page-'));
  archive = new Archive(folder, 'write');
  live = new LiveSite(site, archive);
});
afterEach(() => {
  archive.close();
  rmSync(folder, { recursive: true });
});

describe('a site’s history', () => {
  it('has a sample a step however fast sweeps come, and reaches further back at a coarser one', () => {
    take(Array.from({ length: 900 }, (_, seq) => resultOf(frameOf(site, seq, undefined, START_MS + 500 * seq))));
    expect([MINUTES, HOUR].map((span) => changesSince(live, '', span).samples.length)).toEqual([301, 30]);
  });

  it('sends only what is new, and everything for a cursor that it does not know', () => {
    take([appeared(0), ...results(1, 10)]);
    const { cursor } = changesSince(live, '', MINUTES);
    expect(changesSince(live, cursor, MINUTES)).toMatchObject({
      layout: undefined,
      frame: undefined,
      samples: [],
      events: undefined,
    });
    take(results(10, 12));
    const { samples, kept } = changesSince(live, cursor, MINUTES);
    expect([kept[1], ...samples.map(([at]) => at)].map((at) => at - START_MS)).toEqual([9000, 9000, 10_000, 11_000]);
    expect(changesSince(live, `x${cursor}`, MINUTES)).toMatchObject({ samples: { length: 12 }, events: { length: 1 } });
  });

  it('lists an event once when the log repeats it, and keeps it when every port fails at once', () => {
    const faults = site.ports.map(({ id }) => ({ type: 'port-fault' as const, id, port: id, message: 'Dead' }));
    take([appeared(0)]);
    take([appeared(0), resultOf(frameOf(site, 1), ...faults)]);
    expect(changesSince(live, '', MINUTES).events!.map(({ event }) => event.message)).toEqual([
      'New path 0',
      expect.stringMatching(/^96 ports/),
    ]);
  });

  it('keeps the received level and a lost signal at every step, and works out the level of a frame that lacks it', () => {
    const lost = { ...doubted(frameOf(site, 20)), signal: 'lost' as const };
    lost.estimate.receivedDbm = -104.5;
    take([resultOf(frameOf(site, 0, [wave(40, 12, -60)])), resultOf(lost)]);
    for (const span of [MINUTES, HOUR])
      expect(changesSince(live, '', span).samples.map((sample) => sample.slice(4))).toEqual([
        [expect.closeTo(-60, 0)],
        [-104.5, 'lost'],
      ]);
  });

  it('loses nothing to one sweep with a wild time', () => {
    take([...results(0, 10), resultOf(frameOf(site, 10, undefined, START_MS + 6 * 86_400_000))]);
    const { cursor } = changesSince(live, '', MINUTES);
    take(results(11, 12));
    expect(changesSince(live, cursor, MINUTES).samples).toHaveLength(11);
  });

  it('knows the present and the alerts when the archive fails', () => {
    archive.close();
    expect(() => take([appeared(5)])).toThrow('closed');
    expect([live.latest?.frame.estimate.seq, live.alerts.open.length]).toEqual([5, 1]);
  });
});

describe('a site’s condition', () => {
  const at = (seconds: number) => START_MS + 1000 * seconds;
  const condition = (seconds: number, of = live) => summaryOf(of, at(seconds)).condition;

  it('turns stale by the clock alone, also after a restart', () => {
    expect(condition(0)).toBe('waiting');
    take(results(0, 1), at(0));
    expect(condition(9)).toBe('live');
    expect(summaryOf(live, at(11))).toMatchObject({ condition: 'stale', detail: 'No sweep for 11 s' });
    expect(condition(11, new LiveSite(site, archive))).toBe('stale');
  });

  it('is stale from a silent event until data resumes', () => {
    const { events } = resultOf(frameOf(site, 0), { type: 'silent', message: 'Silent' });
    take([...results(0, 1), { site: 'mesa', events }], at(5));
    expect(condition(5)).toBe('stale');
    take(results(6, 7), at(6));
    expect(condition(6)).toBe('live');
  });

  it('does not pass a backlog off as live', () => {
    take(results(0, 1), at(3 * 3600));
    expect(summaryOf(live, at(3 * 3600)).detail).toBe('The sweeps now arriving are 3 h old');
  });

  it('does not pass a clock that is ahead off as live', () => {
    take(results(3600, 3601), at(0));
    expect(condition(0)).toBe('ahead');
  });

  it('tells of a change until its cause ends, however long that takes', () => {
    take([appeared(0), ...results(86_400, 86_401)], at(86_400));
    expect(condition(86_400)).toBe('changed');
    take([resultOf(frameOf(site, 86_401), { type: 'vanished', track: 3, message: 'Gone' })], at(86_401));
    expect(condition(86_401)).toBe('live');
  });

  it('tells an odd doubtful sweep from lasting doubt and from a poor fit', () => {
    const doubtful = resultOf(doubted(frameOf(site, 0)));
    take([doubtful, doubtful], at(0));
    expect(condition(0)).toBe('live');
    take([doubtful], at(0));
    expect(condition(0)).toBe('doubtful');
    take([resultOf({ ...frameOf(site, 2), poorFit: true })], at(2));
    expect(condition(2)).toBe('fault');
    take(results(3, 4), at(3));
    expect(condition(3)).toBe('live');
  });

  it('tells of a lost signal, unless the transmitter is intermittent, and of a low one while its alert is open', () => {
    const weak = (seq: number, signal: 'low' | 'lost') => ({ ...frameOf(site, seq, [wave(40, 12, -101)]), signal });
    const pausing = new LiveSite(starSite('other', { alerts: { intermittent: true } }), archive);
    for (const each of [live, pausing]) each.take([resultOf(weak(0, 'lost'))], [at(0)], at(0));
    expect(summaryOf(live, at(0))).toMatchObject({
      condition: 'signal-lost',
      detail: 'The signal is lost; the ports read −101 dBm',
    });
    expect(condition(0, pausing)).toBe('paused');
    take([resultOf(weak(1, 'low'), { type: 'signal-low', id: 'low', message: 'Low' })], at(1));
    expect(condition(1)).toBe('signal-low');
    take(
      [
        {
          site: 'mesa',
          events: [],
          action: { id: 'a', by: 'night', time: new Date(at(1)).toISOString(), kind: 'accept', alert: 'low' },
        },
      ],
      at(1),
    );
    expect(condition(1)).toBe('live');
  });

  it('calls for no attention to a port that the site’s alerts ignore', () => {
    const frame = frameOf(site, 0);
    frame.ports.states[3] = 'fault';
    const ignoring = new LiveSite(starSite('other', { alerts: { ignore: { ports: ['a3'] } } }), archive);
    for (const each of [live, ignoring]) each.take([resultOf(frame)], [at(0)], at(0));
    expect([condition(0), condition(0, ignoring)]).toEqual(['fault', 'live']);
  });
});

describe('a moment', () => {
  const seqs = ({ before, after }: Moment) => [before, after].map((shown) => shown?.frame.estimate.seq);

  it('shows an event beside the last sweep without its cause, not one of those that confirmed it', () => {
    const usual = Array.from({ length: 17 }, (_, seq) => resultOf(frameOf(site, seq, THREE_WAVES.slice(0, 2))));
    take([...usual, ...results(17, 20), appeared(20), ...results(21, 30)]);
    const moment = momentOf(live, START_MS + 20_000, MINUTES, appeared(20).events[0].event);
    expect(seqs(moment)).toEqual([16, 20]);
    expect(moment.range).toEqual([START_MS, START_MS + 29_000]);
  });

  it('reaches further than its span on a slow site, and shows no other sweep for an event whose own has gone', () => {
    take(Array.from({ length: 100 }, (_, seq) => resultOf(frameOf(site, seq, undefined, START_MS + 600_000 * seq))));
    const moment = momentOf(live, START_MS + 600_000 * 49.9, MINUTES);
    expect([...seqs(moment), moment.samples.length]).toEqual([49, 50, 30]);
    expect(seqs(momentOf(live, START_MS + 20_000, MINUTES, appeared(20).events[0].event))).toEqual([
      undefined,
      undefined,
    ]);
  });
});
