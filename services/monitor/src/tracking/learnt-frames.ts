// A frame's estimate from the site model.
import type { Estimate } from '@fringewatch/contracts';
import {
  doubtsAboutModel,
  type Learner,
  type PathLevel,
  sceneOfModel,
  type SiteModel,
  type SweepEstimate,
} from '@fringewatch/estimation';
import type { Scene } from '@fringewatch/field';
import { type Placed, placeHeld, withPlacement } from '../anchor/placing.ts';
import { CLEAR_RATIO, KEPT_RATIOS, PLAIN_DB } from '../constants.ts';
import type { Context } from '../context.ts';
import type { MonitorState } from '../state.ts';
import { decibelsOf } from '../vectors.ts';
import type { Tracked } from './single-frames.ts';
import { isModelled, type Modelled } from './tracks.ts';

export interface TrackedScene {
  scene: Scene;
  /** Per wave. */
  tracks: Modelled[];
}

/** Strongest first, in the tracks' mirror image. */
export function trackedSceneOf(
  state: MonitorState,
  learner: Learner,
  model: SiteModel,
  levels: readonly PathLevel[],
  delaySeconds = 0,
): TrackedScene {
  const sorted = levels.toSorted((a, b) => b.powerDbm - a.powerDbm);
  const modelled = state.tracks.filter(isModelled);
  return {
    scene: sceneOfModel(model, learner.fitterOf(model).units, sorted, state.sign, delaySeconds),
    tracks: sorted.map(({ index }) => modelled.find(({ pathId }) => pathId === model.paths[index].id)!),
  };
}

export function trackLearntFrame(
  state: MonitorState,
  learner: Learner,
  sweep: SweepEstimate,
  head: Pick<Estimate, 'schema' | 'site' | 'seq' | 'time' | 'ports'>,
  context: Context,
): Tracked {
  const model = state.learner.model!;
  const isListed = (index: number): boolean =>
    (sweep.paths[index].powerMw > CLEAR_RATIO * sweep.paths[index].noiseMw &&
      learner.outlastsScatter(
        model,
        model.paths[index].power,
        Math.max(state.learner.window.length, KEPT_RATIOS / 2),
      )) ||
    state.tracks.some(({ pathId, status }) => pathId === model.paths[index].id && status === 'present');
  const levels = sweep.paths
    .map(({ powerDbm, sigmaPowerDb, phase }, index) => ({ index, powerDbm, sigmaPowerDb, phase }))
    .sort((a, b) => b.powerDbm - a.powerDbm);
  const listed = levels
    .filter(({ index }, rank) => rank === 0 || isListed(index))
    .slice(0, context.site.model.maxComponents);
  const placementOf = (paths: readonly PathLevel[]): TrackedScene & { placed: Placed } => {
    const { scene, tracks } = trackedSceneOf(state, learner, model, paths, sweep.delaySeconds);
    return { scene, tracks, placed: placeHeld(state, tracks, [scene], context) };
  };
  const all = placementOf(listed);
  // A weak wave that can't be in the sky is the array's doing, and must not cost the others their bearings.
  const plain = listed.filter(({ index }) => decibelsOf(model.paths[index].power / model.paths[0].power) > -PLAIN_DB);
  const isSpoilt =
    all.placed.reasons.some(({ code }) => code === 'out-of-sight') && plain.length > 0 && plain.length < listed.length;
  const { tracks, placed } =
    [isSpoilt ? placementOf(plain) : all].find((each) => each.placed.reasons.length === 0) ?? all;
  const reasons = doubtsAboutModel(context.prepared, model, sweep);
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
    detectionLimitDbm: sweep.scaleDbm + decibelsOf(model.detectionLimit),
    ...(state.levelsMaySwap && { levelsMaySwap: true as const }),
  };
  const estimate = withPlacement(fit, placed, tracks, reasons, context);
  return { estimate, tracks, isFitSound: reasons.length === 0 };
}
