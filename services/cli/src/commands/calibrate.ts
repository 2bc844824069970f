import { InputError, type Site } from '@fringewatch/contracts';
import { prepare } from '@fringewatch/estimation';
import { CalibrationError, calibrateFromReference, calibrateFromTraffic } from '@fringewatch/estimation/calibration';
import type { Sweep } from '@fringewatch/field';
import { loadSite } from '@fringewatch/formats';
import { csvRow } from '@fringewatch/formats/output';
import type { Command } from 'commander';
import { note, print } from '../output.ts';
import { framesOfFile } from '../recording.ts';

/** More than this would take longer and tell nothing that a detector keeps from day to day. */
const MOST_READINGS = 100_000;
const LEAST_FRAMES = 100;

const MORE_HELP = `
Ordinary traffic will do, if its paths change or their phases turn during the recording.
The offsets replace any calibration that the site names, and don't add to it.

Examples:
  fringewatch calibrate site.yaml night.csv > offsets.csv
  fringewatch calibrate site.yaml beacon-alone.csv --reference > offsets.csv`;

export function define(command: Command): void {
  command
    .description(
      "Print port,offset_db,sigma_db: what to add to each port's readings. Name the file as the site's calibration.",
    )
    .argument('<site>', 'the site file, in YAML or JSON')
    .argument('<readings>', 'a recording, as for solve')
    .option(
      '--reference',
      'the recording is of one signal through a splitter, or of one distant source with no reflections',
    )
    .addHelpText('after', MORE_HELP)
    .action(calibrate);
}

async function calibrate(sitePath: string, readingsPath: string, { reference }: { reference?: true }): Promise<void> {
  // The shell may already have emptied the old calibration file, to take this one.
  const site = await loadSite(sitePath, { calibrated: false });
  const sweeps = await sampleOf(site, readingsPath);
  const setup = prepare(site);
  if (process.stderr.isTTY) note(`Calibrating ${site.ports.length} ports on ${sweeps.length} sweeps…`);
  try {
    const { offsets, remarks } = reference
      ? calibrateFromReference(setup, sweeps)
      : calibrateFromTraffic(setup, sweeps);
    const rounded = (db: number): number => Number(db.toFixed(4)) + 0;
    const rows = offsets.map(({ offsetDb, sigmaDb }, port) => [
      site.ports[port].id,
      rounded(offsetDb),
      sigmaDb && rounded(sigmaDb),
    ]);
    await print([['port', 'offset_db', 'sigma_db'], ...rows].map(csvRow).join(''));
    remarks.forEach((remark) => note(remark));
  } catch (error) {
    throw error instanceof CalibrationError ? new InputError(`${readingsPath}: ${error.message}`) : error;
  }
}

/** The sweeps of frames spread evenly over a recording of any length. */
async function sampleOf(site: Site, path: string): Promise<Sweep[]> {
  const most = Math.max(LEAST_FRAMES, MOST_READINGS / (site.ports.length * site.sweep.combine));
  let kept: Sweep[][] = [];
  let every = 1;
  for await (const batch of framesOfFile(site, path)) {
    for (const { seq, sweeps } of batch) {
      if (seq % every === 0) kept.push(sweeps);
      if (kept.length <= most) continue;
      kept = kept.filter((_, index) => index % 2 === 0);
      every *= 2;
    }
  }
  return kept.flat();
}
