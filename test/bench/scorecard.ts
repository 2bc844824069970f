// The live estimates on many simulated scenes of varied sites: how often they are right, and how honest their sigmas are.
import { parseArgs } from 'node:util';
import { truePorts } from '@fringewatch/field';
import { type Errors, errorsOf } from '../stories/support/coverage.ts';
import { type FieldSite, sharesOf } from '../stories/support/field.ts';
import { watch } from '../stories/support/frames.ts';
import { quietRecordingOf, VARIED_SITES } from '../stories/support/varied-sites.ts';
import { named } from './named.ts';
import { percent, printHeader, printRow } from './table.ts';

/** The first of each scene's sweeps, which are not judged. */
const LEARNING_SHARE = 0.2;
const WARM_UP_SWEEPS = 200;

interface Score {
  right: number;
  wrong: number;
  errors: Errors[];
  events: number;
  processorMs: number;
}

const meanOf = (values: number[]) => values.reduce((sum, value) => sum + value, 0) / values.length;

function scoreOf(field: FieldSite, seed: number, sweeps: number): Score {
  const { frames, truth } = quietRecordingOf(field, seed, sweeps);
  const start = process.cpuUsage();
  const { estimates, events } = watch(field.site, frames);
  const { user, system } = process.cpuUsage(start);
  const judged = estimates.slice(Math.floor(LEARNING_SHARE * sweeps));
  const gainDb = meanOf(truePorts(field.site.ports, field.conditions, seed).map((port) => port.gainDb));
  return {
    ...sharesOf(judged, truth),
    errors: judged.filter(({ status }) => status === 'ok').map((each) => errorsOf(each, truth[each.seq], gainDb)),
    events: events.length,
    processorMs: (user + system) / 1000 / sweeps,
  };
}

function cellsOf(scores: Score[]): (string | number)[] {
  const coverageOf = (kind: keyof Errors) => {
    const sigmas = scores.flatMap(({ errors }) => errors.flatMap((each) => each[kind]));
    return sigmas.length > 0 ? percent(sigmas.filter((size) => size <= 2).length / sigmas.length) : '';
  };
  return [
    percent(meanOf(scores.map(({ right }) => right)), 1),
    percent(meanOf(scores.map(({ wrong }) => wrong)), 1),
    percent(Math.max(...scores.map(({ wrong }) => wrong))),
    ...(['offsets', 'azimuths', 'levels'] as const).map(coverageOf),
    scores.reduce((sum, { events }) => sum + events, 0),
    meanOf(scores.map(({ processorMs }) => processorMs)).toFixed(2),
  ];
}

/** `npm run bench -- scorecard [--site NAME] [--seeds N] [--first-seed N] [--sweeps N]` */
export function run(args: string[]): void {
  const text = { type: 'string' } as const;
  const { values } = parseArgs({ args, options: { site: text, seeds: text, 'first-seed': text, sweeps: text } });
  const [seeds, firstSeed] = [Number(values.seeds ?? 20), Number(values['first-seed'] ?? 0)];
  const sweeps = Number(values.sweeps ?? 1000);
  const sites = named(VARIED_SITES, values.site);
  console.log(
    `${seeds} scenes a site, of ${sweeps} sweeps each. The first ${percent(LEARNING_SHARE)} % are not judged. ` +
      'Honest sigmas leave 95 % of the errors within two of them. Processor time includes learning.\n',
  );
  // A service compiles its code once, and then runs for months.
  scoreOf(sites[0][1], firstSeed + seeds, WARM_UP_SWEEPS);
  printHeader([
    ...['Site', 'Right and ok %', 'Wrong yet ok %', 'In the worst scene %'],
    ...['Offsets within 2σ %', 'Azimuths %', 'Levels %', 'Events', 'Processor ms a sweep'],
  ]);
  const misleading: string[] = [];
  const all = sites.flatMap(([name, field]) => {
    const scores = Array.from({ length: seeds }, (_, index) => scoreOf(field, firstSeed + index, sweeps));
    const worst = scores.flatMap(({ wrong }, index) => (wrong > 0.05 ? firstSeed + index : []));
    if (worst.length > 0) misleading.push(`- ${name}: seeds ${worst.join(', ')}`);
    printRow([name, ...cellsOf(scores)]);
    return scores;
  });
  printRow(['all', ...cellsOf(all)]);
  if (misleading.length > 0) console.log(`\nWrong yet ok in over 5 % of the sweeps:\n\n${misleading.join('\n')}`);
}
