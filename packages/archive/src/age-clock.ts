import type { Database } from './database.ts';

const SAVE_MS = 60_000;
const NOTE = 'age clock';

/**
 * The time by which rows age, in milliseconds. It starts from the wall clock, and from then on counts only the time for
 * which a writer runs. So no step of the wall clock, however long it lasts, can make a row old before its time.
 */
export class AgeClock {
  private readonly originMs: number;
  private savedMs = -Infinity;

  constructor(private readonly db: Database) {
    const newest = db.row<[number]>('SELECT stored_ms FROM blocks ORDER BY id DESC LIMIT 1')?.[0] ?? Infinity;
    this.originMs = (db.note<number>(NOTE) ?? Math.min(Date.now(), newest)) - performance.now();
  }

  get nowMs(): number {
    return Math.round(this.originMs + performance.now());
  }

  /** A kill turns the clock back to the last save, which only keeps rows a little longer. */
  saveIfDue(): void {
    const { nowMs } = this;
    if (nowMs - this.savedMs < SAVE_MS) return;
    this.db.setNote(NOTE, nowMs);
    this.savedMs = nowMs;
  }
}
