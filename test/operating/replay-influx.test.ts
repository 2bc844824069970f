import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { startProduct } from '../support/product.ts';
import { stoppedAtEnd } from '../support/runtime.ts';
import { freePort, startInflux } from '../support/servers/index.ts';
import { SPIRAL_SITE } from '../support/spiral.ts';
import { startWebhook } from '../support/webhook.ts';
import { eventually, runSite, USUAL, WITH_REFLECTOR } from './harness.ts';

it('replaces a span’s results with a corrected site file’s, after learning from the sweeps before, and pages nobody', async () => {
  const [influx, hook] = [stoppedAtEnd(await startInflux()), await startWebhook()];
  const target = `${influx.url}/db`;
  const { send, sent, command, edit, dataDir, folder, product } = await runSite({
    flags: ['--influx', target],
    keys: { webhooks: [{ url: hook.url }] },
  });
  const select = (what: string) => influx.query('db', `SELECT * FROM ${what}`);
  await send(42, USUAL);
  await send(18, WITH_REFLECTOR, ['p7']);
  await send(10, WITH_REFLECTOR, ['p7']);
  await eventually(() => hook.posts.length).toBe(2);
  await eventually(async () => (await select('estimate')).length).toBe(70);
  await product().stop();
  const recording = join(folder, 'span.csv');
  writeFileSync(recording, (await command('export', '--data-dir', dataDir, '--to', sent[60].time)).stdout);
  const anchorAzimuths = async () =>
    (await select('component WHERE relative_db = 0')).map((row) => Math.round(row.azimuth_deg));
  const types = async () => (await select('event')).map(({ type }) => type).sort();
  const replay = (...flags: string[]) => command('replay', recording, ...flags);

  edit({ anchor: { ...SPIRAL_SITE.anchor, azimuthDeg: 50 }, alerts: { ignore: { ports: ['p7'] } } });
  const refused = await Promise.all([
    replay('--influx', target, '--from', '2030-01-01T00:00:00Z'),
    replay('--from', sent[40].time),
    replay('--influx', `http://127.0.0.1:${await freePort()}/db`),
  ]);
  expect(refused.map(({ code, stderr }) => `${code} ${stderr}`)).toEqual([
    expect.stringMatching(/^2 [^]*no sweep from --from on/),
    expect.stringMatching(/^2 .*--from needs --influx/),
    expect.stringMatching(/^1 .*InfluxDB at 127.0.0.1/),
  ]);
  expect([await anchorAzimuths(), await types()]).toEqual([Array(70).fill(40), ['appeared', 'port-fault']]);

  // The path comes two sweeps into the span, so only a monitor that has learnt the site before it can tell.
  expect(await replay('--influx', target, '--from', sent[40].time)).toMatchObject({
    code: 0,
    stderr: expect.stringContaining('of 20 frames'),
  });
  expect(await anchorAzimuths()).toEqual(sent.map((_, sweep) => (sweep >= 40 && sweep < 60 ? 50 : 40)));
  expect(await types()).toEqual(['appeared']);
  expect(hook.posts).toHaveLength(2);

  await replay('--influx', `${influx.url}/fresh`, '--record-every-sweep');
  expect(await influx.query('fresh', "SELECT raw_dbm FROM port WHERE port = 'p3'")).toMatchObject(
    sent.slice(0, 60).map(({ powersDbm }) => ({ raw_dbm: powersDbm.p3 })),
  );
});

it('refuses a server that calls itself InfluxDB 3, before it reads the recording or sends a query', async () => {
  const paths: unknown[] = [];
  const server = createServer(({ url }, response) => {
    paths.push(url);
    response.writeHead(200, { 'x-influxdb-version': '3.4.1' }).end('{"results":[{"statement_id":0}]}');
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  const target = `http://127.0.0.1:${(server.address() as AddressInfo).port}/db`;
  const exit = await startProduct(['replay', 'examples/star/site.yaml', 'absent.csv', '--influx', target]).exited;
  expect(exit).toMatchObject({ code: 2, stderr: expect.stringContaining("InfluxDB 3 can't delete") });
  expect(paths).toEqual(['/ping']);
});
