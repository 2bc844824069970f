// Power fixes a scene only up to a shift and a mirror. This finds the shift and mirror that lay a scene on the tracks.
import { LONGEST_MOVE, type PreparedSetup } from '@fringewatch/estimation';
import { shortestAlias } from '@fringewatch/field';
import { PLAIN_DB, SAME_TRACK_BEAMWIDTHS } from './constants.ts';
import type { Track } from './state.ts';
import { lengthOf, minus, times, type Vector } from './vectors.ts';

export interface Wave {
  offset: Vector;
  levelDb: number;
  /** The wave's track, if that is already known. */
  track?: Track;
}

interface Alignment {
  sign: 1 | -1;
  /** Per wave: its track, and its offset and level as the tracks count them. */
  waves: Wave[];
  cost: number;
}

/** A wave that finds no track costs 1. Levels and the last mirror image only settle ties. */
const LEVEL_COST = { perDb: 0.03, most: 0.3 };
const MIRROR_COST = 0.01;
/** The cost of a wave that lies further from its known track than any path moves. */
const ASTRAY_COST = 1.5;
/** If no wave's track is known, this many of the strongest waves are each tried on every track. */
const PIVOTS = 2;

/**
 * A wave's weight in the cost. A faint wave may come from the array's errors, and then follows the fit and not the scene,
 * so its weight falls with its amplitude.
 */
const voteOf = (relativeDb: number): number => Math.min(1, 10 ** ((relativeDb + PLAIN_DB) / 20));

export function gapOf(a: Vector, b: Vector, { aperture }: PreparedSetup): Vector {
  const { u, v } = shortestAlias({ u: a[0] - b[0], v: a[1] - b[1] }, aperture.aliases);
  return [u, v];
}

export function align(
  waves: readonly Wave[],
  tracks: readonly Track[],
  lastSign: 1 | -1,
  prepared: PreparedSetup,
): Alignment {
  const gate = SAME_TRACK_BEAMWIDTHS / Math.max(1, prepared.aperture.span);
  // A path that has gone may come back a little way off.
  const gateOf = ({ status }: Track): number => (status === 'gone' ? Math.max(gate, LONGEST_MOVE / 3) : gate);
  const apart = (wave: Wave, track: Track): number => lengthOf(gapOf(wave.offset, track.now.offset, prepared));
  const laid = (sign: 1 | -1, pivot: Wave, on?: Track): Alignment => {
    const shift = minus(times(pivot.offset, sign), on?.now.offset ?? [0, 0]);
    const gainDb = pivot.levelDb - (on?.relativeDb ?? 0);
    const moved = waves.map(({ offset, levelDb, track }) => ({
      offset: minus(times(offset, sign), shift),
      levelDb: levelDb - gainDb,
      track,
    }));
    let cost = (sign === lastSign ? 0 : MIRROR_COST) + (on?.status === 'gone' ? LEVEL_COST.most : 0);
    for (const wave of moved) {
      const free = tracks.filter((track) => !moved.some((each) => each.track === track));
      wave.track ??= free
        .filter((track) => apart(wave, track) < gateOf(track))
        .sort((a, b) => apart(wave, a) - apart(wave, b))[0];
    }
    moved.forEach((wave, index) => {
      const { track, levelDb } = wave;
      const own = track
        ? (apart(wave, track) > LONGEST_MOVE ? ASTRAY_COST : Math.min(0.7, (apart(wave, track) / gate) ** 2)) +
          Math.min(LEVEL_COST.most, LEVEL_COST.perDb * Math.abs(levelDb - track.relativeDb)) +
          (track.status === 'present' ? 0 : LEVEL_COST.most / 3)
        : 1;
      cost += own * voteOf(waves[index].levelDb - strongest[0].levelDb);
    });
    return { sign, waves: moved, cost };
  };
  const strongest = waves.toSorted((a, b) => b.levelDb - a.levelDb);
  const known = waves.filter(({ track }) => track);
  const pairs =
    known.length > 0
      ? known.map((wave) => [wave, wave.track] as const)
      : strongest.slice(0, PIVOTS).flatMap((wave) => tracks.map((track) => [wave, track] as const));
  const tried = pairs.flatMap(([wave, track]) => ([1, -1] as const).map((sign) => laid(sign, wave, track)));
  return tried.length > 0 ? tried.reduce((a, b) => (b.cost < a.cost ? b : a)) : laid(lastSign, strongest[0]);
}
