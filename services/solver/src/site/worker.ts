// What a thread that fits site models runs.
import type { Site } from '@fringewatch/contracts';
import { type Job, type JobResult, prepare, type PreparedSetup, runJob } from '@fringewatch/estimation';
import { workerData } from 'piscina';

const prepared = new Map<string, PreparedSetup>();

export default function fit({ site, job }: { site: string; job: Job }): JobResult {
  if (!prepared.has(site)) prepared.set(site, prepare((workerData as Site[]).find(({ id }) => id === site)!));
  return runJob(prepared.get(site)!, job);
}
