// The reasons for which a scan's estimate is doubtful.
import type { Reason } from '@fringewatch/field';
import { NEPERS_PER_DB } from '../model/samples.ts';
import { LEAST_POOR_PATTERN, POOR_PATTERN_SHARE, POOR_RESIDUAL_DB, RESOLVED } from './constants.ts';
import type { Leftover } from './leftover.ts';
import { beamsBetween, levelOf, offsetOf, sizeOf, straysOf, strongStraysOf } from './model.ts';
import { freedomOf, type Readings } from './readings.ts';
import type { Found } from './search.ts';
import { bearableErrorOf } from './wander.ts';

/** More outliers than this share of the readings are no longer mishaps. */
const MANY_OUTLIERS = 0.05;
/** Wavelengths. Across less, a stray from any direction makes under two fringes. */
const LEAST_SPAN = 2;

export interface Circumstances {
  wavelengthM: number;
  /** The larger of what is stated and what the readings show. */
  positionErrorM: number;
}

const short = (value: number): number => Number(value.toPrecision(2));

export function doubtsAbout(
  readings: Readings,
  { best, beyond, isCutShort, outliers, detectionLimit }: Found,
  { pattern }: Leftover,
  { wavelengthM, positionErrorM }: Circumstances,
): Reason[] {
  const { frame, count } = readings;
  const isOutdoors = frame.kind === 'outdoors';
  const { model, variance } = best;
  const reasons: Reason[] = [];
  const doubt = (code: string, message: string): void => void reasons.push({ code, message });
  const levels = straysOf(model).map((stray) => levelOf(model.parts[stray]));

  const allowedM = wavelengthM * bearableErrorOf(readings, model);
  if (positionErrorM > allowedM) {
    doubt(
      'positions',
      `The positions err by about ${short(positionErrorM)} m, and these fringes need ${short(allowedM)} m or better. ` +
        `Use ${isOutdoors ? 'RTK positions' : 'a stiffer scanner'}, or a lower frequency.`,
    );
  }

  const residualDb = Math.sqrt(variance) / NEPERS_PER_DB;
  const ripple = Math.hypot(...levels.map(Math.exp)) / Math.SQRT2;
  const causes = `The positions may be ${isOutdoors ? 'too rough' : 'wrong or in another unit'}, the frequency wrong, or the field diffuse or changing.`;
  if (residualDb > POOR_RESIDUAL_DB) {
    doubt('poor-fit', `The readings miss the best fit by ${residualDb.toFixed(1)} dB. ${causes}`);
  } else if (pattern > Math.max(LEAST_POOR_PATTERN, POOR_PATTERN_SHARE * ripple)) {
    doubt('poor-fit', `The best fit leaves a pattern of ${short(pattern / NEPERS_PER_DB)} dB RMS. ${causes}`);
  } else if (outliers > Math.max(2, MANY_OUTLIERS * count)) {
    doubt('poor-fit', `${outliers} of ${count} readings disagree with the best fit.`);
  }

  if (beyond && strongStraysOf(beyond.model).includes(beyond.model.parts.length - 1)) {
    doubt('diffuse', `The field holds more than the ${levels.length + 1} waves searched for, and may be diffuse.`);
  }
  const offsets = strongStraysOf(model).map((stray) => offsetOf(model.parts[stray]));
  if (offsets.some((a, at) => offsets.slice(0, at).some((b) => Math.hypot(...beamsBetween(frame, a, b)) < RESOLVED))) {
    doubt(
      'unresolved',
      'Two strays lie too close together to be resolved, so they may be one wide reflector. Scan a larger area.',
    );
  }
  const span = 2 * Math.max(...frame.halfWidths);
  if (span < LEAST_SPAN) {
    doubt(
      'too-small',
      `The scan spans only ${short(span)} wavelengths, so most strays look like a taper. Check the frequency and the unit of length.`,
    );
  }
  if (detectionLimit === undefined || count / frame.ratios.length < span) {
    doubt(
      'too-sparse',
      `The scan spans ${short(span)} wavelengths, which is too many for its readings. Check the frequency and the unit of length.`,
    );
  }
  if (freedomOf(readings) < 3 * (sizeOf(model) + 3)) {
    doubt('too-few-ports', `${count} readings are too few to be sure of these waves.`);
  }
  if (isCutShort) doubt('search-cut-short', 'The search reached its limit of work, so a better fit may exist.');
  return reasons;
}
