// A frame as the monitor takes it. Its own estimate is needed only now and then, so a replay makes it only when asked.
import { type FrameReadings, type Site, type SolvedFrame, sweepsIn } from '@fringewatch/contracts';
import { calibrated, type PreparedSetup, type solve, type Steps } from '@fringewatch/estimation';
import type { Sweep } from '@fringewatch/field';

export interface FrameInput {
  seq: number;
  time: string | null;
  /** Absent in format 1. */
  readings?: FrameReadings;
  solved(): SolvedFrame;
}

/** One that the solver has deferred. */
export type UnsolvedInput = Required<Omit<FrameInput, 'solved'>>;

/** The frame's own estimate, which is made at most once. */
export function solverOf(
  input: FrameInput | UnsolvedInput,
  site: Site,
  prepared: PreparedSetup,
): () => Steps<SolvedFrame> {
  let solved: SolvedFrame | undefined;
  return function* () {
    if ('solved' in input) return input.solved();
    if (solved) return solved;
    const { seq, time, readings } = input;
    const { solution, evidence } = (yield { alone: sweepsIn(prepared, readings) }) as ReturnType<typeof solve>;
    const estimate = { schema: 1 as const, site: site.id, seq, time, ...solution };
    return (solved = { estimate, ports: site.ports.map(({ id }) => id), ...evidence, readings });
  };
}

export const inputOf = (solved: SolvedFrame): FrameInput => ({
  seq: solved.estimate.seq,
  time: solved.estimate.time,
  readings: solved.readings,
  solved: () => solved,
});

/** In the order of the site's ports, as read and calibrated. */
export function sweepsOf(
  input: FrameInput | UnsolvedInput,
  prepared: PreparedSetup,
): { read: Sweep[]; sweeps: Sweep[] } {
  if (input.readings) {
    const read = sweepsIn(prepared, input.readings);
    return { read, sweeps: read.map((sweep) => calibrated(prepared, sweep)) };
  }
  // Format 1 kept only the last sweep, already calibrated.
  const { ports, measuredDbm } = (input as FrameInput).solved();
  const sweeps = sweepsIn(prepared, { ports, sweeps: [{ powersDbm: measuredDbm }] });
  return { read: sweeps, sweeps };
}
