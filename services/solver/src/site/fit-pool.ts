// The threads that fit the site models of one process.
import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import type { Site } from '@fringewatch/contracts';
import type { Job, JobResult } from '@fringewatch/estimation';
import { digestOf } from '@fringewatch/runtime/digest';
import { Piscina } from 'piscina';
import { FairShare, type Need, SPARE_THREADS } from './fair-share.ts';

export interface FitPoolOptions {
  /** How many fits run at once, unless all of them are long. */
  workers?: number;
  /** The module that the threads run. */
  modelWorkerUrl?: string;
  /** How long one fit may take. */
  fitStallMs?: number;
}

/** The build puts the worker's module in the same folder as every other file. */
const WORKER_URL = new URL('./model-worker.js', import.meta.url).href;
const THREADS = { least: 2, most: 4 };
/** An idle thread is kept for longer than the usual time between fits, since a new thread compiles everything again. */
const IDLE_MS = 600_000;
/** A fit bounds its own work, so only one that has hung takes this long. */
export const STALL_MS = 600_000;

/** A pool whose threads start on demand. */
export function modelThreads(sites: Site[], maxThreads: number, filename = WORKER_URL): Piscina {
  const piscina = new Piscina({
    filename,
    workerData: sites,
    minThreads: 0,
    maxThreads,
    idleTimeout: IDLE_MS,
    recordTiming: false,
    resourceLimits: { maxYoungGenerationSizeMb: 8, maxOldGenerationSizeMb: 512 },
  });
  // A thread that dies between tasks is replaced; one that dies in a task fails that task.
  piscina.on('error', () => undefined);
  return piscina;
}

export class FitPool {
  readonly share: FairShare;
  /** Equal in two processes only if their threads compute alike. */
  readonly build: string;
  private readonly piscina: Piscina;
  private readonly stallMs: number;

  constructor(sites: Site[], { workers, modelWorkerUrl = WORKER_URL, fitStallMs = STALL_MS }: FitPoolOptions = {}) {
    const threads = Math.min(
      sites.length,
      workers ?? Math.min(THREADS.most, Math.max(THREADS.least, availableParallelism())),
    );
    this.share = new FairShare(threads);
    this.stallMs = fitStallMs;
    // The module imports the rest of its code by names that hash the content, so its own text stands for all of it.
    this.build = digestOf([readFileSync(new URL(modelWorkerUrl), 'utf8'), process.versions.v8]);
    this.piscina = modelThreads(sites, threads + SPARE_THREADS, modelWorkerUrl);
  }

  /** Runs the job on a thread here, in the site's turn. */
  run(site: string, job: Job, need: Need): Promise<JobResult> {
    return this.share.run(site, need, () => this.runNow(site, job));
  }

  /** For a caller that has been given its turn by `share`. */
  async runNow(site: string, job: Job): Promise<JobResult> {
    const stall = new AbortController();
    const timer = setTimeout(() => stall.abort(), this.stallMs);
    try {
      return (await this.piscina.run({ site, job }, { signal: stall.signal })) as JobResult;
    } catch (error) {
      throw stall.signal.aborted ? new Error(`it took more than ${this.stallMs / 1000} s`) : error;
    } finally {
      clearTimeout(timer);
    }
  }

  close(): Promise<void> {
    this.share.clear();
    return this.piscina.destroy();
  }
}
