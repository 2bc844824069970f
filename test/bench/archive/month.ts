import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { seededRandom } from '@fringewatch/field';
import Sqlite from 'libsql';
import { launchBrowser } from '../../support/browser.ts';
import { startProduct } from '../../support/product.ts';
import { SPIRAL_SITE } from '../../support/spiral.ts';
import { makeFolder } from '../../support/star.ts';
import { type Figure, megabytes, quantile, rounded } from '../pipeline/figures.ts';
import { fill } from './fill.ts';
import { SCENES } from './scenes.ts';

const DAY_S = 86_400;
const DAY_MS = 1000 * DAY_S;
const SPANS = ['5m', '1h', '24h', '7d', '30d'];
const TELL_USAGE = 'data:text/javascript,process.on("exit",()=>console.error(JSON.stringify(process.resourceUsage())))';

function sizeOf(dataDir: string) {
  const path = join(dataDir, 'archive.db');
  const db = new Sqlite(path);
  db.exec('PRAGMA wal_checkpoint(TRUNCATE)');
  const [blobBytes, readings] = db
    .prepare('SELECT total(length(readings)), total(reading_count) FROM blocks')
    .raw()
    .get() as number[];
  db.close();
  return { perReading: blobBytes / readings, readings, fileMb: megabytes(statSync(path).size) };
}

async function command(args: string[]) {
  const startMs = performance.now();
  const child = spawn(process.execPath, [
    '--import',
    TELL_USAGE,
    join(process.env.FRINGEWATCH_TEST_BUILD!, 'cli.js'),
    ...args,
  ]);
  let bytes = 0;
  child.stdout.on('data', (chunk: Buffer) => (bytes += chunk.length));
  const [stderr, [code]] = await Promise.all([text(child.stderr), once(child, 'close')]);
  if (code !== 0) throw new Error(stderr);
  const { userCPUTime, systemCPUTime, maxRSS } = JSON.parse(stderr);
  const remark = `${rounded((userCPUTime + systemCPUTime) / 1e6)} s of processor time, ${rounded(maxRSS / 1000)} MB of memory, ${rounded(megabytes(bytes))} MB out`;
  return { value: (performance.now() - startMs) / 1000, unit: 's', remark };
}

/** From opening each address in a new document until its charts are painted. */
async function drawingMs(url: string, hashes: string[]): Promise<number[]> {
  const browser = await launchBrowser();
  try {
    const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });
    const times: number[] = [];
    // The first visit starts the browser's renderer.
    for (const hash of ['', ...hashes]) {
      await page.goto('about:blank');
      await page.goto(`${url}/#mesa${hash}`, { waitUntil: 'commit' });
      const drawn = await page.waitForFunction(
        () => document.querySelector('.mark') && document.querySelector('.uplot canvas') && performance.now(),
      );
      times.push((await drawn.jsonValue())!);
    }
    return times.slice(1);
  } finally {
    await browser.close();
  }
}

export async function* month(days: number): AsyncGenerator<Figure> {
  const folder = makeFolder();
  const [site, data, hard] = ['site.json', 'data', 'hard'].map((name) => join(folder, name));
  const endMs = 1000 * Math.floor(Date.now() / 1000);
  const ago = (count: number) => new Date(endMs - count * DAY_MS).toISOString();
  writeFileSync(site, JSON.stringify(SPIRAL_SITE));
  try {
    fill(data, SCENES.steady, days * DAY_S, endMs);
    const size = sizeOf(data);
    yield {
      name: `Readings: ${SCENES.steady.title}`,
      value: size.perReading,
      unit: 'bytes each',
      most: 3,
      remark: `${rounded(size.readings)} readings`,
    };
    yield { name: `The whole archive of ${days} days`, value: size.fileMb, unit: 'MB', most: (1000 * days) / 30 };
    fill(hard, SCENES.hard, DAY_S, endMs);
    const { perReading, fileMb } = sizeOf(hard);
    yield { name: `Readings: ${SCENES.hard.title}`, value: perReading, unit: 'bytes each', most: 3 };
    yield { name: '30 times the whole archive of one such day', value: 30 * fileMb, unit: 'MB', most: 1000 };

    const product = startProduct([
      'run',
      site,
      '--data-dir',
      data,
      '--http',
      '127.0.0.1:0',
      '--mqtt-listen',
      '127.0.0.1:0',
    ]);
    try {
      const random = seededRandom(1);
      const hashes = SPANS.flatMap((span) => [
        `/${span}`,
        ...[0, 1].map(() => `/${span}?at=${ago(random.between(0, days))}`),
        ...[0, 1].map(() => `/${span}?event=${3600 * Math.floor(random.between(1, 24 * days))}`),
      ]);
      const spent = () => product.metric('process_cpu_seconds_total');
      const spentSeconds = await spent();
      const times = await drawingMs(await product.url(), hashes);
      const serverMs = (1000 * ((await spent()) - spentSeconds)) / times.length;
      yield {
        ...{
          name: `The slowest of ${times.length} moments, events and spans, drawn in Chromium`,
          value: Math.max(...times),
        },
        ...{
          unit: 'ms',
          most: 1000,
          remark: `median ${rounded(quantile(times, 0.5))} ms; the server took ${rounded(serverMs)} ms of processor time for each`,
        },
      };
      const span = (name: string, count: number) =>
        command([name, site, '--data-dir', data, '--from', ago(count), '--to', ago(0)]);
      yield { name: '`export` of a day', most: 10, ...(await span('export', 1)) };
      const week = Math.min(7, days);
      yield { name: `\`export\` of ${week} days`, ...(await span('export', week)) };
      yield { name: `\`report\` of ${week} days`, ...(await span('report', week)) };
    } finally {
      await product.stop();
    }
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
