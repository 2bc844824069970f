// One step of a site's stage as a pure function of plain data, so that a thread may make it.
import type { Site } from '@fringewatch/contracts';
import { type JobResult, runJob } from '@fringewatch/estimation';
import { siteSteps, type StepOutcome, type StepTask } from './stage.ts';
import { SiteSolver } from './step.ts';

const solvers = new WeakMap<Site, SiteSolver>();

/** It changes the task's state. */
export function makeStep(site: Site, { state, input, fits }: StepTask): StepOutcome {
  const solver = solvers.get(site) ?? new SiteSolver(site);
  solvers.set(site, solver);
  const steps = siteSteps(site, solver)(state, input);
  let step = steps.next();
  for (let used = 0; !step.done;) {
    const job = step.value;
    if ('fit' in job && used === fits.length) return { asked: job };
    let result: JobResult;
    try {
      result = 'fit' in job ? fits[used++] : runJob(solver.prepared, job);
    } catch (error) {
      step = steps.throw(error);
      continue;
    }
    step = steps.next(result);
  }
  return { stepped: step.value };
}
