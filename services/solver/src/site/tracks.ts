// The list of tracks: their numbers, their slots, and how long an unseen one is kept.
import { MAX_SLOTS } from '@fringewatch/contracts';
import { IDLE } from './constants.ts';
import type { SiteState, Track } from './state.ts';
import { minus, times, type Vector } from './vectors.ts';
import type { Wave } from './association.ts';

type Modelled = Track & { pathId: number };

export const isModelled = (track: Track): track is Modelled => track.pathId !== undefined;
export const anchorTrackOf = ({ tracks, anchor }: SiteState): Track | undefined =>
  tracks.find(({ id }) => id === anchor?.track);

/** Gives every wave a track with a slot of its own, and forgets the tracks that are no longer needed. */
export function assignTracks(state: SiteState, waves: readonly Wave[]): Track[] {
  const seen = new Set(waves.map(({ track }) => track));
  const isSpare = (track: Track): boolean =>
    !seen.has(track) && !isModelled(track) && track.status !== 'present' && track.id !== state.anchor?.track;
  for (const track of state.tracks) track.idleFrames = seen.has(track) ? 0 : track.idleFrames + 1;
  const spare = state.tracks.filter(isSpare).sort((a, b) => a.idleFrames - b.idleFrames);
  const unconfirmed = spare.filter(({ status }) => status === 'candidate');
  const forgotten = new Set([
    ...unconfirmed.filter(({ idleFrames }, rank) => idleFrames > IDLE.frames || rank >= IDLE.unconfirmed),
    ...spare.filter(({ status }) => status === 'gone').slice(IDLE.gone),
  ]);
  state.tracks = state.tracks.filter((track) => !forgotten.has(track));

  const holders = state.tracks.filter(({ status, id }) => status !== 'gone' || id === state.anchor?.track);
  return waves.map(({ track: known, offset, levelDb }) => {
    if (known && holders.includes(known)) return known;
    // A path that returns is its old track again, unless another has taken its slot meanwhile.
    const isFree = (slot: number): boolean => holders.every((holder) => holder.slot !== slot);
    const place = { offset, variance: 0 };
    const track = known ?? {
      id: 0,
      slot: 0,
      status: 'candidate',
      baseline: place,
      now: { ...place },
      relativeDb: levelDb,
      idleFrames: 0,
    };
    if (!known || !isFree(track.slot)) {
      if (holders.length >= MAX_SLOTS) {
        const [stalest] = holders.filter((holder) => !seen.has(holder)).sort((a, b) => b.idleFrames - a.idleFrames);
        holders.splice(holders.indexOf(stalest), 1);
        state.tracks = state.tracks.filter((other) => other !== stalest || isModelled(other));
      }
      track.id = state.nextTrack++;
      for (track.slot = 0; !isFree(track.slot);) track.slot++;
    }
    if (!known) state.tracks.push(track);
    seen.add(track);
    holders.push(track);
    return track;
  });
}

/** Restates every track from another origin and level, and with a `sign` of −1 in the mirror image. */
export function restate(state: SiteState, sign: 1 | -1, origin: Vector, gainDb = 0): void {
  state.sign = state.sign === sign ? 1 : -1;
  state.shift = times(minus(state.shift, times(origin, -1)), sign);
  for (const track of state.tracks) {
    track.baseline = { ...track.baseline, offset: times(minus(track.baseline.offset, origin), sign) };
    track.now = { ...track.now, offset: times(minus(track.now.offset, origin), sign) };
    track.relativeDb -= gainDb;
  }
}
