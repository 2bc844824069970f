import { copyFileSync, existsSync, mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { InputError, messageOf } from '@fringewatch/contracts';
import { lockFile } from '../log/sqlite-file.ts';
import { flush, flushFolder, formatOf, markFormat, storesIn } from './files.ts';

/** Of the data directory as a whole. Raise it with the version of any store or saved state, so that the old ones are kept. */
export const DATA_FORMAT = 3;
/** No format has changed it so far, and copying it could take minutes. */
const NOT_MIGRATED = ['archive.db'];

/**
 * Call before any store is opened. If the directory is of an older format, its stores are first copied as they are to a
 * folder within it, which is returned.
 */
export function prepareUpgrade(dataDir: string): string | undefined {
  const format = formatOf(dataDir);
  if (format === DATA_FORMAT) return undefined;
  if (format > DATA_FORMAT)
    throw new InputError(
      `${dataDir} is in format ${format}, from a newer fringewatch. This one reads format ${DATA_FORMAT}.`,
    );
  const stores = storesIn(dataDir).filter((name) => !NOT_MIGRATED.includes(name));
  const folder = join(dataDir, `before-format-${DATA_FORMAT}`);
  const locks = stores.map((name) => lockFile(join(dataDir, name)));
  try {
    mkdirSync(dataDir, { recursive: true, mode: 0o700 });
    if (stores.length > 0) copyStores(dataDir, stores, folder);
    markFormat(dataDir, DATA_FORMAT);
    return stores.length > 0 ? folder : undefined;
  } catch (error) {
    throw new InputError(
      stores.length > 0
        ? `The stores in ${dataDir} were not upgraded, since no copy of them could be kept: ${messageOf(error)}`
        : `The data directory ${dataDir} can't be used: ${messageOf(error)}`,
    );
  } finally {
    for (const lock of locks) lock.close();
  }
}

/** File by file, which also works for a store that is damaged. Each gets a journal, to replace that of the upgraded store. */
function copyStores(dataDir: string, stores: string[], folder: string): void {
  const draft = `${folder}.partial`;
  try {
    mkdirSync(draft, { recursive: true, mode: 0o700 });
    for (const name of stores.flatMap((store) => [store, `${store}-wal`])) {
      if (existsSync(join(dataDir, name))) copyFileSync(join(dataDir, name), join(draft, name));
      else writeFileSync(join(draft, name), '');
      flush(join(draft, name));
    }
    markFormat(draft, formatOf(dataDir));
    rmSync(folder, { recursive: true, force: true });
    renameSync(draft, folder);
    flushFolder(dataDir);
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
}
