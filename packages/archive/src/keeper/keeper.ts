import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { allOf, lockFile, reportDamage, type Service, type ServiceContext } from '@fringewatch/runtime';
import { Archive } from '../archive.ts';
import { ARCHIVE_FILE } from '../database.ts';
import { DEFAULT_RETENTION, type Retention } from '../retention.ts';
import { followSite } from './follow.ts';
import { startHousekeeping } from './housekeeping.ts';
import { importHistory } from './import-history.ts';
import { LiveSite } from './live-site.ts';

export interface ArchiveKeeper extends Service {
  archive: Archive;
  sites: ReadonlyMap<string, LiveSite>;
  /** Takes up the context's sites anew, after their files have been read again. */
  reload: () => void;
}

/** Writes each site's results to the archive, and prunes it. Other processes may read it meanwhile, but none may write. */
export async function keepArchive(
  context: ServiceContext,
  dataDir: string,
  retention: Retention = DEFAULT_RETENTION,
): Promise<ArchiveKeeper> {
  const lock = lockFile(join(dataDir, ARCHIVE_FILE));
  const archive = new Archive(dataDir, 'write', (damage) => reportDamage(context, damage));
  if (existsSync(join(dataDir, 'history.db')))
    for (const site of context.sites) await importHistory(context.openStore('history'), archive, site);
  const sites = new Map(context.sites.map((site) => [site.id, new LiveSite(site, archive)]));
  const running = allOf([
    ...[...sites.values()].map((site) => followSite(context, site)),
    startHousekeeping(context, archive, retention),
  ]);
  return {
    archive,
    sites,
    reload: () => context.sites.forEach((site) => sites.get(site.id)?.use(site)),
    stop: () =>
      running.stop().finally(() => {
        archive.close();
        lock.close();
      }),
  };
}
