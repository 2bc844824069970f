// The archive of a running site, through `export` and the API.
import { writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { Validator } from '@seriousme/openapi-schema-validator';
import { expect, it } from 'vitest';
import { z } from 'zod';
import { startProduct } from '../support/product.ts';
import { testFolder } from '../support/runtime.ts';
import { SPIRAL_SITE } from '../support/spiral.ts';
import { eventually, jsonLines, runSite, USUAL, WITH_REFLECTOR } from './harness.ts';

it('exports readings as they came, from which replay raises the same events, and serves them as described', async () => {
  const { send, sent, command, dataDir, url, folder, api, items } = await runSite({
    keys: { calibration: { p3: 0.01 } },
  });
  await send(40, USUAL);
  await send(20, WITH_REFLECTOR, ['p7']);
  const exported = async (...args: string[]) => (await command('export', '--data-dir', dataDir, ...args)).stdout;
  const csvOf = (sweeps: typeof sent) =>
    [
      'time,port,power_dbm\n',
      ...sweeps.flatMap(({ time, powersDbm }) =>
        Object.entries(powersDbm).map(([port, power]) => `${time},${port},${power ?? ''}\n`),
      ),
    ].join('');
  const readings = await exported();
  expect(readings).toBe(csvOf(sent));
  expect((await command('export', '--url', url, '--from', sent[10].time, '--to', sent[12].time)).stdout).toBe(
    csvOf(sent.slice(10, 12)),
  );

  writeFileSync(join(folder, 'again.csv'), readings);
  const replayed = jsonLines((await command('replay', join(folder, 'again.csv'), '--format', 'json')).stdout);
  const events = await items('events');
  expect(events.map(({ type }) => type)).toEqual(expect.arrayContaining(['appeared', 'port-fault']));
  expect(events).toMatchObject(replayed);
  expect(events[0]).toMatchObject({ severity: 'warning', url: `${url}#mesa?event=${events[0].id}` });
  expect(jsonLines(await exported('--what', 'estimates'))).toEqual(await items('estimates'));
  expect(await exported('--what', 'events', '--format', 'csv')).toMatch(
    /^time,site,id,type,severity,[^]*,port-fault,warning,/,
  );

  // Pages end in the middle of a sweep.
  const paged = [];
  for (let next = `readings?limit=7&from=${sent[58].time}`; next;) {
    const { body } = await api(next);
    paged.push(...body.items);
    next = body.next;
  }
  expect(paged).toEqual((await items('readings?limit=99999')).slice(-48));

  const description = (await api('../../openapi.json')).body;
  expect(await new Validator().validate(structuredClone(description))).toEqual({ valid: true });
  await api('silences', 'POST', { until: new Date(Date.now() + 60_000) });
  await api(`paths/${(await items('estimates')).at(-1).components[0].track}`, 'POST', { name: 'direct' });
  const $defs = JSON.parse(
    JSON.stringify(description.components.schemas).replaceAll('#/components/schemas/', '#/$defs/'),
  );
  for (const [path, { get }] of Object.entries<any>(description.paths)) {
    const list = get?.responses[200].content['application/json']?.schema.properties?.items;
    if (!list) continue;
    const schema = z.fromJSONSchema({ $defs, ...$defs[list.items.$ref.split('/').at(-1)] });
    expect(
      z
        .array(schema)
        .min(1)
        .safeParse(await items(`/api/v1${path.replace('{site}', 'mesa')}`)).error,
      path,
    ).toBeUndefined();
  }

  const refusals = await Promise.all(
    ['events?from=Tuesday', 'events?form=1', 'events?limit=0', '../roof/events', 'nothing'].map((path) => api(path)),
  );
  expect(refusals.map(({ status, body }) => `${status} ${body.error}`)).toEqual([
    expect.stringMatching(/^400 from: "Tuesday" is no time/),
    expect.stringMatching(/^400 form: unknown key/),
    expect.stringMatching(/^400 limit/),
    '404 No such site',
    expect.stringMatching(/^404 No such route/),
  ]);
  expect(await command('export', '--data-dir', folder)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('There is no archive'),
  });
});

it('gives back a scanned, combined recording with phases, so that it solves as before, also without the web role', async () => {
  const folder = testFolder();
  const [site, original, again] = ['site.json', 'original.csv', 'again.csv'].map((name) => join(folder, name));
  const ports = SPIRAL_SITE.ports.map((port, index) => (index === 0 ? { ...port, id: '=1+1,"a"' } : port));
  writeFileSync(
    site,
    JSON.stringify({ ...SPIRAL_SITE, ports, sweep: { combine: 2 }, sources: [{ kind: 'file', path: 'original.csv' }] }),
  );
  const output = async (...args: string[]) => (await startProduct(args).exited).stdout;
  writeFileSync(
    original,
    await output(
      'simulate',
      site,
      '--wave',
      '40,12,-60',
      '--wave',
      '75,35,-66',
      '--sweeps',
      '6',
      '--snr-db',
      '40',
      '--phase',
      '--dwell-ms',
      '10',
    ),
  );
  const product = startProduct([
    'run',
    site,
    '--only',
    'acquisition,windowing,solver,monitor',
    '--http',
    '127.0.0.1:0',
    '--mqtt-listen',
    '127.0.0.1:0',
    '--data-dir',
    folder,
  ]);
  await eventually(() => product.metric('fringewatch_processed_total', { consumer: 'archive' })).toBe(3);
  await product.stop();
  writeFileSync(again, await output('export', site, '--data-dir', folder));
  const [before, after] = await Promise.all(
    [original, again].map(async (path) => jsonLines(await output('solve', site, path, '--format', 'json'))),
  );
  const near = ({ time, components }: any) => ({
    time,
    components: components.map(({ powerDbm, du }: any) => ({
      powerDbm: expect.closeTo(powerDbm, 2),
      du: expect.closeTo(du, 3),
    })),
  });
  expect(before).toHaveLength(3);
  expect(after).toMatchObject(before.map(near));
});

it('with no login, takes changes only from this computer’s own page and programs', async () => {
  const { url } = await runSite();
  const post = (headers: Record<string, string>) =>
    new Promise((resolve) =>
      request(`${url}api/v1/sites/mesa/silences`, { method: 'POST', headers }, (response) =>
        resolve(response.resume().statusCode),
      ).end(JSON.stringify({ until: new Date(Date.now() + 60_000) })),
    );
  const foreign: Record<string, string>[] = [
    { 'x-forwarded-for': '192.0.2.1' },
    { forwarded: 'for=192.0.2.1' },
    { host: 'rf.example.org' },
    { host: 'localhost:1' },
    { origin: 'http://other.example' },
    { origin: 'null' },
    { 'sec-fetch-site': 'same-site' },
  ];
  expect(await Promise.all(foreign.map(post))).toEqual(foreign.map(() => 403));
  expect([await post({}), await post({ origin: new URL(url).origin, 'sec-fetch-site': 'same-origin' })]).toEqual([
    201, 201,
  ]);
});
