import type { Result } from '@fringewatch/contracts';
import type { Entry } from './log/log.ts';

/** Characters of JSON. Sinks that keep up are within this of each other, and one that doesn't parses for itself. */
const MOST_KEPT = 2 << 20;

/** Every sink of a process reads the same results, and parsing is much of a sink's cost. They must not change them. */
export class ParsedResults {
  /** Oldest first. */
  private readonly kept = new Map<string, { json: string; result: Result }>();
  private size = 0;

  of(stream: string, { id, json }: Entry): Result {
    const key = `${id} ${stream}`;
    const known = this.kept.get(key);
    // A log that has lost entries has given their ids to others.
    if (known?.json === json) return known.result;
    const result = JSON.parse(json) as Result;
    this.size += json.length - (known?.json.length ?? 0);
    this.kept.set(key, { json, result });
    for (const [oldest, { json: text }] of this.kept) {
      if (this.size <= MOST_KEPT) break;
      this.kept.delete(oldest);
      this.size -= text.length;
    }
    return result;
  }
}
