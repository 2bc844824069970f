// A frame as a site's solver takes it. Its own estimate is needed only now and then, so it is made only when asked for.
import { type Frame, type FrameReadings, type Site, type SolvedFrame, sweepsIn } from '@fringewatch/contracts';
import { calibrated, type PreparedSetup, type Solved, type Steps } from '@fringewatch/estimation';
import type { Sweep } from '@fringewatch/field';
import { liveBudgetOf } from '../solve-frame.ts';

export interface FrameInput {
  seq: number;
  time: string | null;
  /** Absent in format 1, whose frames are all solved. */
  readings?: FrameReadings;
  /** The frame's own estimate, if it has been solved alone already. */
  solved?: SolvedFrame;
}

export function inputOf(frame: Frame | SolvedFrame): FrameInput {
  if ('estimate' in frame)
    return { seq: frame.estimate.seq, time: frame.estimate.time, readings: frame.readings, solved: frame };
  const { site: _, seq, timeMs, ...readings } = frame;
  return { seq, time: timeMs === null ? null : new Date(timeMs).toISOString(), readings };
}

/** The frame's own estimate, which is made at most once. */
export function solverOf(
  { seq, time, readings, solved }: FrameInput,
  site: Site,
  prepared: PreparedSetup,
): () => Steps<SolvedFrame> {
  return function* () {
    if (solved) return solved;
    const { solution, evidence } = (yield {
      alone: sweepsIn(prepared, readings!),
      budget: liveBudgetOf(seq),
    }) as Solved;
    const estimate = { schema: 1 as const, site: site.id, seq, time, ...solution };
    return (solved = { estimate, ports: site.ports.map(({ id }) => id), ...evidence, readings });
  };
}

/** The frame's sweeps in the order of the site's ports, both as they were `read` and calibrated. */
export function sweepsOf(
  { readings, solved }: FrameInput,
  prepared: PreparedSetup,
): { read: Sweep[]; sweeps: Sweep[] } {
  if (readings) {
    const read = sweepsIn(prepared, readings);
    return { read, sweeps: read.map((sweep) => calibrated(prepared, sweep)) };
  }
  // Format 1 kept only the last sweep, already calibrated.
  const sweeps = sweepsIn(prepared, { ports: solved!.ports, sweeps: [{ powersDbm: solved!.measuredDbm }] });
  return { read: sweeps, sweeps };
}

/** The residual of a frame alone, if that can be trusted to say whether the site has a lasting scene. */
export function* residualAloneOf(
  { readings }: FrameInput,
  { sweep }: Site,
  prepared: PreparedSetup,
  solved: () => Steps<SolvedFrame>,
  isDeciding: boolean,
): Steps<number | undefined> {
  // Combined sweeps are too many to be overfitted, but also too many for the live search.
  if (sweep.combine > 1 && isDeciding && readings)
    return ((yield { alone: sweepsIn(prepared, readings) }) as Solved).solution.residualDb ?? undefined;
  const { status, residualDb } = (yield* solved()).estimate;
  return status === 'ok' ? (residualDb ?? undefined) : undefined;
}
