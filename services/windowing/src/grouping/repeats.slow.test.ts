import type { Arrival } from '@fringewatch/contracts';
import { seededRandom } from '@fringewatch/field';
import { describe, expect, test } from 'vitest';
import { LiveWindowing, range, reading, siteOf, START_MS } from '../testing.ts';

const ALL = range(6);
const jitterMs = (scan: number) => (scan * 7919) % 37;

/** What a publisher's nth sweep carries. */
const STAMPS: Record<string, (turn: number) => { timeMs?: number; sweep?: number }> = {
  'a time': (turn) => ({ timeMs: START_MS + 1000 * turn + jitterMs(turn) }),
  'a time in whole seconds': (turn) => ({ timeMs: START_MS + 1000 * Math.floor(turn / 10) }),
  'a number': (turn) => ({ sweep: turn }),
  'a time and a number': (turn) => ({ timeMs: START_MS + 1000 * turn, sweep: turn }),
  'a time and a number that wraps': (turn) => ({ timeMs: START_MS + 1000 * turn, sweep: turn % 256 }),
};

function sweepOf(scan: number, stamp: object, ports = ALL, asRow = true): Arrival[] {
  const readings = ports.map((port) => reading(scan, port, stamp));
  if (!asRow) return readings;
  return [{ ports: readings.map(({ port }) => port), powersDbm: readings.map(({ powerDbm }) => powerDbm), ...stamp }];
}

const scansOf = ({ frames }: LiveWindowing) =>
  frames.map(({ sweeps }) => Math.floor(-sweeps[0].powersDbm.find((dbm) => dbm !== null)!));
const live = (periodSeconds?: number) =>
  Object.assign(new LiveWindowing(siteOf(6, { periodSeconds })), { nowMs: START_MS + 1e8 });

describe.each(Object.keys(STAMPS))('sweeps with %s', (kind) => {
  test.each([
    ['rows', true],
    ['single readings', false],
  ])('count once however many come again, as %s', (_, asRow) => {
    const sent = range(1500).flatMap((scan) => sweepOf(scan, STAMPS[kind](scan), ALL, asRow));
    const random = seededRandom(1);
    const bench = live();
    let repeats = 0;
    for (let done = 0; done < sent.length;) {
      const to = Math.min(sent.length, done + Math.ceil((random.uniform() * sent.length) / 6));
      const again = sent.slice(Math.floor(random.uniform() * to), to);
      bench.send(sent.slice(done, to)).restart().send(again.slice(0, 99)).restart().send(again.slice(99));
      [done, repeats] = [to, repeats + again.length * (asRow ? 6 : 1)];
    }
    expect(scansOf(bench.wait(10_000))).toEqual(range(1500));
    expect(bench.pictures.filter((picture) => picture.includes('.'))).toEqual([]);
    expect(bench.drops).toEqual({ repeat: repeats });
  });
});

describe.each([undefined, 1])('with a period of %s', (period) => {
  const timed = (scan: number, turn = scan, ports = ALL, offsetMs = 0) =>
    sweepOf(scan, { timeMs: START_MS + 1000 * turn + jitterMs(scan) + offsetMs }, ports);

  test('the memory stays bounded, however irregular the sweeps, and still knows the first of them', () => {
    const turns = range(6000).map((scan) => 5 * scan + ((scan * scan) % 5));
    const sent = turns.flatMap((turn, scan) => timed(scan, turn));
    const bench = live(period).send(sent.slice(0, 2000));
    const size = bench.savedJson.length;
    bench.send(sent.slice(2000));
    expect(bench.savedJson.length).toBeLessThan(1.2 * size);
    expect(bench.send(sent).wait(60_000).frames).toHaveLength(sent.length);
  });

  test('a backlog fills a gap of long ago, even of one sweep', () => {
    const missed = [100, ...range(150, 300)];
    const bench = live(period).send(range(2000).flatMap((scan) => (missed.includes(scan) ? [] : timed(scan))));
    expect(scansOf(bench.send(missed.flatMap((scan) => timed(scan))).wait(10_000)).slice(-missed.length)).toEqual(
      missed,
    );
    expect(bench.drops).toEqual({});
  });

  test("a second device's backlog is no repeat of the first's", () => {
    const backlog = (ports: number[]) => range(400).flatMap((scan) => timed(scan, scan, ports));
    const bench = live(period)
      .send(backlog([0, 1, 2]))
      .wait(10_000)
      .send(backlog([3, 4, 5]))
      .wait(10_000);
    expect(bench.pictures.filter((picture) => picture.startsWith('...')).length).toBeGreaterThanOrEqual(400 - 64);
  });

  test.each([0, 400])('a clock that steps back an hour and %d ms loses nothing for it', (offsetMs) => {
    const sent = range(5500).flatMap((scan) => (scan < 5000 ? timed(scan) : timed(scan, scan - 3600, ALL, offsetMs)));
    const bench = live(period).send(sent).wait(10_000);
    expect(scansOf(bench)).toEqual(range(5500));
  });
});

test('a counter that resets after many sweeps is no repeat, from its first sweep on', () => {
  const bench = live().send(range(1001).flatMap((scan) => sweepOf(scan, { sweep: scan % 500 }, ALL, false)));
  expect([scansOf(bench), bench.drops]).toEqual([range(1001), {}]);
});
