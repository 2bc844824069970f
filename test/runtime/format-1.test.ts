// Stores that commit 79ad618 wrote, with work left at every stage: test/fixtures/format-1/pipeline/make.mjs says what.
import { readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { expect, onTestFinished, test } from 'vitest';
import { startProduct } from '../support/product.ts';
import { PATIENTLY, stoppedAtEnd, testFolder } from '../support/runtime.ts';
import { redisWith } from '../support/saved-redis.ts';
import { startInflux } from '../support/servers/index.ts';
import { START_MS } from '../support/star.ts';

const FIXTURES = resolve('test/fixtures/format-1/pipeline');
const unpacked = (name: string) => gunzipSync(readFileSync(join(FIXTURES, `${name}.gz`)));

test.each(['SQLite', 'Redis'])('on %s, the unfinished work of format 1 is finished, once', async (backEnd) => {
  const dataDir = testFolder();
  for (const name of backEnd === 'SQLite' ? ['spool.db', 'log.db'] : ['spool.db']) {
    writeFileSync(join(dataDir, name), unpacked(name));
  }
  const influx = stoppedAtEnd(await startInflux());
  const product = startProduct([
    ...['run', join(FIXTURES, 'site.yaml'), '--data-dir', dataDir, '--influx', `${influx.url}/db`, '--workers', '1'],
    ...['--http', '127.0.0.1:0', '--mqtt-listen', '127.0.0.1:0'],
    ...(backEnd === 'Redis' ? ['--redis', await redisWith(unpacked('redis-dumps.json'))] : []),
  ]);
  onTestFinished(async () => void (await product.kill()));
  await product.ready();
  const select = (what: string) => influx.query('db', `SELECT * FROM ${what}`);
  await expect.poll(async () => (await select('estimate')).at(-1)?.time, PATIENTLY).toBe(START_MS + 69_000);
  expect((await product.stop()).code).toBe(0);

  // The first ten had been delivered.
  const sweeps = Array.from({ length: 60 }, (_, index) => 10 + index);
  expect(await select('estimate')).toMatchObject(
    sweeps.map((seq) => ({ seq, time: START_MS + 1000 * seq, ports_missing: 0 })),
  );
  expect(await select('event')).toMatchObject([{ type: 'appeared' }]);
  const tracksAt = async (sweep: number) =>
    (await select(`component WHERE time = ${START_MS + 1000 * sweep}ms`))
      .map((row) => [row.track, Math.round(row.azimuth_deg / 10)])
      .sort();
  expect(await tracksAt(29)).toHaveLength(3);
  expect(await tracksAt(69)).toEqual(await tracksAt(29));
  expect(product.logs().filter(({ msg, cause }) => msg === 'Dropped' && cause !== 'batch-repeat')).toEqual([]);
});
