import { writeFile } from 'node:fs/promises';
import type { TimeRange } from '@fringewatch/archive';
import type { Site } from '@fringewatch/contracts';
import { loadSite } from '@fringewatch/formats';
import { checkPath, elapsedPart, Report } from '@fringewatch/web/report';
import type { Command } from 'commander';
import { ApiClient, urlOption } from '../operating/client.ts';
import { dataDirOption, openArchive, rangeOf } from '../operating/options.ts';
import { note, print } from '../output.ts';

interface Flags {
  from: string;
  to: string;
  output?: string;
  dataDir?: string;
  url?: string;
}

export function define(command: Command): void {
  command
    .description(
      "Sum up a period of the archive in one HTML file: availability, each path's levels and fades, events and port faults.",
    )
    .argument('<site>', 'the site file')
    .requiredOption('--from <time>', "the period's start; without a zone it is the site's")
    .requiredOption('--to <time>', "the period's end")
    .option('--output <file.html>', 'where to write it (default: standard output, or SITE-report.html at a terminal)')
    .addOption(dataDirOption())
    .addOption(urlOption())
    .action(report);
}

async function report(sitePath: string, flags: Flags): Promise<void> {
  const site = await loadSite(sitePath);
  const range = rangeOf(flags, site);
  const path = flags.output ?? (process.stdout.isTTY ? `${site.id}-report.html` : null);
  if (path !== null) await checkPath(path);
  const html = await (flags.url
    ? fromApi(new ApiClient(site.id, flags.url), range)
    : fromArchive(site, flags.dataDir, range));
  if (path === null) return print(html);
  await writeFile(path, html);
  note(`Wrote ${path}.`);
}

function fromApi(client: ApiClient, range: TimeRange): Promise<string> {
  const [from, to] = range.map((timeMs) => new Date(timeMs).toISOString());
  return client.download(`report?${new URLSearchParams({ from, to })}`);
}

function fromArchive(site: Site, dataDir: string | undefined, range: TimeRange): Promise<string> {
  const archive = openArchive(site, dataDir);
  return Report.ofPeriod(site, archive, elapsedPart(archive, site, range, '--from')).html();
}
