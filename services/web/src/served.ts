import type { LiveSite } from '@fringewatch/archive/keeper';
import type { ServiceContext } from '@fringewatch/runtime';
import type { Guard } from './access/guard.ts';
import { HttpError } from './http.ts';
import type { ArchiveJobs } from './jobs/archive-jobs.ts';
import type { ArrayChecks } from './site/array-checks.ts';
import type { Failures } from './site/failures.ts';

/** What the page's routes and the API's answer from. */
export interface Served {
  context: ServiceContext;
  sites: ReadonlyMap<string, LiveSite>;
  guard: Guard;
  failures: Failures;
  jobs: ArchiveJobs;
  checks: ArrayChecks;
  pageUrl: Promise<string>;
}

export function siteNamed({ sites }: Served, id: string): LiveSite {
  const site = sites.get(id);
  if (!site) throw new HttpError(404, 'No such site');
  return site;
}
