// What one moved antenna recorded, and what is made of it.
import type { Bearing } from './angles.ts';
import type { Position } from './solution.ts';

/**
 * On a `range`, x and y run along the scanner's axes and z towards the source. On a `turntable`, y points at the
 * source and z up. `outdoors`, x is east, y north and z up.
 */
export type ScanKind = 'range' | 'turntable' | 'outdoors';

/** Every list has one entry per reading. A place that was read at several frequencies has an entry for each. */
export interface ScanReadings {
  /** `range` by default. */
  kind?: ScanKind;
  /** Metres, from any origin. An absent axis is zero. */
  x: ArrayLike<number>;
  y?: ArrayLike<number>;
  z?: ArrayLike<number>;
  /** One number serves for all readings. */
  frequenciesHz: number | ArrayLike<number>;
  powersDbm: ArrayLike<number>;
  /** As a network analyser gives them: a longer path lowers the phase. */
  phasesDeg?: ArrayLike<number>;
  /** When each was read, on any scale. Drift is looked for only if this is given. */
  times?: ArrayLike<number>;
}

export interface ScanOptions {
  /** The direction of the strongest wave. On a range or a turntable it is the boresight by default. */
  anchor?: Bearing;
  /** From the scan's centre to the source. */
  rangeM?: number;
  /** The standard deviation of the places, along each axis. */
  positionErrorM?: number;
  /** The most waves to look for, the direct one included. */
  maxComponents?: number;
}

/** A wave other than the strongest, which is called the direct wave. */
export interface Stray {
  /** Its index among the estimate's components. */
  component: number;
  /** Against the direct wave at the scan's centre, so it is negative. */
  levelDb: number;
  /** From the direct wave. Null where the readings don't fix it. A scan along one line gives the least that fits. */
  angleDeg: number | null;
  /** With a band: where one bounce would lie, from the scan's centre and along the scan's x, y and z. */
  place?: Position;
  sigma: { levelDb?: number; angleDeg?: number };
}

/** Each is from peak to peak over the scan, at the central frequency. Those in degrees need phase readings. */
export interface Zone {
  /** Of the direct wave. */
  taperDb: number;
  phaseTaperDeg?: number;
  /** What the strays add to it. */
  rippleDb: number;
  phaseRippleDeg?: number;
}

export interface ScanSummary {
  kind: ScanKind;
  shape: 'line' | 'plane' | 'solid';
  readings: number;
  /** The readings that were fitted: fewer only in a very large scan. */
  fitted: number;
  frequencyHz: number;
  /** `repeatM` is null when the steps are too uneven to repeat. */
  band?: { frequencies: number; lowHz: number; highHz: number; resolutionM: number; repeatM: number | null };
  /** An `incoherent` phase follows no wave, and was left out. */
  phase: 'used' | 'absent' | 'incoherent';
  /** Along each of the scan's own axes. */
  sizeM: number[];
  strays: Stray[];
  zone: Zone;
  /** From peak to peak. Absent unless it explains the readings clearly better than a taper. */
  driftDb?: number;
  driftDeg?: number;
  /** To the source: as stated, or as the direct wave's curvature gives it. */
  rangeM?: number;
  /** The RMS along each axis of the slow error of the places, where the readings show one. */
  positionErrorM?: number;
}

/** The field at the central frequency: one entry per reading, in the order of the readings. */
export interface ScanField {
  /** From the scan's centre, along its own axes. */
  placesM: number[][];
  measuredDbm: number[];
  fittedDbm: number[];
  /** The direct wave alone. */
  directDbm: number[];
}
