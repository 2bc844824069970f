// Runs one site's fits elsewhere, and starts a planned one before it is asked for.
import { isDeepStrictEqual } from 'node:util';
import type { Job, JobResult, SiteModel, Steps } from '@fringewatch/estimation';

export type RunJob = (job: Job) => JobResult | Promise<JobResult>;

export class JobRunner {
  private ahead?: { model: SiteModel; sweep: number; job: Job; result: Promise<JobResult> };

  constructor(private readonly run: RunJob) {}

  /** A plan is known by its model and its last sweep, and is started once. */
  startAhead(model: SiteModel, sweep: number, jobOf: () => Job): void {
    if (this.ahead?.model === model && this.ahead.sweep === sweep) return;
    const job = jobOf();
    const result = Promise.resolve().then(() => this.run(job));
    // The plan may be dropped, and then nobody waits for its failure.
    result.catch(() => undefined);
    this.ahead = { model, sweep, job, result };
  }

  /** A result that was made ahead is used only for the very same job, so it can't change an outcome. */
  async finish<Result>(steps: Steps<Result>): Promise<Result> {
    let step = steps.next();
    while (!step.done) {
      const { ahead } = this;
      const isAhead = ahead !== undefined && isDeepStrictEqual(ahead.job, step.value);
      if (isAhead) this.ahead = undefined;
      step = steps.next(await (isAhead ? ahead.result : this.run(step.value)));
    }
    return step.value;
  }
}
