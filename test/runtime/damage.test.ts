// A store with a zeroed page, under the built command.
import { readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { SqliteLog } from '@fringewatch/runtime';
import Database from 'libsql';
import { expect, onTestFinished, test } from 'vitest';
import { startProduct } from '../support/product.ts';
import { PATIENTLY, testFolder } from '../support/runtime.ts';
import { STAR_PATHS, START_MS, starSweeps, sweepMessage, writeStar } from '../support/star.ts';

const PAGE_BYTES = 4096;

/** Zeroes the page that `choose` finds in the file, once its journal is in it. */
function zeroPage(path: string, choose: (content: Buffer, rootOf: (table: string) => number) => number): void {
  const db = new Database(path);
  db.exec('PRAGMA wal_checkpoint(TRUNCATE)');
  const roots = new Map(db.prepare('SELECT name, rootpage FROM sqlite_schema').raw().all() as [string, number][]);
  const content = readFileSync(path);
  const at = PAGE_BYTES * choose(content, (table) => roots.get(table)! - 1);
  writeFileSync(path, content.fill(0, at, at + PAGE_BYTES));
}

function runIn(folder: string, site: string) {
  const product = startProduct([
    'run',
    site,
    '--data-dir',
    folder,
    '--http',
    '127.0.0.1:0',
    '--mqtt-listen',
    '127.0.0.1:0',
    '--workers',
    '1',
  ]);
  onTestFinished(async () => void (await product.kill()));
  const estimates = () => product.metric('fringewatch_processed_total', { role: 'monitor' });
  return {
    ...product,
    estimates,
    flowing: async (count: number) => expect.poll(estimates, PATIENTLY).toBeGreaterThanOrEqual(count),
  };
}

test.each([
  ['log.db', 'entries'],
  ['log.db', 'cursors'],
  ['spool.db', 'cursors'],
  ['history.db', 'entries'],
  ['archive.db', 'blocks'],
])('%s without its %s is set aside and named, and monitoring goes on', async (name, table) => {
  const folder = testFolder();
  const site = writeStar(folder, 'mesa', {
    sources: [{ kind: 'simulator', paths: STAR_PATHS, intervalSeconds: 0.05 }],
  });
  // Only format 1 wrote this store.
  if (name === 'history.db')
    for (const file of ['history.db', 'history.db-wal'])
      writeFileSync(join(folder, file), gunzipSync(readFileSync(`test/fixtures/format-1/page/${file}.gz`)));
  const first = runIn(folder, site);
  await first.flowing(10);
  await first.stop();
  zeroPage(join(folder, name), (_, rootOf) => rootOf(table));
  // The history is read only into an archive that lacks it, as after an upgrade.
  if (name === 'history.db')
    for (const file of readdirSync(folder)) if (file.startsWith('archive.db')) rmSync(join(folder, file));

  const second = runIn(folder, site);
  await second.flowing(20);
  await second.ready();
  const { notices } = await (await fetch(`${await second.url()}/readyz`)).json();
  expect(notices).toContainEqual({ name, problem: expect.stringMatching(`${name} was damaged.*Check the disk`) });
  expect(await second.metric('fringewatch_dropped_total', { cause: 'store-damaged' })).toBeGreaterThan(0);
  expect(second.logs().filter(({ cause }) => cause === 'frame-untracked')).toEqual([]);
  expect(readdirSync(folder).filter((file) => /damaged.*Z$/.test(file))).toEqual([expect.stringContaining(name)]);
});

test("a backlog goes on past the spool's lost batches, which are counted", async () => {
  const folder = testFolder();
  const spool = new SqliteLog(join(folder, 'spool.db'));
  await spool.append(
    'mesa/spool',
    starSweeps(40).map((powers, index) => `["e",[${sweepMessage(powers, index)}]]`),
  );
  await spool.close();
  zeroPage(join(folder, 'spool.db'), (content) => Math.floor(content.indexOf(String(START_MS + 20_000)) / PAGE_BYTES));
  writeFileSync(join(folder, 'empty.log'), '');

  const product = runIn(folder, writeStar(folder, 'mesa', { sources: [{ kind: 'tail', path: 'empty.log' }] }));
  const lost = (cause: string) => product.metric('fringewatch_dropped_total', { cause });
  await expect.poll(async () => (await product.estimates()) + (await lost('store-damaged')), PATIENTLY).toBe(40);
  // A page holds two or three of them.
  expect([2, 3]).toContain(await lost('store-damaged'));
  expect(await lost('batch-lost')).toBe(await lost('store-damaged'));
});
