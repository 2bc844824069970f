/** Characters of JSON. Consumers that keep up are within this of each other and of the writer. */
const MOST_KEPT = 2 << 20;

/** Something for each of the latest entries of all streams, bounded by the size of their texts. */
export class RecentEntries<Value extends { json: string }> {
  /** Oldest first. */
  private readonly kept = new Map<string, Value>();
  private size = 0;

  get(stream: string, id: number): Value | undefined {
    return this.kept.get(`${id} ${stream}`);
  }

  set(stream: string, id: number, value: Value): void {
    this.size += value.json.length - (this.get(stream, id)?.json.length ?? 0);
    this.kept.set(`${id} ${stream}`, value);
    for (const [oldest, { json }] of this.kept) {
      if (this.size <= MOST_KEPT) break;
      this.kept.delete(oldest);
      this.size -= json.length;
    }
  }
}
