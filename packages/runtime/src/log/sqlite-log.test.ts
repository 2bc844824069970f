import { fdatasync, mkdtempSync, rmSync, statfsSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { SqliteLog } from './sqlite-log.ts';

vi.mock('node:fs', { spy: true });

function pathOfLog(): string {
  const folder = mkdtempSync(join(tmpdir(), 'fringewatch-log-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return join(folder, 'log.db');
}

function open(path = pathOfLog()): SqliteLog {
  const log = new SqliteLog(path);
  onTestFinished(() => log.close());
  return log;
}

it('refuses new input while the disk is nearly full, but lets the stages drain', async () => {
  const log = open();
  await log.append('s/in', ['1']);
  vi.mocked(statfsSync).mockReturnValue({ bavail: 10, bsize: 4096, blocks: 1e6 } as never);
  await expect.poll(() => log.problem()).toContain('is full');
  await expect(log.append('s/in', ['2'])).rejects.toThrow('is full');
  await (await log.claim('s/in', 'stage')).commit({ position: 1, output: { stream: 's/out', values: ['1'] } });
  vi.mocked(statfsSync).mockReset();
  await expect.poll(() => log.append('s/in', ['2'])).toBe(2);
});

it('keeps its limits while another program fills the disk, and shrinks them once that has lasted a day', () => {
  const log = open();
  const now = performance.now.bind(performance);
  const clock = vi.spyOn(performance, 'now');
  onTestFinished(() => [clock, vi.mocked(statfsSync)].forEach((mock) => mock.mockReset()));
  const capacityGbAt = (hours: number, freeGb: number) => {
    clock.mockImplementation(() => now() + 3_600_000 * hours);
    vi.mocked(statfsSync).mockReturnValue({ bavail: freeGb, bsize: 2 ** 30, blocks: 100 } as never);
    return Math.round(log.capacityBytes / 2 ** 30);
  };
  expect([capacityGbAt(1, 50), capacityGbAt(2, 0), capacityGbAt(25, 1), capacityGbAt(50, 1)]).toEqual([50, 50, 50, 1]);
});

it('flushes once for all who ask during a flush', async () => {
  const log = open();
  await log.append('s/in', ['1']);
  vi.mocked(fdatasync).mockClear();
  const first = log.sync();
  await Promise.resolve();
  await Promise.all([first, log.sync(), log.sync(), log.sync()]);
  expect(fdatasync).toHaveBeenCalledTimes(2);
});

it('loses nothing and leaves no gap when SQLite itself finds no room', async () => {
  const log = open();
  const cursor = await log.claim('s/in', 'stage');
  const limitPages = (count: number) => log['db'].exec(`PRAGMA max_page_count = ${count}`);
  const commit = { position: 1, state: 'x', output: { stream: 's/out', values: ['1', '2'.repeat(1e5)] } };
  limitPages(1);
  await expect(cursor.commit(commit)).rejects.toThrow('full');
  await expect(log.append('s/in', ['2'.repeat(1e5)])).rejects.toThrow('full');
  expect(log.problem()).toContain("can't be written");
  expect(await log.positions('s/in')).toEqual(new Map([['stage', 0]]));
  limitPages(1e6);
  await cursor.commit(commit);
  expect((await log.read('s/out', 0, 9)).map(({ id }) => id)).toEqual([1, 2]);
  expect(await log.append('s/in', ['1'])).toBe(1);
  expect(log.problem()).toBeUndefined();
});

it('gives disk space back once a backlog has gone', async () => {
  const path = pathOfLog();
  const log = open(path);
  const sizeMb = () => (log['db'].exec('PRAGMA wal_checkpoint(TRUNCATE)'), statSync(path).size / 2 ** 20);
  await log.append('s/in', Array(60).fill('1'.repeat(1e6)));
  expect(sizeMb()).toBeGreaterThan(55);
  for (const throughId of [30, 60]) await log.trim('s/in', throughId);
  expect(sizeMb()).toBeLessThan(45);
});
