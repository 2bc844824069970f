import type { TimeRange } from '@fringewatch/archive';
import type { Site } from '@fringewatch/contracts';
import { Piscina } from 'piscina';
import { workerUrl } from '../assets.ts';
import { HttpError } from '../http.ts';
import type { CheckedArray } from '../wire.ts';
import type { ArchiveJob } from './worker.ts';

/** With two, a month's report need not hold up the check of an array. */
const THREADS = 2;
const MOST_WAITING = 4;
const IDLE_MS = 30_000;

/** Runs long work on the archive away from the thread that takes in readings. No thread runs while there is none. */
export class ArchiveJobs {
  private pool: Piscina | undefined;

  constructor(private readonly dataDir: string) {}

  report(site: Site, range: TimeRange): Promise<string> {
    return this.run('report', site, range);
  }

  check(site: Site, range: TimeRange): Promise<CheckedArray | null> {
    return this.run('check', site, range);
  }

  async stop(): Promise<void> {
    await this.pool?.destroy();
  }

  private async run<Value>(name: string, site: Site, range: TimeRange): Promise<Value> {
    // A thread that dies in a job fails that job, and one that dies between jobs is replaced.
    this.pool ??= new Piscina({
      filename: workerUrl(),
      minThreads: 0,
      maxThreads: THREADS,
      idleTimeout: IDLE_MS,
      recordTiming: false,
    }).on('error', () => undefined);
    if (this.pool.queueSize >= MOST_WAITING)
      throw new HttpError(503, 'Other reports are being made. Try again soon', { 'retry-after': '30' });
    return (await this.pool.run({ dataDir: this.dataDir, site, range } satisfies ArchiveJob, { name })) as Value;
  }
}
