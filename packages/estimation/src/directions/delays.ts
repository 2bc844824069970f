// What a band adds: nothing arrives before the direct path, and a path's length places its reflector.
import {
  added,
  bandRepeatM,
  bandResolutionM,
  type Band,
  type Bearing,
  type Component,
  dotOf,
  lengthOf,
  type Position,
  scaledBy,
  type Vector,
  vectorOf,
} from '@fringewatch/field';
import { ARRAY_ERROR, MOST_DISTANCES, SIGMAS_TO_RULE_OUT } from './constants.ts';
import { mirrorCentreOf, type SceneAtSite } from './orientation.ts';

const repeats = new WeakMap<Band, number>();

export function repeatOf(band: Band): number {
  if (!repeats.has(band)) repeats.set(band, bandRepeatM(band.frequenciesHz));
  return repeats.get(band)!;
}

const marginOf = (band: Band, sigmaM: number): number =>
  SIGMAS_TO_RULE_OUT * Math.hypot(sigmaM, ARRAY_ERROR * bandResolutionM(band.frequenciesHz));

export const hasDelays = ({ prepared, scene }: SceneAtSite): boolean =>
  prepared.band !== undefined && scene.waves.some(({ delayM }) => delayM !== undefined);

export interface Delay {
  /** How much longer than the direct path. */
  lengthM: number;
  /** The part of that which the band's repeat hid. */
  hiddenM: number;
  sigmaM: number;
  /** It arrives before the direct path, beyond doubt. */
  isEarly: boolean;
}

/**
 * The longest excess path that a placed wave may have. An anchor with a range is the direct path, so where the site
 * states no bound, a wave that seems to arrive before it is taken to be one repeat longer.
 */
export function longestPlacedM({ prepared: { anchor, band, isExcessUnbounded } }: SceneAtSite): number {
  const isDirect = (anchor?.kind === 'strongest' || anchor?.kind === 'lowest') && anchor.rangeM;
  return isDirect && isExcessUnbounded ? Infinity : band!.longestExcessM;
}

/** Each sign is −1 when that wave is mirrored. Needs `hasDelays`. */
export function delayOf(
  input: SceneAtSite,
  direct: number,
  directSign: number,
  wave: number,
  sign: number,
  longestM = input.prepared.band!.longestExcessM,
): Delay {
  const { waves } = input.scene;
  const band = input.prepared.band!;
  const repeatM = repeatOf(band);
  const centreM = waves[mirrorCentreOf(input.scene)].delayM ?? 0;
  const fittedM = sign * ((waves[wave].delayM ?? 0) - centreM) - directSign * ((waves[direct].delayM ?? 0) - centreM);
  const sigmaM = wave === direct ? 0 : Math.hypot(waves[wave].sigmaDelayM ?? 0, waves[direct].sigmaDelayM ?? 0);
  const marginM = marginOf(band, sigmaM);
  // Of the lengths that the band can't tell apart, the least that isn't early, if the site allows one so long.
  const repeatsM = repeatM < Infinity ? -repeatM * Math.floor((fittedM + marginM) / repeatM) : 0;
  const hiddenM = repeatsM < 0 || fittedM + repeatsM <= longestM + marginM ? repeatsM : 0;
  return { lengthM: fittedM + hiddenM, hiddenM, sigmaM, isEarly: fittedM + hiddenM < -marginM };
}

/** The first few excess paths that the band can't tell from a component's, and that the site allows. Its own leads. */
export function possibleLengthsOf({ prepared }: SceneAtSite, { excessPathM = 0, sigma }: Component): number[] {
  const band = prepared.band!;
  const repeatM = repeatOf(band);
  const mostM = prepared.isExcessUnbounded ? Infinity : band.longestExcessM + marginOf(band, sigma.excessPathM ?? 0);
  const lengthsM = [excessPathM];
  while (lengthsM.length < MOST_DISTANCES && excessPathM + lengthsM.length * repeatM < mostM)
    lengthsM.push(excessPathM + lengthsM.length * repeatM);
  return lengthsM;
}

/** One bounce lies on the path's bearing, and on the ellipsoid whose foci are the link's ends. */
function bounceOf(direct: Vector, rangeM: number, bearing: Bearing, excessM: number): Vector {
  const along = vectorOf(bearing);
  const reachM = (excessM * (2 * rangeM + excessM)) / (2 * (excessM + rangeM * (1 - dotOf(along, direct))));
  return scaledBy(along, reachM);
}

const positionOf = ({ u, v, w }: Vector): Position => ({ eastM: u, northM: v, upM: w });

/** How far along a path's bearing one bounce would lie, for each of these excess paths. Nothing without a bearing. */
export function distancesOf(
  { azimuthDeg, elevationDeg }: Component,
  direct: Bearing,
  rangeM: number,
  lengthsM: readonly number[],
): number[] | undefined {
  if (azimuthDeg === null || elevationDeg === null) return undefined;
  return lengthsM.map((lengthM) =>
    lengthM > 0 ? lengthOf(bounceOf(vectorOf(direct), rangeM, { azimuthDeg, elevationDeg }, lengthM)) : 0,
  );
}

/** Nothing unless the path has a bearing, and is surely longer than the direct one. */
export function reflectorOf(
  { azimuthDeg, elevationDeg, excessPathM = 0, sigma }: Component,
  direct: Bearing,
  rangeM: number,
): { at: Position; sigma: Position } | undefined {
  const { azimuthDeg: turn = 0, elevationDeg: tilt = 0, excessPathM: stretch = 0 } = sigma;
  if (azimuthDeg === null || elevationDeg === null || excessPathM <= SIGMAS_TO_RULE_OUT * stretch) return undefined;
  const towards = vectorOf(direct);
  const at = (byAzimuth: number, byElevation: number, byLength: number): Vector =>
    bounceOf(
      towards,
      rangeM,
      { azimuthDeg: azimuthDeg + byAzimuth, elevationDeg: elevationDeg + byElevation },
      excessPathM + byLength,
    );
  const moves = [
    added(at(turn, 0, 0), at(-turn, 0, 0), -1),
    added(at(0, tilt, 0), at(0, -tilt, 0), -1),
    added(at(0, 0, stretch), at(0, 0, -stretch), -1),
  ];
  const along = (axis: keyof Vector): number => Math.hypot(moves[0][axis], moves[1][axis], moves[2][axis]) / 2;
  return { at: positionOf(at(0, 0, 0)), sigma: positionOf({ u: along('u'), v: along('v'), w: along('w') }) };
}
