import { basename } from 'node:path';
import { InputError, MAX_COMPONENTS, type Site, type SolvedFrame } from '@fringewatch/contracts';
import { type Method, METHODS } from '@fringewatch/field';
import { loadSite } from '@fringewatch/formats';
import { type Command, Option } from 'commander';
import { ESTIMATE_LAYOUTS } from '../estimates/layouts.ts';
import { replayerOf } from '../learning/learnt.ts';
import { type Format, formatOption, wholeNumber } from '../options.ts';
import { note, print } from '../output.ts';
import { solvedFramesOfFile } from '../recording.ts';

interface Flags {
  method: Method;
  format: Format;
  maxComponents?: number;
  workers?: number;
  report?: string;
  learn?: boolean;
}

const MORE_HELP = `
Methods:
  fit        fits plane waves to the powers, and finds their number itself
  cottony    the paper's procedure: exact without noise; needs evenly spaced lines
  watterson  the same fit on amplitude and phase; needs a phase_deg column
  beam       a conventional beam scan; needs a phase_deg column

Examples:
  fringewatch solve site.yaml readings.csv
  fringewatch solve site.yaml night.csv.gz --format csv --report night.html > night-paths.csv
  fringewatch solve site.yaml night.csv.gz --no-learn
  fringewatch simulate site.yaml | fringewatch solve site.yaml - --format json`;

export function define(command: Command): void {
  command
    .description('Find the multipath components in a recording, and print one estimate per sweep.')
    .argument('<site>', 'the site file, in YAML or JSON')
    .argument('<readings>', 'a CSV file (time,port,power_dbm, or a column per port), or - for standard input')
    .addOption(new Option('--method <method>', 'how to solve').choices(METHODS).default('fit'))
    .option('--learn', 'learn the paths and the array from the recording, wherever it supports that (the default)')
    .option('--no-learn', 'fit each frame alone, and print it as soon as it has been read')
    .addOption(formatOption())
    .option(
      '--max-components <count>',
      "the most waves to look for (default: the site's model.maxComponents; 4 for cottony)",
      wholeNumber(1, MAX_COMPONENTS),
    )
    .option(
      '--workers <count>',
      'solver threads; the output is the same for any number (default: one per core)',
      wholeNumber(1, 256),
    )
    .option('--report <file.html>', "also write the live page's views of the recording, as one file")
    .addHelpText('after', MORE_HELP)
    .action(solve);
}

async function solve(
  sitePath: string,
  readingsPath: string,
  { format, report: reportPath, ...options }: Flags,
): Promise<void> {
  if (options.learn && options.method !== 'fit')
    throw new InputError(`--learn: the site model needs the fit method, not ${options.method}`);
  const site = await loadSite(sitePath);
  const report = reportPath === undefined ? undefined : await startReport(reportPath, site, readingsPath);
  const counts = { ok: 0, doubtful: 0, unsolved: 0 };
  const { row } = ESTIMATE_LAYOUTS[format];
  let { header } = ESTIMATE_LAYOUTS[format];
  for await (const batch of solvedFramesOfFile(site, readingsPath, options)) {
    await print(header + batch.map(({ estimate }) => row(estimate)).join(''));
    header = '';
    for (const { estimate } of batch) counts[estimate.status]++;
    report?.add(batch);
  }

  const total = counts.ok + counts.doubtful + counts.unsolved;
  if (format === 'table' && total > 1)
    note(`${total} frames: ${counts.ok} ok, ${counts.doubtful} doubtful, ${counts.unsolved} unsolved.`);
  await report?.write();
}

interface RecordingReport {
  /** As they were printed. */
  add(batch: readonly SolvedFrame[]): void;
  write(): Promise<void>;
}

/** The report shows tracks and events, so the frames pass through the monitor on their way to it. */
async function startReport(path: string, site: Site, readingsPath: string): Promise<RecordingReport> {
  const { Report } = await import('@fringewatch/web/report');
  const report = await Report.create(path, site, {
    recording: readingsPath === '-' ? 'standard input' : basename(readingsPath),
  });
  const replay = replayerOf(site);
  return {
    add(batch) {
      for (const { estimate, readings, fittedDbm } of batch) {
        const timeMs = estimate.time === null ? null : Date.parse(estimate.time);
        const [{ frame, ...result }] = replay([{ site: site.id, seq: estimate.seq, timeMs, ...readings! }]);
        report.add({ ...result, frame: { ...frame!, ports: { ...frame!.ports, fittedDbm } } }, estimate);
      }
    },
    async write() {
      await report.write();
      note(`Wrote ${path}.`);
    },
  };
}
