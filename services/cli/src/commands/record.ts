import { listenToInstruments } from '@fringewatch/acquisition';
import type { Reading } from '@fringewatch/contracts';
import { loadSite } from '@fringewatch/formats';
import { csvRow } from '@fringewatch/formats/output';
import type { Command } from 'commander';
import { realNumber } from '../options.ts';
import { note, print } from '../output.ts';
import { serverOf } from '../run/servers.ts';

interface Flags {
  seconds?: number;
  mqtt?: string;
}

/** Where `run` has its embedded broker unless told otherwise. */
const USUAL_BROKER = 'mqtt://127.0.0.1:1883';
const LONGEST_SECONDS = 1_000_000;
const COLUMNS = ['time', 'sweep', 'port', 'power_dbm', 'phase_deg'];

export function define(command: Command): void {
  command
    .description(
      "Print what the instruments under the site file's `sources` read, as a file for solve, replay and calibrate. " +
        'It goes on until Ctrl-C, or until saved logs end. What cannot be read is explained on standard error.',
    )
    .argument('<site>', 'the site file')
    .option('--seconds <duration>', 'stop after this long', realNumber(0.001, LONGEST_SECONDS))
    .option('--mqtt <url>', `the broker of mqtt sources that name none (default: ${USUAL_BROKER})`)
    .action(record);
}

async function record(sitePath: string, { seconds, mqtt }: Flags): Promise<void> {
  const site = await loadSite(sitePath);
  const broker = serverOf('mqtt', mqtt, process.env) ?? serverOf('mqtt', USUAL_BROKER, process.env)!;
  const stopping = new AbortController();
  const stop = (): void => stopping.abort();
  process.once('SIGINT', stop).once('SIGTERM', stop);
  if (seconds) setTimeout(stop, 1000 * seconds).unref();

  const drops = new Map<string, number>();
  const problems = new Map<string, string>();
  const rowOf = rowWriter();
  let count = 0;
  await listenToInstruments(site, {
    signal: stopping.signal,
    broker,
    take(readings) {
      count += readings.filter(({ powerDbm }) => powerDbm !== null).length;
      return print(readings.map(rowOf).join(''));
    },
    drop(cause, detail) {
      if (!drops.has(cause)) note(`${cause}: ${detail}`);
      drops.set(cause, (drops.get(cause) ?? 0) + 1);
    },
    problem(source, problem) {
      if (problems.get(source) !== problem) note(`${source}: ${problem}`);
      problems.set(source, problem);
    },
  }).finally(stop);
  const dropped = [...drops].map(([cause, times]) => `${times} ${cause}`).join(', ');
  note(`Readings: ${count}. Dropped: ${dropped || 'none'}.`);
  if (count === 0) throw new Error('the instruments gave no reading');
}

/**
 * The first row comes with the header, and the first with a frequency with one that has a column for it.
 * Sweeps are numbered afresh from 1, since a spreadsheet would round the sources' long numbers.
 */
function rowWriter(): (reading: Reading) => string {
  let lastSweep: number | undefined;
  let sweepCount = 0;
  let columns: string[] = [];
  return ({ timeMs = Date.now(), sweep, port, powerDbm, phaseDeg, frequencyHz }) => {
    if (sweep !== undefined && sweep !== lastSweep) [lastSweep, sweepCount] = [sweep, sweepCount + 1];
    const number = sweep === undefined ? null : sweepCount;
    const cells = [new Date(timeMs).toISOString(), number, port, powerDbm && Number(powerDbm.toFixed(4)), phaseDeg];
    const needed = frequencyHz === undefined ? COLUMNS : [...COLUMNS, 'frequency_hz'];
    const header = needed.length > columns.length ? csvRow((columns = needed)) : '';
    return header + csvRow([...cells, frequencyHz].slice(0, columns.length));
  };
}
