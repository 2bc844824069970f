// Counts what an archive holds from its indexes, which stand on other pages than the rows that they name.
import { type Damage, isDamage } from '@fringewatch/runtime/repair';
import type Sqlite from 'libsql';

/** By site, and `frames` or `events`. An index that can't be read leaves its table out. */
export type Census = Map<string, Map<string, number>>;

const COUNTS = {
  blocks: "SELECT site || '/frames', sum(frames) FROM blocks INDEXED BY blocks_by_time GROUP BY site",
  journal: "SELECT site || '/events', count(*) FROM journal INDEXED BY journal_by_time GROUP BY site",
};

export function censusOf(db: Sqlite.Database): Census {
  const census: Census = new Map();
  for (const [table, sql] of Object.entries(COUNTS)) {
    try {
      census.set(table, new Map(db.prepare(sql).raw().all() as [string, number][]));
    } catch (error) {
      if (!isDamage(error)) throw error;
    }
  }
  return census;
}

/** `spoiltTables` are those that could not be copied whole. */
export function lossesOf(before: Census, after: Census, spoiltTables: string[]): Pick<Damage, 'lost' | 'uncounted'> {
  const lost = [...before].flatMap(([table, counts]) =>
    [...counts].map(([name, count]): [string, number] => [name, count - (after.get(table)?.get(name) ?? 0)]),
  );
  return {
    lost: new Map(lost.filter(([, count]) => count > 0)),
    uncounted: spoiltTables.some((table) => !before.has(table)),
  };
}
