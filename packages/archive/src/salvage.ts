// Copies the rows that can still be read of a damaged archive into a new file, which takes its place.
import { existsSync, renameSync } from 'node:fs';
import {
  type Damage,
  firstReadable,
  isDamage,
  removeSqliteFile,
  salvagedPathOf,
  setAside,
  showProgress,
  withFirstPageOf,
} from '@fringewatch/runtime/repair';
import Sqlite from 'libsql';
import { type Census, censusOf, lossesOf } from './census.ts';
import { unpackRecords } from './records.ts';
import { CREATE_TABLES, TABLE_NAMES } from './tables.ts';

const ROWS_PER_READ = 64;

/** `open` is the damaged file's connection, unless it could not even be opened. */
export function salvage(path: string, open: Sqlite.Database | undefined): Omit<Damage, 'path' | 'cause'> {
  const [draftPath, patchedPath] = [`${path}.salvaging`, `${path}.patched`];
  let before: Census = new Map();
  let losses: Pick<Damage, 'lost' | 'uncounted'>;
  try {
    if (open) before = censusOf(open);
    for (const leftOver of [draftPath, patchedPath]) removeSqliteFile(leftOver);
    const draft = new Sqlite(draftPath);
    draft.exec(`PRAGMA auto_vacuum = INCREMENTAL; PRAGMA journal_mode = OFF; ${CREATE_TABLES}`);
    const damaged = open ?? withFirstPageOf(draftPath, path, patchedPath);
    if (!open) before = censusOf(damaged);
    draft.exec('BEGIN');
    const spoiltTables = TABLE_NAMES.filter((table) => !copyTable(damaged, draft, table));
    draft.exec('COMMIT');
    losses = lossesOf(before, censusOf(draft), spoiltTables);
    draft.close();
    damaged.close();
    renameSync(draftPath, salvagedPathOf(path));
  } catch {
    // Most likely there is no room for a copy. An empty archive still lets monitoring go on, and the old file stays.
    if (open?.open) open.close();
    losses = lossesOf(before, new Map(), TABLE_NAMES);
  } finally {
    for (const leftOver of [draftPath, patchedPath]) removeSqliteFile(leftOver);
  }
  const asidePath = setAside(path);
  finishSalvage(path);
  return { asidePath, ...losses };
}

/** Also for a process that died between setting the old file aside and moving the new one in. */
export function finishSalvage(path: string): void {
  if (existsSync(path) || !existsSync(salvagedPathOf(path))) return;
  removeSqliteFile(path);
  renameSync(salvagedPathOf(path), path);
}

/** Whether every row was copied. */
function copyTable(from: Sqlite.Database, to: Sqlite.Database, table: string): boolean {
  const columns = to.prepare(`SELECT name, type FROM pragma_table_info('${table}')`).raw().all() as [string, string][];
  // As bytes, since a damaged text need not be UTF-8.
  const cells = columns.map(([name, type]) => (type === 'TEXT' ? `CAST(${name} AS BLOB)` : name));
  const insert = to.prepare(`INSERT OR IGNORE INTO ${table} VALUES (${cells.map(() => '?').join()})`);
  const select = `SELECT rowid, ${cells.join()} FROM ${table} WHERE rowid >= ? ORDER BY rowid LIMIT ?`;

  function read(fromId: number, count: number): [number, ...unknown[]][] | undefined {
    try {
      return from.prepare(select).raw().all([fromId, count]) as [number, ...unknown[]][];
    } catch (error) {
      if (isDamage(error)) return undefined;
      throw error;
    }
  }

  let isWhole = true;
  for (let id = 1; ; showProgress()) {
    const rows = read(id, ROWS_PER_READ) ?? read(id, 1);
    if (rows?.length === 0) return isWhole;
    if (!rows) {
      isWhole = false;
      const nextId = firstReadable(id, (start) => read(start, 1) !== undefined);
      if (!read(nextId, 1)) return false;
      id = nextId;
    }
    for (const [rowId, ...stored] of rows ?? []) {
      id = Math.max(id, rowId) + 1;
      const row = soundRow(columns, stored);
      if (row) insert.run(row);
      else isWhole = false;
    }
  }
}

/** SQLite has no checksums, so a row is sound only if its contents can be decoded. */
function soundRow(columns: [name: string, type: string][], stored: unknown[]): unknown[] | undefined {
  try {
    return columns.map(([name, type], index) => {
      if (type !== 'TEXT' && type !== 'BLOB') return stored[index];
      const bytes = Buffer.from(stored[index] as Uint8Array);
      if (type === 'BLOB') unpackRecords(bytes);
      if (name === 'json') JSON.parse(bytes.toString());
      return type === 'BLOB' ? bytes : bytes.toString();
    });
  } catch {
    return undefined;
  }
}
