// A site model's paths as a scene, and the model after one of them has gone or stepped.
import type { Scene } from '@fringewatch/field';
import { type FittedWave, type OffsetUnits, sceneOfWaves } from '../diagnostics/scene.ts';
import { difference, negated } from '../model/offsets.ts';
import type { SiteModel } from './site-model.ts';
import { shiftedOrientation } from './window/hypothesis.ts';

export type PathLevel = Omit<FittedWave, 'offset'> & { index: number };

/** Of these paths' offsets from the first of them. */
function covarianceOf({ covariance, paths }: SiteModel, order: readonly number[]): number[][] {
  const axes = covariance.length / paths.length;
  const rows = order.flatMap((path) =>
    Array.from({ length: axes }, (_, axis) => [axes * path + axis, axes * order[0] + axis]),
  );
  return rows.map(([a, b]) =>
    rows.map(([c, d]) => covariance[a][c] - covariance[a][d] - covariance[b][c] + covariance[b][d]),
  );
}

/** The waves are in the order of `levels`. A `sign` of −1 gives the mirror image. */
export function sceneOfModel(
  model: SiteModel,
  units: OffsetUnits,
  levels: readonly PathLevel[],
  sign: number,
  delaySeconds = 0,
): Scene {
  const waves = levels.map(({ index, powerDbm, sigmaPowerDb, phase }) => {
    const { offset } = model.paths[index];
    return { offset: sign < 0 ? negated(offset) : offset, powerDbm, sigmaPowerDb, phase: sign * phase };
  });
  const scene = sceneOfWaves(
    units,
    waves,
    covarianceOf(
      model,
      levels.map(({ index }) => index),
    ),
    delaySeconds,
  );
  levels.forEach(
    ({ index }, wave) => wave > 0 && model.paths[index].sideKnown === false && (scene.waves[wave].sideKnown = false),
  );
  return scene;
}

export function withoutPath(model: SiteModel, id: number, hasDepth: boolean): SiteModel {
  const order = model.paths
    .flatMap((path, index) => (path.id === id ? [] : [index]))
    .sort((a, b) => model.paths[b].power - model.paths[a].power);
  const first = model.paths[order[0]];
  const covariance = covarianceOf(model, order);
  const total = order.reduce((sum, index) => sum + model.paths[index].power, 0);
  const paths = order.map((index) => {
    const path = model.paths[index];
    const sigmas = path.sigmas.map((sigma, axis) => (path === first ? 0 : Math.hypot(sigma, first.sigmas[axis])));
    // A level is held to the first path's, and says nothing of another's.
    const held = order[0] === 0 ? path.held : undefined;
    return {
      ...path,
      offset: difference(path.offset, first.offset),
      sigmas,
      held,
      phasor: undefined,
      power: path.power / total,
    };
  });
  const orientation = shiftedOrientation(model.orientation, first.offset, hasDepth);
  return { ...model, paths, covariance, ...(orientation && { orientation }) };
}

/** With one path's power so many times what it was. */
export function withStep(model: SiteModel, id: number, ratio: number): SiteModel {
  const factors = model.paths.map((path) => (path.id === id ? ratio : 1));
  const total = model.paths.reduce((sum, { power }, index) => sum + power * factors[index], 0);
  const before = model.paths.reduce((sum, { power }) => sum + power, 0);
  // The step is known only roughly, so the levels that it touches are free until the next fit.
  const paths = model.paths.map((path, index) => ({
    ...path,
    power: (path.power * factors[index] * before) / total,
    held: path.id === id || model.paths[0].id === id ? undefined : path.held,
    phasor: undefined,
  }));
  return { ...model, paths };
}
