import { resolve } from 'node:path';
import { restore } from '@fringewatch/runtime/data-dir';
import type { Command } from 'commander';
import { note } from '../output.ts';
import { dataDirOf, runDataDirOption } from '../run/data-dir.ts';

export function define(command: Command): void {
  command
    .argument('<file>', 'a file that "backup" wrote')
    .addOption(runDataDirOption())
    .action((path: string, flags: { dataDir?: string }) => {
      const dataDir = dataDirOf(flags.dataDir, process.env);
      note(`Restored ${restore(resolve(path), dataDir).join(', ')} to ${dataDir}.`);
    });
}
