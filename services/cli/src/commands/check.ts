import { imperfectionsSchema, InputError, MAX_COMPONENTS, type Site } from '@fringewatch/contracts';
import { prepare } from '@fringewatch/estimation';
import { assess, type Scan } from '@fringewatch/estimation/design';
import { FADINGS, fadingProblem, type Imperfections, type SimulatedFading, USUAL_FADING } from '@fringewatch/field';
import { loadSite } from '@fringewatch/formats';
import { type Command, Option } from 'commander';
import { adviceOn } from '../design/advice.ts';
import { runAlertTrial } from '../design/alert-trial.ts';
import { assessmentText } from '../design/assessment-text.ts';
import { type LearningTrial, runLearningTrial } from '../design/learning-trial.ts';
import { realNumber, wholeNumber } from '../options.ts';
import { note, print } from '../output.ts';
import { withProgress } from '../progress.ts';
import { addImperfectionOptions, inRangeOf } from '../simulate/imperfections.ts';

interface Flags extends Imperfections, SimulatedFading {
  scenes?: number;
  paths?: number;
  readingNoiseDb: number;
  snrDb: number;
  scanSeconds?: number;
  dopplerHz?: number;
  frames?: number;
  alertScenes?: number;
  quietHours?: number;
  seed: number;
  format: 'table' | 'json';
}

/** Large frames get fewer trials, so that the answer comes in seconds. */
const FRAMES = { least: 10, most: 200, readings: 40_000 };
const USUAL_SCENES = 4;
/** The same for alerts: as many scenes as have this many readings in a sweep between them. */
const ALERT_SCENES = { most: 3, readings: 400 };

export function define(command: Command): void {
  command
    .argument('<site>', 'the site file')
    .argument(
      '[readings]',
      'a recording from the array as it is built, or - for standard input: look for mistakes in it',
    )
    .option(
      '--paths <count>',
      'paths in each simulated scene (default: 3; 2 with a ground anchor, 4 on a solid array with none)',
      wholeNumber(1, MAX_COMPONENTS),
    )
    .option('--reading-noise-db <dB>', 'the standard deviation of each reading', realNumber(0, 20), 0.5)
    .option('--snr-db <dB>', 'of the strongest path over receiver noise', realNumber(-20, 200), 30)
    .option(
      '--scan-seconds <seconds>',
      "the time to read all ports (default: from the site's sources)",
      realNumber(0, 86_400),
    )
    .option(
      '--doppler-hz <Hz>',
      'how fast paths turn against each other (default: model.maxDopplerHz)',
      realNumber(0, 10_000),
    )
    .option('--frames <count>', `scenes to simulate (default: up to ${FRAMES.most})`, wholeNumber(1, 100_000))
    .addOption(new Option('--fading <kind>', 'of every path, for the site model (default: wandering)').choices(FADINGS))
    .option(
      '--rice-factor-db <dB>',
      `of rician fading (default: ${USUAL_FADING.riceFactorDb})`,
      inRangeOf('riceFactorDb'),
    )
    .option(
      '--doppler-spread-hz <Hz>',
      `of the fading (default: ${USUAL_FADING.dopplerSpreadHz})`,
      inRangeOf('dopplerSpreadHz'),
    )
    .option(
      '--scenes <count>',
      `for the site model to learn (default: ${USUAL_SCENES} with fading or an imperfection, else none)`,
      wholeNumber(0, 1000),
    )
    .option(
      '--alert-scenes <count>',
      `in which new reflections are tried; 0 for none (default: up to ${ALERT_SCENES.most})`,
      wholeNumber(0, 1000),
    )
    .option(
      '--quiet-hours <hours>',
      'in which false alerts are counted (default: 400 sweeps a scene)',
      realNumber(0, 100_000),
    )
    .option('--seed <number>', 'of the simulation', wholeNumber(0), 1)
    .addOption(new Option('--format <format>', 'how to print the result').choices(['table', 'json']).default('table'))
    .addHelpText(
      'after',
      '\nExamples:\n  fringewatch check mesa.yaml\n  fringewatch check mesa.yaml first-hour.csv\n' +
        '  fringewatch check mesa.yaml --paths 4 --reading-noise-db 0.2 --scan-seconds 2 --doppler-hz 0.3\n' +
        '  fringewatch check mesa.yaml --gain-error-db 1 --coupling-db -20 --fading rayleigh',
    )
    .action(check);
  addImperfectionOptions(command);
}

async function check(path: string, readingsPath: string | undefined, flags: Flags, command: Command): Promise<void> {
  if (readingsPath === undefined) return predict(await loadSite(path), flags);
  const simulated = command.options.find(
    (option) => option.name() !== 'format' && command.getOptionValueSource(option.attributeName()) === 'cli',
  );
  if (simulated)
    throw new InputError(`${simulated.long}: this describes a simulation, so leave it out or give no recording`);
  const { commissionFile } = await import('../commissioning/commission.ts');
  await commissionFile(await loadSite(path), readingsPath, flags.format);
}

async function predict(site: Site, flags: Flags): Promise<void> {
  const scan = scanOf(site, flags.scanSeconds);
  if (flags.dopplerHz && !scan && flags.scanSeconds === undefined) {
    throw new InputError('--doppler-hz: turning matters only during a scan, so give --scan-seconds too');
  }
  const imperfections = imperfectionsSchema.parse(flags);
  const learning = learningTrialOf(flags, imperfections);
  const readings = site.ports.length * (site.band?.frequenciesHz.length ?? 1);
  const affordable = Math.round(FRAMES.readings / (readings * site.sweep.combine));
  const prepared = prepare(site);
  const usualPaths = site.anchor?.kind === 'ground' ? 2 : !site.anchor && prepared.aperture.kind === 'solid' ? 4 : 3;
  const assessment = assess(prepared, {
    frames: flags.frames ?? Math.max(FRAMES.least, Math.min(FRAMES.most, affordable)),
    sweeps: site.sweep.combine,
    paths: flags.paths ?? usualPaths,
    readingNoiseDb: flags.readingNoiseDb,
    snrDb: flags.snrDb,
    dopplerHz: flags.dopplerHz ?? site.model.maxDopplerHz,
    ...imperfections,
    scan,
    seed: flags.seed,
  });
  const learnt =
    learning.scenes > 0
      ? withProgress('Learning', (onProgress) => runLearningTrial(site, assessment.trial, learning, onProgress))
      : undefined;
  const { quietHours, fading, riceFactorDb, dopplerSpreadHz } = flags;
  const scenes =
    flags.alertScenes ??
    Math.min(ALERT_SCENES.most, Math.max(quietHours ? 1 : 0, Math.round(ALERT_SCENES.readings / readings)));
  if (scenes > 0 && process.stderr.isTTY)
    note('The site file has no errors. Simulating alerts, which --alert-scenes 0 leaves out.');
  const asked = { scenes, quietHours, fading, riceFactorDb, dopplerSpreadHz };
  const alerts =
    scenes > 0
      ? withProgress('Alerts', (onProgress) => runAlertTrial(site, assessment.trial, asked, onProgress))
      : undefined;
  const advice = adviceOn(site, assessment);
  const json = `${JSON.stringify({ schema: 1, site: site.id, ...assessment, learnt, alerts, advice })}\n`;
  await print(flags.format === 'json' ? json : assessmentText(site, assessment, advice, learnt, alerts));
}

function learningTrialOf(
  { scenes, fading, riceFactorDb, dopplerSpreadHz }: Flags,
  imperfections: Imperfections,
): LearningTrial {
  const isAsked = Object.values({ ...imperfections, fading, dopplerSpreadHz }).some((value) => value !== undefined);
  const trial = { fading: fading ?? 'wandering', riceFactorDb, dopplerSpreadHz };
  const problem = fadingProblem(trial);
  if (problem) throw new InputError(`--fading: ${problem}`);
  return { ...trial, scenes: scenes ?? (isAsked ? USUAL_SCENES : 0) };
}

/** A switch takes at least its settling time at each port. Devices that report on their own fill a period. */
function scanOf({ sources, ports, sweep }: Site, statedSeconds?: number): Scan | undefined {
  const meters = sources.filter((source) => source.kind === 'scpi');
  const settleMs = Math.max(0, ...meters.map((meter) => meter.settleMs));
  const switchingSeconds = (settleMs * ports.length) / Math.max(1, meters.length) / 1000;
  const reportingSeconds = sources.some(({ kind }) => kind === 'mqtt') ? (sweep.periodSeconds ?? 0) : 0;
  const seconds = statedSeconds ?? Math.max(switchingSeconds, reportingSeconds);
  return seconds > 0 ? { seconds, order: meters[0]?.order ?? 'shuffled' } : undefined;
}
