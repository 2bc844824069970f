import { resolve } from 'node:path';
import { backUp } from '@fringewatch/runtime/data-dir';
import type { Command } from 'commander';
import { note } from '../output.ts';
import { dataDirOf, runDataDirOption } from '../run/data-dir.ts';

export function define(command: Command): void {
  command.argument('<file>', 'the backup to write').addOption(runDataDirOption()).action(backup);
}

function backup(path: string, flags: { dataDir?: string }): void {
  const dataDir = dataDirOf(flags.dataDir, process.env);
  const stores = backUp(dataDir, resolve(path));
  note(`Backed up ${stores.join(', ')} from ${dataDir} to ${path}.`);
  if (!stores.includes('log.db'))
    note('This directory has no log. With --redis, the open alerts and the site model are in Redis: back that up too.');
}
