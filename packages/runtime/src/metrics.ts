import { Counter, Gauge, Histogram, Registry } from 'prom-client';
import type { Role } from './service.ts';

/** How far one consumer is behind. */
export interface Progress {
  backlog: number;
  /** The age of the oldest entry that waits. */
  lagSeconds: number;
}

/** One role's work on one site, since the process started. */
export interface RoleHealth extends Progress {
  role: Role;
  site: string;
  processed: number;
  drops: number;
}

interface Consumer {
  role: Role;
  site: string;
  consumer: string;
}

export class Metrics {
  /** Services register metrics of their own here, named `fringewatch_…`. */
  readonly registry = new Registry();
  private readonly consumers = new Map<Consumer, () => Promise<Progress>>();

  private readonly drops = new Counter({
    name: 'fringewatch_dropped_total',
    help: 'Messages, readings, sweeps, points and deliveries given up, by cause',
    labelNames: ['role', 'site', 'cause'],
    registers: [this.registry],
  });
  private readonly processed = new Counter({
    name: 'fringewatch_processed_total',
    help: 'Log entries consumed',
    labelNames: ['role', 'site', 'consumer'],
    registers: [this.registry],
  });
  private readonly backlog = new Gauge({
    name: 'fringewatch_backlog',
    help: 'Log entries that wait for a consumer',
    labelNames: ['role', 'site', 'consumer'],
    registers: [this.registry],
  });
  private readonly lag = new Gauge({
    name: 'fringewatch_lag_seconds',
    help: 'Age of the oldest entry that waits for a consumer',
    labelNames: ['role', 'site', 'consumer'],
    registers: [this.registry],
  });
  private readonly solveSeconds = new Histogram({
    name: 'fringewatch_solve_seconds',
    help: 'Time to solve one frame',
    buckets: [0.0005, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.5, 2, 10],
    labelNames: ['site'],
    registers: [this.registry],
  });
  private readonly estimates = new Counter({
    name: 'fringewatch_estimates_total',
    help: 'Estimates made, by status',
    labelNames: ['site', 'status'],
    registers: [this.registry],
  });

  /** Once for each frame: when it is solved alone, or by the site model if it was deferred. */
  countEstimate(site: string, status: string, seconds?: number): void {
    this.estimates.inc({ site, status });
    if (seconds !== undefined) this.solveSeconds.observe({ site }, seconds);
  }

  countDrops(role: Role, site: string, cause: string, count: number): void {
    this.drops.inc({ role, site, cause }, count);
  }

  /** Shows a consumer's backlog and lag, measured only when asked for. Returns what counts its consumed entries. */
  track(role: Role, site: string, consumer: string, measure: () => Promise<Progress>): (count: number) => void {
    // A consumer that is started again takes the place of the one before.
    for (const known of this.consumers.keys()) {
      if (known.role === role && known.site === site && known.consumer === consumer) this.consumers.delete(known);
    }
    this.consumers.set({ role, site, consumer }, measure);
    const processed = this.processed.labels({ role, site, consumer });
    processed.inc(0);
    return (count) => processed.inc(count);
  }

  /** In Prometheus's text format. */
  async text(): Promise<string> {
    await this.measure();
    return this.registry.metrics();
  }

  async byRole(): Promise<RoleHealth[]> {
    await this.measure();
    const rows = new Map<string, RoleHealth>();
    const columns = { backlog: this.backlog, lagSeconds: this.lag, processed: this.processed, drops: this.drops };
    for (const column of ['backlog', 'lagSeconds', 'processed', 'drops'] as const) {
      for (const { labels, value } of (await columns[column].get()).values) {
        const { role, site } = labels as { role: Role; site: string };
        const row = rows.get(`${role} ${site}`) ?? { role, site, backlog: 0, lagSeconds: 0, processed: 0, drops: 0 };
        row[column] =
          column === 'backlog' || column === 'lagSeconds' ? Math.max(row[column], value) : row[column] + value;
        rows.set(`${role} ${site}`, row);
      }
    }
    return [...rows.values()];
  }

  /** While the log is away, the last figures stand. */
  private async measure(): Promise<void> {
    await Promise.allSettled(
      [...this.consumers].map(async ([labels, measure]) => {
        const { backlog, lagSeconds } = await measure();
        this.backlog.set({ ...labels }, backlog);
        this.lag.set({ ...labels }, lagSeconds);
      }),
    );
  }
}
