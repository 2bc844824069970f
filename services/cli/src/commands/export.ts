import { setImmediate as nextTurn } from 'node:timers/promises';
import { loadSite } from '@fringewatch/formats';
import { fromArchive, type Items, type Table, TABLES } from '@fringewatch/web/export';
import { type Command, Option } from 'commander';
import { ApiClient, urlOption } from '../operating/client.ts';
import { fromApi } from '../operating/export-source.ts';
import { dataDirOption, openArchive, rangeOf } from '../operating/options.ts';
import { note, print } from '../output.ts';

interface Flags {
  from?: string;
  to?: string;
  what: keyof Items;
  format?: 'csv' | 'json';
  dataDir?: string;
  url?: string;
}

export function define(command: Command): void {
  command
    .description('Print a span of the archive, also while `run` has it open. `solve` and `replay` read its readings.')
    .argument('<site>', 'the site file')
    .option('--from <time>', "the earliest time; without a zone it is the site's (default: the oldest kept)")
    .option('--to <time>', 'the time to stop before (default: the newest)')
    .addOption(new Option('--what <kind>', 'what to print').choices(Object.keys(TABLES)).default('readings'))
    .addOption(
      new Option('--format <format>', 'json is one object per line (default: csv for readings, else json)').choices([
        'csv',
        'json',
      ]),
    )
    .addOption(dataDirOption())
    .addOption(urlOption())
    .action((path: string, flags: Flags) => exportSpan(path, flags.what, flags));
}

async function exportSpan<What extends keyof Items>(sitePath: string, what: What, flags: Flags): Promise<void> {
  const { format = what === 'readings' ? 'csv' : 'json', url } = flags;
  const site = await loadSite(sitePath);
  const range = rangeOf(flags, site);
  const batches = url
    ? fromApi(new ApiClient(site.id, url), what, range)
    : fromArchive(openArchive(site, flags.dataDir), site.id, what, range);
  let table: Table<Items[What]> | undefined;
  let count = 0;
  for await (const { items, columns = [] } of batches) {
    if (!table) {
      table = format === 'csv' ? TABLES[what](columns) : { header: '', row: (item) => `${JSON.stringify(item)}\n` };
      await print(table.header);
    }
    await print(items.map((item) => table!.row(item)).join(''));
    count += items.length;
    // SQLite's results are freed only between turns of the event loop, and printing to a file or a pipe takes none.
    await nextTurn();
  }
  if (count === 0) note(`The archive has no ${what} of ${site.id} in that span.`);
}
