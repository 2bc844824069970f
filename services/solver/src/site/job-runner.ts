// Runs one site's fits elsewhere, and starts a planned one before it is asked for.
import { isDeepStrictEqual } from 'node:util';
import type { Job, JobResult, Steps } from '@fringewatch/estimation';

export type RunJob = (job: Job) => JobResult | Promise<JobResult>;

export class JobRunner {
  private ahead?: { plan: object; job: Job; result: Promise<JobResult> };

  constructor(private readonly run: RunJob) {}

  /** Each plan is started once. */
  startAhead(plan: object, jobOf: () => Job): void {
    if (this.ahead?.plan === plan) return;
    const job = jobOf();
    const result = Promise.resolve().then(() => this.run(job));
    // The plan may be dropped, and then nobody waits for its failure.
    result.catch(() => undefined);
    this.ahead = { plan, job, result };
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
