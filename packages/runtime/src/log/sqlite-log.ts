import { InputError, messageOf } from '@fringewatch/contracts';
import type Database from 'libsql';
import { type Damage, intactText, isDamage } from './damage.ts';
import { Disk } from './disk.ts';
import {
  type Commit,
  type Cursor,
  type Entry,
  type Log,
  LogFullError,
  MAX_READ_BYTES,
  type Share,
  StaleCursorError,
  type StreamSize,
} from './log.ts';
import { salvage } from './salvage.ts';
import { IDS_PER_STREAM, lockFile, openSqliteFile } from './sqlite-file.ts';
import { WalSync } from './wal-sync.ts';
import { Watchers } from './watchers.ts';

/** Free pages kept for reuse; more go back to the file system. */
const SPARE_PAGES = 4096;
/** A salvage that failed, as for lack of room, is tried again this much later. */
const SALVAGE_AGAIN_MS = 30_000;

interface Stream {
  number: number;
  lastId: number;
  offset: number;
}

const keyOf = (stream: Stream, id: number): number => stream.number * IDS_PER_STREAM + id;

/** The log in one file, which one process has to itself. */
export class SqliteLog implements Log {
  readonly isShared = false;
  private readonly disk: Disk;
  private readonly wal: WalSync;
  private readonly lock: Database.Database;
  private db: Database.Database;
  private readonly statements = new Map<string, Database.Statement>();
  private readonly streams = new Map<string, Stream>();
  private readonly claims = new Map<string, Cursor>();
  private readonly takenThrough = new Map<string, number>();
  private readonly watchers = new Watchers();
  /** Outlives `streams`, which a failed write empties. */
  private readonly lastIds = new Map<string, number>();
  private readonly grown = new Set<string>();
  private writeFailure: string | undefined;
  private salvageFailure: { problem: string; atMs: number } | undefined;

  constructor(
    private readonly path: string,
    private readonly onDamage: (damage: Damage) => void = () => undefined,
  ) {
    this.lock = lockFile(path);
    try {
      this.db = this.open();
    } catch (error) {
      this.lock.close();
      throw error;
    }
    this.disk = new Disk(path);
    this.wal = new WalSync(path);
  }

  get capacityBytes(): number {
    return this.disk.capacityBytes;
  }

  identity(): Promise<string> {
    return this.attempt(() => this.row<[string]>('SELECT value FROM identity')![0]);
  }

  append(stream: string, values: string[], limitBytes = Infinity): Promise<number> {
    return this.attempt(() => {
      const noRoom = this.disk.problem();
      if (noRoom !== undefined) throw new Error(noRoom);
      if (limitBytes < Infinity && this.sizeOf(stream).bytes >= limitBytes) throw new LogFullError(`${stream} is full`);
      // One statement is atomic by itself, and most appends are of one value.
      if (values.length === 1) this.write(() => this.insert(stream, values));
      else this.transact(() => this.insert(stream, values));
      this.watchers.wake(stream);
      return this.stream(stream).lastId;
    });
  }

  sync(): Promise<void> {
    return this.wal.sync();
  }

  read(stream: string, afterId: number, maxCount: number): Promise<Entry[]> {
    return this.attempt(() => this.entries(stream, afterId, maxCount));
  }

  size(stream: string): Promise<StreamSize> {
    return this.attempt(() => this.sizeOf(stream));
  }

  trim(name: string, throughId: number): Promise<void> {
    return this.attempt(() => {
      const stream = this.stream(name);
      this.transact(() => this.remove(name, 1, Math.min(throughId, stream.lastId)));
      const [freePages] = this.row<[number]>('PRAGMA freelist_count')!;
      if (freePages > 2 * SPARE_PAGES || this.disk.problem() !== undefined)
        this.db.exec(`PRAGMA incremental_vacuum(${SPARE_PAGES})`);
    });
  }

  watch(stream: string, listener: () => void): () => void {
    return this.watchers.add(stream, listener);
  }

  claim(stream: string, consumer: string): Promise<Cursor> {
    return this.attempt(() => {
      const start = this.sizeOf(stream).firstId - 1;
      this.write(() => this.run('INSERT OR IGNORE INTO cursors VALUES (?, ?, ?, NULL)', stream, consumer, start));
      const [position, state] = this.row<[number, Buffer | null]>(
        'SELECT position, CAST(state AS BLOB) FROM cursors WHERE stream = ? AND consumer = ?',
        stream,
        consumer,
      )!;
      const name = `${stream} ${consumer}`;
      const cursor: Cursor = {
        position,
        state: state ? intactText(state) : undefined,
        check: () => {
          if (this.claims.get(name) !== cursor) throw new StaleCursorError(`${name} was claimed again`);
        },
        commit: (commit) =>
          this.attempt(() => {
            cursor.check();
            this.commit(stream, consumer, commit);
          }),
      };
      this.claims.set(name, cursor);
      return cursor;
    });
  }

  positions(stream: string): Promise<Map<string, number>> {
    return this.attempt(() => {
      const [json] = this.row<[string]>(
        'SELECT json_group_object(consumer, position) FROM cursors WHERE stream = ?',
        stream,
      )!;
      return new Map(Object.entries(JSON.parse(json) as Record<string, number>));
    });
  }

  forget(stream: string, consumer: string): Promise<void> {
    return this.attempt(() => {
      this.write(() => this.run('DELETE FROM cursors WHERE stream = ? AND consumer = ?', stream, consumer));
      this.claims.delete(`${stream} ${consumer}`);
    });
  }

  take(stream: string, maxCount: number, maxLead: number): Promise<Share> {
    return this.attempt(() => {
      const { firstId } = this.sizeOf(stream);
      const afterId = this.takenThrough.get(stream) ?? 0;
      const entries = this.entries(stream, afterId, maxCount).filter(({ id }) => id <= firstId + maxLead);
      if (entries.length > 0) this.takenThrough.set(stream, entries.at(-1)!.id);
      return {
        entries,
        settle: (output, answers) => this.attempt(() => this.settle(stream, entries, output, answers)),
      };
    });
  }

  releaseShares(): void {
    this.takenThrough.clear();
  }

  problem(): string | undefined {
    return this.salvageFailure?.problem ?? this.writeFailure ?? this.disk.problem();
  }

  close(): Promise<void> {
    return this.attempt(() => {
      this.statements.clear();
      if (this.db.open) this.db.close();
      if (this.lock.open) this.lock.close();
    });
  }

  private open(): Database.Database {
    try {
      return openSqliteFile(this.path);
    } catch (error) {
      if (!isDamage(error)) throw error;
      return this.replaceFile(error, undefined);
    }
  }

  /** SQLite answers at once; this turns what it throws into a rejection. Work that meets damage is done anew. */
  private attempt<T>(work: () => T): Promise<T> {
    return new Promise((resolve) => {
      try {
        resolve(work());
      } catch (error) {
        if (!isDamage(error)) throw error;
        this.db = this.replaceFile(error, this.db);
        resolve(work());
      }
    });
  }

  private replaceFile(error: unknown, damaged: Database.Database | undefined): Database.Database {
    const { path, salvageFailure } = this;
    if (salvageFailure && performance.now() - salvageFailure.atMs < SALVAGE_AGAIN_MS)
      throw new Error(salvageFailure.problem);
    const cause = messageOf((error as Error).cause ?? error);
    this.statements.clear();
    this.streams.clear();
    try {
      const damage = salvage(path, damaged, this.lastIds);
      const db = openSqliteFile(path);
      this.salvageFailure = this.writeFailure = undefined;
      this.onDamage({ ...damage, cause });
      return db;
    } catch (failure) {
      const problem = `${path} is damaged (${cause}), and could not be copied: ${messageOf(failure)}. Make room on its disk, or stop and move it away.`;
      this.salvageFailure = { problem, atMs: performance.now() };
      throw new (damaged ? Error : InputError)(problem, { cause: failure });
    }
  }

  private commit(stream: string, consumer: string, { position, state, output }: Commit): void {
    this.transact(() => {
      if (output) this.insert(output.stream, output.values);
      this.run(
        // The row may have been lost with a damaged file.
        'INSERT INTO cursors VALUES (?, ?, ?, ?) ON CONFLICT DO UPDATE SET position = excluded.position, state = coalesce(excluded.state, state)',
        stream,
        consumer,
        position,
        state ?? null,
      );
    });
    if (output?.values.length) this.watchers.wake(output.stream);
  }

  /** No other taker can have had them, so they are all still there or all gone. */
  private settle(stream: string, entries: Entry[], output: string, answers: string[]): void {
    if (entries.length === 0) return;
    this.transact(() => {
      if (this.remove(stream, entries[0].id, entries.at(-1)!.id) > 0) this.insert(output, answers);
    });
    this.watchers.wake(output);
  }

  /** The `streams` row is written only when entries are deleted; of those that came since, the newest tells. */
  private stream(name: string): Stream {
    let stream = this.streams.get(name);
    if (stream) return stream;
    this.run('INSERT OR IGNORE INTO streams SELECT ?, count(*), 0, 0 FROM streams', name);
    const [number, lastId, offset] = this.row<number[]>(
      'SELECT number, last_id, offset FROM streams WHERE name = ?',
      name,
    )!;
    stream = { number, lastId, offset };
    const newest = this.row<number[]>(
      'SELECT key, offset, length(CAST(json AS BLOB)) FROM entries WHERE key > ? AND key < ? ORDER BY key DESC LIMIT 1',
      keyOf(stream, lastId),
      keyOf(stream, IDS_PER_STREAM),
    );
    if (newest) stream = { number, lastId: newest[0] % IDS_PER_STREAM, offset: newest[1] + newest[2] };
    this.streams.set(name, stream);
    return stream;
  }

  private oldestAfter(stream: Stream, afterId: number): [key: number, offset: number] | undefined {
    return this.row(
      'SELECT key, offset FROM entries WHERE key > ? AND key <= ? LIMIT 1',
      keyOf(stream, afterId),
      keyOf(stream, stream.lastId),
    );
  }

  private sizeOf(name: string): StreamSize {
    const stream = this.stream(name);
    const [key, offset] = this.oldestAfter(stream, 0) ?? [stream.lastId + 1, stream.offset];
    return { firstId: key % IDS_PER_STREAM, lastId: stream.lastId, bytes: stream.offset - offset };
  }

  private entries(name: string, afterId: number, maxCount: number): Entry[] {
    const stream = this.stream(name);
    const oldest = afterId < stream.lastId ? this.oldestAfter(stream, afterId) : undefined;
    if (!oldest) return [];
    // One row for the whole batch: each call into the binding, and each row that it builds, costs microseconds.
    const [bytes] = this.row<[Buffer]>(
      `SELECT CAST(group_concat(key || char(30) || at_ms || char(30) || json, char(30)) AS BLOB)
       FROM (SELECT * FROM entries WHERE key BETWEEN ? AND ? AND offset < ? ORDER BY key)`,
      oldest[0],
      Math.min(oldest[0] + maxCount - 1, keyOf(stream, stream.lastId)),
      oldest[1] + MAX_READ_BYTES,
    )!;
    const cells = intactText(bytes).split('\x1e');
    return Array.from({ length: cells.length / 3 }, (_, row) => ({
      id: Number(cells[3 * row]) % IDS_PER_STREAM,
      atMs: Number(cells[3 * row + 1]),
      json: cells[3 * row + 2],
    }));
  }

  private insert(name: string, values: string[]): void {
    const stream = this.stream(name);
    const atMs = Date.now();
    this.grown.add(name);
    for (const json of values) {
      this.run('INSERT INTO entries VALUES (?, ?, ?, ?)', keyOf(stream, stream.lastId + 1), atMs, stream.offset, json);
      stream.lastId++;
      stream.offset += Buffer.byteLength(json);
    }
  }

  private remove(name: string, fromId: number, throughId: number): number {
    const stream = this.stream(name);
    if (throughId >= stream.lastId) {
      this.run('UPDATE streams SET last_id = ?, offset = ? WHERE name = ?', stream.lastId, stream.offset, name);
    } else if (fromId === 1) {
      // So that a salvage can tell what was deleted from what is lost.
      this.run('UPDATE streams SET last_id = max(last_id, ?) WHERE name = ?', throughId, name);
    }
    return this.run('DELETE FROM entries WHERE key BETWEEN ? AND ?', keyOf(stream, fromId), keyOf(stream, throughId));
  }

  private transact(work: () => unknown): void {
    this.write(() => {
      this.run('BEGIN');
      work();
      this.run('COMMIT');
    });
  }

  private write(work: () => unknown): void {
    try {
      work();
      for (const name of this.grown) this.lastIds.set(name, this.stream(name).lastId);
      this.writeFailure = undefined;
    } catch (error) {
      this.writeFailure = `${this.path} can't be written: ${messageOf(error)}`;
      this.streams.clear();
      // A full disk may have rolled the transaction back already.
      if (this.db.open && this.db.inTransaction) this.db.exec('ROLLBACK');
      throw new Error(this.writeFailure, { cause: error });
    } finally {
      this.grown.clear();
    }
  }

  private statement(sql: string): Database.Statement {
    let statement = this.statements.get(sql);
    if (statement) return statement;
    if (!this.db.open) throw new Error('the log is closed');
    statement = this.db.prepare(sql);
    this.statements.set(sql, /^(SELECT|PRAGMA)/.test(sql) ? statement.raw() : statement);
    return statement;
  }

  private run(sql: string, ...values: unknown[]): number {
    return this.statement(sql).run(values).changes;
  }

  private row<Row>(sql: string, ...values: unknown[]): Row | undefined {
    return this.statement(sql).get(values) as Row | undefined;
  }
}
