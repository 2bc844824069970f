// A span of the archive, a few items at a time.
import type { Archive, ArchivedReading, ReadingColumn, TimeRange } from '@fringewatch/archive';
import type { Estimate, SiteEvent } from '@fringewatch/contracts';

const BATCH = 5000;

export interface Items {
  readings: ArchivedReading;
  estimates: Estimate;
  events: SiteEvent;
}

/** There is always a first one, which may be empty. */
export interface Batch<Item> {
  items: Item[];
  /** With readings: the optional fields that the span has. */
  columns?: ReadingColumn[];
}

export function* fromArchive<What extends keyof Items>(
  archive: Archive,
  site: string,
  what: What,
  range: TimeRange,
): Generator<Batch<Items[What]>> {
  const scans: { [Kind in keyof Items]: () => Iterable<Items[Kind]> } = {
    *readings() {
      for (const { readings } of archive.readings(site, range)) yield* readings;
    },
    *estimates() {
      for (const { frame } of archive.frames(site, range)) yield frame.estimate;
    },
    *events() {
      for (const { entry } of archive.events.scan(site, range)) yield entry;
    },
  };
  const columns = archive.readingColumns(site, range);
  let items: Items[What][] = [];
  for (const item of scans[what]()) {
    if (items.push(item) < (what === 'readings' ? BATCH : BATCH / 20)) continue;
    yield { items, columns };
    items = [];
  }
  yield { items, columns };
}
