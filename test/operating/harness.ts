// A running site of 24 ports, fed over MQTT with whatever scene a test states.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { defineSite, type SiteFile } from '@fringewatch/contracts';
import { seededRandom, simulateSweep, type Wave } from '@fringewatch/field';
import { connectAsync, type MqttClient } from 'mqtt';
import { expect, onTestFinished } from 'vitest';
import { wave } from '../support/made-up-results.ts';
import { startProduct, until } from '../support/product.ts';
import { PATIENTLY, testFolder } from '../support/runtime.ts';
import { freePort } from '../support/servers/index.ts';
import { SPIRAL_SITE } from '../support/spiral.ts';

export const USUAL = [wave(40, 12, -60), wave(75, 35, -66, 70)];
export const WITH_REFLECTOR = [...USUAL, wave(290, 20, -69, 200)];

export const eventually = (find: () => unknown) => expect.poll(find, { ...PATIENTLY, interval: 100 });

interface Options {
  keys?: Partial<SiteFile>;
  flags?: string[];
  env?: Record<string, string>;
  /** The first sweep's time, and that from one to the next. */
  startMs?: number;
  stepMs?: number;
  token?: string;
  dataDir?: string;
}

export async function runSite({
  keys = {},
  flags = [],
  env = {},
  startMs = Date.UTC(2026, 0, 5),
  stepMs = 1000,
  token,
  dataDir = join(testFolder(), 'data'),
}: Options = {}) {
  const folder = testFolder();
  const sitePath = join(folder, 'site.json');
  const edit = (more: Partial<SiteFile>) =>
    writeFileSync(sitePath, JSON.stringify({ ...SPIRAL_SITE, ...keys, ...more }));
  edit({});
  const site = defineSite(SPIRAL_SITE);
  const [http, broker] = [`127.0.0.1:${await freePort()}`, `127.0.0.1:${await freePort()}`];
  const url = `http://${http}/`;
  const start = () =>
    startProduct(
      ['run', sitePath, '--http', http, '--mqtt-listen', broker, '--data-dir', dataDir, '--workers', '1', ...flags],
      env,
    );
  let product = start();
  let client: MqttClient;
  const connect = async () => {
    await product.ready();
    client = await connectAsync(`mqtt://${broker}`, { reconnectPeriod: 0 });
    client.on('error', () => {});
  };
  onTestFinished(async () => {
    await client?.endAsync(true);
    await product.kill();
  });
  await connect();

  const random = seededRandom(1);
  const sent: { time: string; powersDbm: Record<string, number | null> }[] = [];
  let nextMs = startMs;

  async function api(path: string, method = 'GET', body?: unknown) {
    const headers: Record<string, string> = token ? { authorization: `Bearer ${token}` } : {};
    const response = await fetch(new URL(path, `${url}api/v1/sites/mesa/`), {
      method,
      headers,
      body: body === undefined ? undefined : JSON.stringify(body),
    }).catch(async (cause) => {
      const { code, stderr } = await product.kill();
      throw new Error(`No answer, and the exit code is ${code}:\n${stderr}`, { cause });
    });
    return { status: response.status, body: await response.json().catch(() => undefined) };
  }

  function publish(waves: Wave[], dead: string[] = [], qos: 0 | 1 = 1) {
    const { powersDbm } = simulateSweep(site, waves, { snrDb: 45, readingNoiseDb: 0.05 }, random);
    const powers = site.ports.map(({ id }, index) => [
      id,
      dead.includes(id) ? null : Number(powersDbm[index]!.toFixed(2)),
    ]);
    sent.push({ time: new Date(nextMs).toISOString(), powersDbm: Object.fromEntries(powers) });
    nextMs += stepMs;
    return client.publishAsync('fringewatch/mesa/readings', JSON.stringify(sent.at(-1)), { qos });
  }
  const settled = () =>
    until(async () => (await api('../mesa')).body.estimate?.time === sent.at(-1)!.time, 'the last sweep');

  return {
    ...{ folder, sitePath, dataDir, url, sent, api, edit, publish, settled },
    product: () => product,
    items: async (path: string): Promise<any[]> => (await api(path)).body.items,
    skip: (ms: number) => void (nextMs += ms),
    /** Returns once they are all in the archive. */
    send: async (count: number, waves: Wave[], dead: string[] = []) => {
      await Promise.all(Array.from({ length: count }, () => publish(waves, dead)));
      await settled();
    },
    killAndRestart: async () => {
      await product.kill();
      await client.endAsync(true);
      product = start();
      await connect();
    },
    /** Another command, on this site's file. */
    command: (name: string, ...args: string[]) =>
      startProduct([name, sitePath, ...args], token ? { ...env, FRINGEWATCH_TOKEN: token } : env).exited,
  };
}

export const jsonLines = (text: string): any[] =>
  text
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));
