import type { SiteEvent } from '../event.ts';
import type { TrackedFrame } from '../result.ts';
import { realPathsOf } from './paths.ts';
import { receivedDbmOf } from './received.ts';

/** An angle that the frame does not fix is null. */
export type PathSample = [
  track: number | null,
  slot: number,
  powerDbm: number,
  du: number,
  dv: number | null,
  azimuthDeg: number | null,
  elevationDeg: number | null,
  dopplerHz: number | null,
  /** Of a sky wave whose height was measured: that height and its sigma. */
  heightKm?: [value: number, sigma: number],
];

/** One point of the history, standing for a run of frames. Tuples, because a day of a hundred sites is kept. */
export type Sample = [
  /** Milliseconds since the epoch, or the frame's number in a recording without times. */
  at: number,
  /** The share of the run's frames that were doubtful or unsolved. At 1, `paths` are from such a frame. */
  unsure: number,
  residualDb: number | null,
  paths: PathSample[],
  /** Older stored samples end before this. */
  receivedDbm?: number | null,
  signal?: TrackedFrame['signal'],
];

/** An event with its place on the history's axis. */
export interface PlacedEvent {
  at: number;
  event: SiteEvent;
}

/** Frames that will become one sample. It shows one real frame, since a mean of bearings may be nobody's bearing. */
export interface Run {
  at: number;
  shown: TrackedFrame;
  frames: number;
  unsureFrames: number;
}

export const runOf = (frame: TrackedFrame, at: number): Run => ({
  at,
  shown: frame,
  frames: 1,
  unsureFrames: frame.estimate.status === 'ok' ? 0 : 1,
});

/** Shows the latest sound frame of the two runs, or the latest if none is sound. */
export function joinRuns(earlier: Run, later: Run): Run {
  const keepEarlier = earlier.shown.estimate.status === 'ok' && later.shown.estimate.status !== 'ok';
  const { at, shown } = keepEarlier ? earlier : later;
  return { at, shown, frames: earlier.frames + later.frames, unsureFrames: earlier.unsureFrames + later.unsureFrames };
}

/** Joins neighbours that fall in the same step of time. */
export function runsByStep(runs: Iterable<Run>, stepMs: number): Run[] {
  const joined: Run[] = [];
  for (const run of runs) {
    const last = joined.at(-1);
    if (last && Math.floor(last.at / stepMs) === Math.floor(run.at / stepMs))
      joined[joined.length - 1] = joinRuns(last, run);
    else joined.push(run);
  }
  return joined;
}

export const unsureShare = ({ frames, unsureFrames }: Pick<Run, 'frames' | 'unsureFrames'>): number =>
  unsureFrames === frames ? 1 : Math.min(0.99, rounded(unsureFrames / frames, 2));

export function sampleOf(run: Run): Sample {
  const { at, shown } = run;
  const paths = realPathsOf(shown).map(({ component, slot, fixed }): PathSample => {
    const { track, powerDbm, du, dv, azimuthDeg, elevationDeg, dopplerHz = null } = component;
    const angle = (degrees: number | null): number | null => (fixed ? roundedOrNull(degrees, 2) : null);
    const offsets = [rounded(du, 4), roundedOrNull(dv, 4)] as const;
    const sample: PathSample = [
      track ?? null,
      slot,
      rounded(powerDbm, 2),
      ...offsets,
      angle(azimuthDeg),
      angle(elevationDeg),
      roundedOrNull(dopplerHz, 3),
    ];
    const { virtualHeightM, sigma, assumed } = component;
    if (fixed && virtualHeightM !== undefined && !assumed?.includes('virtualHeightM'))
      sample[8] = [rounded(virtualHeightM / 1000, 1), rounded((sigma.virtualHeightM ?? 0) / 1000, 1)];
    return sample;
  });
  const [residualDb, receivedDbm] = [
    roundedOrNull(shown.estimate.residualDb, 3),
    roundedOrNull(receivedDbmOf(shown), 2),
  ];
  return shown.signal
    ? [at, unsureShare(run), residualDb, paths, receivedDbm, shown.signal]
    : [at, unsureShare(run), residualDb, paths, receivedDbm];
}

const rounded = (value: number, digits: number): number => Math.round(value * 10 ** digits) / 10 ** digits;
export const roundedOrNull = (value: number | null, digits: number): number | null =>
  value === null ? null : rounded(value, digits);
