import { join } from 'node:path';
import type { Action, FrameReadings, SiteEvent, TrackedFrame } from '@fringewatch/contracts';
import { type Layout, runOf } from '@fringewatch/contracts/history';
import type { Damage } from '@fringewatch/runtime/repair';
import { AgeClock } from './age-clock.ts';
import { Blocks, type TimeRange } from './blocks.ts';
import { ARCHIVE_FILE, Database } from './database.ts';
import { DiskShare, sizeOf } from './disk-share.ts';
import { Journal } from './journal.ts';
import { type ArchivedReading, READING_COLUMNS, type ReadingColumn, readingsOf } from './readings.ts';
import { type EarlyLoss, prune, type Retention } from './retention.ts';
import { Samples } from './samples.ts';

const NEAR_MS = 60_000;
/** More than a delivery of results takes. */
const PROBE_LENGTH = 1 << 20;

const parsed = <Value>([json]: [string]): Value => JSON.parse(json) as Value;

export interface ArchivedFrame {
  timeMs: number;
  frame: TrackedFrame;
  /** The array as it was then; see `layout`. */
  layout: number;
}

export interface NewFrame extends ArchivedFrame {
  readings?: FrameReadings;
}

/** Every site's readings, estimates and events, and what operators did. */
export class Archive {
  readonly events: Journal<SiteEvent>;
  readonly actions: Journal<Action>;
  readonly samples: Samples;
  /** Its `nowMs` is what to store rows with, and to prune by. */
  readonly clock: AgeClock;
  private readonly share: DiskShare;
  private readonly blocks: Blocks;
  private readonly db: Database;
  private readonly layouts = new Map<number, Layout>();

  /** With `onDamage`, damage is repaired where it is met. */
  constructor(dataDir: string, mode: 'read' | 'write', onDamage?: (damage: Damage) => void) {
    const afterRepair = (damage: Damage): void => {
      // Those in use must outlast the loss of their table.
      for (const [id, layout] of this.layouts)
        this.db.run('INSERT OR REPLACE INTO layouts VALUES (?, ?, ?)', id, layout.id, JSON.stringify(layout));
      onDamage?.(damage);
    };
    this.db = new Database(join(dataDir, ARCHIVE_FILE), mode, onDamage && afterRepair);
    this.events = new Journal(this.db, 'event');
    this.actions = new Journal(this.db, 'action');
    this.samples = new Samples(this.db);
    this.blocks = new Blocks(this.db);
    this.clock = new AgeClock(this.db);
    this.share = new DiskShare(this.db);
  }

  /** All that `work` adds is stored, or none of it. */
  transact(work: () => void): void {
    this.db.transact(work);
  }

  /** Resolves when all that has been stored would outlast a power cut. */
  sync(): Promise<void> {
    return this.db.sync();
  }

  /** By trying it. */
  isWritable(): boolean {
    try {
      for (const length of [PROBE_LENGTH, 0]) this.setNote('probe', ' '.repeat(length));
      return true;
    } catch {
      return false;
    }
  }

  /** Within `transact`. Frames that the log delivers again after a crash are stored once. */
  addFrames(site: string, frames: readonly NewFrame[], nowMs: number): void {
    const stored = this.storedAmong(site, frames);
    const fresh = frames.filter(({ timeMs, frame }) => !stored.has(`${timeMs} ${frame.estimate.seq}`));
    if (fresh.length === 0) return;
    const rows = fresh.map(({ frame, ...rest }) => ({
      ...rest,
      seq: frame.estimate.seq,
      frame: { ...frame, estimate: { ...frame.estimate, time: null } },
    }));
    this.blocks.add(site, rows, nowMs);
    this.samples.add(
      site,
      fresh.map(({ frame, timeMs }) => runOf(frame, timeMs)),
      nowMs,
    );
  }

  /** Oldest first. */
  *frames(site: string, range: TimeRange): Generator<ArchivedFrame> {
    for (const row of this.blocks.scan(site, 'estimates', range)) {
      row.frame.estimate.time = new Date(row.timeMs).toISOString();
      yield row;
    }
  }

  /** Up to `count` frames, the last before a time, oldest first. */
  framesBefore(site: string, beforeMs: number, count: number): ArchivedFrame[] {
    return [...this.frames(site, this.rangeOfLast(site, count, beforeMs))].slice(-count);
  }

  /** A range that holds at least the last `count` frames before a time, or all that there are. */
  rangeOfLast(site: string, count: number, beforeMs: number): TimeRange {
    return [this.blocks.startOfLast(site, count, beforeMs), beforeMs];
  }

  /** At least as many as the range holds, without reading them. */
  frameCount(site: string, range: TimeRange): number {
    return this.blocks.extent(site, range).frames;
  }

  /** A frame at a time. The range selects whole frames, by their times. */
  *readings(site: string, range: TimeRange): Generator<{ timeMs: number; readings: ArchivedReading[] }> {
    for (const { timeMs, readings } of this.blocks.scan(site, 'readings', range)) {
      if (readings) yield { timeMs, readings: readingsOf(readings, timeMs) };
    }
  }

  /** The same readings as each frame had them. */
  *sweeps(site: string, range: TimeRange): Generator<FrameReadings> {
    for (const { readings } of this.blocks.scan(site, 'readings', range)) if (readings) yield readings;
  }

  readingColumns(site: string, range: TimeRange): ReadingColumn[] {
    const { columnBits } = this.blocks.extent(site, range);
    return READING_COLUMNS.filter((_, place) => columnBits & (1 << place));
  }

  /** Returns its number, which is the old one if the site has had this layout before. */
  addLayout(layout: Layout): number {
    const values = [layout.id, JSON.stringify(layout)];
    const known = this.db.row<[number]>('SELECT id FROM layouts WHERE site = ? AND json = ?', ...values);
    const id = known?.[0] ?? Number(this.db.run('INSERT INTO layouts VALUES (NULL, ?, ?)', ...values).lastInsertRowid);
    this.layouts.set(id, layout);
    return id;
  }

  /** The site's newest stands in for one that damage has taken. */
  layout(site: string, id: number): Layout {
    const sql = 'SELECT json FROM layouts WHERE site = ? ORDER BY id = ? DESC, id DESC LIMIT 1';
    return this.db.decoded(parsed<Layout>, sql, site, id)[0];
  }

  /** The sites that have ever been run on this archive. */
  sites(): string[] {
    return this.db.rows<[string]>('SELECT DISTINCT site FROM layouts ORDER BY site').map(([site]) => site);
  }

  /** A small value that is replaced, and never pruned. */
  note<Value>(name: string): Value | undefined {
    return this.db.note(name);
  }

  setNote(name: string, value: unknown): void {
    this.db.setNote(name, value);
  }

  /** Call again for as long as it gives a list. */
  prune(retention: Retention, nowMs: number): EarlyLoss[] | null {
    return prune(this.db, retention.days, this.limitBytes(retention, nowMs), nowMs);
  }

  get usedBytes(): number {
    return sizeOf(this.db).usedBytes;
  }

  limitBytes({ limitMb }: Retention, nowMs: number): number {
    return limitMb === undefined ? this.share.limitBytes(nowMs) : limitMb * 2 ** 20;
  }

  close(): void {
    this.db.close();
  }

  /** Looks around each run of near times, so that one wild time doesn't have the whole archive read. */
  private storedAmong(site: string, frames: readonly NewFrame[]): Set<string> {
    const ranges: TimeRange[] = [];
    for (const timeMs of frames.map((frame) => frame.timeMs).sort((a, b) => a - b)) {
      const last = ranges.at(-1);
      if (last && timeMs - last[1] < NEAR_MS) last[1] = timeMs + 1;
      else ranges.push([timeMs, timeMs + 1]);
    }
    const rows = ranges.flatMap((range) =>
      this.frameCount(site, range) > 0 ? [...this.blocks.scan(site, 'readings', range)] : [],
    );
    return new Set(rows.map(({ timeMs, seq }) => `${timeMs} ${seq}`));
  }
}
