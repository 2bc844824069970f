import { Archive, DEFAULT_RETENTION, type Retention } from '@fringewatch/archive';
import { allOf, reportDamage, type Service, type ServiceContext } from '@fringewatch/runtime';
import { Guard } from './access/guard.ts';
import { addApiRoutes } from './api/routes.ts';
import { prepareScope } from './http.ts';
import { ArchiveJobs } from './jobs/archive-jobs.ts';
import { addPageRoutes } from './page/routes.ts';
import { ArrayChecks } from './site/array-checks.ts';
import { Failures } from './site/failures.ts';
import { followSite } from './site/follow.ts';
import { startHousekeeping } from './site/housekeeping.ts';
import { importHistory } from './site/import-history.ts';
import { LiveSite } from './site/live-site.ts';

export interface WebOptions {
  dataDir: string;
  /** Where links lead. It may be known only once the process listens. */
  pageUrl: Promise<string>;
  retention?: Retention;
  /** Without it there is no login. */
  usersFile?: string;
  /** False keeps the archive, and serves nothing. */
  serves?: boolean;
}

export interface Web extends Service {
  /** Takes up the context's sites anew, after their files have been read again. */
  reload: () => void;
}

/** Archives each site's results, and serves the page and the API from them. */
export async function startWeb(context: ServiceContext, options: WebOptions): Promise<Web> {
  const { dataDir, pageUrl, retention = DEFAULT_RETENTION, usersFile, serves = true } = options;
  // The archive takes no lock of its own, since other processes read it. This store's keeps a second writer out.
  const history = context.openStore('history');
  const archive = new Archive(dataDir, 'write', (damage) => reportDamage(context, damage));
  for (const site of context.sites) await importHistory(history, archive, site);
  const sites = new Map(context.sites.map((site) => [site.id, new LiveSite(site, archive)]));

  const failures = new Failures(context);
  const jobs = new ArchiveJobs(dataDir);

  if (serves) {
    const guard = new Guard(usersFile, archive, context);
    const served = { context, sites, guard, failures, jobs, checks: new ArrayChecks(jobs, context.logger), pageUrl };
    await context.http.register(async (scope) => {
      prepareScope(scope, context.logger);
      await guard.protect(scope);
      await addPageRoutes(scope, served);
      addApiRoutes(scope, served);
    });
  }
  const running = allOf([
    ...[...sites.values()].map((site) => followSite(context, site)),
    startHousekeeping(context, archive, retention),
    jobs,
  ]);
  return {
    reload: () => context.sites.forEach((site) => sites.get(site.id)?.use(site)),
    stop: () => running.stop().finally(() => archive.close()),
  };
}
