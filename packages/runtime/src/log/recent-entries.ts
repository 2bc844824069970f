import { LRUCache } from 'lru-cache';

/** Characters of JSON. Consumers that keep up are within this of each other and of the writer. */
const MOST_KEPT = 2 << 20;

/** Something for each of the latest entries of all streams, bounded by the size of their texts. */
export class RecentEntries<Value extends { json: string }> {
  private readonly kept = new LRUCache<string, Value>({
    maxSize: MOST_KEPT,
    sizeCalculation: ({ json }) => json.length + 1,
  });

  get(stream: string, id: number): Value | undefined {
    return this.kept.peek(`${id} ${stream}`);
  }

  set(stream: string, id: number, value: Value): void {
    this.kept.set(`${id} ${stream}`, value);
  }
}
