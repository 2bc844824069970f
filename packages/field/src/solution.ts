export const METHODS = ['fit', 'cottony', 'watterson', 'beam'] as const;
export type Method = (typeof METHODS)[number];

export interface Reason {
  code: string;
  message: string;
}

/** A wave as the readings give it, before any anchor: its offsets are from the scene's first wave. */
export interface SceneWave {
  powerDbm: number;
  /** At the site's origin. */
  phaseDeg: number;
  du: number;
  /** 0 on a single line. */
  dv: number;
  /** The offset along the aperture's third axis, where the ports have depth. */
  dw?: number;
  /** With a band: how much longer its path to the origin is than the first wave's. The mirror image negates it. */
  delayM?: number;
  sigmaDelayM?: number;
  sigmaPowerDb?: number;
  dopplerHz?: number;
  sigmaDopplerHz?: number;
  sideKnown?: false;
}

/** One explanation of a frame, strongest wave first. */
export interface Scene {
  waves: SceneWave[];
  /** Row-major covariance of (du₀, dv₀, du₁, dv₁, …); absent where the method gives none. */
  covariance?: number[];
  /** The same of (du₀, dv₀, dw₀, du₁, …), where waves have `dw`. */
  solidCovariance?: number[];
  /**
   * The first wave's own direction cosines, when phase has fixed them: no shift or mirror is left then, and the
   * covariance is that of each wave's own cosines. Otherwise the first wave's rows of the covariance are zero.
   */
  origin?: { u: number; v: number; w?: number };
}

export interface ComponentSigma {
  powerDb?: number;
  du?: number;
  dv?: number;
  dw?: number;
  azimuthDeg?: number;
  elevationDeg?: number;
  dopplerHz?: number;
  excessPathM?: number;
  reflector?: Position;
  virtualHeightM?: number;
}

/** From the site's origin. */
export interface Position {
  eastM: number;
  northM: number;
  upM: number;
}

/** A path's level over the sweeps since it last changed. */
export interface Fading {
  meanPowerDbm: number;
  /** Its steady power over its fading power, within ±30 dB. Absent while noise hides the fading, or too few fades were seen. */
  riceFactorDb?: number;
  /** The RMS width of its Doppler spectrum. Absent for a steady path, and where the sweeps are too slow to follow the fades. */
  dopplerSpreadHz?: number;
  sigma: { meanPowerDb: number };
}

/** How a port differs from the site file. A term is absent where the readings don't show it. */
export interface PortTerms {
  /** What it reads above the ports' mean, after the site's calibration. */
  gainDb?: number;
  /** dB read per dB. */
  slope?: number;
  /** From its stated place. */
  eastM?: number;
  northM?: number;
  upM?: number;
}

/** What the site model has learnt of the array. */
export interface ArrayReport {
  sweeps: number;
  residualDb: number;
  ports: (PortTerms & { port: string; sigma: PortTerms })[];
  /** The strongest leak from one port into another. */
  couplingDb?: number;
  /** The diffuse field, relative to all the power. */
  scatterDb?: number;
  /** How far the paths' signatures are from plane waves, as an RMS over the ports; 0 for perfect ones. */
  signatureDb?: number;
  sigma?: { couplingDb?: number; scatterDb?: number };
}

export type Assumable = 'azimuthDeg' | 'elevationDeg' | 'virtualHeightM';

/** `du`, `dv`, `phaseDeg` and `dopplerHz` are relative to the reference component. What is not fixed is null. */
export interface Component {
  powerDbm: number;
  phaseDeg: number;
  du: number;
  dv: number | null;
  /** Upwards, on a solid array. */
  dw?: number;
  azimuthDeg: number | null;
  elevationDeg: number | null;
  /** Of a wide or swaying reflector: its RMS half width, in direction cosines. */
  width?: number;
  dopplerHz?: number;
  /** With a band: how much further it came than the earliest path. */
  excessPathM?: number;
  /** The band repeats at this length, and the site's bound does not rule out a path longer by any multiple of it. */
  excessRepeatM?: number;
  /** With a band and the transmitter's range: where one bounce would lie. */
  reflector?: Position;
  /** In the place of `reflector` under an `excessRepeatM`: the nearest few distances along the bearing at which it may lie. */
  reflectorDistancesM?: number[];
  /** Under a `hops` anchor: its hops and layer, such as `2F`, and that layer's virtual height. */
  mode?: string;
  virtualHeightM?: number;
  /** The values that come from the site file, and were not measured. */
  assumed?: Assumable[];
  sideKnown?: false;
  sigma: ComponentSigma;
  /** How the path fades. Only a learnt site gives it. */
  fading?: Fading;
  /** Stays the same for the life of the path. Only a learnt site gives it. */
  track?: number;
}

export type Status = 'ok' | 'doubtful' | 'unsolved';
export type Directions = 'absolute' | 'ambiguous' | 'relative';

export interface GroundReflection {
  magnitude: number;
  phaseDeg: number;
  sigma: { magnitude?: number };
}

/** A scene placed in the sky by the site's anchor. */
export interface Placement {
  directions: Directions;
  reference: number;
  /** In the order of the scene's waves. */
  components: Component[];
  alternatives: Component[][];
  /** With a `ground` anchor. */
  ground?: GroundReflection;
}

/** One cosine of the standing wave along a line. */
export interface Periodicity {
  cyclesPerWavelength: number;
  amplitudeMw: number;
  phaseDeg: number;
}

export interface LineAnalysis {
  line: string;
  constantMw: number;
  periodicities: Periodicity[];
}

/** What a method makes of one frame, before the anchor is applied. */
export interface Finding {
  /** The best scene, then its rivals; never a mere mirror image. Empty when unsolved. */
  scenes: Scene[];
  /** Any reason makes the estimate doubtful. */
  reasons: Reason[];
  residualDb: number | null;
  detectionLimitDbm?: number;
  /** Indexes of the ports that disagree with the rest. */
  rejected: number[];
  /** Per port, for the frame's last sweep. */
  fittedDbm: (number | null)[];
  lines?: LineAnalysis[];
}

/** The worst that a set of paths can do to a link, as their phases turn. */
export interface Fade {
  /** Below the strongest path alone. `TOTAL_FADE_DB` when the others can cancel it. */
  depthDb: number;
  sigma: { depthDb?: number };
  /** The shortest move, either way along this direction, from that fade back to the strongest path's own level. */
  secondAntenna?: { distanceM: number; azimuthDeg: number; elevationDeg: number };
}

/** Levels are never known well enough to tell a deeper fade from none of the signal at all. */
export const TOTAL_FADE_DB = 60;

export interface Solution extends Placement {
  method: Method;
  status: Status;
  reasons: Reason[];
  residualDb: number | null;
  /** The mean power over the frame's ports. */
  receivedDbm?: number;
  /** The site model gave it, and not the frame alone. */
  learnt?: true;
  /** There are two paths whose levels cross, and power can't tell which has which. */
  levelsMaySwap?: true;
  /** A path weaker than this may have been missed. */
  detectionLimitDbm?: number;
  ports: { used: number; missing: string[]; rejected: string[]; clipped?: string[] };
  /** Absent when unsolved. */
  fade?: Fade;
  /** `cottony` only. */
  lines?: LineAnalysis[];
}

/** What monitoring needs of a solved frame beyond the published solution. */
export interface Evidence {
  scenes: Scene[];
  /** Per port, for the frame's last sweep, calibrated. */
  measuredDbm: (number | null)[];
  fittedDbm: (number | null)[];
}

/** A component this far below the strongest is a spare one that `cottony` was asked for, and no path. */
export const NEGLIGIBLE_DB = 60;
