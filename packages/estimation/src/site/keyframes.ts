// The sweeps that the model is fitted to. The latest are kept as they came. Of the older ones, those that add least are
// averaged with a neighbour if the two differ by no more than noise, and are otherwise dropped. So the same number
// holds minutes of a site whose phases turn quickly, and hours of one that only the weather turns.
import type { Sweep } from '@fringewatch/field';
import { NEPERS_PER_DB } from '../model/samples.ts';
import { median } from '../numerics/statistics.ts';
import { DRIFT_SWEEPS, KEYFRAMES, LEAST_NOISE, LONGEST_MEMORY_MS, RECENT } from './constants.ts';
import { type Look, lookOf, type Rows } from './rows.ts';

export interface Keyframe extends Pick<Look, 'at' | 'sweeps' | 'odometers'> {
  /** Base 64 of 16-bit little-endian integers: each power in steps above `baseDbm`. */
  powers: string;
  baseDbm: number;
  timeMs: number | null;
  delaysMs?: Sweep['delaysMs'];
  /** The mean square difference of its amplitudes from those of the keyframe before. */
  novelty: number;
  /** The sweep was far from the model. Unless a change explains that, it is not learnt from. */
  isWild?: true;
  /** The sweep at which it was found to differ from those on both sides of it. It is then never learnt from. */
  passedAt?: number;
}

const STEP_DB = 0.004;
const MISSING = -32768;
/** Novelty is capped here, since amplitudes that differ by a third are as new as any. */
const MOST_NOVELTY = 0.1;
/** However still a link is, so many looks are left to show its noise and drift. */
const LEAST_LOOKS = 12;

export const capacityOf = ({ count }: Rows): number =>
  Math.max(KEYFRAMES.least, Math.min(KEYFRAMES.most, Math.floor(KEYFRAMES.readings / count)));

export const recentOf = (rows: Rows): number => Math.min(RECENT.most, Math.floor(RECENT.share * capacityOf(rows)));

function packed(powersDbm: Sweep['powersDbm']): Pick<Keyframe, 'powers' | 'baseDbm'> {
  let [sum, count] = [0, 0];
  for (const powerDbm of powersDbm) {
    if (powerDbm === null) continue;
    sum += powerDbm;
    count++;
  }
  const baseDbm = Math.round(sum / count);
  const bytes = Buffer.allocUnsafe(2 * powersDbm.length);
  for (let row = 0; row < powersDbm.length; row++) {
    const powerDbm = powersDbm[row];
    const steps =
      powerDbm === null
        ? MISSING
        : Math.max(MISSING + 1, Math.min(-MISSING - 1, Math.round((powerDbm - baseDbm) / STEP_DB)));
    bytes[2 * row] = steps;
    bytes[2 * row + 1] = steps >> 8;
  }
  return { powers: bytes.toString('base64'), baseDbm };
}

const stepsAt = (bytes: Buffer, row: number): number => ((bytes[2 * row + 1] << 24) >> 16) | bytes[2 * row];

/** Unpacks a keyframe. A fit reads these rounded powers, and never the originals, so that a restart changes nothing. */
export function sweepOf({ powers, baseDbm, delaysMs }: Pick<Keyframe, 'powers' | 'baseDbm' | 'delaysMs'>): Sweep {
  const bytes = Buffer.from(powers, 'base64');
  const powersDbm: Sweep['powersDbm'] = [];
  for (let row = 0; 2 * row < bytes.length; row++) {
    const steps = stepsAt(bytes, row);
    powersDbm.push(steps === MISSING ? null : baseDbm + STEP_DB * steps);
  }
  return { powersDbm, ...(delaysMs && { delaysMs }) };
}

/** A cache, because each new keyframe is compared with its neighbours many times over. */
const unpacked = new WeakMap<Keyframe, number[]>();

/** A keyframe's amplitudes against its `baseDbm`, with NaN where there is no reading. */
export function sizesOf(keyframe: Keyframe): readonly number[] {
  const known = unpacked.get(keyframe);
  if (known) return known;
  const bytes = Buffer.from(keyframe.powers, 'base64');
  const sizes: number[] = [];
  for (let row = 0; 2 * row < bytes.length; row++) {
    const steps = stepsAt(bytes, row);
    sizes.push(steps === MISSING ? NaN : Math.exp(NEPERS_PER_DB * STEP_DB * steps));
  }
  unpacked.set(keyframe, sizes);
  return sizes;
}

/** The amplitudes of two keyframes, each in the RMS of the readings that both have, and the level of that RMS. */
function compared(pair: Keyframe[]): { amplitudes: number[]; scaleDbm: number }[] {
  const lists = pair.map(sizesOf);
  return lists.map((sizes, at) => {
    const other = lists[1 - at];
    let [sum, shared] = [0, 0];
    for (let row = 0; row < sizes.length; row++) {
      if (Number.isNaN(sizes[row] + other[row])) continue;
      sum += sizes[row] * sizes[row];
      shared++;
    }
    const scale = Math.sqrt(sum / shared);
    return {
      amplitudes: sizes.map((size) => size / scale),
      scaleDbm: pair[at].baseDbm + Math.log(scale) / NEPERS_PER_DB,
    };
  });
}

function noveltyOf(before: Keyframe | undefined, keyframe: Keyframe): number {
  if (!before) return MOST_NOVELTY;
  const [a, b] = compared([before, keyframe]);
  let [sum, shared] = [0, 0];
  for (let row = 0; row < a.amplitudes.length; row++) {
    const gap = a.amplitudes[row] - b.amplitudes[row];
    if (Number.isNaN(gap)) continue;
    sum += gap * gap;
    shared++;
  }
  const novelty = sum / shared;
  return novelty < MOST_NOVELTY ? Math.fround(novelty) : MOST_NOVELTY;
}

function merged(older: Keyframe, newer: Keyframe): Keyframe {
  const [a, b] = compared([older, newer]);
  const sweeps = older.sweeps + newer.sweeps;
  const mix = (first: number, second: number): number => (first * older.sweeps + second * newer.sweeps) / sweeps;
  const powersDbm = a.amplitudes.map((size, row) => {
    const mean = mix(size || b.amplitudes[row], b.amplitudes[row] || size);
    return Number.isNaN(mean) ? null : mix(a.scaleDbm, b.scaleDbm) + Math.log(mean) / NEPERS_PER_DB;
  });
  return { ...newer, ...packed(powersDbm), sweeps };
}

export function addKeyframe(
  keyframes: Keyframe[],
  { powersDbm, delaysMs }: Sweep,
  about: Pick<Keyframe, 'at' | 'timeMs' | 'odometers' | 'isWild'>,
): void {
  const keyframe: Keyframe = { ...packed(powersDbm), ...about, sweeps: 1, novelty: 0, ...(delaysMs && { delaysMs }) };
  keyframe.novelty = noveltyOf(keyframes.at(-1), keyframe);
  keyframes.push(keyframe);
}

/** A model that fits badly overstates the noise. The differences between the latest sweeps set a bound on it. */
const whiteNoiseOf = (rows: Rows, keyframes: readonly Keyframe[], modelNoise: number): number =>
  Math.min(modelNoise, 0.6 * median(keyframes.slice(-recentOf(rows)).map(({ novelty }) => novelty)));

/** Whether two keyframes differ by little more than their noise, so that the phases have hardly turned between them. */
function areAlike(
  { count }: Rows,
  older: Keyframe,
  newer: Keyframe,
  noise: number,
  boundaries: readonly number[],
): boolean {
  const chance = noise * (1 / older.sweeps + 1 / newer.sweeps) * (1 + 3 / Math.sqrt(count));
  return (
    newer.novelty < chance + noise / 2 &&
    JSON.stringify(older.delaysMs) === JSON.stringify(newer.delaysMs) &&
    !boundaries.some((from) => older.at < from && from <= newer.at)
  );
}

/**
 * The keyframes with all that are alike averaged, up to `until`. The evidence takes each for a new draw of the paths'
 * amplitudes, so many copies of one pattern would count against a path that turns slowly.
 */
export function condensed(
  rows: Rows,
  all: readonly Keyframe[],
  modelNoise: number,
  boundaries: readonly number[],
  until: number,
): Keyframe[] {
  const noise = whiteNoiseOf(rows, all, modelNoise);
  const most = all.reduce((sum, { sweeps }) => sum + sweeps, 0) / LEAST_LOOKS;
  let keyframes = [...all];
  for (let count = Infinity; keyframes.length < count;) {
    count = keyframes.length;
    const next: Keyframe[] = [];
    for (let at = 0, isChanged = false; at < count; at++) {
      const [older, newer] = [keyframes[at], keyframes[at + 1]];
      const merges =
        at + 1 < count &&
        newer.at < until &&
        older.sweeps + newer.sweeps <= most &&
        areAlike(rows, older, newer, noise, boundaries);
      const kept = merges ? merged(older, keyframes[++at]) : older;
      next.push(merges || isChanged ? { ...kept, novelty: noveltyOf(next.at(-1), kept) } : kept);
      isChanged = merges;
    }
    keyframes = next;
  }
  // Where most sweeps have been averaged, one that is like neither of its neighbours was spoilt.
  const usual = median(keyframes.filter(({ at }) => at < until).map(({ sweeps }) => sweeps));
  return keyframes.filter(({ at, sweeps }) => at >= until || sweeps > usual / 4);
}

/**
 * Cuts the keyframes down to their capacity, in place. `modelNoise` is the white part of the variance of a sweep's
 * amplitudes. No keyframe is averaged across one of the `boundaries`.
 */
export function thin(rows: Rows, keyframes: Keyframe[], modelNoise: number, boundaries: readonly number[]): void {
  const noise = whiteNoiseOf(rows, keyframes, modelNoise);
  const remove = (index: number): void => {
    keyframes.splice(index, 1);
    keyframes[index].novelty = noveltyOf(keyframes[index - 1], keyframes[index]);
  };
  const recent = recentOf(rows);
  for (let index = keyframes.length - recent - 1; index >= 0; index--)
    if (keyframes[index].isWild || keyframes[index].passedAt) remove(index);
  while (keyframes.length > capacityOf(rows)) {
    const newest = keyframes[keyframes.length - 1];
    if (Math.abs((newest.timeMs ?? NaN) - (keyframes[0].timeMs ?? NaN)) > LONGEST_MEMORY_MS) {
      remove(0);
      continue;
    }
    // The oldest stays, or the memory would wear away from that end.
    let [index, least] = [2, Infinity];
    for (let at = 2; at < keyframes.length - recent; at++) {
      const [from, until] = [keyframes[at - 2].at, keyframes[at].at];
      // Among equally new keyframes, the one that leaves the smallest gap for its age goes. Those beside a change count as
      // new, since they show what the change was.
      const novelty = boundaries.some((each) => from < each && each <= until) ? MOST_NOVELTY : keyframes[at].novelty;
      const worth = ((novelty + noise + LEAST_NOISE) * (until - from)) / (newest.at - until);
      if (worth < least) [index, least] = [at, worth];
    }
    const [older, newer] = [keyframes[index - 1], keyframes[index]];
    const isAlike = areAlike(rows, older, newer, noise, boundaries);
    if (isAlike) keyframes[index] = merged(older, newer);
    remove(isAlike || older.sweeps <= 2 * newer.sweeps ? index - 1 : index);
    if (isAlike) keyframes[index].novelty = noveltyOf(keyframes[index - 1], keyframes[index]);
  }
}

export function looksOf(rows: Rows, keyframes: readonly Keyframe[], pivotDbm: number): Look[] {
  const [first, last] = [keyframes[0].at, keyframes[keyframes.length - 1].at];
  return keyframes.map((keyframe) => {
    const { at, sweeps, odometers } = keyframe;
    const age = (last - at + (sweeps - 1) / 2) / Math.max(DRIFT_SWEEPS, last - first + keyframes[0].sweeps);
    return Object.assign(lookOf(rows, sweepOf(keyframe), pivotDbm, at), { sweeps, age, odometers });
  });
}
