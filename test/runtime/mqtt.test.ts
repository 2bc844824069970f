import { createServer } from 'node:net';
import { allOf, type Message, storeReadings } from '@fringewatch/runtime';
import { Aedes } from 'aedes';
import mqtt, { type IClientOptions } from 'mqtt';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { PATIENTLY, stoppedAtEnd, testFolder, testRuntime } from '../support/runtime.ts';
import { freePort, startMosquitto } from '../support/servers/index.ts';

const READINGS = 'fringewatch/s/readings';

async function client(url: string, options: IClientOptions = {}) {
  const connected = await mqtt.connectAsync(url, { reconnectPeriod: 100, ...options }, false);
  connected.on('error', () => undefined);
  onTestFinished(() => connected.endAsync(true));
  return connected;
}

const numbers = (count: number) => Array.from({ length: count }, (_, index) => String(index));

async function publishAll(url: string, texts: string[], topic = READINGS) {
  const publisher = await client(url);
  await Promise.all(texts.map((text) => publisher.publishAsync(topic, text, { qos: 1 })));
}

async function intake(settings: Parameters<typeof testRuntime>[2]) {
  const runtime = await testRuntime('windowing', ['s'], settings);
  const { context } = runtime;
  const service = stoppedAtEnd(storeReadings(context, 's', ({ payload }: Message) => JSON.parse(payload.toString())));
  await runtime.start();
  const ready = () => expect.poll(() => context.health.problems('ready'), PATIENTLY).toEqual([]);
  const stored = async () => (await context.log.read('s/readings', 0, 9999)).map(({ json }) => json);
  return { ...runtime, service, ready, stored };
}

async function embedded(more = {}) {
  const port = await freePort();
  return { url: `mqtt://127.0.0.1:${port}`, settings: { mqtt: { listen: { host: '127.0.0.1', port }, ...more } } };
}

async function mosquitto() {
  const server = stoppedAtEnd(await startMosquitto());
  return { server, url: server.url, settings: { mqtt: { url: server.url } } };
}

describe.each([
  ['the embedded broker', embedded],
  ['Mosquitto', mosquitto],
])('on %s', (_, startBroker) => {
  it('a message that could not be stored comes again, and a bad or surplus one is counted', async () => {
    const { url, settings } = await startBroker();
    const { context, ready, stored, drops } = await intake({ ...settings, siteLimitMb: 1 });
    await ready();
    vi.spyOn(context.log, 'append').mockRejectedValueOnce(new Error('disk full'));
    const publisher = await client(url);
    const large = '3'.padStart(300_000, 'x');
    for (const text of ['1', 'nonsense', '2', `"${large}"`, '4'])
      await publisher.publishAsync(READINGS, text, { qos: 1 });
    await expect.poll(() => drops('log-full'), PATIENTLY).toBe(1);
    expect(await stored()).toEqual(['1', '2', `"${large}"`]);
    expect(await drops('bad-message')).toBe(1);
  });

  it('a message whose flush to the disk fails comes again', async () => {
    const { url, settings } = await startBroker();
    const { context, ready } = await intake(settings);
    await ready();
    const sync = vi.spyOn(context.log, 'sync').mockRejectedValueOnce(new Error('I/O error'));
    const append = vi.spyOn(context.log, 'append');
    await publishAll(url, ['1']);
    await expect.poll(() => append.mock.calls.flatMap(([, values]) => values), PATIENTLY).toEqual(['1', '1']);
    await expect.poll(() => sync.mock.settledResults.at(-1)?.type, PATIENTLY).toBe('fulfilled');
  });

  it('a burst is stored in order, in few commits', async () => {
    const { url, settings } = await startBroker();
    const { context, ready, stored } = await intake(settings);
    await ready();
    const append = vi.spyOn(context.log, 'append');
    await publishAll(url, numbers(1000));
    await expect.poll(stored, PATIENTLY).toEqual(numbers(1000));
    expect(append.mock.calls.length).toBeLessThan(500);
  });

  it('the status is retained, and turns offline at a clean stop', async () => {
    const { url, settings } = await startBroker();
    const { ready, close } = await intake({ ...settings, instance: 'one', roles: ['windowing'], version: '1.2.3' });
    await ready();
    const seen: unknown[] = [];
    const watcher = await client(url);
    watcher.on('message', (topic, payload, { retain }) => seen.push([topic, JSON.parse(payload.toString()), retain]));
    await watcher.subscribeAsync('fringewatch/_status/+');
    await expect.poll(() => seen.length, PATIENTLY).toBe(1);
    await close();
    const about = { roles: ['windowing'], sites: ['s'], version: '1.2.3' };
    await expect
      .poll(() => seen, PATIENTLY)
      .toEqual([
        ['fringewatch/_status/one', { state: 'online', ...about }, true],
        ['fringewatch/_status/one', { state: 'offline', ...about }, false],
      ]);
  });
});

describe('another broker', () => {
  it('keeps the session, and sends again exactly what was not stored', async () => {
    const { url, settings } = await mosquitto();
    const dataDir = testFolder();
    const texts = numbers(900);
    const first = await intake({ ...settings, dataDir });
    await first.ready();
    await publishAll(url, texts.slice(0, 300));
    await expect.poll(first.stored, PATIENTLY).toHaveLength(300);
    const append = vi.spyOn(first.context.log, 'append').mockRejectedValue(new Error('disk full'));
    await publishAll(url, texts.slice(300, 600));
    await expect.poll(() => append.mock.calls.length, PATIENTLY).toBeGreaterThan(0);
    await first.service.stop();
    await first.close();

    await publishAll(url, texts.slice(600));
    await expect.poll((await intake({ ...settings, dataDir })).stored, PATIENTLY).toEqual(texts);
  });

  it("a flood that fills one site's log costs another site neither its turn nor its readings", async () => {
    const { url, settings } = await mosquitto();
    const runtime = await testRuntime('windowing', ['flood', 'calm'], {
      ...settings,
      siteLimitMb: 1,
    });
    const { context, drops } = runtime;
    const taken: string[] = [];
    const listen = () =>
      stoppedAtEnd(
        allOf(context.sites.map(({ id }) => storeReadings(context, id, () => (taken.push(id), 'x'.repeat(998))))),
      );
    const first = listen();
    await runtime.start();
    await expect.poll(() => context.health.problems('ready'), PATIENTLY).toEqual([]);
    await first.stop();
    await publishAll(url, numbers(10_000), 'fringewatch/flood/readings');
    await publishAll(url, numbers(3), 'fringewatch/calm/readings');

    listen();
    const accounted = async () => (await drops('log-full')) + (await context.log.size('flood/readings')).lastId;
    await expect.poll(accounted, PATIENTLY).toBe(10_000);
    expect(await drops('log-full')).toBeGreaterThan(9000);
    expect((await context.log.size('calm/readings')).lastId).toBe(3);
    expect(taken.lastIndexOf('calm')).toBeLessThan(9000);
  });

  it('shows a process as online although another of its name has gone', async () => {
    const { url, settings } = await mosquitto();
    const [staying, leaving] = [await intake(settings), await intake(settings)];
    await Promise.all([staying.ready(), leaving.ready()]);
    const states: string[] = [];
    const watcher = await client(url);
    watcher.on('message', (_, payload) => states.push(JSON.parse(payload.toString()).state));
    await watcher.subscribeAsync('fringewatch/_status/+');
    await leaving.close();
    await expect.poll(() => states, PATIENTLY).toEqual(['online', 'offline', 'online']);
  });

  it('may be down at the start or be killed: nothing queues, and the subscription returns', async () => {
    const { server, url, settings } = await mosquitto();
    await server.kill();
    const { context, ready, stored } = await intake(settings);
    for (const text of ['1', '2']) {
      await expect.poll(() => context.mqtt.connectedForMs(), PATIENTLY).toBe(0);
      await expect(context.mqtt.publish('t', 'x')).rejects.toThrow('MQTT: ');
      await server.restart();
      await ready();
      const publisher = await client(url, { reconnectPeriod: 0 });
      await publisher.publishAsync(READINGS, text, { qos: 1 });
      await expect.poll(stored, PATIENTLY).toContain(text);
      await server.kill();
    }
  });
});

describe('the embedded broker', () => {
  it('demands its credentials', async () => {
    const { url, settings } = await embedded({ username: 'rack', password: 'sesame' });
    await intake(settings);
    const once = { reconnectPeriod: 0 };
    await expect(client(url, once)).rejects.toThrow('Not authorized');
    await expect(client(url, { ...once, username: 'rack', password: 'wrong' })).rejects.toThrow('Not authorized');
    expect((await client(url, { username: 'rack', password: 'sesame' })).connected).toBe(true);
  });

  it('acknowledges no reading while the log is out of reach', async () => {
    const { url, settings } = await embedded();
    await intake({ ...settings, redis: { url: `redis://127.0.0.1:${await freePort()}` } });
    const publisher = await client(url, { reconnectPeriod: 0 });
    const outcome = new Promise((resolve) => {
      publisher.publish(READINGS, '1', { qos: 1 }, () => resolve('acknowledged'));
      publisher.once('close', () => resolve('closed'));
    });
    expect(await outcome).toBe('closed');
  });

  it('closes a connection that sends a huge packet, or readings once intake has stopped', async () => {
    const { url, settings } = await embedded();
    const { ready, service, stored } = await intake(settings);
    await ready();
    const [first, second] = [await client(url, { reconnectPeriod: 0 }), await client(url, { reconnectPeriod: 0 })];
    const refused = async (publisher: typeof first, text: string) => {
      publisher.publish(READINGS, text, { qos: 1 });
      await new Promise<void>((resolve) => publisher.once('close', resolve));
    };
    await refused(first, `"${'x'.repeat(6e6)}"`);
    await service.stop();
    await refused(second, '1');
    expect(await stored()).toEqual([]);
    await expect(client(url, { reconnectPeriod: 0 })).rejects.toThrow('ECONNREFUSED');
  });

  it('keeps a publisher offline while nothing can be stored, so that MQTT.js throws nothing away', async () => {
    const { url, settings } = await embedded();
    const { context, ready, stored } = await intake(settings);
    await ready();
    const append = vi.spyOn(context.log, 'append').mockRejectedValue(new Error('disk full'));
    const publisher = await client(url);
    const outcomes: Promise<unknown>[] = [];
    const publish = () =>
      outcomes.push(publisher.publishAsync(READINGS, String(outcomes.length), { qos: 1 }).then(() => 'sent', String));
    // Also just as it sends an old message again.
    const onSend = ({ cmd, dup }: any) => cmd === 'publish' && dup && outcomes.length < 20 && queueMicrotask(publish);
    publisher.on('packetsend', onSend).on('close', publish);
    publish();
    await expect.poll(() => outcomes.length, PATIENTLY).toBeGreaterThan(4);
    publisher.off('packetsend', onSend).off('close', publish);
    append.mockRestore();
    expect(new Set(await Promise.all(outcomes))).toEqual(new Set(['sent']));
    expect(new Set(await stored())).toEqual(new Set(numbers(outcomes.length)));
  });

  it('counts and shows readings for a site that is not run', async () => {
    const { url, settings } = await embedded();
    const { context, drops } = await intake(settings);
    await publishAll(url, ['1', '2'], 'fringewatch/typo/readings');
    expect(await drops('unknown-site')).toBe(2);
    expect(context.health.problems('notice')).toMatchObject([
      { problem: expect.stringContaining('fringewatch/typo/') },
    ]);
  });
});

it('subscribes to at most eight topics in a packet, as AWS IoT demands', async () => {
  const broker = await Aedes.createBroker();
  const sizes: number[] = [];
  broker.on(
    'subscribe',
    (subscriptions) => subscriptions[0].topic.startsWith('port/') && sizes.push(subscriptions.length),
  );
  const port = await freePort();
  const server = createServer((socket) => broker.handle(socket)).listen(port, '127.0.0.1');
  onTestFinished(() => (server.close(), broker.close()));
  const runtime = await testRuntime('acquisition', ['s'], { mqtt: { url: `mqtt://127.0.0.1:${port}` } });
  runtime.context.mqtt.subscribe({ topics: Array.from({ length: 20 }, (_, index) => `port/${index}`), handle() {} });
  await runtime.start();
  await expect.poll(() => sizes.toSorted(), PATIENTLY).toEqual([4, 8, 8]);
});
