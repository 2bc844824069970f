import type { PathState } from '@fringewatch/contracts';
import type { LearnerState } from '@fringewatch/estimation';
import type { Fading } from '@fringewatch/field';
import type { Latch } from './health/latch.ts';
import type { Vector } from './vectors.ts';

/** A path's power over time. All of a site's series end at the same sweep. */
export interface Level {
  /** Less what noise adds, oldest first. */
  powersMw: number[];
  /** The latest powers over what noise alone would give. */
  ratios: number[];
  /** That noise, lately. */
  noiseMw: number;
  /** Sweeps since its last change, and that count when its statistics were last taken. */
  age: number;
  refreshedAt: number;
  /** A candidate's first sweeps. It was found because it stood out in them, so they prove nothing. */
  chosenSweeps?: number;
  /** Only its ratio to the other paths' means anything. */
  baselineMw: number;
  /** The sweeps that it rests on. */
  baselineSweeps: number;
  isSettled: boolean;
  /** Of its power against the others': the relative variance, its own part in that, and the sweeps per independent sample. */
  spread?: { variance: number; ownShare: number; sweepsPerSample: number; samples: number };
  fading?: Fading;
  /** Sweeps for which a change has been seen, where the rules ask for more. */
  pending?: number;
  /** Its last change, and the gradual ones back and forth that led to it. */
  last?: { isRising: boolean; turns: number };
}

/** A path as events speak of it. */
export interface Description {
  state: Omit<PathState, 'relativeDb'>;
  /** The two bearings that fit, when the data doesn't choose. */
  candidates: Pick<PathState, 'azimuthDeg' | 'elevationDeg'>[];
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
  /** A `candidate` has not been confirmed yet. One that is `gone` is remembered in case it returns. */
  status: 'candidate' | 'present' | 'gone';
  /** Its path in the site model, while it has one. */
  pathId?: number;
  level?: Level;
  /** Where it was first learnt or last told to be, and where it is. */
  baseline: Place;
  now: Place;
  /** Sweeps since it came to where it is. */
  stayed: number;
  /** Sweeps since it was told to have moved, while more of that move may follow. */
  sinceMoved?: number;
  /** Against the anchor's path, when it was last seen. */
  relativeDb: number;
  /** Frames since one showed it. */
  idleFrames: number;
  /** A refit found it, so faint that it may be the array's doing, and it was never told of. Nor are its changes. */
  isUntold?: true;
  /** A candidate that was there all along, and only has to show that it is no patch of scatter. */
  isOld?: true;
  /** Its coming was told, so its going must be, however the site model comes to drop it. */
  isAnnounced?: true;
  /** It had been told as gone. */
  isBack?: true;
}

export interface AnchorMemory {
  track: number;
  /** False while several paths may each be the lowest. */
  isKnown: boolean;
  /** A track that was too nearly as strong, while learning, to be ruled out as the anchor's. */
  contender?: number;
  /** On a mast, the track of its reflection in the ground. */
  image?: number;
}

export interface Learning {
  frames: number;
  sinceMs: number | null;
  /** Learning again, after an edit that left the anchor alone: it stays with its path, overtaken or not. */
  keepsAnchor?: true;
}

export interface PortMemory {
  port: string;
  latch: Latch;
  /** Its latest rejected reading: a port stuck at it agrees with the fit now and then. */
  rejectedDbm?: number;
}

export interface Pace {
  /** Null before the first frame, and in a file without times. */
  lastMs: number | null;
  recentIntervalsMs: number[];
  silent: boolean;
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

/** All that the monitor remembers of one site. Plain JSON, and bounded. */
export interface MonitorState {
  basis: Basis;
  /** Absent once the baselines are learnt. */
  learning?: Learning;
  learner: LearnerState;
  /** Sweeps since the learner started, until it has a model. */
  unmodelledSweeps?: number;
  /** −1 when the tracks are the mirror image of the site model. */
  sign: 1 | -1;
  /** There are two fading paths, whose levels power can't assign. */
  levelsMaySwap?: true;
  /** Frames since the ports' pattern last changed, while more of that change may follow. */
  sincePattern?: number;
  /** Sweeps left out of the levels while a change was being explained. */
  skippedSweeps: number;
  tracks: Track[];
  nextTrack: number;
  anchor?: AnchorMemory;
  /** Only ports with some recent trouble. */
  ports: { troubled: PortMemory[]; longestBlip: number };
  fit: { latch: Latch; longestBlip: number; usualResidualDb?: number };
  pace: Pace;
}
