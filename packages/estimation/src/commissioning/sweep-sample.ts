import type { Setup, Sweep } from '@fringewatch/field';

/** Readings that are kept of a recording, however long it is. */
const MOST_READINGS = 400_000;
const LEAST_SWEEPS = 16;

/** Sweeps from all through a recording, at an even step. */
export class SweepSample {
  sweeps: Sweep[] = [];
  /** How many sweeps the recording had. */
  total = 0;
  private step = 1;
  private readonly most: number;

  constructor({ ports, band }: Pick<Setup, 'ports' | 'band'>) {
    this.most = Math.max(LEAST_SWEEPS, MOST_READINGS / ports.length / (band?.frequenciesHz.length ?? 1));
  }

  add(sweep: Sweep): void {
    if (this.total++ % this.step === 0) this.sweeps.push(sweep);
    if (this.sweeps.length > this.most)
      [this.sweeps, this.step] = [this.sweeps.filter((_, at) => at % 2 === 0), 2 * this.step];
  }
}
