// A path's power over the last sweeps, and how it varies: what a change must stand out from, and what estimates
// report of its fading.
import type { Fading } from '@fringewatch/field';
import { mean } from '../mean.ts';
import { FADING_VARIANCE, LEVEL_SWEEPS } from './constants.ts';
import type { PathInSweep } from './sweep-fit.ts';

/** One path's series of powers. All of a site's series end at the same sweep. */
export interface Level {
  id: number;
  /** The path's power in each sweep, less what noise adds, oldest first. */
  powersMw: number[];
  /** The power that noise has added lately, and the sweeps per independent sample of that noise. */
  noiseMw: number;
  noiseSweeps: number;
  /** Sweeps since its last change, and those over which it has varied as it does now. */
  age: number;
  steadySweeps: number;
  /** The power that a change is measured from. Only its ratio to the other paths' baselines means anything. */
  baselineMw: number;
  baselineSweeps: number;
  /** Its baseline before the falls that it has had since it last rose. */
  fallenFromMw?: number;
  isSettled: boolean;
  /** The relative variance with which the model knows its amplitude. */
  modelVariance: number;
  /** The model is sure that it is a path. If not, only a sudden change of it is a change in the readings. */
  isSure: boolean;
  /**
   * How its power varies against the others': the relative variance, its own share of that, the sweeps per independent
   * sample, and the number of such samples.
   */
  spread?: { variance: number; ownShare: number; sweepsPerSample: number; samples: number };
  fading?: Fading;
}

const LEAST_SWEEPS = 6;
/** A series of fewer sweeps may not have shown a deep fade yet. */
const YOUNG_SWEEPS = 80;
/** If the series has this many independent samples about a straight line, that line is a drift and no part of the fading. */
const DRIFT_SAMPLES = 10;
const MOST_RICE_DB = 30;
/** If the relative variance of a path's power is less than this, its fading has no spectrum to speak of. */
const LEAST_FADING = 0.1;
/** If the field's correlation from one sweep to the next is below this, the sweeps are too slow to follow the fades. */
const LEAST_CORRELATION = 0.3;

export const freshLevel = (id: number): Level => ({
  ...{ id, powersMw: [], noiseMw: 0, noiseSweeps: 1, age: 0, steadySweeps: 0 },
  ...{ baselineMw: 0, baselineSweeps: 0, isSettled: false, modelVariance: 0, isSure: false },
});

export function extend(level: Level, { powerMw, noiseMw: own }: PathInSweep): void {
  // A sweep in which two paths look alike has a noise without bound, which says nothing of the other sweeps.
  const noiseMw = Math.min(own, level.noiseMw > 0 ? 4 * level.noiseMw : powerMw);
  if (level.powersMw.push(Number((powerMw - noiseMw).toPrecision(4))) > LEVEL_SWEEPS.kept) level.powersMw.shift();
  level.steadySweeps++;
  level.noiseMw += (noiseMw - level.noiseMw) / Math.min(++level.age, 8);
}

/** The sum of the powers in the `sweeps` before the last `skip`. */
export function sumOf({ powersMw }: Level, sweeps: number, skip = 0): number {
  let sum = 0;
  for (let at = Math.max(0, powersMw.length - skip - sweeps); at < powersMw.length - skip; at++) sum += powersMw[at];
  return sum;
}

/** Multiplies the baseline, and all but the last `skip` powers, by the factor. */
export function rescale(level: Level, factor: number, skip = 0): void {
  const { powersMw } = level;
  for (let at = 0; at < powersMw.length - skip; at++) powersMw[at] = Number((factor * powersMw[at]).toPrecision(4));
  level.baselineMw *= factor;
  if (level.fallenFromMw) level.fallenFromMw *= factor;
}

const ratioDbOf = (ratio: number): number => 10 * Math.log10(ratio);

const added = (a: number[], b: number[]): number[] => a.map((value, at) => value + b[at]);

function autocovariance(centred: readonly number[], lag: number): number {
  let total = 0;
  for (let at = lag; at < centred.length; at++) total += centred[at] * centred[at - lag];
  return total / centred.length;
}

function centre(values: readonly number[]): number[] {
  const middle = mean(values);
  return values.map((value) => value - middle);
}

/** The values less the straight line that fits them best. */
function detrended(values: readonly number[]): number[] {
  const [centred, times] = [centre(values), centre([...values.keys()])];
  const slope = mean(centred.map((value, at) => value * times[at])) / autocovariance(times, 0);
  return centred.map((value, at) => value - slope * times[at]);
}

/** The integral of the autocorrelation, by Geyer's initial positive sequence. */
function sweepsPerSampleOf(values: readonly number[]): number {
  const centred = centre(values);
  const variance = autocovariance(centred, 0);
  let total = -variance;
  for (let lag = 0, last = Infinity; lag < Math.min(values.length / 2, LEVEL_SWEEPS.tested / 2); lag += 2) {
    last = Math.min(last, autocovariance(centred, lag) + autocovariance(centred, lag + 1));
    if (last <= 0) break;
    total += 2 * last;
  }
  return variance > 0 ? Math.max(1, total / variance) : 1;
}

/**
 * How a path's power varies against the others', over the `count` sweeps before the last `skip`. The transmitter's fading
 * cancels. `isRanked` says that two paths may have swapped, so their series are those of the stronger and the weaker.
 */
export function spreadOf(
  level: Level,
  others: readonly Level[],
  count: number,
  skip: number,
  isRanked: boolean,
): Level['spread'] {
  const sweeps = Math.min(count, ...others.map(({ powersMw }) => powersMw.length - skip));
  if (sweeps < LEAST_SWEEPS || others.length === 0) return undefined;
  const spanOf = ({ powersMw }: Level): number[] =>
    powersMw.slice(powersMw.length - skip - sweeps, powersMw.length - skip);
  const relative = (values: number[]): number[] => {
    const usual = Math.max(mean(values), Number.MIN_VALUE);
    return values.map((value) => Math.min(value / usual, sweeps));
  };
  const own = relative(spanOf(level));
  const theirs = relative(others.map(spanOf).reduce(added));
  const [ownVariance, theirVariance] = [own, theirs].map((values) => autocovariance(centre(values), 0));
  // Amplitudes have lighter tails than powers, and the same time scale.
  const gaps = own.map((value, at) => Math.sqrt(Math.max(0, value)) - Math.sqrt(Math.max(0, theirs[at])));
  // A steady drift is a change under way. Taken for slow fading, it would hide itself.
  const rest = detrended(gaps);
  const isDrift =
    sweeps / sweepsPerSampleOf(rest) >= DRIFT_SAMPLES || 4 * autocovariance(rest, 0) < FADING_VARIANCE / 10;
  const steadied = isDrift ? detrended : (values: number[]): number[] => values;
  const apart = autocovariance(steadied(own.map((value, at) => Math.max(-sweeps, value - theirs[at]))), 0);
  // Two paths that fade deeply are read as the stronger and the weaker, which seem to fade together more than they do.
  // And a few sweeps may not have shown a deep fade yet.
  const ofNoise = (2 * level.noiseMw) / Math.max(mean(spanOf(level)), level.noiseMw);
  const isYoung = sweeps < YOUNG_SWEEPS;
  const mayBeDeep = isYoung || Math.min(ownVariance, theirVariance) > FADING_VARIANCE;
  const othersFade = others.some(({ spread }) => spread && spread.variance * spread.ownShare > FADING_VARIANCE);
  // The transmitter's own fading magnifies a small wobble, so paths that vary nearly as one don't count.
  const differs = apart - 2 * ofNoise > Math.max(FADING_VARIANCE / 10, Math.min(ownVariance, theirVariance) / 5);
  const isDeep = isRanked || (isYoung && othersFade) || (mayBeDeep && differs);
  const variance = isDeep ? Math.max(apart, (isYoung ? 4 : 2) * FADING_VARIANCE) : apart;
  const seen = sweepsPerSampleOf(steadied(gaps));
  // Each crossing of two ranked paths turns their series back, which makes them seem up to twice as fast. Their sum is not
  // affected.
  const ofSum = isRanked ? sweepsPerSampleOf([level, ...others].map(spanOf).reduce(added)) : 0;
  const sweepsPerSample = Math.max(seen, Math.min(ofSum, 2 * seen), isDeep && isYoung ? LEAST_SWEEPS : 1);
  const ownShare = Math.min(0.95, Math.max(0.05, ownVariance / (ownVariance + theirVariance) || 0));
  return { variance: Math.min(variance, sweeps), ownShare, sweepsPerSample, samples: sweeps / sweepsPerSample };
}

/** A path's fading over its last `count` sweeps, from the moments of a Rician power and its lag-one covariance. */
export function fadingOf({ powersMw, noiseMw }: Level, count: number, sweepSeconds?: number): Fading | undefined {
  const powers = powersMw.slice(-count);
  const meanMw = mean(powers);
  if (count < LEAST_SWEEPS || !(meanMw > 0)) return undefined;
  const centred = centre(powers.map((powerMw) => powerMw / meanMw));
  const measured = autocovariance(centred, 0);
  const samples = count / sweepsPerSampleOf(powers);
  const fading: Fading = {
    meanPowerDbm: ratioDbOf(meanMw),
    sigma: { meanPowerDb: ratioDbOf(Math.E) * Math.sqrt(measured / samples) },
  };
  const ofNoise = (2 * noiseMw) / meanMw + (noiseMw / meanMw) ** 2;
  if (ofNoise > 1 || (samples < 2 * LEAST_SWEEPS && measured > LEAST_FADING)) return fading;

  const variance = Math.max(0, measured - ofNoise);
  const steady = Math.sqrt(Math.max(0, 1 - variance));
  fading.riceFactorDb = Math.max(-MOST_RICE_DB, Math.min(MOST_RICE_DB, ratioDbOf(steady / (1 - steady))));
  if (!sweepSeconds || variance < Math.max(LEAST_FADING, ofNoise)) return fading;
  // The power's correlation is (2 s f ρ + f² ρ²) / (2 s f + f²), for steady and fading shares s and f.
  const ofPower =
    1 - Math.max(0, mean(centred.slice(1).map((value, at) => (value - centred[at]) ** 2)) / 2 - ofNoise) / variance;
  const correlation = (Math.sqrt(Math.max(0, steady ** 2 + (1 - steady ** 2) * ofPower)) - steady) / (1 - steady);
  if (correlation > LEAST_CORRELATION && correlation < 1)
    fading.dopplerSpreadHz = Math.sqrt(-Math.log(correlation) / 2) / (Math.PI * sweepSeconds);
  return fading;
}

/** Each path's mean power since it last changed, as a share of the strongest one's over the same sweeps. */
export function relativePowersOf(levels: readonly Level[]): (number | undefined)[] {
  const spanOf = ({ age, powersMw }: Level): number => Math.min(age, powersMw.length);
  const meanOf = (level: Level): number => sumOf(level, spanOf(level)) / spanOf(level) || 0;
  const strongest = levels.reduce((best, level) => (meanOf(level) > meanOf(best) ? level : best));
  return levels.map((level) => {
    const sweeps = Math.min(spanOf(level), spanOf(strongest));
    const own = sumOf(level, sweeps);
    return own > sweeps * level.noiseMw ? own / sumOf(strongest, sweeps) : undefined;
  });
}
