// When the site model is fitted, and what each fit is given.
import { FITS, LONGEST_DOUBT } from './constants.ts';
import type { FitJob } from './fit.ts';
import { type Keyframe, recentOf } from './keyframes.ts';
import { type LearnerState, type Observing, odometersOf, type Plan } from './learner-state.ts';
import { isModelsFault, isNewScene } from './news.ts';
import { uncheckedOf } from './patterns.ts';
import type { Rows } from './rows.ts';
import { isUnsure, mayHidePath } from './summary.ts';

/** Sets the date of the next routine fit. */
export function schedule(rows: Rows, state: LearnerState): void {
  delete state.planned;
  const { sure, unsure } = FITS.share;
  // A search for what may be hidden is repeated only as often as its cost allows.
  const affordable = (state.model!.work ?? 0) / FITS.workPerSweep / (state.at - state.changedAt);
  const forHidden = mayHidePath(state.model!) ? Math.max(unsure, Math.min(sure, affordable)) : sure;
  const share = isUnsure(rows, state.model!) ? unsure : forHidden;
  // A surprise may have been an arrival that needs more sweeps to show, so the next fit comes sooner after one.
  const sinceSurprise = state.at - (state.surprises?.at(-1) ?? -Infinity);
  const wait = Math.min(share * (state.at - state.changedAt), sinceSurprise * FITS.share.surprised);
  state.dueAt = state.at + Math.min(FITS.most, Math.max(FITS.least, Math.floor(wait)));
}

export function jobOf(state: LearnerState): FitJob {
  const { keyframes, nextId, model, trustedAt, surprises } = state;
  return { keyframes, nextId, model, odometers: odometersOf(state), watchesFrom: trustedAt, surprises };
}

export const planOf = (state: LearnerState, confirmSweeps: number): Plan => ({
  odometers: odometersOf(state),
  unchecked: uncheckedOf(confirmSweeps),
});

/** The planned fit's job, which is the same at every sweep from `dueAt` until the fit takes effect. */
export function plannedJobOf(state: LearnerState, { odometers, unchecked }: Plan): FitJob {
  const { dueAt } = state;
  const keyframes = state.keyframes
    .filter(({ at }) => at <= dueAt - unchecked)
    .map(({ passedAt = Infinity, ...keyframe }) => (passedAt <= dueAt ? { ...keyframe, passedAt } : keyframe));
  return { ...jobOf(state), odometers, keyframes };
}

/** Sweeps after which an alarm must have an explanation. */
export const overdueOf = ({ confirmSweeps }: Observing): number => Math.max(LONGEST_DOUBT, confirmSweeps);

/** The fit that is to explain why the sweeps have not fitted the model since `onset`. */
export function alarmJobOf(rows: Rows, state: LearnerState, onset: number, observing: Observing): FitJob {
  const { at, keyframes } = state;
  const from = startOf(keyframes, Math.max(onset, at - recentOf(rows) + 1));
  const unchecked = uncheckedOf(observing.confirmSweeps);
  const until = Math.max(from + overdueOf(observing) / 2, at - unchecked);
  const isOverdue = at - onset + 1 >= overdueOf(observing);
  return {
    ...jobOf(state),
    keyframes: keyframes.filter((keyframe) => keyframe.at <= until),
    alarm: {
      from,
      isOverdue,
      unchecked,
      isNewScene: isOverdue && isNewScene(state, from, observing.confirmSweeps),
      isGradual: isModelsFault(rows, state, from, observing.confirmSweeps),
    },
  };
}

/**
 * Noise may have raised the alarm's sum just before a plain change. The change then starts at the first sweep that
 * doesn't fit.
 */
function startOf(keyframes: readonly Keyframe[], onset: number): number {
  const since = keyframes.filter(({ at }) => at >= onset);
  const first = since.findIndex(({ isWild }) => isWild);
  return first > 0 && since.slice(first).every(({ isWild }) => isWild) && first < since.length - 1
    ? since[first].at
    : onset;
}
