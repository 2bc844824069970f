// The learner's heavy work, as pure functions of plain data, so that a caller may run them on any thread.
import type { Sweep } from '@fringewatch/field';
import type { PreparedSetup } from '../prepared.ts';
import { solve } from '../solve.ts';
import type { SiteModel } from './site-model.ts';
import { type ChangeFit, fitChange } from './window/change-fit.ts';
import { type Refit, refit } from './window/refit.ts';

/** `alone` is a frame to solve by itself, with the live budget. */
export type Job = { refit: Refit } | { change: Refit & { model: SiteModel } } | { alone: Sweep[] };
export type JobResult = SiteModel | ChangeFit | ReturnType<typeof solve>;

/** Steps that yield each job, and must be resumed with its result. */
export type Steps<Result> = Generator<Job, Result, JobResult>;

export function runJob(setup: PreparedSetup, job: Job): JobResult {
  if ('alone' in job) return solve(setup, job.alone, { budget: 'live' });
  return 'refit' in job ? refit(setup, job.refit) : fitChange(setup, job.change);
}

/** Runs the steps' jobs on this thread. */
export function runSteps<Result>(setup: PreparedSetup, steps: Steps<Result>): Result {
  let step = steps.next();
  while (!step.done) step = steps.next(runJob(setup, step.value));
  return step.value;
}
