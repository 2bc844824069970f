// What a thread that works for the site models runs.
import type { Site } from '@fringewatch/contracts';
import { type Job, type JobResult, prepare, type PreparedSetup, runJob } from '@fringewatch/estimation';
import { workerData } from 'piscina';
import type { StepOutcome, StepTask } from './stage.ts';

const prepared = new Map<string, PreparedSetup>();

const siteOf = (site: string): Site => (workerData as Site[]).find(({ id }) => id === site)!;

export default function fit({ site, job }: { site: string; job: Job }): JobResult {
  if (!prepared.has(site)) prepared.set(site, prepare(siteOf(site)));
  return runJob(prepared.get(site)!, job);
}

export async function step({ site, task }: { site: string; task: StepTask }): Promise<StepOutcome> {
  // A thread that only fits is spared the loading of all this.
  const { makeStep } = await import('./step-task.ts');
  return makeStep(siteOf(site), task);
}
