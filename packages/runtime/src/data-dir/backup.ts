// A backup is one SQLite file. It holds every table of every store under the name `STORE/TABLE`, and what is needed to
// make each store again.
import { existsSync, mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { InputError, messageOf } from '@fringewatch/contracts';
import Database from 'libsql';
import { isDamage } from '../log/damage.ts';
import { formatOf, isStore, markFormat, moveIntoPlace, storesIn } from './files.ts';
import { DATA_FORMAT } from './upgrade.ts';

/** "FRNB", in the file's header. Its `user_version` is the data directory's format. */
const APPLICATION_ID = 0x46524e42;
const CONTENTS = `
  CREATE TABLE stores (name TEXT PRIMARY KEY, application_id INTEGER NOT NULL, user_version INTEGER NOT NULL);
  CREATE TABLE objects (store TEXT NOT NULL, type TEXT NOT NULL, name TEXT NOT NULL, sql TEXT NOT NULL);`;

const quoted = (name: string): string => `"${name.replaceAll('"', '""')}"`;

const rowsOf = <Row>(db: Database.Database, sql: string, ...values: unknown[]): Row[] =>
  db.prepare(sql).raw().all(values) as Row[];

const pragmaOf = (db: Database.Database, schema: string, name: string): number =>
  rowsOf<[number]>(db, `PRAGMA ${quoted(schema)}.${name}`)[0][0];

function attach(db: Database.Database, path: string, name: string): void {
  db.prepare(`ATTACH ? AS ${quoted(name)}`).run([path]);
}

/** Only its owner may read it, since the archive holds the key of the page's sessions. A failure deletes it, so it needs no journal. */
function draftAt(path: string): Database.Database {
  writeFileSync(path, '', { mode: 0o600, flag: 'wx' });
  const db = new Database(path);
  db.exec('PRAGMA auto_vacuum = INCREMENTAL; PRAGMA journal_mode = OFF; PRAGMA busy_timeout = 10000');
  return db;
}

/** Undefined if the file is no backup. */
function formatOfBackup(path: string): number | undefined {
  let db: Database.Database | undefined;
  try {
    db = new Database(path);
    return pragmaOf(db, 'main', 'application_id') === APPLICATION_ID ? pragmaOf(db, 'main', 'user_version') : undefined;
  } catch {
    return undefined;
  } finally {
    db?.close();
  }
}

/** Copies a data directory while its process runs on. Returns the names of the stores. */
export function backUp(dataDir: string, path: string): string[] {
  const stores = storesIn(dataDir);
  if (stores.length === 0)
    throw new InputError(`There is nothing to back up in ${dataDir}. Give the --data-dir of run.`);
  if (existsSync(path) && formatOfBackup(path) === undefined)
    throw new InputError(`${path} exists and is not a backup, so it is left as it is.`);
  const draft = `${path}.${process.pid}.partial`;
  let db: Database.Database | undefined;
  try {
    db = draftAt(draft);
    db.exec(`${CONTENTS} PRAGMA application_id = ${APPLICATION_ID}; PRAGMA user_version = ${formatOf(dataDir)}`);
    for (const store of stores) attach(db, join(dataDir, store), store);
    db.exec('BEGIN');
    // The first read of a store fixes what the transaction sees of it. Each store forgets only what the next one has,
    // and takes a repeat for what it is, so in this order nothing falls between two of them.
    for (const store of stores) rowsOf(db, `SELECT count(*) FROM ${quoted(store)}.sqlite_schema`);
    for (const store of stores) copyOut(db, store);
    db.exec('COMMIT');
    db.close();
    moveIntoPlace(draft, path);
    return stores;
  } catch (cause) {
    throw new Error(`${dataDir} could not be backed up to ${path}: ${messageOf(cause)}`, { cause });
  } finally {
    if (db?.open) db.close();
    rmSync(draft, { force: true });
  }
}

function copyOut(db: Database.Database, store: string): void {
  const header = ['application_id', 'user_version'].map((name) => pragmaOf(db, store, name));
  db.prepare('INSERT INTO main.stores VALUES (?, ?, ?)').run([store, ...header]);
  db.prepare(
    `INSERT INTO main.objects SELECT ?, type, name, sql FROM ${quoted(store)}.sqlite_schema WHERE sql IS NOT NULL`,
  ).run([store]);
  for (const [table] of rowsOf<[string]>(db, "SELECT name FROM main.objects WHERE store = ? AND type = 'table'", store))
    db.exec(`CREATE TABLE main.${quoted(`${store}/${table}`)} AS SELECT * FROM ${quoted(store)}.${quoted(table)}`);
}

/** Into a directory that is empty or doesn't exist. A failure leaves it empty. Returns the names of the stores. */
export function restore(path: string, dataDir: string): string[] {
  if (!existsSync(path)) throw new InputError(`There is no file ${path}.`);
  const format = formatOfBackup(path);
  if (format === undefined) throw new InputError(`${path} is not a whole backup of fringewatch's.`);
  if (format > DATA_FORMAT) throw new InputError(`${path} is in format ${format}, from a newer fringewatch.`);
  // A file system of its own is never quite empty.
  if (existsSync(dataDir) && readdirSync(dataDir).some((name) => name !== 'lost+found'))
    throw new InputError(`${dataDir} is not empty. Stop its process and move it away, or give another --data-dir.`);
  mkdirSync(dataDir, { recursive: true, mode: 0o700 });
  const backup = new Database(path);
  const draftOf = (store: string): string => join(dataDir, `${store}.partial`);
  let stores: [name: string, applicationId: number, userVersion: number][] = [];
  try {
    stores = rowsOf<(typeof stores)[number]>(backup, 'SELECT * FROM stores').filter(([name]) => isStore(name));
    for (const store of stores) copyIn(path, draftOf(store[0]), ...store);
    markFormat(dataDir, format);
    for (const [name] of stores) moveIntoPlace(draftOf(name), join(dataDir, name));
    return stores.map(([name]) => name);
  } catch (cause) {
    throw isDamage(cause)
      ? new InputError(`${path} is damaged (${messageOf(cause)}), so nothing was restored.`)
      : new Error(`${path} could not be restored to ${dataDir}: ${messageOf(cause)}`, { cause });
  } finally {
    backup.close();
    for (const [name] of stores) rmSync(draftOf(name), { force: true });
  }
}

function copyIn(backupPath: string, draft: string, store: string, applicationId: number, userVersion: number): void {
  const db = draftAt(draft);
  try {
    attach(db, backupPath, 'backup');
    db.exec(`BEGIN; PRAGMA application_id = ${Number(applicationId)}; PRAGMA user_version = ${Number(userVersion)}`);
    // The tables come back in their first order, since the repair of a damaged store finds them by their places.
    const objects = rowsOf<string[]>(
      db,
      'SELECT type, name, sql FROM backup.objects WHERE store = ? ORDER BY rowid',
      store,
    );
    for (const [, name, sql] of objects) {
      if (!/^CREATE (TABLE|INDEX) [^;]+$/.test(sql)) throw new Error(`it holds ${name}, which no store has`);
      db.exec(sql);
    }
    for (const [, table] of objects.filter(([type]) => type === 'table'))
      db.exec(`INSERT INTO main.${quoted(table)} SELECT * FROM backup.${quoted(`${store}/${table}`)}`);
    db.exec('COMMIT');
  } finally {
    db.close();
  }
}
