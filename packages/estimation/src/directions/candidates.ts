import { added, type Scene, type Vector } from '@fringewatch/field';
import { aliasesWithin } from './aliases.ts';
import { orientationsOf } from './anchors.ts';
import { LENIENCE, UNKNOWN_VARIANCE, WIDEST_COSINES } from './constants.ts';
import { NO_ERROR, offsetCovariance, sumOf } from './covariance.ts';
import { delayOf, hasDelays } from './delays.ts';
import {
  type Errors,
  isFaint,
  mirrorCentreOf,
  offsetFrom,
  type Orientation,
  type SceneAtSite,
  strongestOf,
} from './orientation.ts';
import { type Angles, NO_ANGLES } from './angles.ts';
import { leanOf } from './sky.ts';

/** A direction of arrival that one wave may have, along the aperture's axes. */
export interface Arrival extends Vector {
  /** −1 when the wave is mirrored: with the whole scene, or alone about the strongest wave. */
  sign: number;
  angles: Angles;
  /** The sky, or causality, leaves this wave only one side of the strongest. */
  isSideSettled: boolean;
}

/** An orientation that the sky allows, and each wave's possible places under it. */
export interface Candidate {
  orientation: Orientation;
  /** At least one per wave. A wave that gets no bearing has one arrival, without angles. */
  arrivals: Arrival[][];
  /** The waves that lie outside the sky, and were excused. */
  unseen: number[];
}

/** Null when the site can't place this scene at all; empty when it should, and nothing fits. */
export function candidatesOf(input: SceneAtSite): Candidate[] | null {
  const { scene } = input;
  const isWeak = (wave: number): boolean => isFaint(scene, wave);
  const orientations = orientationsOf(input);
  if (!orientations) return null;
  // The sky outranks causality, since the anchor's path need not be the direct one.
  for (const isCausal of hasDelays(input) && !scene.origin ? [true, false] : [false]) {
    const strict = survivors(input, orientations, { isExcused: isWeak, isCausal });
    if (strict.length > 0) return strict;
  }
  const lenient = {
    ...input,
    systematic: sumOf(NO_ERROR, input.systematic, LENIENCE ** 2),
    systematicSigma: LENIENCE * input.systematicSigma,
  };
  // With phase each wave stands alone, so one that is out of sight spoils no other.
  const isExcused = (wave: number): boolean =>
    isWeak(wave) || scene.waves[wave].sideKnown === false || scene.origin !== undefined;
  const loose = orientationsOf(lenient);
  return loose && survivors(lenient, loose, { isExcused, isCausal: false });
}

interface Rules {
  /** Whether a wave may lie outside the sky without ruling the scene out. */
  isExcused: (wave: number) => boolean;
  /** No wave may arrive before the direct one. */
  isCausal: boolean;
}

/** The wave that is taken to have come straight from the transmitter: the anchor's, or else the strongest. */
export function directWaveOf({ scene, prepared }: SceneAtSite, { wave, modes }: Partial<Orientation> = {}): number {
  if (!modes) return prepared.anchor && wave !== undefined && !scene.origin ? wave : strongestOf(scene);
  const rank = (at: number): number => (modes[at] ? modes[at].hops + (modes[at].layer === 'F' ? 1000 : 0) : Infinity);
  return modes.reduce((best: number, _, at) => (rank(at) < rank(best) ? at : best), 0);
}

function survivors(input: SceneAtSite, orientations: readonly Orientation[], rules: Rules): Candidate[] {
  const { isExcused } = rules;
  const all = orientations.map((each) => candidateOn(input, each, rules)).filter((found) => found !== null);
  if (all.length < 2) return all;
  // Excused waves choose only between candidates that agree on all the others.
  const isOutdone = (candidate: Candidate): boolean =>
    all.some((other) => other.unseen.length < candidate.unseen.length && agree(candidate, other, isExcused));
  const best = all.filter((candidate) => !isOutdone(candidate));
  const isRepeat = (candidate: Candidate, earlier: Candidate): boolean =>
    agree(candidate, earlier, (wave) => isUnplaced(input, candidate, wave) && isUnplaced(input, earlier, wave));
  return best.filter((candidate, index) => !best.slice(0, index).some((earlier) => isRepeat(candidate, earlier)));
}

function isUnplaced({ scene }: SceneAtSite, { arrivals, unseen }: Candidate, wave: number): boolean {
  return unseen.includes(wave) || (scene.waves[wave].sideKnown === false && arrivals[wave][0].angles === NO_ANGLES);
}

function agree(a: Candidate, b: Candidate, isIgnored: (wave: number) => boolean): boolean {
  return a.arrivals.every(
    ([{ u, v, w }], wave) =>
      isIgnored(wave) ||
      b.arrivals[wave].some((other) => Math.abs(other.u - u) + Math.abs(other.v - v) + Math.abs(other.w - w) < 1e-6),
  );
}

function candidateOn(input: SceneAtSite, orientation: Orientation, { isExcused, isCausal }: Rules): Candidate | null {
  const candidate: Candidate = { orientation, arrivals: [], unseen: [] };
  for (let wave = 0; wave < input.scene.waves.length; wave++) {
    const arrivals = arrivalsOf(input, orientation, wave, isCausal);
    if (arrivals.length === 0) {
      if (!isExcused(wave) || orientation.known.some((given) => given.wave === wave)) return null;
      candidate.unseen.push(wave);
      const [at] = aliasesWithin(placeOf(input, orientation, wave, orientation.sign), input.prepared.aperture, 0);
      candidate.arrivals.push([{ ...at, sign: orientation.sign, angles: NO_ANGLES, isSideSettled: false }]);
    } else if (isUnproven(input.scene, wave)) {
      candidate.arrivals.push([{ ...arrivals[0], angles: NO_ANGLES, isSideSettled: false }]);
    } else {
      // A faint wave with several places goes without a bearing, rather than make the strong ones' ambiguous.
      const isOpen = arrivals.length > 1 && isFaint(input.scene, wave);
      candidate.arrivals.push(isOpen ? [{ ...arrivals[0], angles: NO_ANGLES }] : arrivals);
    }
  }
  return candidate;
}

/** A method that gives no sigmas can't show that a wave of unknown side is there at all. */
const isUnproven = ({ waves, covariance }: Scene, wave: number): boolean =>
  !covariance && waves[wave].sideKnown === false;

function arrivalsOf(input: SceneAtSite, orientation: Orientation, wave: number, isCausal: boolean): Arrival[] {
  const { prepared, scene, sky } = input;
  const given = orientation.known.find((each) => each.wave === wave);
  const mayFlip = !given && !scene.origin && scene.waves[wave].sideKnown === false;
  const arrivals: Arrival[] = [];
  let errors: Errors | undefined;
  for (const sign of mayFlip ? [orientation.sign, -orientation.sign] : [orientation.sign]) {
    if (isCausal && delayOf(input, directWaveOf(input, orientation), orientation.sign, wave, sign).isEarly) continue;
    if (given?.angles)
      return [{ u: given.u, v: given.v, w: given.w, sign, angles: given.angles, isSideSettled: false }];
    errors ??= errorsOfWave(input, orientation, wave);
    const reported = restsOnExactAnchor(input, orientation, wave) ? sumOf(errors.fitted, errors.systematic) : undefined;
    const places = given
      ? [given]
      : aliasesWithin(placeOf(input, orientation, wave, sign), prepared.aperture, WIDEST_COSINES);
    for (const at of places) {
      for (const angles of sky(at, errors.fitted, errors.systematic, reported))
        arrivals.push({ u: at.u, v: at.v, w: at.w, sign, angles, isSideSettled: false });
    }
  }
  if (mayFlip && arrivals.every(({ sign }) => sign === arrivals[0].sign))
    for (const arrival of arrivals) arrival.isSideSettled = true;
  return arrivals;
}

/**
 * Whether a wave's bearing is measured from an anchor that lacks a sigma. No real array carries an exact direction over
 * to another wave exactly, so the array's own error then counts in that wave's sigmas.
 */
function restsOnExactAnchor(
  { prepared: { anchor }, scene }: SceneAtSite,
  { modes }: Orientation,
  wave: number,
): boolean {
  if (!anchor || !('sigmaAzimuthDeg' in anchor) || scene.origin) return false;
  if (anchor.kind === 'hops') return anchor.sigmaAzimuthDeg === 0 && !modes?.[wave];
  return anchor.sigmaAzimuthDeg === 0 || anchor.sigmaElevationDeg === 0;
}

function errorsOfWave({ prepared, scene, systematic }: SceneAtSite, orientation: Orientation, wave: number): Errors {
  const { covariance, references, errorsOf } = orientation;
  const own = errorsOf?.(wave) ?? { fitted: offsetCovariance(scene, wave, references), systematic };
  const sum = sumOf(own.fitted, covariance);
  // A wave and its ground reflection share an azimuth, so a mast's lean cancels between them.
  const fitted = references.includes(wave) ? sum : sumOf(sum, leanOf(prepared.aperture));
  // A panel's ports stray from their plane too little to tell its two sides apart.
  if (!scene.solidCovariance || prepared.aperture.kind !== 'solid') {
    fitted.uw = fitted.vw = 0;
    fitted.ww = UNKNOWN_VARIANCE;
  }
  return { fitted, systematic: own.systematic };
}

function placeOf(
  { scene }: SceneAtSite,
  { at, wave: from, sign: whole }: Orientation,
  wave: number,
  sign: number,
): Vector {
  if (sign === whole) return added(at, offsetFrom(scene, from, wave, sign));
  const centre = mirrorCentreOf(scene);
  return added(added(at, offsetFrom(scene, from, centre, whole)), offsetFrom(scene, centre, wave, sign));
}

export const countOfChoices = ({ arrivals }: Candidate): number =>
  arrivals.reduce((count, { length }) => count * length, 1);

/** One arrival for each wave. Choice 0 takes the first of each. */
export function choose({ arrivals }: Candidate, choice: number): Arrival[] {
  let rest = choice;
  return arrivals.map((options) => {
    const arrival = options[rest % options.length];
    rest = Math.floor(rest / options.length);
    return arrival;
  });
}
