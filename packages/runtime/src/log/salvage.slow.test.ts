import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import type { Damage } from './damage.ts';
import { SqliteLog } from './sqlite-log.ts';

const PAGE_BYTES = 4096;
const STREAMS = { 's/short': 700, 's/long': 9000 };
const valueOf = (id: number, length: number) => JSON.stringify(`${id} `.repeat(length).slice(0, length));
const STATE = valueOf(0, 10_000);

function open(content?: Buffer) {
  const folder = mkdtempSync(join(tmpdir(), 'fringewatch-damage-'));
  const path = join(folder, 'log.db');
  if (content) writeFileSync(path, content);
  const damages: Damage[] = [];
  const log = new SqliteLog(path, (damage) => damages.push(damage));
  onTestFinished(() => log.close().then(() => rmSync(folder, { recursive: true })));
  return { log, path, damages };
}

/** Entries 6 to 30 of each stream, and a cursor that has read none of them. */
async function filled() {
  const opened = open();
  const { log } = opened;
  for (const [stream, length] of Object.entries(STREAMS)) {
    await log.append(
      stream,
      Array.from({ length: 30 }, (_, index) => valueOf(index + 1, length)),
    );
    await (await log.claim(stream, 'stage')).commit({ position: 5, state: STATE });
    await log.trim(stream, 5);
  }
  log['db'].exec('PRAGMA wal_checkpoint(TRUNCATE)');
  return { ...opened, content: readFileSync(opened.path) };
}

async function readAll(log: SqliteLog, stream: string) {
  const entries = [];
  for (let more; (more = await log.read(stream, entries.at(-1)?.id ?? 0, 10)).length > 0;) entries.push(...more);
  return entries;
}

it.each([
  ['zeroed', Buffer.alloc(1)],
  ['overwritten', Buffer.from([0xde, 0xad, 0xbe, 0xef, 0x01])],
])('whichever page is %s, the rest is kept, the loss is told, and the log goes on', async (_, pattern) => {
  const { content } = await filled();
  const losses: number[] = [];
  for (let at = 0; at < content.length; at += PAGE_BYTES) {
    const damaged = Buffer.from(content).fill(pattern, at, at + PAGE_BYTES);
    const { log, damages, path } = open(damaged);
    let missing = 0;
    for (const [stream, length] of Object.entries(STREAMS)) {
      const { state } = await log.claim(stream, 'stage');
      const entries = await readAll(log, stream);
      expect(entries.map(({ json }) => json)).toEqual(entries.map(({ id }) => valueOf(id, length)));
      expect([STATE, undefined]).toContain(state);
      missing += 25 - entries.length + Number(state === undefined);
    }
    for (const stream of Object.keys(STREAMS)) {
      const id = await log.append(stream, ['"new"']);
      await log.trim(stream, id - 1);
      expect(await readAll(log, stream)).toMatchObject([{ id, json: '"new"' }]);
    }
    const counted = [...(damages.at(0)?.lost.values() ?? [])].reduce((sum, count) => sum + count, 0);
    const page = `page ${at / PAGE_BYTES + 1}`;
    if (damages.at(0)?.uncounted) expect(counted, page).toBeLessThanOrEqual(missing);
    else expect(counted, page).toBe(missing);
    expect([damages.length <= 1, log.problem()], page).toEqual([true, undefined]);
    if (damages.length > 0)
      expect(readdirSync(dirname(path)).filter((name) => /damaged.*Z$/.test(name))).toHaveLength(1);
    losses.push(missing);
    await log.close();
  }
  expect(losses[0]).toBe(0);
  // All but the tables' roots hold a few entries at most.
  expect(losses.filter((count) => count > 6).length).toBeLessThanOrEqual(2);
});

it('damage that comes while it runs costs no claim, and no id is given twice', async () => {
  const { log, path, content, damages } = await filled();
  const cursor = await log.claim('s/long', 'stage');
  writeFileSync(path, content.fill(0, PAGE_BYTES));
  log['db'].exec('PRAGMA shrink_memory');
  await cursor.commit({ position: 6, state: '"on"', output: { stream: 's/short', values: ['1'] } });
  expect(damages).toHaveLength(1);
  expect(await readAll(log, 's/short')).toMatchObject([{ id: 31 }]);
  expect(await log.claim('s/long', 'stage')).toMatchObject({ position: 6, state: '"on"' });
});

it.each([
  ['is no database', () => Buffer.from('not a database, but long enough to be taken for the start of one'.repeat(9))],
  ['is cut short', (content: Buffer) => content.subarray(0, 10 * PAGE_BYTES + 100)],
])('a file that %s is set aside as it is', async (_, spoil) => {
  const spoilt = spoil((await filled()).content);
  const { log, damages } = open(spoilt);
  expect(await log.append('s/new', ['1'])).toBe(1);
  expect(damages).toMatchObject([{ uncounted: true }]);
  expect(readFileSync(damages[0].asidePath).equals(spoilt)).toBe(true);
});
