// What the learner keeps, what it is given with each frame, and what it answers.
import { FITS } from './constants.ts';
import type { Drift } from './drift.ts';
import type { Steps } from './jobs.ts';
import type { Keyframe } from './keyframes.ts';
import type { LevelMemory } from './level-memory.ts';
import type { Level } from './level-series.ts';
import type { Sensitivity } from './level-test.ts';
import type { SiteModel } from './model.ts';
import { type Cusum, freshCusums } from './residual-test.ts';
import { freshSignal, type Presence, type SignalMemory } from './signal.ts';
import type { Suspects } from './suspects.ts';
import type { SweepEstimate } from './sweep-fit.ts';

/** What a routine fit needs from the sweep at which it was planned. It leaves out the last `unchecked` sweeps. */
export interface Plan {
  odometers: Record<number, number[]>;
  unchecked: number;
}

export interface LearnerState {
  /** Sweeps so far in which there was a signal. */
  at: number;
  signal: SignalMemory;
  suspects: Suspects;
  keyframes: Keyframe[];
  nextId: number;
  model?: SiteModel;
  /** The sweep at which the model was first trusted, and that of the last change. */
  trustedAt?: number;
  changedAt: number;
  /** The sweep of the last step in the readings that was reported. */
  steppedAt?: number;
  /** The last few sweeps at which the readings left the model although no arrival was found. */
  surprises?: number[];
  /** The last sweep that the next routine fit takes in. Once that sweep has passed, the fit is `planned`. */
  dueAt: number;
  planned?: Plan;
  /**
   * While there is no model: the failed attempts, and the last frames' own residuals, with −1 for a frame that was not
   * `ok`.
   */
  attempts: number;
  aloneDb: number[];
  memory: LevelMemory;
  drifts: Record<number, Drift>;
  levels: Level[];
  /** There are two fading paths, and the readings can't show which of them has which level. */
  levelsMaySwap?: true;
  /** The usual variance of the residual, over the model's. */
  usualMisfit: number;
  cusums: Cusum[];
  /** The sweep at which an alarm may next be explained. */
  retryAt?: number;
}

export interface Observing extends Sensitivity {
  timeMs: number | null;
  /** The usual time from one sweep to the next, if known. */
  sweepSeconds?: number;
  /**
   * The residual of the frame solved alone, if that can be trusted. It is asked for only while the model is missing or
   * poor. `isDeciding` says that it will be compared with a fit of the model at once.
   */
  alone(isDeciding: boolean): Steps<number | undefined>;
}

/**
 * A change in the model. Paths are given by their ids. A change that `isDoubted` may be the model's own mistake, and
 * raises no event.
 */
export type Change = { isDoubted?: boolean } & (
  | { type: 'appeared'; path: number }
  | { type: 'vanished'; path: number; levelsMaySwap?: true }
  | { type: 'jumped'; path: number; replaces: number }
  | { type: 'level'; path: number; changeDb: number }
  /** A change that fits no path. `stepsDb` is how far each reading of a sweep has moved. */
  | { type: 'pattern'; stepsDb: number[] }
);

export interface Observation {
  presence: Presence;
  /** The frame's last sweep, under the model as it is now. */
  latest?: SweepEstimate;
  changes: Change[];
  /** The frame alone fits far better than the new model does, so the site has no lasting scene, and the model should go. */
  areFramesBetter?: true;
  /** The model has been fitted anew. */
  isRefitted: boolean;
  /** The readings have left the model, and an explanation is to be expected. */
  isExplaining: boolean;
}

export const freshLearner = (): LearnerState => ({
  ...{ at: 0, signal: freshSignal(), suspects: {}, keyframes: [], nextId: 0, changedAt: 0, dueAt: FITS.first },
  ...{ attempts: 0, aloneDb: [], memory: { paths: {} }, drifts: {}, levels: [], usualMisfit: 1, cusums: freshCusums() },
});

/** Drops the model and its keyframes. What is known of the signal and of faulty ports stays. */
export const relearning = ({ at, signal, suspects, nextId }: LearnerState): LearnerState => ({
  ...freshLearner(),
  ...{ at, signal, suspects, nextId, changedAt: at, dueAt: at + FITS.first },
});

export const odometersOf = ({ drifts }: LearnerState): Record<number, number[]> =>
  Object.fromEntries(
    Object.entries(drifts).flatMap(([id, { odometer }]) =>
      odometer.some(Boolean) ? [[id, odometer.map(Math.fround)]] : [],
    ),
  );
