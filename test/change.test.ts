// One change, from readings on a real broker to a webhook, InfluxDB and the page, with a kill -9 on the way.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { connectAsync } from 'mqtt';
import { expect, it, onTestFinished } from 'vitest';
import { launchBrowser } from './support/browser.ts';
import { startProduct } from './support/product.ts';
import { PATIENTLY, stoppedAtEnd, testFolder } from './support/runtime.ts';
import { startInflux, startMosquitto } from './support/servers/index.ts';
import { STAR_PATHS, starCsv, starSweeps, START_MS, sweepMessage, writeStar } from './support/star.ts';
import { startWebhook } from './support/webhook.ts';

const GUEST = { azimuthDeg: 200, elevationDeg: 40, powerDbm: -68, phaseDeg: 0, fromSeconds: 30 };
const sweeps = starSweeps(40, [...STAR_PATHS, GUEST]);

it('tells of a new path everywhere, once, and as replay does', async () => {
  const [broker, influx, browser, hook, dead] = await Promise.all([
    startMosquitto(),
    startInflux(),
    launchBrowser(),
    startWebhook(),
    startWebhook(() => {}),
  ]);
  [broker, influx].forEach(stoppedAtEnd);
  onTestFinished(() => browser.close());
  const folder = testFolder();
  const site = writeStar(folder, 'mesa', {
    // The readings are old, and a slow machine may take its time.
    alerts: { silentSeconds: 3600 },
    webhooks: [{ url: dead.url }, { url: { env: 'ALERT_URL' } }],
  });
  async function start() {
    const servers = ['--mqtt', broker.url, '--influx', `${influx.url}/sites`, '--http', '127.0.0.1:0'];
    const flags = [...servers, '--data-dir', join(folder, 'data'), '--instance', 'one', '--workers', '1'];
    const product = startProduct(['run', site, ...flags], { ALERT_URL: `${hook.url}/s3cret` });
    onTestFinished(async () => void (await product.kill()));
    await product.ready();
    return product;
  }
  const client = await connectAsync(broker.url);
  onTestFinished(() => client.endAsync(true));
  const heard: Record<string, any[]> = { estimate: [], event: [], array: [] };
  client.on('message', (topic, payload) => heard[topic.split('/')[2]].push(JSON.parse(payload.toString())));
  await client.subscribeAsync(
    Object.keys(heard).map((kind) => `fringewatch/mesa/${kind}`),
    { qos: 1 },
  );
  async function publish(from: number, until: number) {
    for (let index = from; index < until; index++)
      await client.publishAsync('fringewatch/mesa/readings', sweepMessage(sweeps[index], index), { qos: 1 });
    await expect.poll(() => heard.estimate.at(-1)?.seq, PATIENTLY).toBe(until - 1);
  }

  // The kill comes between the first sight of the path and its confirmation.
  const first = await start();
  await publish(0, 31);
  await first.kill();
  const product = await start();
  const page = await browser.newPage();
  await page.goto(await product.url());
  await publish(31, 40);

  await expect.poll(() => hook.posts.length, PATIENTLY).toBe(1);
  const event = hook.posts[0].body;
  expect(event).toMatchObject({
    type: 'appeared',
    time: new Date(START_MS + 32_000).toISOString(),
    // The three old paths can cancel to 21.6 dB below the direct one.
    message: expect.stringMatching(
      /^New path from 200°, 40° up, 8 dB below the direct path. The deepest fade goes from 2[12] dB to total$/,
    ),
  });
  expect(heard.event).toEqual([event]);
  expect(heard.estimate.at(-1).components).toContainEqual(
    expect.objectContaining({ track: event.track, azimuthDeg: expect.closeTo(200, -0.5) }),
  );
  await expect
    .poll(() => influx.query('sites', 'SELECT * FROM event'), PATIENTLY)
    .toMatchObject([{ time: START_MS + 32_000, site: 'mesa', type: 'appeared', id: event.id, message: event.message }]);
  await expect
    .poll(() => page.getByRole('log').getByRole('listitem').allTextContents(), PATIENTLY)
    .toEqual([expect.stringContaining(event.message)]);
  const array = heard.array.at(-1);
  expect(array).toMatchObject({ schema: 1, site: 'mesa', residualDb: expect.closeTo(0.25, 0), ports: { length: 97 } });
  expect((await influx.query('sites', 'SELECT * FROM "array"')).at(-1)).toMatchObject({
    time: Date.parse(array.time),
    sweeps: array.sweeps,
  });
  expect(await (await fetch(`${await product.url()}/api/v1/sites/mesa/array`)).json()).toEqual(array);
  expect(first.stderr() + product.stderr() + (await page.content())).not.toContain('s3cret');

  writeFileSync(join(folder, 'readings.csv'), starCsv(sweeps));
  const replayed = await startProduct(['replay', site, join(folder, 'readings.csv'), '--format', 'json']).exited;
  const onlyLive = {
    severity: 'warning',
    url: expect.stringContaining(event.id),
    helpUrl: expect.stringMatching(/\/help#appeared$/),
  };
  expect({ ...JSON.parse(replayed.stdout), ...onlyLive }).toEqual(event);
  expect(hook.posts).toHaveLength(1);
});
