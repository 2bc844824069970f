#!/usr/bin/env node
import { setFlagsFromString } from 'node:v8';
import { InputError, messageOf } from '@fringewatch/contracts';
import { Command, CommanderError } from 'commander';
import manifest from '../../../package.json' with { type: 'json' };
import { note } from './output.ts';

// With V8's usual inlining, compiling the estimator takes a third of a few thousand frames' time, and buys no speed.
setFlagsFromString('--max-inlined-bytecode-size-cumulative=100');

type Load = () => Promise<{ define: (command: Command) => void }>;

/** Only the command that is asked for is loaded, so that each starts quickly. */
const COMMANDS: [name: string, summary: string, load: Load][] = [
  ['solve', 'Find the multipath in a recording: one estimate per sweep', () => import('./commands/solve.ts')],
  ['scan', 'Find the stray waves in what one moved antenna recorded', () => import('./commands/scan.ts')],
  ['replay', 'Print the events that live monitoring would have raised', () => import('./commands/replay.ts')],
  ['simulate', 'Print readings for stated waves and noise', () => import('./commands/simulate.ts')],
  [
    'run',
    'Monitor sites live: from readings on MQTT to estimates, alerts and the page',
    () => import('./commands/run.ts'),
  ],
  ['demo', 'Run on a simulated site whose multipath changes now and then', () => import('./commands/demo.ts')],
  ['init', 'Design an array and write a commented site file', () => import('./commands/init.ts')],
  ['check', 'Say what a site can do, or find the mistakes in a newly built array', () => import('./commands/check.ts')],
  ['calibrate', "Find each port's calibration offset from a recording", () => import('./commands/calibrate.ts')],
  ['record', "Print the readings of a site's instruments", () => import('./commands/record.ts')],
  ['export', 'Print readings, estimates or events from the archive', () => import('./commands/export.ts')],
  ['report', 'Sum up a period of the archive in one HTML file', () => import('./commands/report.ts')],
  ['alerts', "List a running site's open alerts, or acknowledge or accept one", () => import('./commands/alerts.ts')],
  ['silence', "Hold back a running site's notifications for a time", () => import('./commands/silence.ts')],
  ['notify', "Send a test alert to each of a site's destinations", () => import('./commands/notify.ts')],
  ['backup', 'Copy the data directory into one file, also while it is in use', () => import('./commands/backup.ts')],
  ['restore', 'Unpack a backup into an empty data directory', () => import('./commands/restore.ts')],
  ['user', 'Add or remove a login or a token', () => import('./commands/user.ts')],
];

const FIRST_STEPS = `
First steps:
  fringewatch demo
  fringewatch scan zone.csv --frequency 10GHz --report zone.html
  fringewatch init site.yaml --frequency 10MHz --room 200 --anchor 40,12
  fringewatch simulate site.yaml | fringewatch solve site.yaml -`;

const EXIT_FAILURE = 1;
const EXIT_BAD_INPUT = 2;

async function main(words: string[]): Promise<void> {
  const program = new Command('fringewatch')
    .description(manifest.description)
    .version(manifest.version)
    .addHelpText('after', FIRST_STEPS)
    .showHelpAfterError('Add --help for usage.')
    .exitOverride();
  const wanted = words.find((word) => word !== 'help' && !word.startsWith('-'));
  for (const [name, summary, load] of COMMANDS) {
    const command = program.command(name).summary(summary).description(summary);
    if (name === wanted) (await load()).define(command);
  }
  await program.parseAsync(words, { from: 'user' });
}

function exitCodeOf(error: unknown): number {
  // Commander has printed its own message.
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : EXIT_BAD_INPUT;
  note(`error: ${messageOf(error)}`);
  if (error instanceof InputError) return EXIT_BAD_INPUT;
  if (process.env.FRINGEWATCH_DEBUG) console.error(error);
  return EXIT_FAILURE;
}

// A reader such as `head` may leave once it has seen enough.
process.stdout.on('error', (error: NodeJS.ErrnoException) =>
  process.exit(error.code === 'EPIPE' ? 0 : exitCodeOf(error)),
);
process.stderr.on('error', () => {});

try {
  await main(process.argv.slice(2));
} catch (error) {
  const code = exitCodeOf(error);
  if (code === EXIT_BAD_INPUT && process.argv[2] === 'solve') {
    const hint = await (await import('./scan/hint.ts')).scanHint(process.argv.slice(3));
    if (hint) note(hint);
  }
  // What failed may have left a worker, a socket or standard input open.
  process.stdout.write('', () => process.stderr.write('', () => process.exit(code)));
}
