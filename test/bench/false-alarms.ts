// How often a whole site raises an event while nothing changes, over varied simulated sites.
import { parseArgs } from 'node:util';
import { watch } from '../stories/support/frames.ts';
import { quietRecordingOf, VARIED_SITES } from '../stories/support/varied-sites.ts';
import { named } from './named.ts';
import { printHeader, printRow } from './table.ts';

/** Each scene starts with no model, so its learning is counted too. */
const SCENE_SWEEPS = 5000;
const MOST_LISTED = 8;

const cellsOf = (sweeps: number, events: number) => [sweeps, events, ((1e6 * events) / sweeps).toFixed(0)];

/** `npm run bench -- false-alarms [SWEEPS] [--site NAME] [--first-seed N]` */
export function run(args: string[]): void {
  const text = { type: 'string' } as const;
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: { site: text, 'first-seed': text },
  });
  const sites = named(VARIED_SITES, values.site);
  const siteSweeps = Math.ceil(Number(positionals[0] ?? 1_000_000) / sites.length);
  if (!(siteSweeps > 0)) throw new Error(`"${positionals[0]}" is no count of sweeps.`);
  console.log(`Scenes of up to ${SCENE_SWEEPS} sweeps, a second apart, under the default rules. Every event counts.\n`);
  printHeader(['Site', 'Quiet sweeps', 'Events', 'Per million sweeps']);

  const lines: string[] = [];
  let total = 0;
  for (const [name, field] of sites) {
    let events = 0;
    for (let left = siteSweeps, seed = Number(values['first-seed'] ?? 0); left > 0; left -= SCENE_SWEEPS, seed++) {
      const { told } = watch(field.site, quietRecordingOf(field, seed, Math.min(left, SCENE_SWEEPS)).frames);
      const more = told.length > MOST_LISTED ? ` and ${told.length - MOST_LISTED} more` : '';
      if (told.length > 0) lines.push(`- ${name}, seed ${seed}: ${told.slice(0, MOST_LISTED).join(', ')}${more}`);
      events += told.length;
    }
    printRow([name, ...cellsOf(siteSweeps, events)]);
    total += events;
  }
  printRow(['all', ...cellsOf(sites.length * siteSweeps, total)]);
  console.log(`\n${lines.join('\n')}`);
}
