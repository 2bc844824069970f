// Could the latest sweeps have come from the old levels after all? On a few ports, some mixes of phases let two sets of
// levels give nearly the same readings, and a slow link may stay in such a mix for many sweeps.
import { bestAmplitudes, leastCostOf, widePriors } from './amplitudes.ts';
import { LEVEL_COST } from './constants.ts';
import { Forward } from './forward.ts';
import { recentOf, sweepOf } from './keyframes.ts';
import type { LearnerState } from './learner-state.ts';
import type { LevelChange } from './level-test.ts';
import { isPresent, type Process } from './model.ts';
import { lookOf, type Rows } from './rows.ts';

/** The most that an amplitude is taken to wobble, as a share. A refit may have widened its ring to take in the change. */
const MOST_WOBBLE = 0.05;

/**
 * Whether the sweeps since the change fit about as well if each path that is on a ring stays on it. A ring follows a slow
 * drift, so it is kept within half of `levelDb` of the path's baseline.
 */
export function fitsOldLevels(
  rows: Rows,
  state: LearnerState,
  { level, sweeps }: LevelChange,
  levelDb: number,
): boolean {
  const keyframes = state.keyframes
    .slice(-recentOf(rows))
    .filter(({ isWild }) => !isWild)
    .slice(-sweeps);
  // A change that took longer to show than the sweeps are kept may be too slight for those few to confirm.
  if (keyframes.length < sweeps) return false;
  const model = state.model!;
  const paths = model.paths.filter(isPresent);
  const free = widePriors(paths.length);
  const slack = 10 ** (levelDb / 40);
  const priors = paths.map((path, at): Process => {
    const { isRing, mean, variance, power } = path.stages.at(-1)!.process!;
    const { baselineMw = 0 } = state.levels.find(({ id }) => id === path.id) ?? {};
    const baseline = Math.sqrt(baselineMw / state.levels[0].baselineMw);
    if (!isRing || path.wide || !(baseline > 0 && baseline < Infinity)) return free[at];
    const ratio = Math.max(baseline / slack, Math.min(baseline * slack, Math.hypot(...mean)));
    return { isRing, mean: [ratio, 0], variance: Math.min(variance, power * MOST_WOBBLE ** 2), power };
  });
  const rings = priors.filter(({ isRing }) => isRing).length;
  const changed = paths.findIndex(({ id }) => id === level.id);
  if (rings === 0 || (changed > 0 && !priors[changed].isRing)) return false;

  const forward = new Forward(rows, { ...model, paths: model.paths.map((path) => ({ ...path, driftScale: 1 })) });
  const leastCost = leastCostOf(priors);
  let excess = 0;
  for (const keyframe of keyframes) {
    const look = lookOf(rows, sweepOf(keyframe), model.pivotDbm, Infinity);
    look.odometers = keyframe.odometers ?? {};
    forward.load(look).weights.fill(state.usualMisfit ** -0.5);
    const { amplitudes, loss } = bestAmplitudes(forward, undefined, { priors: free });
    excess += bestAmplitudes(forward, amplitudes, { priors }).cost - leastCost - loss;
  }
  // If nothing has changed, the excess is a χ² with one degree of freedom for each level that was fixed.
  const freedom = rings * sweeps;
  return excess < freedom + 2 * Math.sqrt(2 * freedom) + LEVEL_COST;
}
