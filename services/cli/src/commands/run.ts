import type { Site } from '@fringewatch/contracts';
import { loadSite } from '@fringewatch/formats';
import type { Command } from 'commander';
import { addRunOptions, type RunFlags } from '../run/flags.ts';
import { runPipeline } from '../run/pipeline.ts';
import { withSpreadFits } from '../run/spread-fits.ts';

export function define(command: Command): void {
  addRunOptions(command)
    .argument('<site...>', 'site files, YAML or JSON')
    .action(async (paths: string[], flags: RunFlags) => {
      const load = async (): Promise<Site[]> => withSpreadFits(await Promise.all(paths.map((path) => loadSite(path))));
      await runPipeline(await load(), flags, { load });
    });
}
