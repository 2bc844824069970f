import type { Frame, Site, SolvedFrame } from '@fringewatch/contracts';
// Not from the index, whose schemas would cost every worker thread time and memory.
import { messageOf } from '@fringewatch/contracts/errors';
import { sweepsIn } from '@fringewatch/contracts/frame';
import { MethodError, prepare, type PreparedSetup, solve } from '@fringewatch/estimation';
import type { Method } from '@fringewatch/field';
import { solvedFrameOf, unsolvedFrame } from './solved-frame.ts';

export interface SolveOptions {
  method?: Method;
  maxComponents?: number;
  budget?: 'live';
}

export interface PreparedSite {
  setup: PreparedSetup;
  portIds: string[];
}

/** Frames. Until a site's model is learnt, single frames are all that it has, so they get the whole budget. */
const FIRST_FRAMES = 16;

export const liveBudgetOf = (seq: number): 'live' | undefined => (seq < FIRST_FRAMES ? undefined : 'live');

export const prepareSite = (site: Site): PreparedSite => ({
  setup: prepare(site),
  portIds: site.ports.map(({ id }) => id),
});

/** Every frame gets an estimate, if only `unsolved`. Throws `MethodError` when the method doesn't suit the data. */
export function solveFrame(site: PreparedSite, frame: Frame, options: SolveOptions = {}): SolvedFrame {
  try {
    const { solution, evidence } = solve(site.setup, sweepsIn(site.setup, frame), options);
    return solvedFrameOf(frame, site.portIds, solution, evidence);
  } catch (error) {
    if (error instanceof MethodError) throw error;
    const reason = { code: 'solver-failed', message: `The solver failed on this frame: ${messageOf(error)}` };
    return unsolvedFrame(frame, site.setup, reason, options.method);
  }
}

export interface SolvedBatch {
  solved: SolvedFrame[];
  /** Why the method refused the frame after the solved ones. A value, since an error's class can't cross threads. */
  refusal?: string;
}

/** A frame that has its estimate already is passed on. */
export function solveBatch(site: PreparedSite, frames: (Frame | SolvedFrame)[], options: SolveOptions): SolvedBatch {
  const solved: SolvedFrame[] = [];
  try {
    for (const frame of frames) solved.push('estimate' in frame ? frame : solveFrame(site, frame, options));
    return { solved };
  } catch (error) {
    return { solved, refusal: messageOf(error) };
  }
}
