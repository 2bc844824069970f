import type { Arrival } from '@fringewatch/contracts';
import type { Entry } from './pass.ts';
import { type KeyedEntry, SortedOnDisk } from './sorted-on-disk.ts';

/** How a file's rows are put in order. */
export interface Order {
  /**
   * `runs` is by sweep within each run of a counter that resets. `turn` numbers each port's readings, in a file that
   * is sorted by port and has neither times nor sweeps.
   */
  by: 'time' | 'sweep' | 'runs' | 'turn';
  /** The most that a row's key falls short of an earlier row's: 0 for a file that is in order. */
  lag: number;
  newestFirst: boolean;
}

const RUN = 2 ** 40;
const BATCH = 1024;
/** More single readings than this are sorted on disk. A wide row counts as one, and a tenth for each port. */
const MOST_HELD = 50_000;

/** Gives the sorting key of each entry, which must come in the file's order. */
export function keysBy(by: Order['by']): (entry: Entry) => number {
  const [previous, turns]: number[][] = [[], []];
  let key = 0;
  return ({ channel, arrival: { timeMs, sweep } }) => {
    if (by === 'turn') return (turns[channel] = (turns[channel] ?? -1) + 1);
    if (by === 'time') return (key = timeMs ?? key);
    if (sweep === undefined) return key;
    if (by === 'sweep') return (key = sweep);
    turns[channel] = (turns[channel] ?? 0) + Number(sweep < previous[channel]);
    previous[channel] = sweep;
    return (key = turns[channel] * RUN + sweep);
  };
}

const weightOf = ({ arrival }: Entry): number => ('ports' in arrival ? 1 + arrival.ports.length / 10 : 1);

/** Entries that wait until no earlier one can come. */
class SortBuffer {
  entries: KeyedEntry[] = [];
  weight = 0;
  private sortAt = BATCH;

  constructor(private readonly order: Order) {}

  add(entry: KeyedEntry): void {
    this.entries.push(entry);
    this.weight += weightOf(entry);
  }

  /** Those with keys below `belowKey`. Until the end it may wait for more, so that each is sorted only a few times. */
  *release(belowKey: number): Generator<Arrival[]> {
    if (this.entries.length < this.sortAt && belowKey < Infinity) return;
    const ready = this.entries.filter(({ key }) => key < belowKey);
    this.entries = this.entries.filter(({ key }) => key >= belowKey);
    this.sortAt = 1.25 * this.entries.length + BATCH;
    for (const entry of ready) this.weight -= weightOf(entry);
    const sorted = sort(ready, this.order.newestFirst);
    for (let start = 0; start < sorted.length; start += BATCH) {
      yield sorted
        .slice(start, start + BATCH)
        .map(({ arrival, key }) => (this.order.by === 'turn' ? { ...arrival, sweep: key } : arrival));
    }
  }

  takeAll(): KeyedEntry[] {
    this.weight = 0;
    return this.entries.splice(0).sort((a, b) => a.key - b.key);
  }
}

/** Holds only the rows that a later one may still come before, and sorts on disk when those grow many. */
export async function* inOrder(
  batches: AsyncIterable<Entry[]>,
  order: Order,
  mostHeld = MOST_HELD,
): AsyncGenerator<Arrival[], void> {
  const keyOf = keysBy(order.by);
  const buffer = new SortBuffer(order);
  let highest = -Infinity;
  let disk: SortedOnDisk | undefined;
  try {
    for await (const entries of batches) {
      if (order.lag === 0) {
        yield entries.map(({ arrival }) => arrival);
        continue;
      }
      for (const entry of entries) {
        const key = keyOf(entry);
        highest = Math.max(highest, key);
        buffer.add({ line: entry.line, channel: entry.channel, arrival: entry.arrival, key });
      }
      if (!disk && order.lag < Infinity) yield* buffer.release(highest - order.lag);
      if (buffer.weight > mostHeld) (disk ??= await SortedOnDisk.open()).add(buffer.takeAll());
    }
    disk?.add(buffer.takeAll());
    for (const block of disk?.blocks() ?? []) {
      yield* buffer.release(block[0].key);
      for (const entry of block) buffer.add(entry);
    }
    yield* buffer.release(Infinity);
  } finally {
    disk?.close();
  }
}

/** Where a coarse clock gives several sweeps one time, each port's first reading goes before any port's second. */
function sort(entries: KeyedEntry[], newestFirst: boolean): KeyedEntry[] {
  const direction = newestFirst ? -1 : 1;
  const byKey = (a: KeyedEntry, b: KeyedEntry): number =>
    a.key - b.key || (a.arrival.sweep ?? 0) - (b.arrival.sweep ?? 0);
  entries.sort((a, b) => byKey(a, b) || direction * (a.line - b.line));
  const turns = new Map<KeyedEntry, number>();
  const latest = new Map<number, KeyedEntry>();
  for (const entry of entries) {
    const before = latest.get(entry.channel);
    if (before && byKey(before, entry) === 0) turns.set(entry, (turns.get(before) ?? 0) + 1);
    latest.set(entry.channel, entry);
  }
  return turns.size === 0 ? entries : entries.sort((a, b) => byKey(a, b) || (turns.get(a) ?? 0) - (turns.get(b) ?? 0));
}
