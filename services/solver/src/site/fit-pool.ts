// The threads that fit the site models of one process.
import { availableParallelism } from 'node:os';
import type { Site } from '@fringewatch/contracts';
import type { Job, JobResult } from '@fringewatch/estimation';
import { Piscina } from 'piscina';
import { FairShare, type Need, SPARE_THREADS } from './fair-share.ts';

export interface FitPoolOptions {
  /** The module that the threads run. */
  modelWorkerUrl?: string;
  /** How long one fit may take. */
  fitStallMs?: number;
}

/** The build puts it beside every other file. */
const WORKER_URL = new URL('./model-worker.js', import.meta.url).href;
const THREADS = { least: 2, most: 4 };
/** Longer than the usual time between a site's fits, since a new thread compiles everything again. */
const IDLE_MS = 600_000;
/** A fit bounds its own work, so only one that has hung takes this long. */
const STALL_MS = 600_000;

export class FitPool {
  private readonly piscina: Piscina;
  private readonly share: FairShare;
  private readonly stallMs: number;

  constructor(sites: Site[], { modelWorkerUrl = WORKER_URL, fitStallMs = STALL_MS }: FitPoolOptions = {}) {
    const threads = Math.min(sites.length, THREADS.most, Math.max(THREADS.least, availableParallelism()));
    this.share = new FairShare(threads);
    this.stallMs = fitStallMs;
    this.piscina = new Piscina({
      filename: modelWorkerUrl,
      workerData: sites,
      minThreads: 0,
      maxThreads: threads + SPARE_THREADS,
      idleTimeout: IDLE_MS,
      recordTiming: false,
      resourceLimits: { maxYoungGenerationSizeMb: 8, maxOldGenerationSizeMb: 512 },
    });
    // A thread that dies between fits is replaced; one that dies in a fit fails that fit.
    this.piscina.on('error', () => undefined);
  }

  run(site: string, job: Job, need: Need): Promise<JobResult> {
    return this.share.run(site, need, async () => {
      const stall = new AbortController();
      const timer = setTimeout(() => stall.abort(), this.stallMs);
      try {
        return (await this.piscina.run({ site, job }, { signal: stall.signal })) as JobResult;
      } catch (error) {
        throw stall.signal.aborted ? new Error(`it took more than ${this.stallMs / 1000} s`) : error;
      } finally {
        clearTimeout(timer);
      }
    });
  }

  close(): Promise<void> {
    this.share.clear();
    return this.piscina.destroy();
  }
}
