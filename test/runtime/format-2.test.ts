// Stores with an archive, alerts and a site model: test/fixtures/format-2/make.mjs says what they hold.
import { readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { connectAsync } from 'mqtt';
import { expect, onTestFinished, test } from 'vitest';
import { startProduct } from '../support/product.ts';
import { PATIENTLY, testFolder } from '../support/runtime.ts';
import { redisWith } from '../support/saved-redis.ts';
import { freePort } from '../support/servers/index.ts';

const FIXTURES = resolve('test/fixtures/format-2');
/** A page's address has the server's port in it. */
const withoutUrls = (text: string) => JSON.parse(text, (key, value) => (key === 'url' ? undefined : value));
const tracksOf = ({ components }: any) => components.map(({ track }: any) => track).sort();

/** Opens a folder's stores, checks that they are served as they were, and sends the sweeps that follow. */
async function upgraded(folder: string, sweeps = 'messages.json') {
  const unpacked = (name: string) => gunzipSync(readFileSync(join(FIXTURES, folder, `${name}.gz`)));
  const dataDir = testFolder();
  const isOnRedis = folder.endsWith('redis');
  for (const name of isOnRedis ? ['archive.db'] : ['log.db', 'archive.db'])
    writeFileSync(join(dataDir, name), unpacked(name));
  const broker = `127.0.0.1:${await freePort()}`;
  const product = startProduct([
    ...['run', join(FIXTURES, 'site.yaml'), '--data-dir', dataDir, '--workers', '1'],
    // The fixture ages, and nothing may be pruned.
    ...['--http', '127.0.0.1:0', '--mqtt-listen', broker, '--archive-days', '36500'],
    ...(isOnRedis ? ['--redis', await redisWith(unpacked('redis-dumps.json'))] : []),
  ]);
  onTestFinished(async () => void (await product.kill()));
  await product.ready();
  const api = async (route: string) =>
    withoutUrls(await (await fetch(`${await product.url()}/api/v1/sites/mesa/${route}`)).text());

  const served = withoutUrls(String(unpacked('served.json')));
  const crane = served.alerts.items.find(({ type }: any) => type === 'appeared');
  expect(crane).toMatchObject({ acknowledged: { comment: 'A crane' } });
  for (const route of Object.keys(served)) {
    const query = ['estimates', 'readings'].includes(route) ? '?limit=10000' : '';
    await expect.poll(() => api(route + query), PATIENTLY).toMatchObject(served[route]);
  }

  const stored = served.estimates.items.length;
  const messages = JSON.parse(String(unpacked(sweeps)));
  const client = await connectAsync(`mqtt://${broker}`);
  await client.publishAsync('fringewatch/mesa/readings', JSON.stringify(messages.slice(stored)), { qos: 1 });
  await client.endAsync();
  await expect.poll(async () => (await api('estimates')).items.length, PATIENTLY).toBe(messages.length);

  const [last, next] = (await api('estimates')).items.slice(stored - 1);
  expect([next.seq, next.learnt, tracksOf(next)]).toEqual([stored, true, tracksOf(last)]);
  const events = (await api('events')).items.slice(served.events.items.length);
  return { api, events, served, last, track: served.events.items[0].track };
}

test('the archive and the alerts are served as they were, and the site model goes on', async () => {
  const { events, track } = await upgraded('');
  expect(events).toMatchObject([{ type: 'vanished', track }]);
});

test.each(['released', 'released-redis'])(
  '%s: open alerts end when their causes do, and the upgrade raises nothing',
  async (folder) => {
    const { api, events, served, track } = await upgraded(folder);
    expect(served.alerts.items.map(({ type }: any) => type).sort()).toEqual(['appeared', 'port-fault']);
    expect(events).toMatchObject([
      { type: 'vanished', track },
      { type: 'port-recovered', port: 'p5' },
    ]);
    expect((await api('alerts')).items).toEqual([]);
  },
);

test("a level that changes during the upgrade is measured against the release's baseline", async () => {
  const { events, last } = await upgraded('released', 'weaker.json');
  const { track } = last.components.find(({ azimuthDeg }: any) => Math.abs(azimuthDeg - 110) < 5);
  expect(events.filter((event: any) => event.track === track)).toMatchObject([
    {
      type: 'level',
      before: { relativeDb: expect.closeTo(-5, -0.3) },
      after: { relativeDb: expect.closeTo(-12, -0.5) },
    },
  ]);
});
