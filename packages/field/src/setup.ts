/** A detector's place in metres: x east, y north, z up. */
export interface Port {
  id: string;
  x: number;
  y: number;
  z: number;
}

/** A straight run of ports, as indexes into the site's ports, in order along the line. */
export interface Line {
  id: string;
  ports: number[];
}

/** The known direction of one path: the strongest, or the one with the lowest elevation. */
export interface PathAnchor {
  kind: 'strongest' | 'lowest';
  azimuthDeg: number;
  elevationDeg: number;
  sigmaAzimuthDeg: number;
  sigmaElevationDeg: number;
  /** How far the transmitter is along the direct path. With a band, it places each reflector. */
  rangeM?: number;
}

/** Sky waves off one layer, from a transmitter at a known bearing and range along the ground. */
export interface HopsAnchor {
  kind: 'hops';
  azimuthDeg: number;
  sigmaAzimuthDeg: number;
  rangeM: number;
  /** Bounds on the layer's virtual height, the lower first. */
  heightM?: [number, number];
}

/** Every path arrives at elevation 0, the strongest within `toleranceDeg` of `azimuthDeg`. */
export interface HorizonAnchor {
  kind: 'horizon';
  azimuthDeg: number;
  toleranceDeg: number;
}

/** A vertical mast over flat ground: the two strongest waves are a direct path and its ground reflection. */
export interface GroundAnchor {
  kind: 'ground';
}

export type Anchor = PathAnchor | HorizonAnchor | GroundAnchor | HopsAnchor;

/** Where every path is known to lie. Azimuth runs clockwise from the first value to the second. */
export interface Sector {
  azimuthDeg?: [number, number];
  elevationDeg?: [number, number];
}

export interface FieldModel {
  /** Fit an incoherent power floor. */
  floor: boolean;
  /** Degree of a smooth gain trend in dB across the array; 0 for none. */
  trendDegree: number;
  /** Fit a Doppler shift of up to this size per wave; 0 for none. */
  maxDopplerHz: number;
  maxComponents: number;
}

/** Readings at or beyond these limits only say that the power is at least that far out. */
export interface DetectorRange {
  floorDbm?: number;
  ceilingDbm?: number;
}

/** One signal, read at several frequencies. */
export interface Band {
  /** Ascending. */
  frequenciesHz: number[];
  /** No path is longer than the earliest by more than this. */
  longestExcessM: number;
}

/** All that the estimators know of a site. Lists without a name of their own are per port. */
export interface Setup {
  wavelengthM: number;
  band?: Band;
  /** The site file states no `band.longestExcessM`. The default bounds the search, but real paths may be longer. */
  isExcessUnbounded?: true;
  ports: Port[];
  lines: Line[];
  anchor?: Anchor;
  sector?: Sector;
  model: FieldModel;
  detector: DetectorRange;
  /** Added to each port's readings. */
  offsetsDb: number[];
  /** The phase used is `sign` × reading + the port's offset. */
  phase: { sign: 1 | -1; offsetsDeg: number[] };
}

/**
 * One reading of each port, uncalibrated, in the order of the ports. A missing reading is null.
 * With a band, each list holds every port at the first frequency, then every port at the second, and so on.
 */
export interface Sweep {
  powersDbm: (number | null)[];
  phasesDeg?: (number | null)[];
  /** Each reading's time after the sweep's earliest; absent when all were taken at once. */
  delaysMs?: (number | null)[];
}
