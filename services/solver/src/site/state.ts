import type { PathState, Sighting } from '@fringewatch/contracts';
import type { Job, LearnerState } from '@fringewatch/estimation';
import type { Vector } from './vectors.ts';

/** A path as events speak of it, but for its level. */
export interface Description extends Pick<Sighting, 'candidates'> {
  state: Omit<PathState, 'relativeDb'>;
}

export interface Place {
  /** From the anchor's path, in the one mirror image that all of a site's tracks share. */
  offset: Vector;
  variance: number;
  description?: Description;
}

/** One path over time. */
export interface Track {
  id: number;
  slot: number;
  /** Only single frames have shown a `candidate`. One that is `gone` is remembered in case it returns. */
  status: 'candidate' | 'present' | 'gone';
  /** Its path in the site model, while it has one. */
  pathId?: number;
  /** Where it was first learnt or last reported to be, and where it is. */
  baseline: Place;
  now: Place;
  /** Sweeps for which it has been far enough from its baseline to have moved. */
  awaySweeps?: number;
  /**
   * While the path keeps drifting: how many moves have been reported, and the sweep of the last one, or at which the
   * drift began.
   */
  moving?: { moves: number; since: number };
  /** The path's level against the anchor's path, when it was last seen. */
  relativeDb: number;
  /** A level's baseline that waits for the path's next model, in any unit that all tracks share. */
  baselineMw?: number;
  /** How many single frames or refits in a row have not shown it. */
  idleFrames: number;
}

export interface AnchorMemory {
  track: number;
  /** False while several paths may each be the lowest. */
  isKnown: boolean;
  /** An operator chose it, so no level and no learning moves it. */
  isChosen?: true;
  /** A track that was too nearly as strong, while learning, to be ruled out as the anchor's. */
  contender?: number;
  /** It was chosen under a model that may have been wrong. */
  isProvisional?: true;
  /** On a mast, the track of its reflection in the ground. */
  image?: number;
}

export interface Learning {
  frames: number;
  sinceMs: number | null;
  /** Learning again, after an edit that left the anchor alone: it stays with its path, overtaken or not. */
  keepsAnchor?: true;
}

/** Digests of the parts of the site file that the baselines depend on. */
export interface Basis {
  anchor: string;
  model: string;
  ports: string;
  layout: string;
  /** The order of the ports and frequencies, which the site model's lists follow. Absent in format 1. */
  order?: string;
}

/** All that is believed about one site. Plain JSON, and bounded. */
export interface SiteState {
  basis: Basis;
  /** Absent once the baselines are learnt. */
  learning?: Learning;
  learner: LearnerState;
  /** Under `fitSeconds`: the sweep at which the next fit begins, and from then on its job. */
  booking?: { startsAt: number; job?: Job };
  /** Sweeps since the learner started, until it has a model. */
  unmodelledSweeps?: number;
  /** The model was dropped, and the tracks' baselines still hold. */
  hasGap?: true;
  /** The last frame could not be taken. */
  hasFailed?: true;
  /** A track's offset is its path's times `sign`, less `shift`. */
  sign: 1 | -1;
  shift: Vector;
  tracks: Track[];
  nextTrack: number;
  anchor?: AnchorMemory;
  /** The times of the last few frames. */
  timesMs: number[];
}
