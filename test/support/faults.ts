// A clock that a test can step, and a disk that it can fill.
import { execFileSync, spawnSync } from 'node:child_process';
import { closeSync, openSync, renameSync, rmSync, writeFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { testFolder } from './runtime.ts';
import { faketimeLibrary } from './servers/programs.ts';

export const YEAR_SECONDS = 365 * 86_400;

/** `env` gives a process this wall clock, through libfaketime. It takes up a step within a second. */
export async function steppedClock() {
  const file = join(testFolder(), 'offset');
  function set(offsetSeconds: number): void {
    writeFileSync(`${file}.new`, `${offsetSeconds < 0 ? '' : '+'}${offsetSeconds}\n`);
    renameSync(`${file}.new`, file);
  }
  set(0);
  const env = {
    LD_PRELOAD: await faketimeLibrary(),
    ...{ FAKETIME_TIMESTAMP_FILE: file, FAKETIME_CACHE_DURATION: '1' },
    ...{ FAKETIME_DONT_FAKE_MONOTONIC: '1', FAKETIME_FORCE_MONOTONIC_FIX: '0', NO_FAKE_STAT: '1' },
  };
  return { env, set };
}

/** A small file system of its own. Undefined for a user who may not mount one. */
export function smallDisk(sizeMb = 256) {
  const folder = testFolder();
  if (spawnSync('mount', ['-t', 'tmpfs', '-o', `size=${sizeMb}m`, 'tmpfs', folder]).status !== 0) return undefined;
  onTestFinished(() => void execFileSync('umount', ['--lazy', folder]));
  const filler = join(folder, 'filler');
  return {
    folder,
    /** To its last byte, as another program would. */
    fill(): void {
      const [file, chunk] = [openSync(filler, 'a'), Buffer.alloc(1 << 20)];
      try {
        while (writeSync(file, chunk) > 0);
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code !== 'ENOSPC') throw error;
      } finally {
        closeSync(file);
      }
    },
    clear: () => rmSync(filler),
  };
}
