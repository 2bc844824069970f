// A frame's estimate from the site model.
import type { Estimate } from '@fringewatch/contracts';
import { type Drifts, type PathLevel, sceneOfModel, type SweepEstimate, verdictOf } from '@fringewatch/estimation';
import type { Scene } from '@fringewatch/field';
import { PLAIN_DB } from './constants.ts';
import type { Context } from './context.ts';
import { type Placed, placeOnAnchor, withPlacement } from './placing.ts';
import type { Tracked } from './single-frames.ts';
import type { SiteState, Track } from './state.ts';

export interface TrackedScene {
  scene: Scene;
  /** The track of each wave. */
  tracks: Track[];
}

/** The model's paths as a scene, strongest first and in the tracks' mirror image. */
export function trackedSceneOf(
  state: SiteState,
  drifts: Drifts,
  levels: readonly PathLevel[],
  { learner }: Context,
  delaySeconds = 0,
): TrackedScene {
  const sorted = levels.toSorted((a, b) => b.powerDbm - a.powerDbm);
  return {
    scene: sceneOfModel(learner.rows, state.learner.model!, drifts, sorted, state.sign, delaySeconds),
    tracks: sorted.map(({ id }) => state.tracks.find(({ pathId }) => pathId === id)!),
  };
}

export function trackLearntFrame(
  state: SiteState,
  drifts: Drifts,
  sweep: SweepEstimate,
  head: Pick<Estimate, 'schema' | 'site' | 'seq' | 'time' | 'ports'>,
  context: Context,
): Tracked {
  const { model, levelsMaySwap, levels: series } = state.learner;
  const { levels, reasons, detectionLimitDbm } = verdictOf(context.learner.rows, model!, sweep);
  const placementOf = (paths: readonly PathLevel[]): TrackedScene & { placed: Placed } => {
    const { scene, tracks } = trackedSceneOf(state, drifts, paths, context, sweep.delaySeconds);
    return { scene, tracks, placed: placeOnAnchor(state, tracks, [scene], context) };
  };
  const all = placementOf(levels);
  // A weak wave that can't be in the sky is the array's doing, and must not cost the others their bearings.
  const plain = levels.filter(({ powerDbm }) => powerDbm > levels[0].powerDbm - PLAIN_DB);
  const isSpoilt =
    all.placed.reasons.some(({ code }) => code === 'out-of-sight' || code === 'impossible-offset') &&
    plain.length < levels.length;
  const { tracks, placed } =
    [isSpoilt ? placementOf(plain) : all].find((each) => each.placed.reasons.length === 0) ?? all;
  const { schema, site, seq, time, ports } = head;
  const fit = {
    schema,
    site,
    seq,
    time,
    method: 'fit' as const,
    residualDb: sweep.residualDb,
    ports,
    learnt: true as const,
    detectionLimitDbm: Math.max(detectionLimitDbm, levels.at(tracks.length)?.powerDbm ?? -Infinity),
    ...(levelsMaySwap && { levelsMaySwap }),
  };
  const estimate = withPlacement(fit, placed, tracks, reasons, context);
  estimate.components.forEach((component, wave) => {
    const fading = series.find(({ id }) => id === tracks[wave].pathId)?.fading;
    if (fading) component.fading = fading;
    const wide = model!.paths.find(({ id }) => id === tracks[wave].pathId)?.wide;
    if (wide) component.width = wide.width;
  });
  return { estimate, tracks };
}
