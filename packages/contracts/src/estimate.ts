import type { Evidence, Solution } from '@fringewatch/field';
import type { Frame, FrameReadings } from './frame.ts';

export interface Estimate extends Solution {
  schema: 1;
  site: string;
  seq: number;
  time: string | null;
}

/** The solver's output for one frame. */
export interface SolvedFrame extends Evidence {
  estimate: Estimate;
  /** The order of the per-port lists. */
  ports: string[];
  /** Absent in format 1. */
  readings?: FrameReadings;
}

/** In the place of a solved frame, where the site model is expected to do without. If it can't, the frame is solved later. */
export interface DeferredFrame {
  deferred: Frame;
}

/** How many of a site's frames may be solved ahead of an unsolved one. They wait until it comes. */
export const MAX_SOLVER_LEAD = 2000;
