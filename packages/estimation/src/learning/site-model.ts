// What is learnt of a site. Plain JSON.
import type { Orientation } from '../model/term.ts';

/** A path's amplitude over the first path's, and how far one sweep's lies from that. */
export interface HeldLevel {
  ratio: number;
  sigma: number;
}

export interface LearntPath {
  /** Stays with the path from one fit to the next. */
  id: number;
  /** From the first path, on every axis of the model. */
  offset: number[];
  /** Of the plane axes, given the array as it was last learnt: what a move is measured against. */
  sigmas: number[];
  taper: number[];
  /** Its mean share of a sweep's power. */
  power: number;
  /** Where it keeps its level while its phase turns. */
  held?: HeldLevel;
  /** Of a faint path behind unknown gains on a fixed link. Refits keep it, and give any slow change to the gains. */
  phasor?: [number, number];
  /** It fits about as well on the other side of the first path. */
  sideKnown?: false;
}

/** An amplitude's variance is reading × amplitude² + diffuse + receiver / the sweep's power, in the sweep's units. */
export interface NoiseModel {
  reading: number;
  diffuse: number;
  receiver: number;
}

/** The values of each site and port term that is in. A path term that is optional has an empty list. */
export type ArrayTerms = Record<string, number[]>;

export interface SiteModel {
  paths: LearntPath[];
  array: ArrayTerms;
  arraySigmas: ArrayTerms;
  /** The gains before the last change of pattern, or of a fixed link's paths, to which they may return. */
  earlierGains?: number[];
  /** With coupling. */
  orientation?: Orientation;
  /** The ports' position errors as the coupling was fitted with them: those of the fit before. */
  displacements?: number[];
  noise: NoiseModel;
  /** The level about which slopes pivot, and in which receiver noise is counted. */
  pivotDbm: number;
  /** Of each path's plane axes in turn, with the array as unknown as it really is. */
  covariance: number[][];
  residualDb: number;
  /** Of each port's residual with its next. */
  correlation: number;
  /** The power that the residual shares from one sweep to the next. */
  scatter: number;
  /** The share of power from which one more path would have been found. */
  detectionLimit: number;
  /** Another scene fits about as well, and differs in a strong path. */
  contested: boolean;
  /** No phase turns, so the array can't be told from weak paths. */
  isSteady: boolean;
  /** Some strong path fades so deeply that a few sweeps may lack it. */
  isFading: boolean;
  /** The most that any fit of this array has had. */
  sweeps: number;
}
