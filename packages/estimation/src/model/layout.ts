// Where each declared parameter sits in the parameter vector, and how many there are.
// The vector holds the site's record, a record per path, and then for each sweep its own record and one per path.
import type { Parameter, Problem, Scope, Term } from './term.ts';

export interface Entry {
  term: Term;
  parameter: Parameter;
  /** Within the record of its scope. */
  offset: number;
  /** Its values there: one, or one per frequency. */
  length: number;
}

type RecordName = 'site' | 'path' | 'sweep' | 'pathSweep';

const RECORDS: Record<Scope, RecordName> = {
  site: 'site',
  path: 'path',
  sweep: 'sweep',
  frequency: 'sweep',
  'path-sweep': 'pathSweep',
};

export const isPerPath = ({ scope }: Term): boolean => scope === 'path' || scope === 'path-sweep';
export const isShared = ({ scope }: Term): boolean => scope === 'site' || scope === 'path';

export class Layout {
  readonly entries: Entry[] = [];
  readonly sizes: Record<RecordName, number> = { site: 0, path: 0, sweep: 0, pathSweep: 0 };
  /** Of all that sweeps share, and of one sweep. */
  readonly sharedSize: number;
  readonly ownSize: number;

  constructor(readonly problem: Problem) {
    const { geometry, terms, pathLimit } = problem;
    for (const term of terms) {
      const record = RECORDS[term.scope];
      const length = term.scope === 'frequency' ? geometry.frequencies : 1;
      for (const parameter of term.parameters) {
        this.entries.push({ term, parameter, offset: this.sizes[record], length });
        this.sizes[record] += length;
      }
    }
    this.sharedSize = this.sizes.site + pathLimit * this.sizes.path;
    this.ownSize = this.sizes.sweep + pathLimit * this.sizes.pathSweep;
  }

  get size(): number {
    return this.sharedSize + this.ownSize * this.problem.samples.sweeps;
  }

  /** None if the problem lacks that block. */
  entriesOf(block: string): Entry[] {
    return this.entries.filter(({ term }) => term.name === block);
  }

  /** Of an entry's first value. */
  indexOf({ term, offset }: Entry, path = 0, sweep = 0): number {
    const { sizes } = this;
    if (term.scope === 'path') return sizes.site + sizes.path * path + offset;
    if (isShared(term)) return offset;
    const record = this.sharedSize + this.ownSize * sweep;
    return record + offset + (term.scope === 'path-sweep' ? sizes.sweep + sizes.pathSweep * path : 0);
  }

  /** The indexes of an entry's values that a fit of so many paths sets, in one sweep. */
  unknownsOf(entry: Entry, paths: number, sweep = 0): number[] {
    const { firstPath = 0, unseen } = entry.parameter;
    const indexes: number[] = [];
    if (unseen || firstPath >= paths) return indexes;
    if (isPerPath(entry.term))
      for (let path = firstPath; path < paths; path++) indexes.push(this.indexOf(entry, path, sweep));
    else for (let at = 0; at < entry.length; at++) indexes.push(this.indexOf(entry, 0, sweep) + at);
    return indexes;
  }

  /** The unknowns of a fit of so many paths, with the terms that `isIn` lets in. */
  count(paths: number, isIn: (term: Term) => boolean): number {
    const { geometry, samples } = this.problem;
    let count = 0;
    for (const { term, parameter } of this.entries) {
      const { firstPath = 0, unseen } = parameter;
      if (unseen || firstPath >= paths || !isIn(term)) continue;
      // The gains of all frequencies together are the sweep's own level, which is counted elsewhere.
      const each = term.scope === 'frequency' ? geometry.frequencies - 1 : 1;
      count += each * (isPerPath(term) ? paths - firstPath : 1) * (isShared(term) ? 1 : samples.sweeps);
    }
    return count;
  }
}
