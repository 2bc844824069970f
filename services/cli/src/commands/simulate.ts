import { imperfectionsSchema, InputError, messageOf, type Site } from '@fringewatch/contracts';
import { parseTime } from '@fringewatch/formats/time';
import type { Imperfections, SimulatedPath, Sweep } from '@fringewatch/field';
import { loadSite } from '@fringewatch/formats';
import { type Cell, csvRow } from '@fringewatch/formats/output';
import { type Command, Option } from 'commander';
import { realNumber, wholeNumber } from '../options.ts';
import { note, print } from '../output.ts';
import { addImperfectionOptions } from '../simulate/imperfections.ts';
import { addWave, exampleWaves } from '../simulate/waves.ts';
import { simulatedSweeps, type Simulation } from '../simulation.ts';

interface Flags
  extends
    Imperfections,
    Pick<Simulation, 'snrDb' | 'readingNoiseDb' | 'phaseNoiseDeg' | 'dwellMs' | 'order' | 'randomPhases' | 'seed'> {
  wave?: SimulatedPath[];
  sweeps: number;
  intervalSeconds?: number;
  start: string;
  phase?: true;
  wide?: true;
}

const MORE_HELP = `
A wave is AZIMUTH,ELEVATION,POWER in degrees and dBm, and then any of:
  phase=DEG   at the origin, at the start
  doppler=HZ  its phase turns at this rate
  excess=M    how much further it came than the direct path, for a site with a band
  fading=still|wandering|rayleigh|rician  POWER is then its mean; a wandering wave drifts only in phase
  rice=DB, spread=HZ  its Rice factor (default: 6) and RMS Doppler spread (default: 0.05)
    Slow weather is fading=wandering with spread=0.16/N, which turns the phase by a radian in N seconds.
  from=S, until=S, repeat=S  when it is there, in seconds from the start

Without --wave, the waves, noise and imperfections are those of the site's simulator source, or else an example.

Examples:
  fringewatch simulate site.yaml --wave 40,12,-60 --wave 75,35,-64.4,phase=70 > clean.csv
  fringewatch simulate site.yaml --wave 40,12,-60 --wave 115,20,-69,from=40 --sweeps 60 --snr-db 40 --wide`;

export function define(command: Command): void {
  command
    .description("Print the readings that the site's ports would give for stated waves and noise, as CSV.")
    .argument('<site>', 'the site file, in YAML or JSON')
    .option('--wave <wave>', 'a plane wave, as below; give one for each path', addWave)
    .option('--sweeps <count>', 'how many sweeps', wholeNumber(1), 1)
    .option('--snr-db <dB>', 'receiver noise, below the strongest wave (default: none)', realNumber(-50, 300))
    .option('--reading-noise-db <dB>', 'standard deviation of each reading (default: none)', realNumber(0, 50))
    .option('--phase', 'add a phase_deg column')
    .option('--phase-noise-deg <deg>', 'standard deviation of each phase; implies --phase', realNumber(0, 360))
    .option('--random-phases', 'give each wave a new phase at every sweep')
    .option('--seed <number>', 'the same seed gives the same readings (default: 1)', wholeNumber(0, 2 ** 31 - 1))
    .option('--start <time>', 'the time of the first sweep', '2026-01-01T00:00:00Z')
    .option(
      '--interval-seconds <s>',
      "the time between sweeps (default: the site's sweep.periodSeconds, or 1, or a whole scan)",
      realNumber(0.001, 1e6),
    )
    .option('--dwell-ms <ms>', 'read the ports one by one, this far apart, as a switch does', wholeNumber(1, 3_600_000))
    .addOption(
      new Option('--order <order>', 'the order in which a switch reads the ports')
        .choices(['shuffled', 'listed'])
        .default('shuffled'),
    )
    .addOption(
      new Option('--wide', 'a row per sweep and a column per port').conflicts(['phase', 'phaseNoiseDeg', 'dwellMs']),
    )
    .addHelpText('after', MORE_HELP)
    .action(simulate);
  addImperfectionOptions(command);
}

async function simulate(sitePath: string, flags: Flags): Promise<void> {
  const site = await loadSite(sitePath);
  const { band } = site;
  if (band && flags.wide) throw new InputError('--wide has no column for the frequency, and this site has a band');
  const simulation = simulationOf(site, flags);
  const startMs = startOf(flags.start, site);
  const noisy = simulation.snrDb !== undefined || Boolean(simulation.readingNoiseDb);
  // The paper's procedure needs every digit of a noise-free reading.
  const cell = (value: number | null | undefined): Cell =>
    value != null && noisy ? Math.round(1e4 * value) / 1e4 : value;
  const ids = site.ports.map(({ id }) => id);
  const withPhase = simulation.phaseNoiseDeg !== undefined;

  const longRows = ({ powersDbm, phasesDeg, delaysMs }: Sweep, timeMs: number, number: number): string[] =>
    [...powersDbm.keys()]
      .sort((a, b) => (delaysMs?.[a] ?? 0) - (delaysMs?.[b] ?? 0))
      .map((at) => {
        const time = new Date(timeMs + (delaysMs?.[at] ?? 0)).toISOString();
        return csvRow([
          time,
          ids[at % ids.length],
          ...(band ? [band.frequenciesHz[Math.floor(at / ids.length)]] : []),
          cell(powersDbm[at]),
          ...(withPhase ? [cell(phasesDeg?.[at])] : []),
          ...(delaysMs ? [number] : []),
        ]);
      });

  let text = csvRow(
    flags.wide
      ? ['time', ...ids]
      : [
          'time',
          'port',
          ...(band ? ['frequency_hz'] : []),
          'power_dbm',
          ...(withPhase ? ['phase_deg'] : []),
          ...(flags.dwellMs ? ['sweep'] : []),
        ],
  );
  let number = 0;
  for (const sweep of simulatedSweeps(site, simulation)) {
    const timeMs = startMs + Math.round(1000 * number * simulation.intervalSeconds);
    text += flags.wide
      ? csvRow([new Date(timeMs).toISOString(), ...sweep.powersDbm.map(cell)])
      : longRows(sweep, timeMs, number).join('');
    number++;
    if (text.length < 1 << 16) continue;
    await print(text);
    text = '';
  }
  await print(text);
}

function simulationOf(site: Site, { wave, phase, wide, ...flags }: Flags): Simulation & { intervalSeconds: number } {
  const source = wave ? undefined : site.sources.find((config) => config.kind === 'simulator');
  const paths = wave ?? source?.paths ?? exampleWaves(site);
  if (!wave && !source) {
    const stated = paths.map(
      (path) =>
        `--wave ${[path.azimuthDeg, path.elevationDeg, path.powerDbm].join()},phase=${path.phaseDeg}${path.excessPathM ? `,excess=${path.excessPathM}` : ''}`,
    );
    note(`No waves were stated, so these are used: ${stated.join(' ')}`);
  }
  const scanSeconds = (site.ports.length * (flags.dwellMs ?? 0)) / 1000;
  const intervalSeconds =
    flags.intervalSeconds ?? source?.intervalSeconds ?? site.sweep.periodSeconds ?? Math.max(1, Math.ceil(scanSeconds));
  if (scanSeconds > intervalSeconds) {
    throw new InputError(
      `a scan takes ${scanSeconds} s, but sweeps are ${intervalSeconds} s apart; lower --dwell-ms or raise --interval-seconds`,
    );
  }
  const phaseNoiseDeg = wide ? undefined : (flags.phaseNoiseDeg ?? source?.phaseNoiseDeg ?? (phase && 0));
  return {
    snrDb: source?.snrDb,
    readingNoiseDb: source?.readingNoiseDb,
    seed: source?.seed,
    ...imperfectionsSchema.parse(source ?? {}),
    ...flags,
    paths,
    intervalSeconds,
    phaseNoiseDeg,
  };
}

function startOf(text: string, site: Site): number {
  try {
    return parseTime(text, site);
  } catch (error) {
    throw new InputError(`--start: ${messageOf(error)}`);
  }
}
