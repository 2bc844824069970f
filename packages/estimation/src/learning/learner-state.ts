// What the learner keeps, what it is given with each frame, and what it answers.
import type { Scene } from '@fringewatch/field';
import { FIRST_FIT, TERM_TRIALS } from './constants.ts';
import { type Cusum, freshCusums } from './cusum.ts';
import type { Steps } from './jobs.ts';
import type { LevelMemory } from './level-memory.ts';
import type { SiteModel } from './site-model.ts';
import type { StoredSweep } from './stored-sweeps.ts';
import type { SweepEstimate } from './sweep-fit.ts';

export interface LearnerState {
  /** The sweeps since the last change, as far as they fit. */
  window: StoredSweep[];
  model?: SiteModel;
  memory?: LevelMemory;
  /** The model has foretold sweeps that it was not fitted to. */
  confirmed: boolean;
  /** It rests on sweeps that have left the window. */
  incremental: boolean;
  nextId: number;
  /** Since the last fit. `squares` sums the residuals in dB², and `beaten` counts frames that fit far better alone. `planned` counts the sweeps since the next fit's last. */
  since: { sweeps: number; due: number; timeMs: number | null; squares: number; beaten: number; planned?: number };
  /** Sweeps until the terms are next tried, and the interval after that. */
  terms: { left: number; interval: number };
  /** The power of the last path that came or went, while the array's faults may still make ghosts of it. */
  lastArrival?: { power: number; left: number };
  cusums: Cusum[];
  /** The last attempt to explain an alarm: on how many sweeps, and whether noise alone did best, or nothing did well. `hints` are where the attempts saw new paths. */
  alarm?: { sweeps: number; misfit: number; isNoise: boolean; isHopeless: boolean; hints?: number[][] };
}

/** What the frame gives alone. */
export interface SingleFrame {
  isOk: boolean;
  residualDb: number | null;
  scene?: Scene;
}

export interface Observing {
  timeMs: number | null;
  /** Ports whose readings must not be learnt from. */
  faultyPorts: readonly number[];
  confirmSweeps: number;
  /** Asked only when the model can't do without it. */
  single(): Steps<SingleFrame>;
}

export interface Revision {
  /** A `correction` says that the old model was wrong or rough, and nothing about the site. */
  cause: 'correction' | 'paths' | 'pattern' | 'noise';
  /** Sweeps since the change. */
  onset: number;
  /** The ids of paths that were not there before. */
  arrived: number[];
  /** The latest sweeps under the new model, oldest first. */
  recent: SweepEstimate[];
  earlier?: SiteModel;
}

export interface Observation {
  /** Per sweep that holds a reading, under the model that the frame found. */
  sweeps: SweepEstimate[];
  revision?: Revision;
  /** The frame's last sweep, under the model as it is now. */
  latest?: SweepEstimate;
  /** No change is waiting to be explained, so the paths' levels mean what they say. */
  isSettled: boolean;
  /** A change has been noticed, and its explanation is to be expected. */
  isExplaining: boolean;
}

export const freshLearner = (nextId = 0): LearnerState => ({
  window: [],
  confirmed: false,
  incremental: false,
  nextId,
  since: { sweeps: 0, due: FIRST_FIT, timeMs: null, squares: 0, beaten: 0 },
  terms: { left: 0, interval: TERM_TRIALS.least },
  cusums: freshCusums(),
});
