import type { BatchMessage } from '@fringewatch/contracts';
import type { ServiceContext, Subscription } from '@fringewatch/runtime';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { SpoolPublisher } from './publisher.ts';
import type { Spool } from './spool.ts';
import { readingAt, SpoolBench } from './testing.ts';

// Fake timers don't reach this module.
vi.mock('node:timers/promises', () => ({ setTimeout: (ms) => new Promise((resolve) => setTimeout(resolve, ms)) }));

beforeEach(() => void vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'performance'] }));
afterEach(() => void vi.useRealTimers());

const pass = (ms: number) => vi.advanceTimersByTimeAsync(ms);

async function fill(spool: Spool, batches: number) {
  for (let index = 0; index < batches; index++) await spool.add([readingAt(index)], 'meter');
  await pass(0);
}

/** A publisher whose messages the test answers by hand. */
async function publisherOf(spool: Spool, connected = true) {
  const bus = { connected, messages: [] as BatchMessage[], drops: [] as string[] };
  let acks: Subscription;
  let probe: () => string | undefined;
  const context = {
    metrics: { track: () => () => undefined },
    health: {
      probe: (_name: string, kind: string, check: typeof probe) => (
        kind === 'notice' && (probe = check),
        () => undefined
      ),
      pulse: () => ({ heartbeat() {}, end() {} }),
    },
    drop: (_site: string, cause: string) => bus.drops.push(cause),
    mqtt: {
      connectedForMs: () => Number(bus.connected),
      publish: (_topic: string, text: string) => Promise.resolve(bus.messages.push(JSON.parse(text))),
      subscribe: (subscription: Subscription) => ((acks = subscription), { stop: () => Promise.resolve() }),
    },
  };
  const service = new SpoolPublisher(context as unknown as ServiceContext, 'mesa', 'rack', spool).start();
  await pass(0);
  const say = async (text: string) => {
    await acks.handle({ topic: '', payload: Buffer.from(text), retained: false });
    await pass(0);
  };
  return {
    ...{ bus, service, say },
    problem: () => probe(),
    ack: (seq: number, epoch = spool.epoch) => say(JSON.stringify({ epoch, seq })),
    /** The batches since the last call. */
    sent: () => bus.messages.splice(0).flatMap(({ seq, readings }) => (readings.length > 0 ? [seq] : [])),
  };
}

test('batches go out in order, a bounded number at a time, and leave the spool only when confirmed', async () => {
  const spool = await new SpoolBench().open();
  const { sent, ack, service } = await publisherOf(spool);
  await fill(spool, 70);
  expect(sent()).toEqual(Array.from({ length: 64 }, (_, index) => index + 1));
  await ack(60);
  expect(sent()).toEqual([65, 66, 67, 68, 69, 70]);
  expect(await spool.oldestSeq()).toBe(1);
  const stopped = service.stop();
  await ack(70);
  await stopped;
  expect(await spool.oldestSeq()).toBe(71);
});

test('without an answer it tries the oldest batch alone, says so, and then goes on from what was stored', async () => {
  const spool = await new SpoolBench().open();
  await fill(spool, 4);
  const { sent, ack, problem } = await publisherOf(spool);
  await ack(1);
  sent();
  await pass(15_000);
  expect(new Set(sent())).toEqual(new Set([2]));
  expect(problem()).toMatch(/windowing confirms no readings/);
  await ack(2);
  expect([sent(), problem()]).toEqual([[3, 4], undefined]);
});

test('while the broker is away nothing is sent or queued', async () => {
  const spool = await new SpoolBench().open();
  const { bus, sent } = await publisherOf(spool, false);
  await fill(spool, 2);
  await pass(600_000);
  expect(bus.messages).toEqual([]);
  bus.connected = true;
  await pass(500);
  expect(sent()).toEqual([1, 2]);
});

test('batches that windowing confirmed and then lost are sent again', async () => {
  const spool = await new SpoolBench().open();
  const { bus, sent, ack } = await publisherOf(spool);
  await fill(spool, 3);
  await ack(3);
  await pass(60_000);
  await fill(spool, 1);
  sent();
  await ack(1);
  expect(bus.messages[0].oldest).toBe(1);
  expect(sent()).toEqual([2, 3, 4]);
});

test('under steady traffic the spool keeps only the last few seconds', async () => {
  const spool = await new SpoolBench().open();
  const { ack } = await publisherOf(spool);
  for (let seq = 1; seq <= 30; seq++) {
    await fill(spool, 1);
    await ack(seq);
    await pass(1000);
  }
  expect(await spool.oldestSeq()).toBeGreaterThan(23);
  expect(await spool.oldestSeq()).toBeLessThan(29);
});

test('a full spool is emptied of what is confirmed, although nothing new comes', async () => {
  const bench = Object.assign(new SpoolBench(), { limitBytes: 10 });
  const spool = await bench.open();
  const { ack } = await publisherOf(spool);
  await fill(spool, 1);
  await ack(1);
  let written = false;
  void spool.add([readingAt(2)], 'meter').then(() => (written = true));
  for (let turn = 0; turn < 100 && !written; turn++) await pass(250);
  expect(written).toBe(true);
});

test("an earlier run's batches go first, under their own epoch, and other answers confirm nothing", async () => {
  const bench = new SpoolBench();
  const earlier = await bench.open();
  await fill(earlier, 2);
  const spool = await bench.open();
  await fill(spool, 1);
  const { bus, sent, ack, say } = await publisherOf(spool);
  expect(bus.messages.map(({ epoch }) => epoch)).toEqual([earlier.epoch, earlier.epoch]);
  sent();
  await ack(3);
  await say('hello');
  expect([sent(), bus.drops]).toEqual([[], ['bad-ack']]);
  await ack(2, earlier.epoch);
  expect(bus.messages).toMatchObject([{ source: 'rack', epoch: spool.epoch, seq: 3, oldest: 3 }]);
});

test('when idle it shows that it is alive, at least every second', async () => {
  const { bus } = await publisherOf(await new SpoolBench().open());
  await pass(10_000);
  expect(bus.messages.length).toBeGreaterThanOrEqual(10);
  for (const message of bus.messages) expect(message).toMatchObject({ heartbeat: true, readings: [] });
});
