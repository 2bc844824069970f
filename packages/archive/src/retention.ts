import type { Database } from './database.ts';
import { sizeOf } from './disk-share.ts';

export interface Retention {
  days: number;
  /** Without it, a share of the disk. */
  limitMb?: number;
}

/** The longest calendar month, and as long again in which to report on it. */
export const DEFAULT_RETENTION: Retention = { days: 62 };
const LEAST_JOURNAL_DAYS = 400;
const DAY_MS = 86_400_000;
/** Rows deleted in one turn, which keeps a turn to some milliseconds. */
const ROWS_PER_TURN = { blocks: 16, samples: 1000, journal: 200 };
const SPARE_PAGES = 1024;

/** Frames, or events and actions, that went before their time for lack of room. */
export interface EarlyLoss {
  site: string;
  what: 'frames' | 'events';
  count: number;
  ageDays: number;
}

/**
 * One short turn of deleting. Age counts from when a row was stored, not from the readings' own times, so neither an old
 * recording nor an instrument's wrong clock costs data. Returns null if nothing is left to delete.
 */
export function prune(db: Database, days: number, limitBytes: number, nowMs: number): EarlyLoss[] | null {
  const oldest = (table: keyof typeof ROWS_PER_TURN, most = ROWS_PER_TURN[table]): string =>
    `FROM ${table} WHERE id IN (SELECT id FROM (SELECT id, stored_ms FROM ${table} ORDER BY id LIMIT ${most}) WHERE stored_ms < ?)`;
  const remove = (rows: string, beforeMs: number): number => db.run(`DELETE ${rows}`, beforeMs).changes;
  const ago = (span: number): number => nowMs - span * DAY_MS;

  const aged =
    remove(oldest('blocks'), ago(days)) +
    remove(oldest('samples'), ago(days)) +
    remove(oldest('journal'), ago(Math.max(days, LEAST_JOURNAL_DAYS)));
  const { usedBytes, freePages } = sizeOf(db);
  if (freePages > SPARE_PAGES) db.exec(`PRAGMA incremental_vacuum(${SPARE_PAGES})`);
  if (aged > 0) return [];
  if (usedBytes <= limitBytes) return null;

  const [oldestMs = Number.MAX_SAFE_INTEGER] =
    db.row<[number]>('SELECT stored_ms FROM blocks ORDER BY id LIMIT 1') ?? [];
  function removeEarly(what: EarlyLoss['what'], rows: string, beforeMs: number): EarlyLoss[] | null {
    const sql = `SELECT site, ${what === 'frames' ? 'sum(frames)' : 'count(*)'}, max(stored_ms) ${rows} GROUP BY site`;
    const losses = db.rows<[string, number, number]>(sql, beforeMs);
    if (remove(rows, beforeMs) === 0) return null;
    return losses.map(([site, count, storedMs]) => ({ site, what, count, ageDays: (nowMs - storedMs) / DAY_MS }));
  }
  // These samples are of frames that have gone, and were counted then.
  if (remove(oldest('samples'), oldestMs) > 0) return [];
  return removeEarly('frames', oldest('blocks', 1), oldestMs + 1) ?? removeEarly('events', oldest('journal'), oldestMs);
}
