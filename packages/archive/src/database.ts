import { existsSync, mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { InputError, messageOf } from '@fringewatch/contracts';
import { type Damage, isDamage, WalSync } from '@fringewatch/runtime/repair';
import Sqlite from 'libsql';
import { finishSalvage, salvage } from './salvage.ts';
import { APPLICATION_ID, CREATE_TABLES, FORMAT } from './tables.ts';

export const ARCHIVE_FILE = 'archive.db';

/** The archive's SQLite file. One process writes it, and any number may read it meanwhile. */
export class Database {
  private db!: Sqlite.Database;
  private readonly statements = new Map<string, Sqlite.Statement>();
  private readonly wal: WalSync;
  private isGuarded = false;

  /** With `onDamage`, a file that proves damaged gives way to a copy of what can be read of it. */
  constructor(
    readonly path: string,
    private readonly mode: 'read' | 'write',
    private readonly onDamage?: (damage: Damage) => void,
  ) {
    this.wal = new WalSync(path);
    if (mode === 'read' && !existsSync(path))
      throw new InputError(
        `There is no archive in ${dirname(path)}. Give the --data-dir of the process that serves the page.`,
      );
    try {
      if (mode === 'write') {
        mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
        finishSalvage(path);
      }
      this.open();
    } catch (error) {
      if (!onDamage || !isDamage(error))
        throw error instanceof InputError ? error : new InputError(`${path} can't be opened: ${messageOf(error)}`);
      this.close();
      this.repair(error, undefined);
    }
  }

  exec(sql: string): void {
    this.guarded(() => this.db.exec(sql));
  }

  run(sql: string, ...values: unknown[]): { changes: number; lastInsertRowid: number | bigint } {
    return this.guarded(() => this.statement(sql).run(values));
  }

  row<Row>(sql: string, ...values: unknown[]): Row | undefined {
    return this.guarded(() => this.statement(sql).get(values) as Row | undefined);
  }

  rows<Row>(sql: string, ...values: unknown[]): Row[] {
    return this.guarded(() => this.statement(sql).all(values) as Row[]);
  }

  /** A row that `decode` throws at is damaged. */
  decoded<Row, Value>(decode: (row: Row) => Value, sql: string, ...values: unknown[]): Value[] {
    return this.guarded(() => {
      const rows = this.rows<Row>(sql, ...values);
      try {
        return rows.map(decode);
      } catch (cause) {
        throw Object.assign(new Error('a stored row has been overwritten', { cause }), { code: 'SQLITE_CORRUPT' });
      }
    });
  }

  /** A small value that is replaced, and never pruned. */
  note<Value>(name: string): Value | undefined {
    return this.decoded(
      ([json]: [string]) => JSON.parse(json) as Value,
      'SELECT json FROM notes WHERE name = ?',
      name,
    ).at(0);
  }

  setNote(name: string, value: unknown): void {
    this.run('INSERT OR REPLACE INTO notes VALUES (?, ?)', name, JSON.stringify(value));
  }

  sync(): Promise<void> {
    return this.wal.sync();
  }

  /** `work` runs a second time after a repair. */
  transact<Value>(work: () => Value): Value {
    return this.guarded(() => {
      this.run('BEGIN IMMEDIATE');
      try {
        const value = work();
        this.run('COMMIT');
        return value;
      } catch (error) {
        // A full disk may have rolled the transaction back already.
        if (this.db.inTransaction) this.db.exec('ROLLBACK');
        throw error;
      }
    });
  }

  close(): void {
    this.statements.clear();
    if (this.db.open) this.db.close();
  }

  /** The outermost call repairs damage, and tries once more. */
  private guarded<Value>(work: () => Value): Value {
    if (this.isGuarded) return work();
    this.isGuarded = true;
    try {
      return work();
    } catch (error) {
      if (!isDamage(error)) throw error;
      if (!this.onDamage)
        throw new InputError(
          `${this.path} is damaged (${messageOf(error)}). "export --url" of this span makes a running process repair it.`,
        );
      this.repair(error, this.db);
      return work();
    } finally {
      this.isGuarded = false;
    }
  }

  private repair(error: unknown, damaged: Sqlite.Database | undefined): void {
    const { path } = this;
    this.statements.clear();
    const salvaged = salvage(path, damaged);
    this.open();
    this.onDamage?.({ path, cause: messageOf(error), ...salvaged });
  }

  private statement(sql: string): Sqlite.Statement {
    let statement = this.statements.get(sql);
    if (statement) return statement;
    if (!this.db.open) throw new Error('the archive is closed');
    statement = this.db.prepare(sql);
    this.statements.set(sql, sql.startsWith('SELECT') ? statement.raw() : statement);
    return statement;
  }

  private open(): void {
    const { mode } = this;
    const db = (this.db = new Sqlite(this.path));
    db.exec('PRAGMA busy_timeout = 2000');
    const [[application, format, tables]] = this.statement(
      'SELECT *, (SELECT count(*) FROM sqlite_schema) FROM pragma_application_id, pragma_user_version',
    ).all() as number[][];
    // Before anything is written, so that a file that isn't ours stays as it is.
    if ((tables > 0 || mode === 'read') && application !== APPLICATION_ID)
      throw new InputError(`${this.path} is not an archive of fringewatch's.`);
    if (format > FORMAT)
      throw new InputError(
        `${this.path} is in format ${format}, from a newer fringewatch. This one reads format ${FORMAT}.`,
      );
    if (mode === 'read') return void db.exec('PRAGMA query_only = ON');
    db.exec(`
      PRAGMA auto_vacuum = INCREMENTAL;
      PRAGMA journal_mode = WAL;
      PRAGMA synchronous = NORMAL;
      PRAGMA journal_size_limit = 8388608;`);
    if (tables === 0) db.exec(CREATE_TABLES);
  }
}
