// Runs one site's fits elsewhere, and starts a planned one before it is asked for.
import { isDeepStrictEqual } from 'node:util';
import { messageOf } from '@fringewatch/contracts';
import type { Job, JobResult, Steps } from '@fringewatch/estimation';
import type { Need } from './fair-share.ts';

/** `need` changes while the job waits for a thread. */
export type RunJob = (job: Job, need: Need) => JobResult | Promise<JobResult>;

interface Started {
  job: Job;
  need: Need;
  result: Promise<JobResult>;
}

export class JobRunner {
  private ahead?: Started & { plan: number };

  /** `onFit` hears of each fit whose result is used, with the reason if it failed. */
  constructor(
    private readonly run: RunJob,
    private readonly onFit: (failure?: string) => void = () => undefined,
  ) {}

  /** Each plan is started once. Without a plan, the last one is no longer wanted. */
  startAhead(plan: number | undefined, jobOf: () => Job): void {
    if (this.ahead?.plan === plan) return;
    if (this.ahead) this.ahead.need.is = 'dropped';
    this.ahead = plan === undefined ? undefined : { plan, ...this.start(jobOf(), { is: 'ahead' }) };
    // The plan may be dropped, and then nobody waits for its failure.
    this.ahead?.result.catch(() => undefined);
  }

  /** Most frames need no job, and their result is returned at once. */
  finish<Result>(steps: Steps<Result>): Result | Promise<Result> {
    const first = steps.next();
    return first.done ? first.value : this.resume(steps, first);
  }

  private async resume<Result>(steps: Steps<Result>, first: IteratorResult<Job, Result>): Promise<Result> {
    let step = first;
    while (!step.done) {
      step = await this.resultOf(step.value).then(
        (result) => steps.next(result),
        (error) => steps.throw(error),
      );
    }
    return step.value;
  }

  /** A fit that fails gives no model, so the site keeps its old one until a later fit, which is made on other sweeps. */
  async resultOf(job: Job): Promise<JobResult> {
    const { result } = this.takeAhead(job) ?? this.start(job, { is: 'awaited' });
    if (!('fit' in job)) return result;
    const fit = await result.catch((error) => ({ nextId: job.fit.nextId, arrivals: [], failure: messageOf(error) }));
    this.onFit('failure' in fit ? fit.failure : undefined);
    return fit;
  }

  /** A result that was made ahead is used only for the very same job, so it can't change an outcome. */
  private takeAhead(job: Job): Started | undefined {
    const { ahead } = this;
    if (!ahead || !isDeepStrictEqual(ahead.job, job)) return undefined;
    this.ahead = undefined;
    ahead.need.is = 'awaited';
    return ahead;
  }

  private start(job: Job, need: Need): Started {
    return { job, need, result: Promise.resolve().then(() => this.run(job, need)) };
  }
}
