// Which of the model's changes are news. A model that may be wrong changes its mind as the weather turns the paths, so
// what it finds counts only if the readings stepped too. And a step in the readings counts even if it finds nothing.
import type { Arrival } from './arrival.ts';
import {
  CLEAR_OF_NOISE,
  EXPLAINED_RATIO,
  FADING_VARIANCE,
  FAINT_ARRIVAL,
  HIDDEN_POWER,
  LONGEST_DOUBT,
  PLAIN_CHANGE_RATIO,
  READING_STEP,
} from './constants.ts';
import type { Adopted } from './fit.ts';
import type { Change, LearnerState, Observing } from './learner-state.ts';
import type { Level } from './level-series.ts';
import { powerOf, type SiteModel, usualVarianceOf } from './model.ts';
import { type ReadingStep, stepNear, strangenessSince } from './reading-step.ts';
import type { Rows } from './rows.ts';
import { hasLastingResidual, hasRoomFor, isProven, isTentative, strongPathsOf } from './summary.ts';

const doubted = (change: Change): Change => ({ ...change, isDoubted: true });

/** The step in the readings at about `from`. Where the paths turn quickly, no step can show. */
function stepAt(
  { keyframes }: LearnerState,
  { noise }: SiteModel,
  from: number,
  lasting: number,
): ReadingStep | undefined {
  const step = stepNear(keyframes, from, lasting);
  return step && step.pace ** 2 < READING_STEP.restless ** 2 + usualVarianceOf(noise) ? step : undefined;
}

const isFresh = ({ ratio, at }: ReadingStep, { steppedAt = -Infinity }: LearnerState): boolean =>
  ratio > READING_STEP.ratio && at >= steppedAt + LONGEST_DOUBT;

/** Such a path may rest in a fade and then leave it quickly, which looks like a step in the readings. */
const fadesDeeply = ({ spread, baselineMw, noiseMw }: Level): boolean =>
  (spread?.variance ?? 0) > FADING_VARIANCE && baselineMw > 2 * CLEAR_OF_NOISE * noiseMw;

const mayBeWrong = (rows: Rows, { surprises = [] }: LearnerState, model: SiteModel, from: number): boolean =>
  !isProven(rows, model) || surprises.some((at) => from - at < FAINT_ARRIVAL.quietSweeps);

const isStrange = ({ keyframes }: LearnerState, from: number): boolean =>
  strangenessSince(keyframes, from) > READING_STEP.plainRatio;

/** The model may be wrong, and the readings show no change by themselves. So it needs mending, and nothing has changed. */
export function isModelsFault(rows: Rows, state: LearnerState, from: number, confirmSweeps: number): boolean {
  const model = state.model!;
  const step = stepAt(state, model, from, confirmSweeps);
  return step
    ? mayBeWrong(rows, state, model, from) && step.ratio < READING_STEP.ratio
    : isTentative(rows, model) && !isStrange(state, from);
}

/** No step can show, and the readings since `from` are unlike any before. */
export const isNewScene = (state: LearnerState, from: number, confirmSweeps: number): boolean =>
  !stepAt(state, state.model!, from, confirmSweeps) && isStrange(state, from);

/** `found` is what a fit or the test of levels made of one change, which began at `from` under this model. */
export function newsOf(
  rows: Rows,
  state: LearnerState,
  found: Change[],
  from: number,
  confirmSweeps: number,
  model = state.model!,
): Change[] {
  const step = stepAt(state, model, from, confirmSweeps);
  if (!step) return found;
  if (!isFresh(step, state)) return mayBeWrong(rows, state, model, from) ? found.map(doubted) : found;
  if (found.length === 0 && (step.ratio < READING_STEP.plainRatio || state.levels.some(fadesDeeply))) return [];
  state.steppedAt = step.at;
  const pattern: Change = { type: 'pattern', stepsDb: step.stepsDb };
  const named = found.filter(({ type }) => type !== 'pattern');
  // With too few ports to test one more path, any name for the change would be a guess.
  if (!hasRoomFor(rows, strongPathsOf(model).length + 1)) return [pattern, ...named.map(doubted)];
  return named.length > 0 && named.length === found.length ? named : [pattern, ...named];
}

/** The arrivals that are reported as such. */
function namedOf(rows: Rows, state: LearnerState, { model, arrivals }: Adopted): Arrival[] {
  const powerOfPath = ({ id }: Arrival): number => powerOf(model!.paths.find((path) => path.id === id)!);
  // Slow scatter keeps showing a young model new patterns, which pass for weak arrivals.
  const ofScatter = isYoungInScatter(state, model!) ? HIDDEN_POWER : 0;
  const fresh = arrivals.filter(({ wasThere }) => !wasThere);
  // A strong newcomer brings to light the paths that hid in the gains, and they then seem to have come with it.
  const hidden = Math.min(state.model!.detectionLimit, Math.max(...fresh.map(powerOfPath)));
  const least = Math.max(ofScatter, isProven(rows, state.model!) ? 0 : hidden);
  return fresh.filter((each) => each.replaces !== undefined || powerOfPath(each) >= least);
}

const isYoungInScatter = ({ at }: LearnerState, model: SiteModel): boolean =>
  at < FAINT_ARRIVAL.quietSweeps && hasLastingResidual(model);

/** Whether a fit that names no arrival still shows a change from this sweep on. */
function showsChange(state: LearnerState, fit: Adopted, from: number, confirmSweeps: number): boolean {
  const { model, arrivals, hasJoined, improvement = 0 } = fit;
  // A path that the old model lacked shows that the model was wrong, so the step in the readings will have to decide.
  if (stepAt(state, state.model!, from, confirmSweeps)) return arrivals.some(({ wasThere }) => wasThere);
  if (hasJoined && improvement > PLAIN_CHANGE_RATIO && !isYoungInScatter(state, model!)) return true;
  return improvement > EXPLAINED_RATIO && isStrange(state, from);
}

/**
 * The changes that a fit has found. Call it before the fit is adopted, because it also takes `hasChanged`
 * from the paths whose arrival it doesn't believe. `missesDb` is how far each port lies from the old model.
 */
export function newsOfFit(
  rows: Rows,
  state: LearnerState,
  fit: Adopted,
  { confirmSweeps }: Observing,
  missesDb: () => number[],
): Change[] {
  const from = fit.arrivals.at(0)?.from ?? fit.explainsFrom;
  if (from === undefined || !state.model) return [];
  const named = namedOf(rows, state, fit);
  // A path whose arrival is not believed must not be reported when it goes.
  for (const { id } of fit.arrivals.filter((each) => !each.wasThere && !named.includes(each)))
    delete fit.model!.paths.find((path) => path.id === id)!.hasChanged;
  const found = named.map(({ id: path, replaces }): Change =>
    replaces === undefined ? { type: 'appeared', path } : { type: 'jumped', path, replaces },
  );
  if (fit.freshFrom !== undefined || (found.length === 0 && showsChange(state, fit, from, confirmSweeps)))
    found.unshift({ type: 'pattern', stepsDb: missesDb() });
  return newsOf(rows, state, found, from, confirmSweeps);
}
