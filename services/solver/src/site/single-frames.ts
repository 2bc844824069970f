// A frame's own estimate, where the site model has none: its waves get tracks, and the anchor stays with its path.
import type { Estimate, SolvedFrame } from '@fringewatch/contracts';
import { mirrored, place } from '@fringewatch/estimation';
import { placeOnAnchor, withPlacement } from './placing.ts';
import type { Context } from './context.ts';
import type { SiteState, Track } from './state.ts';
import { align } from './association.ts';
import { assignTracks, isModelled } from './tracks.ts';

export interface Tracked {
  estimate: Estimate;
  tracks: Track[];
}

export function trackSingleFrame(state: SiteState, { estimate, scenes }: SolvedFrame, context: Context): Tracked {
  if (!scenes[0]?.waves.length) return { estimate: { ...estimate }, tracks: [] };
  const waves = scenes[0].waves.map(({ du, dv, powerDbm }) => ({ offset: [du, dv], levelDb: powerDbm }));
  const alignment = align(waves, state.tracks, 1, context.prepared);
  const tracks = assignTracks(state, alignment.waves);
  tracks.forEach((track, wave) => {
    if (track.status !== 'candidate' || isModelled(track)) return;
    track.now = { offset: alignment.waves[wave].offset, variance: 0 };
    track.relativeDb = alignment.waves[wave].levelDb;
  });

  // The solver placed the frame by its strongest wave. What it doubted on that account is judged afresh.
  const ofPlacing = estimate.reasons.length > 0 ? place(context.prepared, scenes).reasons : [];
  const reasons = estimate.reasons.filter(({ code }) => !ofPlacing.some((reason) => reason.code === code));
  const oriented = alignment.sign < 0 ? scenes.map(mirrored) : scenes;
  const placed = placeOnAnchor(state, tracks, oriented, context);
  return {
    estimate: withPlacement({ ...estimate }, placed, tracks, reasons, context),
    tracks,
  };
}
