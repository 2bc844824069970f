// Takes a frame's sweeps into the tracks, and finds what has changed.
import type { Learner, Observation, Revision } from '@fringewatch/estimation';
import { CLEAR_RATIO, FADING_VARIANCE, KEPT_RATIOS, QUIET_RATIO } from '../constants.ts';
import type { Context } from '../context.ts';
import type { MonitorState } from '../state.ts';
import { takeRevision } from '../tracking/revisions.ts';
import { anchorTrackOf, isModelled, type Modelled } from '../tracking/tracks.ts';
import { decibelsOf, median, sum } from '../vectors.ts';
import { refreshLevels, setBaseline, sumOf, takeSweep } from './level-series.ts';
import { findLevelChange } from './levels.ts';
import { findMoves } from './moves.ts';
import type { PathChange } from './path-change.ts';

export interface Changes {
  changes: PathChange[];
  /** The fit that took up a new pattern over the ports. */
  pattern?: Revision;
  /** Paths that the site model is to drop once the frame's estimate is made. */
  dropped: { track: Modelled; sweepsAgo: number }[];
  /** Likewise for a step in the level of a path that doesn't fade. */
  step?: { track: Modelled; ratio: number; sweepsAgo: number };
}

export function findChanges(
  state: MonitorState,
  learner: Learner,
  observation: Observation,
  context: Context,
): Changes {
  const { sweeps, revision, isSettled } = observation;
  const found: Changes = { changes: [], dropped: [] };
  const modelled = (ids: readonly { id: number }[]): Modelled[] =>
    ids.flatMap(({ id }) => state.tracks.filter(isModelled).find(({ pathId }) => pathId === id) ?? []);
  const earlier = modelled((revision?.earlier ?? state.learner.model!).paths);
  if (isSettled && (!revision || revision.cause === 'correction') && earlier.length > 0) {
    for (const sweep of sweeps) takeSweep(state, earlier, sweep);
    if (!revision) state.skippedSweeps = 0;
  } else state.skippedSweeps += sweeps.length;
  for (const track of earlier) track.stayed += sweeps.length;
  if (revision) found.changes.push(...takeRevision(state, learner, revision, context));
  if (revision?.cause === 'pattern') {
    if (state.sincePattern === undefined) found.pattern = revision;
    state.sincePattern = 0;
  } else if (state.sincePattern !== undefined && ++state.sincePattern > KEPT_RATIOS) delete state.sincePattern;
  if (!isSettled) return found;

  const tracks = modelled(state.learner.model!.paths);
  refreshLevels(state, tracks, context.sweepSeconds);
  for (const track of tracks.filter(({ status }) => status === 'candidate'))
    confirm(track, tracks, found, context, (power, sweeps) =>
      learner.outlastsScatter(state.learner.model!, power, sweeps),
    );
  const present = tracks.filter(({ status }) => status === 'present');
  const anchor = anchorTrackOf(state);
  found.changes.push(
    ...findMoves(
      present.filter((track) => track !== anchor),
      context,
    ),
  );
  // Several paths may go at once.
  for (let left = present, level; (level = findLevelChange(left, context));) {
    const { change, onset } = level;
    if (change) found.changes.push(change);
    if (change?.type === 'level' && !change.isSwinging && !state.learner.model!.isFading && !state.levelsMaySwap)
      found.step = {
        track: change.track as Modelled,
        ratio: 10 ** (change.changeDb / 10),
        sweepsAgo: Math.min(onset, context.confirmSweeps),
      };
    if (change?.type !== 'vanished') break;
    found.dropped.push({ track: change.track as Modelled, sweepsAgo: onset });
    change.track.status = 'gone';
    left = left.filter((track) => track !== change.track);
    // Two fading paths that are left alone may have swapped already, which the next refresh looks for.
    if (left.length === 2 && left.some((track) => (track.level.spread?.variance ?? 0) > FADING_VARIANCE)) {
      for (const track of left) track.level.refreshedAt = 0;
      break;
    }
  }
  restateLevels(tracks, anchor?.level ? (anchor as Modelled) : present[0]);
  return found;
}

/** A new path is news once it has stood clear of the noise for long enough. One that came only for a moment is dropped. */
function confirm(
  track: Modelled,
  tracks: readonly Modelled[],
  { changes, dropped }: Changes,
  { confirmSweeps, site }: Context,
  outlastsScatter: (power: number, sweeps: number) => boolean,
): void {
  const { level } = track;
  const sweeps = Math.min(level.age - (level.chosenSweeps ?? 0), ...tracks.map((each) => each.level.powersMw.length));
  const share = (sumOf(level, sweeps) + sweeps * level.noiseMw) / sum(tracks.map((each) => sumOf(each.level, sweeps)));
  const last = level.ratios.slice(-Math.min(confirmSweeps, KEPT_RATIOS));
  // Over a long confirmation a real path may fade now and then, and a faint one is clear only on the whole.
  const isClear =
    last.length >= Math.min(confirmSweeps, KEPT_RATIOS) &&
    (last.every((ratio) => ratio > CLEAR_RATIO) ||
      (level.ratios.length >= KEPT_RATIOS / 2 && median(level.ratios) > QUIET_RATIO && median(last) > QUIET_RATIO));
  level.pending = isClear ? Math.max((level.pending ?? 0) + site.sweep.combine, last.length) : undefined;
  if ((level.pending ?? 0) >= confirmSweeps && outlastsScatter(share, sweeps)) {
    delete level.pending;
    delete level.chosenSweeps;
    track.status = 'present';
    track.baseline = track.now;
    // Its first sweeps may have been from before it came.
    level.age = Math.min(
      level.age,
      Math.max(last.length, level.ratios.length - 1 - level.ratios.findLastIndex((ratio) => ratio < QUIET_RATIO)),
    );
    level.refreshedAt = 0;
    setBaseline(
      level,
      tracks.filter((other) => other !== track && other.status === 'present').map((other) => other.level),
      level.age,
      0,
    );
    if (!track.isOld) {
      changes.push({ type: 'appeared', track });
      track.isAnnounced = true;
    }
    delete track.isOld;
  } else if (!track.isOld && level.ratios.length >= KEPT_RATIOS && median(level.ratios) < QUIET_RATIO) {
    if (track.isBack) track.status = 'gone';
    dropped.push({ track, sweepsAgo: KEPT_RATIOS / 2 });
  }
}

/** While the anchor's path is away, another stands in with the level that it had against it. */
function restateLevels(tracks: readonly Modelled[], reference?: Modelled): void {
  if (!reference) return;
  const gainDb = decibelsOf(reference.level.baselineMw) - reference.relativeDb;
  for (const track of tracks) track.relativeDb = decibelsOf(track.level.baselineMw) - gainDb;
}

/** Takes the changes into the site model. Of two paths that may have swapped, the one that is quiet now is the one that went. */
export function applyChanges(
  state: MonitorState,
  learner: Learner,
  { dropped, step }: Changes,
  { latest }: Observation,
): void {
  if (step) learner.takeStep(state.learner, step.track.pathId, step.ratio, step.sweepsAgo);
  for (const { track, sweepsAgo } of dropped) {
    const { paths } = state.learner.model!;
    const other = state.tracks.find((each) => each !== track && isModelled(each));
    if (state.levelsMaySwap && other && latest) {
      const [quiet, left] = latest.paths[0].powerMw < latest.paths[1].powerMw ? paths : paths.toReversed();
      [track.pathId, other.pathId] = [quiet.id, left.id];
      delete state.levelsMaySwap;
    }
    if (!other) continue;
    learner.forget(state.learner, track.pathId, sweepsAgo);
    Object.assign(track, { pathId: undefined, level: undefined });
  }
}
