import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { Option } from 'commander';
import type { Environment } from './servers.ts';

export function defaultDataDir(env: Environment): string {
  if (env.XDG_STATE_HOME) return join(env.XDG_STATE_HOME, 'fringewatch');
  if (process.platform === 'win32' && env.LOCALAPPDATA) return join(env.LOCALAPPDATA, 'fringewatch');
  return join(homedir(), process.platform === 'darwin' ? 'Library/Application Support' : '.local/state', 'fringewatch');
}

export const dataDirOf = (flag: string | undefined, env: Environment): string => resolve(flag || defaultDataDir(env));

export const runDataDirOption = (): Option =>
  new Option('--data-dir <dir>', 'the data directory (default: that of run)').env('FRINGEWATCH_DATA_DIR');
