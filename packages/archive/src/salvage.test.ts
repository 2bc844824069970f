import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { layoutOf } from '@fringewatch/contracts/history';
import Sqlite from 'libsql';
import { expect, it, onTestFinished } from 'vitest';
import { frameOf, resultOf, START_MS, starSite } from '../../../test/support/made-up-results.ts';
import { ALL_TIME, Archive } from './index.ts';

const PAGE_BYTES = 4096;
const [BLOCKS, FRAMES] = [4, 40];
const site = starSite();
const frames = Array.from({ length: (BLOCKS + 1) * FRAMES }, (_, seq) => frameOf(site, seq));

function addBlock(archive: Archive, block: number): void {
  const layout = archive.addLayout(layoutOf(site));
  const own = frames.slice(block * FRAMES, (block + 1) * FRAMES);
  archive.transact(() => {
    archive.addFrames(
      'mesa',
      own.map((frame) => ({ frame, layout, timeMs: Date.parse(frame.estimate.time!) })),
      START_MS,
    );
    archive.events.add('mesa', resultOf(own[0], { type: 'appeared', message: 'New' }).events[0].event, START_MS);
  });
}

it('goes on whichever page is zeroed, loses no more than that page held, and counts it', () => {
  const folder = mkdtempSync(join(tmpdir(), 'fringewatch-archive-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const whole = new Archive(folder, 'write');
  for (let block = 0; block < BLOCKS; block++) addBlock(whole, block);
  whole.close();
  new Sqlite(join(folder, 'archive.db')).exec('PRAGMA wal_checkpoint(TRUNCATE)');
  const content = readFileSync(join(folder, 'archive.db'));

  const outcomes = Array.from({ length: content.length / PAGE_BYTES }, (_, page) => {
    const own = mkdtempSync(join(folder, 'copy-'));
    writeFileSync(join(own, 'archive.db'), Buffer.from(content).fill(0, page * PAGE_BYTES, (page + 1) * PAGE_BYTES));
    let repairs = 0;
    let lost = new Map<string, number>();
    const archive = new Archive(own, 'write', (damage) => {
      repairs++;
      lost = damage.lost;
    });
    addBlock(archive, BLOCKS);
    const kept = [...archive.frames('mesa', ALL_TIME)];
    const events = [...archive.events.scan('mesa', ALL_TIME)].length;
    expect(archive.samples.within('mesa', 15_000, ALL_TIME).length, `page ${page}`).toBeGreaterThan(0);
    expect(kept.at(-1)?.frame.estimate.seq, `page ${page}`).toBe(frames.length - 1);
    expect(archive.layout('mesa', kept[0].layout).ports).toHaveLength(96);
    for (const { frame } of kept)
      expect(frame.ports.measuredDbm[95]).toBeCloseTo(frames[frame.estimate.seq].ports.measuredDbm[95]!, 1);
    expect([lost.get('mesa/frames') ?? 0, lost.get('mesa/events') ?? 0], `page ${page}`).toEqual([
      frames.length - kept.length,
      BLOCKS + 1 - events,
    ]);
    archive.close();
    return { repairs, blocks: kept.length / FRAMES, events };
  });
  // The first page says only where the tables are.
  expect(outcomes[0]).toEqual({ repairs: 1, blocks: BLOCKS + 1, events: BLOCKS + 1 });
  expect(outcomes.filter(({ repairs }) => repairs > 1)).toEqual([]);
  expect(outcomes.filter(({ repairs, blocks }) => repairs === 0 && blocks <= BLOCKS)).toEqual([]);
  // But for the root of each table.
  expect(outcomes.filter(({ blocks }) => blocks === 1)).toHaveLength(1);
  expect(outcomes.filter(({ events }) => events <= BLOCKS)).toHaveLength(1);
  expect(outcomes.filter(({ blocks }) => blocks === BLOCKS).length).toBeGreaterThanOrEqual(BLOCKS);
});
