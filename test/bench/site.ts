// The site model on fading paths and imperfect arrays: how often it is right, how quiet it is, and what it costs.
import { parseArgs } from 'node:util';
import type { Estimate, Site } from '@fringewatch/contracts';
import { freshMemory, Learner, prepare, solve } from '@fringewatch/estimation';
import { seededRandom, simulateSweep } from '@fringewatch/field';
import { LEARNT_FRAMES } from '../../services/monitor/src/constants.ts';
import { type FrameInput, Monitor } from '../../services/monitor/src/step.ts';
import { FIELD_SITES, pathOf, recordingOf, sharesOf } from '../../services/monitor/src/testing/field.ts';
import { direct } from '../../services/monitor/src/testing/frames.ts';
import { siteOf } from '../../services/monitor/src/testing/sites.ts';
import { percent, printHeader, printRow } from './table.ts';

const LEARNING_SWEEPS = 300;
const SINGLE_FRAMES = 100;

function cpuMsOf(work: () => void): number {
  const start = process.cpuUsage();
  work();
  const { user, system } = process.cpuUsage(start);
  return (user + system) / 1000;
}

/** As live: a frame is solved alone unless the site model has estimated the last ones, and then taken by the monitor. */
function runLive(site: Site, frames: FrameInput[]) {
  const monitor = new Monitor(site);
  const state = monitor.start();
  const estimates: Estimate[] = [];
  let [events, learntFrames] = [0, 0];
  const ms = cpuMsOf(() => {
    for (const frame of frames) {
      if (learntFrames < LEARNT_FRAMES) frame.solved();
      const [result] = monitor.step(state, [frame]);
      estimates.push(result.frame!.estimate);
      learntFrames = result.frame!.estimate.learnt ? learntFrames + 1 : 0;
      events += result.events.length;
    }
  });
  const cells = [(ms / frames.length).toFixed(2), Math.round(JSON.stringify(state).length / 1000)];
  return { state, estimates, events, cells };
}

/** `npm run bench -- site [--sweeps N] [--seed N]` */
export function run(args: string[]): void {
  const { values } = parseArgs({ args, options: { sweeps: { type: 'string' }, seed: { type: 'string' } } });
  const [sweeps, seed] = [Number(values.sweeps ?? 5000), Number(values.seed ?? 1)];
  console.log(
    `One scene a site, of ${sweeps} sweeps. Shares are of those after the first ${LEARNING_SWEEPS}; processor time includes learning.\n`,
  );
  // A service compiles its code once, and then runs for months.
  for (const { site, conditions, paths } of Object.values(FIELD_SITES)) {
    const scene = paths(seededRandom(seed + 1));
    runLive(site, recordingOf(site, () => scene, { ...conditions, seed: seed + 1 }, LEARNING_SWEEPS).frames);
  }
  printHeader([
    'Site',
    'Alone: right and ok %',
    'Learnt: right and ok %',
    'Wrong yet ok %',
    'Events',
    'Processor ms',
    'State kB',
  ]);
  for (const [name, { site, conditions, paths }] of Object.entries(FIELD_SITES)) {
    const scene = paths(seededRandom(seed));
    const { frames, truth } = recordingOf(site, () => scene, { ...conditions, seed }, sweeps);
    const { estimates, events, cells } = runLive(site, frames);
    const prepared = prepare(site);
    const alone = estimates
      .slice(-SINGLE_FRAMES)
      .map((each) => ({ ...each, ...solve(prepared, frames[each.seq].readings!.sweeps).solution }));
    const { right, wrong } = sharesOf(estimates.slice(LEARNING_SWEEPS), truth);
    printRow([name, percent(sharesOf(alone, truth).right), percent(right, 1), percent(wrong, 1), events, ...cells]);
  }
  const small = siteOf('small');
  const noise = runLive(small, recordingOf(small, () => [direct()], { snrDb: -60, seed }, sweeps).frames);
  printRow([
    'noise alone',
    '',
    '',
    percent(noise.estimates.filter(({ status }) => status === 'ok').length / sweeps, 1),
    noise.events,
    ...noise.cells,
  ]);
  console.log(`\n${fitAgainstBeam(seed)}`);
}

function fitAgainstBeam(seed: number): string {
  const site = siteOf('star');
  const [prepared, random] = [prepare(site), seededRandom(seed)];
  const paths = [direct(), pathOf(120, 30, -6), pathOf(250, 50, -10)].map((path) => ({
    ...path,
    fading: 'wandering' as const,
  }));
  const conditions = { snrDb: 40, readingNoiseDb: 0.1 };
  const { frames } = recordingOf(site, () => paths, conditions, 2000);
  const model = runLive(site, frames.slice(0, LEARNING_SWEEPS)).state.learner.model!;
  const [fitter, memory] = [new Learner(prepared).fitterOf(model), freshMemory(model.paths.map(({ power }) => power))];
  const coherent = frames.map((_, seconds) =>
    simulateSweep(site, paths, { ...conditions, phaseNoiseDeg: 1 }, random, { seconds }),
  );
  const [fitMs, beamMs] = [
    () => frames.forEach(({ readings }) => fitter.fit(readings!.sweeps[0], memory)),
    () => coherent.forEach((sweep) => solve(prepared, [sweep], { method: 'beam' })),
  ].map((work) => Math.min(cpuMsOf(work), cpuMsOf(work)) / frames.length);
  return `A sweep of a learnt three-path star of ${site.ports.length} ports is fitted in ${fitMs.toFixed(3)} ms, ${(fitMs / beamMs).toFixed(2)} of a beam scan.`;
}
