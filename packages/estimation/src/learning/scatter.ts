// Diffuse scatter is uneven, and its bright patches fade. What a path must show to be more than one of them.
import type { Geometry } from '../model/geometry.ts';
import { ABOVE_SCATTER, LEAST_POWER, PATCH_COST } from './constants.ts';
import { lastingSweepsOf } from './noise-model.ts';
import type { SiteModel } from './site-model.ts';

/** The least power of a path that stands out from this much scatter. */
export const aboveScatter = ({ ports, frequencies, independentShare }: Geometry, scatter: number): number =>
  Math.max(LEAST_POWER, (ABOVE_SCATTER * scatter) / (ports * independentShare * frequencies));

/** Whether no patch would keep this mean power for so many sweeps: a likelihood ratio test on a Gamma variable. */
export function outlastsScatter(geometry: Geometry, model: SiteModel, power: number, sweeps: number): boolean {
  const ratio = power / aboveScatter(geometry, model.scatter);
  const samples = sweeps / lastingSweepsOf(model.correlation);
  return ratio > 1 && 2 * samples * (ratio - 1 - Math.log(ratio)) > PATCH_COST;
}
