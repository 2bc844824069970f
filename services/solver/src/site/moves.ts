// Has a path left its baseline direction?
import { movedCosinesOf, type PathChange } from '@fringewatch/contracts';
import { RADIANS_PER_DEGREE, vectorOf } from '@fringewatch/field';
import { gapOf } from './association.ts';
import { FURTHER_MOVE } from './constants.ts';
import type { Context } from './context.ts';
import { movedThreshold } from './move-threshold.ts';
import type { Place, SiteState, Track } from './state.ts';
import { isModelled } from './tracks.ts';
import { distance, lengthOf, type Vector } from './vectors.ts';

export interface Move extends Pick<PathChange, 'together' | 'rate'> {
  track: Track;
  before: Place;
}

/**
 * Finds the paths that have moved, and gives each a new baseline. If a path `hasJumped`, the move needs no further
 * confirmation. `describe` brings the bearings up to date.
 */
export function findMoves(state: SiteState, hasJumped: boolean, context: Context, describe: () => void): Move[] {
  const { rules, prepared, confirmSweeps, site } = context;
  const { at, drifts, levels } = state.learner;
  const tracks = state.tracks.filter((track) => isModelled(track) && track.id !== state.anchor?.track);
  const moveOf = ({ now, baseline }: Track): Vector => gapOf(now.offset, baseline.offset, prepared);
  const isDrifting = Object.values(drifts).some(({ variance }) => variance > 0);
  const moved = tracks.filter((track) => {
    const { now, baseline } = track;
    if (!isDrifting || hasJumped) delete track.moving;
    else track.moving ??= { moves: 0, since: at };
    const move = moveOf(track);
    const isSure = hasJumped || levels.some(({ id, isSure }) => id === track.pathId && isSure);
    const isAway =
      isSure &&
      lengthOf(move) > rules.sigmas * Math.sqrt((now.variance + baseline.variance) / 2) &&
      lengthOf(move) >=
        movedThreshold(move, now.description?.state, context) * FURTHER_MOVE ** (track.moving?.moves ?? 0);
    if (isAway) track.awaySweeps = (track.awaySweeps ?? 0) + site.sweep.combine;
    else delete track.awaySweeps;
    return isAway && (hasJumped || track.awaySweeps! >= confirmSweeps);
  });
  if (moved.length === 0) return [];
  describe();
  // When every path moves alike against the anchor's, that is one change.
  const move = moveOf(moved[0]);
  const tolerance = Math.max(movedCosinesOf(rules) / 2, lengthOf(move) / 4);
  const isTogether = tracks.length > 1 && tracks.every((track) => distance(moveOf(track), move) <= tolerance);
  const moves = (isTogether ? moved.slice(0, 1) : moved).map((track): Move => {
    const minutes = ((at - (track.moving?.since ?? at)) * (context.sweepSeconds ?? 0)) / 60;
    const turnedDeg = turnedDegOf(track);
    const rate = {
      cosinesPerMinute: lengthOf(moveOf(track)) / minutes,
      ...(turnedDeg !== undefined && { degPerMinute: turnedDeg / minutes }),
    };
    // The first move began before the path was seen to drift, so only later ones have a known time.
    return {
      track,
      before: track.baseline,
      ...(isTogether && { together: tracks.length }),
      ...(minutes > 0 && track.moving!.moves > 0 && { rate }),
    };
  });
  for (const track of isTogether ? tracks : moved) {
    track.baseline = track.now;
    track.moving &&= { moves: track.moving.moves + 1, since: at };
    delete track.awaySweeps;
  }
  return moves;
}

function turnedDegOf({ baseline, now }: Track): number | undefined {
  const [from, to] = [baseline, now].map(({ description }) => {
    const { azimuthDeg = null, elevationDeg = null } = description?.state ?? {};
    return elevationDeg === null ? undefined : vectorOf({ azimuthDeg: azimuthDeg ?? 0, elevationDeg });
  });
  return (
    from && to && (2 * Math.asin(Math.hypot(from.u - to.u, from.v - to.v, from.w - to.w) / 2)) / RADIANS_PER_DEGREE
  );
}
