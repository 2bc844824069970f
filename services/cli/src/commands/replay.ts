import type { SiteEvent } from '@fringewatch/contracts';
import { loadSite } from '@fringewatch/formats';
import { LINK_COLUMNS, ownColumns, PATH_COLUMNS, csvRow } from '@fringewatch/formats/output';
import type { Command } from 'commander';
import { ESTIMATE_LAYOUTS } from '../estimates/layouts.ts';
import { replayerOf } from '../learning/learnt.ts';
import { type Format, formatOption } from '../options.ts';
import { note, print, printable } from '../output.ts';
import { framesOfFile } from '../recording.ts';
import { addInfluxOptions, type InfluxFlags, startReplacement } from '../replay/influx.ts';

interface Flags extends InfluxFlags {
  format: Format;
  estimates?: boolean;
}

interface Layout {
  header: string;
  /** `seq` is the frame that raised the event. */
  row: (event: SiteEvent, seq: number) => string;
}

const CSV_COLUMNS = [
  ...ownColumns('site', 'id', 'type', 'track', 'name', 'port'),
  ...PATH_COLUMNS,
  ...ownColumns('message'),
  ...LINK_COLUMNS,
];

const tableRow = (when: string, type: string, track: string, message: string): string =>
  `${when.padEnd(24)}  ${type.padEnd(14)}  ${track.padStart(5)}  ${printable(message)}\n`;

const LAYOUTS: Record<Format, Layout> = {
  table: {
    header: tableRow('time', 'event', 'track', 'message'),
    row: ({ time, type, track, message }, seq) => tableRow(time ?? `frame ${seq}`, type, String(track ?? ''), message),
  },
  json: { header: '', row: (event) => `${JSON.stringify(event)}\n` },
  csv: {
    header: csvRow(['time', 'seq', ...CSV_COLUMNS.map(([title]) => title)]),
    row: (event, seq) => csvRow([event.time, seq, ...CSV_COLUMNS.map(([, cell]) => cell(event))]),
  },
};

export function define(command: Command): void {
  command
    .description(
      "Print the events that live monitoring would have raised on a recording, under the site file's `alerts` rules. " +
        'Nothing is published, and no webhook is called.',
    )
    .argument('<site>', 'the site file')
    .argument('<readings>', 'the recording, or - for standard input')
    .addOption(formatOption())
    .option('--estimates', 'print the live estimates, one per frame, in place of the events')
    .action(replay);
  addInfluxOptions(command);
}

async function replay(sitePath: string, readingsPath: string, { format, estimates, ...flags }: Flags): Promise<void> {
  const site = await loadSite(sitePath);
  const replacement = await startReplacement(site, flags);
  const replayed = replayerOf(site);
  let isLearning = false;
  const { row } = LAYOUTS[format];
  let { header } = estimates ? ESTIMATE_LAYOUTS[format] : LAYOUTS[format];
  const count = { frames: 0, events: 0 };

  for await (const batch of framesOfFile(site, readingsPath)) {
    const results = replayed(batch);
    isLearning = results.length > 0 ? results[results.length - 1].frame!.learning === true : isLearning;
    await replacement?.add(results);
    const events = results.flatMap((result, index) =>
      result.events.map(({ event }) => row(event, count.frames + index)),
    );
    const rows = estimates ? results.map(({ frame }) => ESTIMATE_LAYOUTS[format].row(frame!.estimate)) : events;
    if (rows.length > 0) {
      await print(header + rows.join(''));
      header = '';
    }
    count.frames += batch.length;
    count.events += events.length;
  }

  await replacement?.finish();
  if (format === 'csv') await print(header);
  if (format === 'table') note(`Events: ${count.events}. Frames: ${count.frames}.`);
  if (isLearning)
    note(
      'The recording ended while the site was still being learnt, so no change of path could be reported. ' +
        'That takes alerts.learnSweeps, and paths that hold still over them.',
    );
}
