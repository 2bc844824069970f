import type { Frame, Site, SolvedFrame } from '@fringewatch/contracts';
import pLimit, { type LimitFunction } from 'p-limit';
import { Piscina } from 'piscina';
import type { SolvedBatch, SolveOptions } from './solve-frame.ts';
import type { SolvedText } from './worker.ts';

/** The build puts it beside every other file. */
const WORKER_URL = new URL('./solver-worker.js', import.meta.url).href;
const IDLE_MS = 60_000;

export class StallError extends Error {
  override name = 'StallError';
}

export interface PoolOptions {
  workerUrl?: string;
  /** How many tasks a thread is handed at once, so that it need not wait for a busy main thread. */
  queued?: number;
  /** One more thread may start, for a task that must not wait for the others. */
  hasSpare?: boolean;
}

/** Worker threads, of which all but one start on demand and end when idle. */
export class SolverPool {
  private readonly piscina: Piscina;
  private readonly whenFree: LimitFunction;

  constructor(sites: Site[], workers: number, { workerUrl = WORKER_URL, queued = 1, hasSpare }: PoolOptions) {
    this.whenFree = pLimit(workers);
    this.piscina = new Piscina({
      filename: workerUrl,
      workerData: sites,
      minThreads: 1,
      maxThreads: workers + (hasSpare ? 1 : 0),
      concurrentTasksPerWorker: queued,
      idleTimeout: IDLE_MS,
      recordTiming: false,
      resourceLimits: { maxYoungGenerationSizeMb: 8, maxOldGenerationSizeMb: 512 },
    });
    // A worker that dies between tasks is replaced; one that dies in a task fails that task.
    this.piscina.on('error', () => undefined);
  }

  solveFrames(site: string, frames: (Frame | SolvedFrame)[], options: SolveOptions): Promise<SolvedBatch> {
    return this.piscina.run({ site, frames, options }, { name: 'frames' }) as Promise<SolvedBatch>;
  }

  /** Past the deadline, which starts when a worker is free, that worker is ended and `StallError` thrown. */
  solveTexts(site: string, frames: string[], deadlineMs: number, onSpare = false): Promise<SolvedText[]> {
    const solve = async (): Promise<SolvedText[]> => {
      const stall = new AbortController();
      const timer = setTimeout(() => stall.abort(), deadlineMs);
      try {
        return (await this.piscina.run({ site, frames }, { name: 'texts', signal: stall.signal })) as SolvedText[];
      } catch (error) {
        throw stall.signal.aborted ? new StallError(`it took more than ${deadlineMs / 1000} s`) : error;
      } finally {
        clearTimeout(timer);
      }
    };
    return onSpare ? solve() : this.whenFree(solve);
  }

  close(): Promise<void> {
    return this.piscina.destroy();
  }
}
