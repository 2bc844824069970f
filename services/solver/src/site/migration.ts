// A site's state as formats 1 and 2 stored it, when the monitor kept the tracks and its own state with them.
import { addKeyframe, freshLearner, type LearnerState, leaveOut, sweepOf } from '@fringewatch/estimation';
import type { AnchorMemory, Place, SiteState, Track } from './state.ts';

type Common = Pick<SiteState, 'basis' | 'learning' | 'nextTrack'> & {
  ports: { troubled: { port: string; latch: { raised: boolean } }[] };
  fit: unknown;
  pace: unknown;
};
type Numbered = Pick<Track, 'id' | 'slot' | 'status' | 'idleFrames'>;

/** Tracks that single frames had built, and no site model. */
export interface FirstFormat extends Common {
  tracks: (Numbered & { offset: { baseline: number[]; baselineVariance: number }; level: { baseline: number[] } })[];
  anchor?: Omit<AnchorMemory, 'isKnown'> & { decisiveFrames: number };
}

/** A model of plane waves, and the window of sweeps that it was fitted to. */
export interface SecondFormat extends Common {
  tracks: (Numbered & { baseline: Place; now: Place; relativeDb: number; level?: { baselineMw: number } })[];
  anchor?: AnchorMemory;
  sign: 1 | -1;
  learner: { window: (Parameters<typeof sweepOf>[0] & { isWild?: true })[] };
}

export interface Migrated {
  state: SiteState;
  /** The monitor's own part. */
  inherited: Pick<Common, 'ports' | 'fit' | 'pace'>;
}

/** In format 1, this many frames had to single out the lowest path before the anchor was known. */
const DECISIVE_FRAMES = 3;

function migrated(
  { basis, learning, nextTrack, ports, fit, pace }: Common,
  own: Pick<SiteState, 'tracks' | 'anchor'>,
  learner: LearnerState,
): Migrated {
  for (const { port, latch } of ports.troubled) if (latch.raised) leaveOut(learner.suspects, { id: port });
  return {
    state: { basis, learning, nextTrack, learner, sign: 1, shift: [0, 0], timesMs: [], ...own },
    inherited: { ports, fit, pace },
  };
}

/** Tracks keep their numbers and baselines, and find their paths again once the site model is learnt. */
export function fromFirstFormat(saved: FirstFormat, isByLowest: boolean): Migrated {
  const tracks = saved.tracks.map(({ id, slot, status, idleFrames, offset, level }) => {
    const place = { offset: offset.baseline, variance: offset.baselineVariance };
    return { id, slot, status, idleFrames, baseline: place, now: place, relativeDb: level.baseline[0] };
  });
  const { decisiveFrames = 0, ...anchor } = saved.anchor ?? {};
  const isKnown = !isByLowest || decisiveFrames >= DECISIVE_FRAMES;
  return migrated(saved, { tracks, anchor: saved.anchor && { ...(anchor as AnchorMemory), isKnown } }, freshLearner());
}

/** The window's sweeps become keyframes, so the first frame has a model that rests on as much as the old one did. */
export function fromSecondFormat(saved: SecondFormat): Migrated {
  const learner = freshLearner();
  for (const stored of saved.learner.window.filter(({ isWild }) => !isWild))
    addKeyframe(learner.keyframes, sweepOf(stored), { at: ++learner.at, timeMs: null });
  const tracks = saved.tracks.map(({ id, slot, status, idleFrames, baseline, now, relativeDb, level }) => ({
    ...{ id, slot, status, idleFrames, baseline, now, relativeDb },
    ...(level && { baselineMw: level.baselineMw }),
  }));
  return migrated(saved, { tracks, anchor: saved.anchor }, learner);
}
