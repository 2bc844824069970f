// The threads that take the frames of large sites through their models. On the main thread, one such frame would hold up
// every other site for tenths of a second, and a new model for seconds.
import type { Site } from '@fringewatch/contracts';
import type { Piscina } from 'piscina';
import { type FitPoolOptions, modelThreads, STALL_MS } from './fit-pool.ts';
import type { RunStep, StepOutcome } from './stage.ts';

/**
 * A site is large from this many readings in a frame. With fewer, copying the state to a thread would cost as much as the
 * step.
 */
const LARGE_READINGS = 2048;
const MOST_THREADS = 2;

const isLarge = ({ ports, band, sweep }: Site): boolean =>
  ports.length * (band?.frequenciesHz.length ?? 1) * sweep.combine >= LARGE_READINGS;

export class StepPool {
  private readonly piscina?: Piscina;

  constructor(sites: Site[], { modelWorkerUrl }: FitPoolOptions) {
    const large = sites.filter(isLarge);
    if (large.length > 0) this.piscina = modelThreads(large, Math.min(MOST_THREADS, large.length), modelWorkerUrl);
  }

  /** Returns nothing for a small site, whose steps are quick enough for the main thread. */
  runnerFor(site: Site): RunStep | undefined {
    if (!isLarge(site)) return undefined;
    return (task) =>
      this.piscina!.run(
        { site: site.id, task },
        { name: 'step', signal: AbortSignal.timeout(STALL_MS) },
      ) as Promise<StepOutcome>;
  }

  async close(): Promise<void> {
    await this.piscina?.destroy();
  }
}
