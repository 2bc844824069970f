import type { ArchiveKeeper } from '@fringewatch/archive/keeper';
import type { Service, ServiceContext } from '@fringewatch/runtime';
import { Guard } from './access/guard.ts';
import { addApiRoutes } from './api/routes.ts';
import { prepareScope } from './http.ts';
import { ArchiveJobs } from './jobs/archive-jobs.ts';
import { addPageRoutes } from './page/routes.ts';
import { ArrayChecks } from './site/array-checks.ts';
import { Failures } from './site/failures.ts';

export interface WebOptions {
  keeper: ArchiveKeeper;
  dataDir: string;
  /** Where links lead. It may be known only once the process listens. */
  pageUrl: Promise<string>;
  /** Without it there is no login. */
  usersFile?: string;
}

/** Serves the page and the API from the archive. */
export async function startWeb(context: ServiceContext, options: WebOptions): Promise<Service> {
  const {
    keeper: { archive, sites },
    dataDir,
    pageUrl,
    usersFile,
  } = options;
  const failures = new Failures(context);
  const jobs = new ArchiveJobs(dataDir);
  const guard = new Guard(usersFile, archive, context);
  const served = { context, sites, guard, failures, jobs, checks: new ArrayChecks(jobs, context.logger), pageUrl };
  await context.http.register(async (scope) => {
    prepareScope(scope, context.logger);
    await guard.protect(scope);
    await addPageRoutes(scope, served);
    await addApiRoutes(scope, served);
  });
  return { stop: () => jobs.stop() };
}
