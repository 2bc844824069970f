import { writeFile } from 'node:fs/promises';
import type { Archive, TimeRange } from '@fringewatch/archive';
import type { Estimate, Result, Site } from '@fringewatch/contracts';
import { layoutOf } from '@fringewatch/contracts/history';
import { clockOf } from '@fringewatch/views';
import { Digest } from './digest.ts';
import { readPeriod } from './period.ts';
import { asPrinted } from './printed.ts';
import { checkPath, standalonePage } from './standalone.ts';
import type { PeriodSummary } from './summary-types.ts';

export { elapsedPart } from './period.ts';
export { checkPath } from './standalone.ts';

/** The live page's views of a recording or a period, as one HTML file that needs no server and no network. */
export class Report {
  private readonly digest: Digest;
  private summary: PeriodSummary | undefined;

  private constructor(
    private readonly path: string | null,
    site: Site,
    private readonly recording: string,
  ) {
    this.digest = new Digest(layoutOf(site));
  }

  static async create(path: string, site: Site, { recording }: { recording: string }): Promise<Report> {
    await checkPath(path);
    return new Report(path, site, recording);
  }

  /** It has no path, and gives only its `html`. */
  static ofPeriod(site: Site, archive: Archive, range: TimeRange): Report {
    const { timeZone = 'UTC' } = site;
    const report = new Report(null, site, `${range.map(clockOf(timeZone)).join(' to ')} ${timeZone}`);
    report.summary = readPeriod(archive, site, range, report.digest);
    return report;
  }

  /** With `printed`, the report shows that estimate of the frame, so that it agrees with the command's output. */
  add({ frame, events }: Result, printed?: Estimate): void {
    this.digest.add(
      frame && printed ? asPrinted(frame, printed) : frame,
      events.map(({ event }) => event),
    );
  }

  async write(): Promise<void> {
    if (this.path !== null) await writeFile(this.path, await this.html());
  }

  html(): Promise<string> {
    return standalonePage('report.js', { ...this.digest.data(this.recording), summary: this.summary });
  }
}
