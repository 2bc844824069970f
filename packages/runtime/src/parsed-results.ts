import type { Result } from '@fringewatch/contracts';
import type { Entry } from './log/log.ts';
import { RecentEntries } from './log/recent-entries.ts';

/** Every sink of a process reads the same results, and parsing is much of a sink's cost. They must not change them. */
export class ParsedResults {
  private readonly kept = new RecentEntries<{ json: string; result: Result }>();

  of(stream: string, { id, json }: Entry): Result {
    const known = this.kept.get(stream, id);
    // A log that has lost entries has given their ids to others.
    if (known?.json === json) return known.result;
    const result = JSON.parse(json) as Result;
    this.kept.set(stream, id, { json, result });
    return result;
  }
}
