import { statfsSync, statSync } from 'node:fs';

/** SQLite needs room even to delete, so new input is refused while this much is still free. */
const RESERVE_BYTES = 32 << 20;
const REMEASURE_MS = 250;
/** Room that another program takes must stay taken for at least this long before the limits shrink. */
const PASSING_MS = 86_400_000;
/** The log's limits are under a share of the room, so a file that was within them has had about this much more. */
const ROOM_PER_BYTE_HELD = 3;

/** The room that a file has on its disk. */
export class Disk {
  private measuredAtMs = -Infinity;
  private room = { freeBytes: Infinity, fileBytes: 0 };
  private most: { nowBytes: number; beforeBytes: number; sinceMs: number };

  constructor(private readonly path: string) {
    // The disk may be full just as the process starts.
    const beforeBytes = ROOM_PER_BYTE_HELD * (this.measure().fileBytes + RESERVE_BYTES);
    this.most = { nowBytes: 0, beforeBytes, sinceMs: performance.now() };
    this.measuredAtMs = -Infinity;
  }

  /** The most that the file could lately have grown to. The limits follow it, so a passing shortage deletes nothing. */
  get capacityBytes(): number {
    const { freeBytes, fileBytes } = this.measure();
    if (performance.now() - this.most.sinceMs > PASSING_MS)
      this.most = { nowBytes: 0, beforeBytes: this.most.nowBytes, sinceMs: performance.now() };
    this.most.nowBytes = Math.max(this.most.nowBytes, freeBytes + fileBytes);
    return Math.max(this.most.nowBytes, this.most.beforeBytes);
  }

  problem(): string | undefined {
    return this.measure().freeBytes < RESERVE_BYTES ? `The disk of ${this.path} is full` : undefined;
  }

  private measure(): typeof this.room {
    if (performance.now() - this.measuredAtMs < REMEASURE_MS) return this.room;
    this.measuredAtMs = performance.now();
    try {
      const { bavail, bsize, blocks } = statfsSync(this.path);
      this.room = { freeBytes: blocks > 0 ? bavail * bsize : Infinity, fileBytes: statSync(this.path).size };
    } catch {
      // Some file systems don't say. A write that fails is still reported.
    }
    return this.room;
  }
}
