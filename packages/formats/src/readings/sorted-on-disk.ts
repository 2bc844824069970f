import { type Arrival, messageOf } from '@fringewatch/contracts';
import type Database from 'libsql';
import type { Entry } from './pass.ts';

export interface KeyedEntry extends Entry {
  key: number;
}

/** Entries are stored in blocks, since a row of the table for each would double the time that a file takes. */
const BLOCK_READINGS = 200;
const BLOCK_WIDE_ROWS = 20;

type Stored = [key: number, line: number, channel: number, arrival: Arrival, portList?: number];

/** Entries in a temporary SQLite table, which is gone when it is closed, or when the process ends in any way. */
export class SortedOnDisk {
  /** Wide rows share a few lists of ports, which stay in memory. */
  private readonly portLists: (readonly string[])[] = [];

  private constructor(private readonly db: Database.Database) {}

  static async open(): Promise<SortedOnDisk> {
    const db = new (await import('libsql')).default('');
    db.exec(`
      PRAGMA temp_store = FILE;
      CREATE TEMP TABLE blocks (first_key REAL, entries TEXT);
      CREATE INDEX by_key ON blocks (first_key);`);
    return new SortedOnDisk(db);
  }

  /** The entries are in order of their keys. */
  add(entries: readonly KeyedEntry[]): void {
    const insert = this.db.prepare('INSERT INTO blocks VALUES (?, ?)');
    try {
      for (let start = 0, size; start < entries.length; start += size) {
        size = 'ports' in entries[start].arrival ? BLOCK_WIDE_ROWS : BLOCK_READINGS;
        const block = entries.slice(start, start + size).map((entry) => this.stored(entry));
        insert.run([entries[start].key, JSON.stringify(block)]);
      }
    } catch (cause) {
      const fault = `the rows of an unsorted file are kept in a temporary folder, which failed (${messageOf(cause)})`;
      throw new Error(`${fault}; set TMPDIR to another folder`, { cause });
    }
  }

  /** The blocks, by their first keys. So no later block has a key below the first of this one. */
  *blocks(): Generator<KeyedEntry[]> {
    const rows = this.db.prepare('SELECT entries FROM blocks ORDER BY first_key').raw().iterate([]);
    for (const [entries] of rows as Iterable<[string]>) {
      yield (JSON.parse(entries) as Stored[]).map(([key, line, channel, arrival, portList]) => {
        if ('ports' in arrival) arrival.ports = this.portLists[portList!];
        return { line, channel, arrival, key };
      });
    }
  }

  close(): void {
    this.db.close();
  }

  private stored({ key, line, channel, arrival }: KeyedEntry): Stored {
    if ('port' in arrival) return [key, line, channel, arrival];
    if (!this.portLists.includes(arrival.ports)) this.portLists.push(arrival.ports);
    return [key, line, channel, { ...arrival, ports: [] }, this.portLists.indexOf(arrival.ports)];
  }
}
