import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Archive, TimeRange } from '@fringewatch/archive';
import { fromArchive, type Items } from './batches.ts';
import { type Table, TABLES } from './tables.ts';

/** A span of the archive as CSV, in pieces between which the process does its other work. */
export async function* csvText<What extends keyof Items>(
  archive: Archive,
  site: string,
  what: What,
  range: TimeRange,
): AsyncGenerator<string> {
  let table: Table<Items[What]> | undefined;
  for (const { items, columns = [] } of fromArchive(archive, site, what, range)) {
    if (!table) yield (table = TABLES[what](columns)).header;
    yield items.map((item) => table!.row(item)).join('');
    await nextTurn();
  }
}
