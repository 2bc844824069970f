// The learner's heavy work, as pure functions of plain data, so that a caller may run them on any thread.
import type { Sweep } from '@fringewatch/field';
import type { PreparedSetup } from '../prepared.ts';
import { solve, type Solved } from '../solve.ts';
import { type Fit, type FitJob, fitSite } from './fit.ts';

/** `alone` is a frame to solve by itself. */
export type Job = { fit: FitJob } | { alone: Sweep[]; budget?: 'live' };
export type JobResult = Fit | Solved;

/** Steps that yield each job, and must be resumed with its result. */
export type Steps<Result> = Generator<Job, Result, JobResult>;

export function runJob(setup: PreparedSetup, job: Job): JobResult {
  return 'alone' in job ? solve(setup, job.alone, { budget: job.budget }) : fitSite(setup, job.fit);
}

/** Runs the steps' jobs on this thread. */
export function runSteps<Result>(setup: PreparedSetup, steps: Steps<Result>): Result {
  let step = steps.next();
  while (!step.done) step = steps.next(runJob(setup, step.value));
  return step.value;
}
