import type { Frame, Result, Site, SolvedFrame } from '@fringewatch/contracts';
import { Monitor } from '@fringewatch/monitor/step';
import { inputOf, SiteSolver, Smoother, solveFrames, type SolveOptions } from '@fringewatch/solver/offline';
import { withPauses } from './pauses.ts';

export interface RecordingOptions extends SolveOptions {
  workers?: number;
  /** By default the site model is used wherever the recording supports it. */
  learn?: boolean;
  /** The frames may be coming from an instrument, so their estimates can't wait long for later ones. */
  isPipe?: boolean;
}

const LONGEST_WAIT_MS = 2000;

/** A recording's frames, each under the site model of the sweeps on both sides of it, or else alone. */
export function solvedRecording(
  site: Site,
  frames: AsyncIterable<Frame[]>,
  { learn, isPipe, ...options }: RecordingOptions,
): AsyncGenerator<SolvedFrame[]> {
  if (learn === false || (options.method ?? 'fit') !== 'fit') return solveFrames(site, frames, options);
  const { maxComponents = site.model.maxComponents } = options;
  const smoother = new Smoother({ ...site, model: { ...site.model, maxComponents } });
  async function* smoothed(): AsyncGenerator<(Frame | SolvedFrame)[]> {
    for await (const batch of isPipe && !learn ? withPauses(frames, LONGEST_WAIT_MS) : frames)
      yield batch ? batch.flatMap((frame) => smoother.add(frame)) : smoother.finish();
    yield smoother.finish();
  }
  return solveFrames(site, smoothed(), options);
}

export interface Replayer {
  (frames: readonly Frame[]): Result[];
  /** A second replayer that goes on from here, and leaves this one as it is. */
  fork(): Replayer;
}

/** What the live pipeline would make of a site's frames, which must be given in order. */
export function replayerOf(site: Site): Replayer {
  const [solver, monitor] = [new SiteSolver(site), new Monitor(site)];
  const start = { solver: solver.start(), monitor: monitor.start() };
  const from = (states: typeof start): Replayer =>
    Object.assign(
      (frames: readonly Frame[]) => monitor.step(states.monitor, solver.step(states.solver, frames.map(inputOf))),
      { fork: () => from(structuredClone(states)) },
    );
  return from(start);
}
