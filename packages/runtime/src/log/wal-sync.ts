import { closeSync, existsSync, fdatasync, openSync } from 'node:fs';

/**
 * Puts a SQLite file's commits on the disk, as `synchronous = FULL` would after each one. But this blocks no thread of
 * ours, and all who ask while one flush is under way share the next.
 */
export class WalSync {
  private current: Promise<unknown> = Promise.resolve();
  private next: Promise<void> | undefined;

  constructor(private readonly path: string) {}

  /** Resolves when all that was committed before the call would outlast a power cut. */
  sync(): Promise<void> {
    if (this.next) return this.next;
    const next = (this.next = this.current.then(() => {
      this.next = undefined;
      return this.flush();
    }));
    this.current = next.catch(() => undefined);
    return next;
  }

  /** SQLite flushes the main file itself before it reuses or deletes the journal, and it holds no lock on the journal. */
  private async flush(): Promise<void> {
    const journal = `${this.path}-wal`;
    if (!existsSync(journal)) return;
    const file = openSync(journal, 'r+');
    try {
      await new Promise<void>((resolve, reject) => fdatasync(file, (error) => (error ? reject(error) : resolve())));
    } finally {
      closeSync(file);
    }
  }
}
