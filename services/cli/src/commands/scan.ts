import { basename, resolve } from 'node:path';
import { MAX_COMPONENTS } from '@fringewatch/contracts';
import type { Bearing } from '@fringewatch/field';
import type { Command } from 'commander';
import { type Format, formatOption, wholeNumber } from '../options.ts';
import { note, print } from '../output.ts';
import { bearingParser, parseBandwidth, parseFrequency, parseLength } from '../quantity-options.ts';
import { SCAN_LAYOUTS } from '../scan/layouts.ts';
import { solvedScanFile } from '../scan/solve-scan.ts';

interface Flags {
  frequency?: number;
  bandwidth?: number;
  anchor?: Bearing;
  range?: number;
  positionError?: number;
  radius?: number;
  places?: string;
  level?: string;
  lengthUnit?: string;
  levelUnit?: string;
  maxComponents?: number;
  format: Format;
  report?: string;
}

const MORE_HELP = `
Examples:
  fringewatch scan zone.csv --frequency 10GHz --report zone.html
  fringewatch scan stops/                 a Touchstone file for each place, named as in x-120mm.s2p
  fringewatch scan turntable.csv --frequency 2.4GHz --radius 40cm
  fringewatch scan flight.csv --frequency 144MHz --anchor 40,1`;

export function define(command: Command): void {
  command
    .description('Find the stray waves in what one moved antenna recorded. It needs no site file.')
    .argument('<input>', 'a table of places and levels, or a folder of Touchstone files')
    .option(
      '--frequency <frequency>',
      'the frequency of the signal, such as 10GHz; if the file has several, the one to use',
      parseFrequency,
    )
    .option('--bandwidth <frequency>', 'use the frequencies in a band this wide about --frequency', parseBandwidth)
    .option('--report <file.html>', 'also write maps and figures, as one file')
    .addOption(formatOption())
    .option(
      '--anchor <azimuth,elevation>',
      'the direction of the strongest wave (default: the boresight; none outdoors)',
      bearingParser(-90),
    )
    .option('--range <length>', "from the scan's centre to the source, for placing reflectors", parseLength)
    .option('--position-error <length>', 'the standard deviation of the places, such as 2cm', parseLength)
    .option('--radius <length>', "from a turntable's axis to the antenna", parseLength)
    .option('--places <file>', "a table of each Touchstone file's place, such as file,x_mm,y_mm")
    .option('--level <name>', 'the column of levels, or the Touchstone parameter (default: S21)')
    .option('--length-unit <unit>', 'of places that name none, such as mm')
    .option('--level-unit <unit>', 'of levels that name none: dB, mW, or linear for an amplitude')
    .option(
      '--max-components <count>',
      `the most waves to look for (default: ${MAX_COMPONENTS})`,
      wholeNumber(1, MAX_COMPONENTS),
    )
    .addHelpText('after', MORE_HELP)
    .action(scan);
}

async function scan(path: string, flags: Flags): Promise<void> {
  const { frequency, bandwidth, range, positionError, radius, format, report: reportPath, ...rest } = flags;
  const report = reportPath === undefined ? undefined : await import('@fringewatch/web/scan-report');
  const write = await report?.startScanReport(reportPath!);
  const solved = await solvedScanFile(path, {
    ...rest,
    frequencyHz: frequency,
    bandwidthHz: bandwidth,
    rangeM: range,
    positionErrorM: positionError,
    radiusM: radius,
    onRemark: note,
  });
  await print(SCAN_LAYOUTS[format](solved.estimate));
  if (!write) return;
  await write(basename(resolve(path)), solved);
  note(`Wrote ${reportPath}.`);
}
