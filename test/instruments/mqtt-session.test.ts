import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { connectAsync } from 'mqtt';
import { expect, it, onTestFinished } from 'vitest';
import { startProduct } from '../support/product.ts';
import { PATIENTLY, stoppedAtEnd, testFolder } from '../support/runtime.ts';
import { startMosquitto } from '../support/servers/index.ts';
import { BENCH, PORTS } from './harness.ts';

it.each(['its own', 'another'])(
  'reads what devices sent with their time to %s broker while it was away',
  async (whose) => {
    const [broker, folder] = [stoppedAtEnd(await startMosquitto()), testFolder()];
    const source = {
      kind: 'mqtt',
      topic: 'node/{port}',
      value: 'dbm',
      time: 'at',
      url: whose === 'another' ? broker.url : undefined,
    };
    writeFileSync(join(folder, 'site.json'), JSON.stringify({ ...BENCH, sources: [source] }));
    const device = await connectAsync(broker.url);
    onTestFinished(() => device.endAsync(true));
    const times: string[] = [];
    async function sweep() {
      const at = new Date(Date.UTC(2026, 0, 1, 0, 0, times.length)).toISOString();
      times.push(at);
      for (const [index, port] of PORTS.entries())
        await device.publishAsync(`node/${port}`, JSON.stringify({ at, dbm: -60 - index - times.length / 100 }), {
          qos: 1,
        });
    }
    function start() {
      const flags = ['--mqtt', broker.url, '--http', '127.0.0.1:0', '--workers', '1', '--data-dir', folder];
      const product = startProduct(['run', join(folder, 'site.json'), ...flags]);
      onTestFinished(async () => void (await product.kill()));
      const archived = async (): Promise<string[]> =>
        (await (await fetch(`${await product.url()}/api/v1/sites/bench/estimates`)).json()).items.map(
          ({ time }: any) => time,
        );
      return { ...product, archived };
    }

    const first = start();
    await first.ready();
    await expect.poll(() => sweep().then(first.archived), { ...PATIENTLY, interval: 300 }).not.toEqual([]);
    await first.stop();
    for (let count = 0; count < 5; count++) await sweep();
    await expect.poll(start().archived, PATIENTLY).toEqual(expect.arrayContaining(times.slice(-5)));
  },
);
