// Which of a new model's paths are news: not there before, and no ghost of one that is.
import { mean } from '../mean.ts';
import { ARRIVAL_SHARE, FAULT_SHARE, LONGEST_GROWTH } from './constants.ts';
import type { LearnerState } from './learner-state.ts';
import type { SiteModel } from './site-model.ts';
import type { SweepEstimate } from './sweep-fit.ts';

/** Of these arrivals in the present model. */
export function withoutGhosts(state: LearnerState, ids: readonly number[]): number[] {
  const arrivals = state.model!.paths.filter(({ id }) => ids.includes(id));
  const power = Math.max(state.lastArrival?.power ?? 0, ...arrivals.map((path) => path.power));
  if (power > (state.lastArrival?.power ?? 0)) state.lastArrival = { power, left: LONGEST_GROWTH };
  return arrivals.filter((path) => path.power > (FAULT_SHARE / 2) * power).map(({ id }) => id);
}

/** The new paths that the earlier sweeps lack, and that now stand so many times above the noise. */
export function arrivalsOf(
  model: SiteModel,
  earlier: SiteModel,
  before: readonly SweepEstimate[],
  after: readonly SweepEstimate[],
  least: number,
): number[] {
  const shareOf = (sweeps: readonly SweepEstimate[], index: number, noises: number): number =>
    mean(
      sweeps.map(
        ({ paths, scaleDbm }) => (paths[index].powerMw - noises * paths[index].noiseMw) / 10 ** (scaleDbm / 10),
      ),
    );
  return model.paths.flatMap(({ id }, index) => {
    if (before.length === 0 || earlier.paths.some((path) => path.id === id)) return [];
    return shareOf(after, index, least) > 0 && shareOf(before, index, 1) < ARRIVAL_SHARE * shareOf(after, index, 1)
      ? [id]
      : [];
  });
}
