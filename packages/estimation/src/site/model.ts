// What is believed about a site, as plain JSON. Amplitudes are counted in the RMS of their sweep, powers in its mean
// power, gains in nepers, and time in sweeps since the site started.
import { STEADY_SHARE } from './constants.ts';

/**
 * How a path's complex amplitude varies against that of the reference, which is the first path that is present.
 * On a `ring` its size is that of `mean` times the reference's and the phase is free, as when a reflection turns. Otherwise
 * the amplitude scatters about `mean` times the reference's: little on a fixed link, and widely in fading.
 */
export interface Process {
  isRing: boolean;
  mean: [re: number, im: number];
  variance: number;
  /** On a ring whose phase has turned only a little: the variance of that phase. `mean` is then the middle of the arc. */
  arc?: number;
  /** The path's mean power. */
  power: number;
}

/** The time from one of a path's changes to its next. */
export interface Stage {
  from: number;
  /** There is no process while the path is absent. */
  process?: Process;
}

export interface Path {
  /** Stays with the path from one fit to the next. */
  id: number;
  /** From the first path: two direction cosines, then depth, Doppler shift and delay where the site has them. */
  offset: number[];
  /**
   * What the path's odometer read when it was at that offset, and the share of the odometer's travel that the fit
   * confirms.
   */
  odometer: number[];
  driftScale: number;
  /** Its departure from a plane wave: at each port in turn, the level in nepers and the phase in radians. */
  signature: number[];
  /** The learnt variances of those levels and phases. */
  signatureVariances: [level: number, phase: number];
  /** Oldest first. Before the first, the path is absent. */
  stages: Stage[];
  /** It has been seen to arrive, which no error of the array does. */
  hasChanged?: boolean;
}

/** An amplitude A has the variance `variance` × (A² + `knee`²): the detectors' noise, and the receivers' or the scatter's. */
export interface Noise {
  variance: number;
  knee: number;
  /** The correlation of each reading's residual with the next sweep's. */
  correlation: number;
}

/** The variance of an amplitude of the usual size, which is 1. */
export const usualVarianceOf = ({ variance, knee }: Noise): number => variance * (1 + knee * knee);

/** The power of the diffuse field. Its phases turn too, so the residuals share only about half of it from sweep to sweep. */
export const scatterOf = (noise: Noise): number => 2 * usualVarianceOf(noise) * Math.min(1, 2 * noise.correlation);

/** The part of the usual variance that is new in each sweep, which is all that a mean of neighbouring sweeps removes. */
export const whiteVarianceOf = (noise: Noise): number => usualVarianceOf(noise) - scatterOf(noise) / 2;

export const PORT_TERMS = { gain: 0, slope: 1, drift: 2, firstResponse: 3 } as const;

export interface Model<Each extends Path = Path> {
  paths: Each[];
  /** Each port's terms in turn, in the order of `PORT_TERMS`. */
  ports: number[];
  /** The learnt variance of each of those terms over the ports. */
  portVariances: number[];
  /** The coefficients of the site's gain trend, and its incoherent power. */
  trend: number[];
  floor: number;
  noise: Noise;
}

export interface LearntPath extends Path {
  /** The relative variance of its mean amplitude in its last stage, with the array as unknown as it is. */
  levelVariance: number;
  /** Another scene, which lacks this path, fits about as well. */
  isContested: boolean;
  /** Another scene, which has this path on the other side of the reference, fits about as well. */
  isSideOpen: boolean;
  /**
   * The first wave of a wide reflector holds the whole reflector's values. Each other wave is `partOf` that one, by its
   * id.
   */
  wide?: { offset: number[]; width: number; power: number };
  partOf?: number;
}

export interface SiteModel extends Model<LearntPath> {
  /** The usual level of a sweep, about which the detectors' slopes pivot. */
  pivotDbm: number;
  /** The covariance of the offsets, with the axes of each path in turn. */
  covariance: number[][];
  /** For each port in turn, the sigmas of its terms and then of its part of each signature. */
  portSigmas: number[];
  /** Base 64 of 32-bit floats: each port's covariance matrix of those same values, as if all else were known. */
  portCovariances: string;
  residualDb: number;
  /** The power from which one more path would have been found. */
  detectionLimit: number;
  /** The sweeps over which its keyframes were gathered. */
  sweeps: number;
  /** How many of those sweeps its newest path has been there for, if that path came later. */
  newestSweeps?: number;
  /** The multiplications that its fit took. */
  work?: number;
}

export function stageAt({ stages }: Path, at: number): Stage | undefined {
  for (let index = stages.length - 1; index >= 0; index--) if (stages[index].from <= at) return stages[index];
  return undefined;
}

export const isPresent = (path: Path): boolean => path.stages.at(-1)!.process !== undefined;

/** The place on the other side of the reference. A path there has the same beat with the reference. */
export function mirroredIn({ paths }: Model, offset: readonly number[]): number[] {
  const centre = paths.find(isPresent)!.offset;
  return offset.map((value, axis) => 2 * centre[axis] - value);
}

/** The paths that estimates report. */
export const reportedPaths = ({ paths }: SiteModel): LearntPath[] =>
  paths.filter((path) => isPresent(path) && path.partOf === undefined);

export const reportedPowerOf = (path: LearntPath): number => path.wide?.power ?? powerOf(path);

/** A path's mean power now, or before it ended. */
export const powerOf = ({ stages }: Path): number => stages.findLast(({ process }) => process)?.process?.power ?? 0;

/** The part of its power that varies against the reference. */
export function varyingPowerOf({ stages }: Path): number {
  const { isRing, variance, power, arc = 1 } = stages.findLast(({ process }) => process)!.process!;
  return isRing ? power * arc : Math.min(power, variance);
}

export const isSteady = (path: Path): boolean => varyingPowerOf(path) < STEADY_SHARE * powerOf(path);

export const signatureVarianceOf = ({ signatureVariances: [level, phase] }: Path): number => level + phase;

/** The power by which the signatures of a model's paths depart from plane waves, in the paths' beats with the reference. */
export function signaturePowerOf({ paths }: Model): number {
  const [reference, ...others] = paths.filter(isPresent);
  return others.reduce(
    (sum, path) => sum + powerOf(path) * (signatureVarianceOf(path) + signatureVarianceOf(reference)),
    0,
  );
}

/** It has kept its level while its phase went round. A change of that level doesn't undo what that showed. */
export const isFullRing = ({ stages }: Path): boolean =>
  stages.some(({ process }) => process?.isRing && (process.arc ?? 1) > 0.5);

/** The process of a path of which only the power is known. */
export const openProcess = (power: number): Process => ({ isRing: false, mean: [0, 0], variance: power, power });

export function copyOfPath<Each extends Path>(path: Each): Each {
  return {
    ...path,
    offset: [...path.offset],
    signature: [...path.signature],
    signatureVariances: [...path.signatureVariances],
    stages: path.stages.map(({ from, process }) => ({
      from,
      ...(process && { process: { ...process, mean: [...process.mean] } }),
    })),
  };
}

/** Ends the path's last stage, and any that began later, and starts another. */
export function startStage(path: Path, from: number, process?: Process): void {
  path.stages = [...path.stages.filter((stage) => stage.from < from), { from, ...(process && { process }) }];
}
