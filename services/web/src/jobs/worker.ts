// Work on a site's archive that takes seconds or minutes, on a thread that reads the archive for itself.
import { Archive, type TimeRange } from '@fringewatch/archive';
import { type Site, sweepsIn } from '@fringewatch/contracts';
import { prepare } from '@fringewatch/estimation';
import { commission, SweepSample } from '@fringewatch/estimation/commissioning';
import { Report } from '../report/report.ts';
import type { CheckedArray } from '../wire.ts';

export interface ArchiveJob {
  dataDir: string;
  site: Site;
  range: TimeRange;
}

async function withArchive<Value>(dataDir: string, use: (archive: Archive) => Value | Promise<Value>): Promise<Value> {
  const archive = new Archive(dataDir, 'read');
  try {
    return await use(archive);
  } finally {
    archive.close();
  }
}

export const report = ({ dataDir, site, range }: ArchiveJob): Promise<string> =>
  withArchive(dataDir, (archive) => Report.ofPeriod(site, archive, range).html());

/** Null if the range has no readings. The site file as it is now is judged, so an edit that mends a mistake shows at once. */
export const check = ({ dataDir, site, range }: ArchiveJob): Promise<CheckedArray | null> =>
  withArchive(dataDir, (archive) => {
    const sample = new SweepSample(site);
    for (const readings of archive.sweeps(site.id, range))
      for (const sweep of sweepsIn(site, readings)) sample.add(sweep);
    if (sample.total === 0) return null;
    const [from, to] = range.map((timeMs) => new Date(timeMs).toISOString());
    return { from, to, sweeps: sample.total, ...commission(prepare(site), sample.sweeps) };
  });
