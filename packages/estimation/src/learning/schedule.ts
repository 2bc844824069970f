// Which sweeps the window keeps, when it is next fitted, and what that fit is given.
import { mean } from '../mean.ts';
import {
  CONFIRMED_FROM,
  LEAST_SEGMENT,
  LONGEST_GROWTH,
  SCANT_READINGS,
  SHORT_WINDOW,
  WHITE_CORRELATION,
} from './constants.ts';
import { alarmRunOf } from './cusum.ts';
import type { LearnerState } from './learner-state.ts';
import type { SiteModel } from './site-model.ts';
import { restored } from './stored-sweeps.ts';
import type { Refit } from './window/refit.ts';

export class Schedule {
  /** `capacity` is in sweeps, and `readings` are those of one. */
  constructor(
    private readonly capacity: number,
    private readonly readings: number,
  ) {}

  trim(state: LearnerState): void {
    if (state.window.length <= this.capacity) return;
    while (state.window.length > this.capacity) state.window.shift();
    state.incremental ||= state.confirmed;
  }

  dropPlan(state: LearnerState): void {
    delete state.since.planned;
    this.trim(state);
  }

  restartWindow(state: LearnerState, sweeps: number): void {
    this.dropPlan(state);
    state.window = state.window.slice(-Math.max(1, sweeps));
    state.incremental = true;
    state.terms = { left: 2 * SHORT_WINDOW, interval: this.capacity };
  }

  /** A long window that keeps fitting its newest sweeps worst is too long for the way the site drifts. */
  halved(state: LearnerState): LearnerState {
    if (state.window.length >= LONGEST_GROWTH) this.restartWindow(state, state.window.length >> 1);
    return state;
  }

  /** Since the window last started afresh, it has been fitted with the array free. */
  hasFittedWhole({ window, since }: LearnerState): boolean {
    return window.length >= this.capacity || window.length - since.sweeps >= SHORT_WINDOW;
  }

  /** Sweeps from a fit of so many to the next. */
  dueAfter(length: number): number {
    const { capacity } = this;
    return length >= capacity ? capacity : Math.min(Math.max(length, LEAST_SEGMENT), LONGEST_GROWTH, capacity - length);
  }

  jobOf({ window, model, nextId, incremental }: LearnerState, last = window.length): Refit {
    const sweeps = window.slice(-last).map(restored);
    return {
      sweeps,
      pivotDbm: model?.pivotDbm ?? Math.round(mean(window.map(({ baseDbm }) => baseDbm))),
      nextId,
      model,
      incremental,
    };
  }

  /** A plan's job is the same whenever it is asked for, since it leaves out the sweeps that have come since. */
  correctionOf(state: LearnerState, start: SiteModel, isDoubted: boolean): Refit {
    const { model: earlier, incremental, terms, cusums } = state;
    const lag = state.since.planned ?? 0;
    const window = state.window.slice(0, state.window.length - lag);
    const { correlation, contested, paths } = earlier!;
    // On a few ports a wrong path leaves little, and the right one may take many sweeps to find. But it holds no level.
    const isRough =
      !incremental &&
      (this.readings < SCANT_READINGS
        ? contested || correlation > WHITE_CORRELATION / 2 || paths.slice(1).some(({ held }) => !held)
        : (contested || correlation > WHITE_CORRELATION) && window.length <= CONFIRMED_FROM.correlated);
    return {
      ...this.jobOf({ ...state, window }),
      keepsTerms: terms.left + lag > 0 && (incremental || (start === earlier && alarmRunOf(cusums) === undefined)),
      model: start,
      ...((isRough || isDoubted) && { seeds: [] }),
    };
  }
}
