import { statfsSync } from 'node:fs';
import type { Database } from './database.ts';

/** Of the room that the archive has: its own size and what is free. */
const SHARE_OF_DISK = 0.25;
/** A shortage of room that is over within this time changes nothing. */
const PASSING_MS = 86_400_000;
const NOTE = 'disk share';

export function sizeOf(db: Database): { usedBytes: number; fileBytes: number; freePages: number } {
  const [pageBytes, pages, freePages] = db.row<number[]>(
    'SELECT * FROM pragma_page_size, pragma_page_count, pragma_freelist_count',
  )!;
  return { usedBytes: pageBytes * (pages - freePages), fileBytes: pageBytes * pages, freePages };
}

interface Period {
  sinceMs: number;
  /** As settled at its start. */
  limitBytes: number;
}

/**
 * The default limit on the archive's size. It rises with the room on the disk at once. When other programs take that
 * room for a whole day, the archive stops growing, but it is never made to shrink.
 */
export class DiskShare {
  private period: Period | undefined;
  private bestBytes = 0;

  constructor(private readonly db: Database) {}

  limitBytes(nowMs: number): number {
    const { db } = this;
    const { bavail, bsize, blocks } = statfsSync(db.path);
    // Some file systems don't say.
    if (blocks === 0) return Infinity;
    const { usedBytes, fileBytes } = sizeOf(db);
    const shareBytes = SHARE_OF_DISK * (bavail * bsize + fileBytes);
    this.bestBytes = Math.max(this.bestBytes, shareBytes);
    // The disk may be full just as the archive is first opened, so it starts with room to grow.
    this.period ??= db.note<Period>(NOTE) ?? this.begin(nowMs, Math.max(shareBytes, 2 * usedBytes));
    const limitBytes = Math.max(this.period.limitBytes, this.bestBytes);
    if (nowMs - this.period.sinceMs < PASSING_MS) return limitBytes;
    this.period = this.begin(nowMs, Math.max(this.bestBytes, Math.min(limitBytes, usedBytes)));
    this.bestBytes = shareBytes;
    return this.period.limitBytes;
  }

  private begin(sinceMs: number, limitBytes: number): Period {
    this.db.setNote(NOTE, { sinceMs, limitBytes });
    return { sinceMs, limitBytes };
  }
}
