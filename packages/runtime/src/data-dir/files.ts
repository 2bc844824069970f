import { closeSync, existsSync, fsyncSync, openSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

/** In the order that data flows through them. */
const STORES = ['spool.db', 'log.db', 'history.db', 'archive.db'];
const FORMAT_FILE = 'format';
/** The last that wrote no such file. */
const UNMARKED_FORMAT = 2;

export const isStore = (name: string): boolean => STORES.includes(name);
export const storesIn = (dataDir: string): string[] => STORES.filter((name) => existsSync(join(dataDir, name)));

export function formatOf(dataDir: string): number {
  const path = join(dataDir, FORMAT_FILE);
  return (existsSync(path) && Number(readFileSync(path, 'utf8'))) || UNMARKED_FORMAT;
}

export function markFormat(dataDir: string, format: number): void {
  const path = join(dataDir, FORMAT_FILE);
  writeFileSync(`${path}.partial`, `${format}\n`);
  moveIntoPlace(`${path}.partial`, path);
}

export function flush(path: string, flags: 'r' | 'r+' = 'r+'): void {
  const file = openSync(path, flags);
  try {
    fsyncSync(file);
  } finally {
    closeSync(file);
  }
}

/** Windows can't flush a folder, and needs no such thing. */
export function flushFolder(path: string): void {
  if (process.platform !== 'win32') flush(path, 'r');
}

/** After a power cut, `path` is either as it was or the whole draft. */
export function moveIntoPlace(draft: string, path: string): void {
  flush(draft);
  renameSync(draft, path);
  flushFolder(dirname(path));
}
