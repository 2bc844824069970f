import { seededRandom, shuffled } from '@fringewatch/field';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { framesOf } from '../offline.ts';
import { LiveWindowing, picture, range, reading, siteOf, START_MS } from '../testing.ts';

const PORTS = 12;
const SCANS = 8;
const SETTINGS = { seed: 20260101, numRuns: 150 };

const streams = fc.record({
  basis: fc.constantFrom('number', 'slot', 'scan'),
  order: fc.constantFrom('site', 'own', 'shuffled'),
  stepMs: fc.constantFrom(0, 20),
  skipped: fc.nat(PORTS - 1),
  lossRate: fc.constantFrom(0, 0.02, 0.1),
  seed: fc.integer(),
});
type Stream = typeof streams extends fc.Arbitrary<infer Value> ? Value : never;

/** Timed scans that begin in mid-scan and lose readings, with the pictures that they should give. */
function streamOf({ basis, order, stepMs, skipped, lossRate, seed }: Stream) {
  const random = seededRandom(seed);
  const ownOrder = order === 'site' ? range(PORTS) : shuffled(range(PORTS), random);
  const scans = range(SCANS).map((scan) =>
    (order === 'shuffled' ? shuffled(ownOrder, random) : ownOrder)
      .map((port, turn) =>
        reading(scan, port, {
          timeMs: START_MS + 1000 * scan + stepMs * turn,
          sweep: basis === 'number' ? scan : undefined,
        }),
      )
      .filter((_, turn) => (scan === 0 ? turn >= skipped : random.uniform() > lossRate)),
  );
  const pictures = scans.map((readings, scan) =>
    range(PORTS)
      .map((port) => (readings.some((one) => one.port === `p${port}`) ? scan : '.'))
      .join(''),
  );
  const site = siteOf(PORTS, basis === 'slot' ? { periodSeconds: 1 } : {});
  return { site, readings: scans.flat(), pictures, random };
}

describe('for any stream of scans', () => {
  test('no sweep is mixed from two scans, and no reading is lost', () => {
    fc.assert(
      fc.property(streams, (stream) => {
        const { site, readings, pictures } = streamOf(stream);
        // Two scans with no port in common look just like one scan with a pause in it.
        fc.pre(
          stream.basis !== 'scan' || [...pictures[0]].some((mark, port) => mark !== '.' && pictures[1][port] !== '.'),
        );
        const live = new LiveWindowing(site).send(readings).wait(10_000);
        expect(live.pictures).toEqual(pictures);
        expect(live.frames.map(({ seq }) => seq)).toEqual(range(SCANS));
      }),
      { ...SETTINGS, numRuns: 600 },
    );
  });

  test('repeats change nothing, and each is counted', () => {
    fc.assert(
      fc.property(streams, (stream) => {
        const { site, readings, random } = streamOf(stream);
        const repeated = readings.flatMap((one, index) =>
          random.uniform() < 0.2 ? [one, readings[Math.max(0, index - Math.floor(random.between(0, 30)))]] : [one],
        );
        const live = new LiveWindowing(site).send(repeated).wait(10_000);
        expect(live.frames).toEqual(new LiveWindowing(site).send(readings).wait(10_000).frames);
        expect(live.drops.repeat ?? 0).toBe(repeated.length - readings.length);
      }),
      SETTINGS,
    );
  });

  test('live, as a backlog, from a file, or killed after every message, the frames are the same', async () => {
    await fc.assert(
      fc.asyncProperty(streams, async (stream) => {
        const { site, readings } = streamOf(stream);
        const live = new LiveWindowing(site);
        for (const one of readings) live.wait(one.timeMs! - live.nowMs).send([one]);
        const { frames } = live.wait(10_000);
        const backlog = Object.assign(new LiveWindowing(site), { nowMs: START_MS + 86_400_000, restarting: true });
        expect(backlog.send(readings).wait(10_000).frames).toEqual(frames);
        const fromFile = [];
        for await (const batch of framesOf(site, [readings.slice(0, 17), readings.slice(17)])) fromFile.push(...batch);
        expect(fromFile).toEqual(frames);
      }),
      { ...SETTINGS, numRuns: 40 },
    );
  });

  test('numbered or slotted readings may come in any order', () => {
    fc.assert(
      fc.property(streams, (stream) => {
        fc.pre(stream.basis !== 'scan');
        const { site, readings, pictures, random } = streamOf(stream);
        const live = new LiveWindowing(site).send(shuffled(readings, random)).wait(10_000);
        expect(live.frames.toSorted((a, b) => a.timeMs! - b.timeMs!).map(picture)).toEqual(pictures);
      }),
      SETTINGS,
    );
  });
});

test('whatever arrives, each reading ends in one frame or one count, and frames have times of their own', () => {
  const anyReading = fc.record({
    port: fc.nat(6).map((port) => `p${port}`),
    powerDbm: fc.integer({ min: -3, max: -1 }),
    timeMs: fc.option(fc.constantFrom(0, ...[0, 1, 2, 1000, 9000, -1e8, 1e11].map((ms) => START_MS + ms)), {
      nil: undefined,
    }),
    sweep: fc.option(fc.constantFrom(0, 1, 2, 100), { nil: undefined, freq: 2 }),
  });
  const events = fc.array(fc.oneof({ arbitrary: anyReading, weight: 12 }, fc.nat(6000)), {
    maxLength: 150,
    size: 'max',
  });
  fc.assert(
    fc.property(events, fc.constantFrom(undefined, 1), (events, periodSeconds) => {
      const live = new LiveWindowing(siteOf(6, { periodSeconds }));
      for (const event of events) {
        if (typeof event === 'number') live.wait(event);
        else live.send([event]);
      }
      // An old sweep waits a few of the site's intervals to see whether its clock has stepped back.
      const { frames, drops } = live.wait(10_000).wait(1e9);
      const framed = frames.flatMap(({ sweeps }) => sweeps[0].powersDbm).filter((dbm) => dbm !== null).length;
      const dropped = Object.values(drops).reduce((sum, count) => sum + count, 0);
      expect(framed + dropped).toBe(events.filter((event) => typeof event !== 'number').length);
      expect(new Set(frames.map(({ timeMs }) => timeMs)).size).toBe(frames.length);
    }),
    SETTINGS,
  );
});
