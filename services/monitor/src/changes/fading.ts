// How a path's power varies: what a change must stand out from, and what users are told of its fading.
import type { Fading } from '@fringewatch/field';
import { FADING_VARIANCE, LEAST_BASELINE, LEAST_LEVEL_VARIANCE, LONGEST_TEST, YOUNG_SWEEPS } from '../constants.ts';
import type { Level } from '../state.ts';
import { decibelsOf, sum } from '../vectors.ts';

const LEAST_SWEEPS = 6;
const MOST_RICE_DB = 30;
/** The field's correlation from one sweep to the next. Below it the sweeps are too slow to follow the fades. */
const LEAST_CORRELATION = 0.3;

const meanOf = (values: readonly number[]): number => sum(values) / values.length;

const added = (a: number[], b: number[]): number[] => a.map((value, at) => value + b[at]);

function autocovariance(centred: readonly number[], lag: number): number {
  let total = 0;
  for (let at = lag; at < centred.length; at++) total += centred[at] * centred[at - lag];
  return total / centred.length;
}

function centre(values: readonly number[]): number[] {
  const mean = meanOf(values);
  return values.map((value) => value - mean);
}

/** The integral of the autocorrelation, by Geyer's initial positive sequence. */
function sweepsPerSampleOf(values: readonly number[]): number {
  const centred = centre(values);
  const variance = autocovariance(centred, 0);
  let total = -variance;
  for (let lag = 0, last = Infinity; lag < Math.min(values.length / 2, LONGEST_TEST / 2); lag += 2) {
    last = Math.min(last, autocovariance(centred, lag) + autocovariance(centred, lag + 1));
    if (last <= 0) break;
    total += 2 * last;
  }
  return variance > 0 ? Math.max(1, total / variance) : 1;
}

/** Over the `count` sweeps before the last `skip`. The transmitter's fading cancels. Two paths are `ranked` once they may have swapped. */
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
    const mean = Math.max(meanOf(values), Number.MIN_VALUE);
    return values.map((value) => Math.min(value / mean, sweeps));
  };
  const own = relative(spanOf(level));
  const theirs = relative(others.map(spanOf).reduce(added));
  const [ownVariance, theirVariance] = [own, theirs].map((values) => autocovariance(centre(values), 0));
  const apart = autocovariance(
    own.map((value, at) => Math.max(-sweeps, value - theirs[at])),
    0,
  );
  // Two paths that fade deeply are read as the stronger and the weaker, which seem to fade together more than they do.
  // And a few sweeps may not have shown a deep fade yet.
  const ofNoise = (2 * level.noiseMw) / Math.max(meanOf(spanOf(level)), level.noiseMw);
  const mayBeDeep = sweeps < YOUNG_SWEEPS || Math.min(ownVariance, theirVariance) > FADING_VARIANCE;
  const isDeep = isRanked || (mayBeDeep && apart - 2 * ofNoise > FADING_VARIANCE / 3);
  const variance = isDeep ? Math.max(apart, 2 * FADING_VARIANCE) : apart;
  // Amplitudes have lighter tails than powers, and the same time scale.
  const seen = sweepsPerSampleOf(
    own.map((value, at) => Math.sqrt(Math.max(0, value)) - Math.sqrt(Math.max(0, theirs[at]))),
  );
  // Each crossing of two ranked paths turns their series back, which makes them seem up to twice as fast. Their sum doesn't turn.
  const ofSum = isRanked ? sweepsPerSampleOf([level, ...others].map(spanOf).reduce(added)) : 0;
  const sweepsPerSample = Math.max(seen, Math.min(ofSum, 2 * seen));
  const ownShare = Math.min(0.95, Math.max(0.05, ownVariance / (ownVariance + theirVariance) || 0));
  return { variance: Math.min(variance, sweeps), ownShare, sweepsPerSample, samples: sweeps / sweepsPerSample };
}

/** Over its last `count` sweeps, by the moments of a Rician power and of its lag-one covariance. */
export function fadingOf({ powersMw, noiseMw }: Level, count: number, sweepSeconds?: number): Fading | undefined {
  const powers = powersMw.slice(-count);
  const meanMw = meanOf(powers);
  if (count < LEAST_SWEEPS || !(meanMw > 0)) return undefined;
  const centred = centre(powers.map((powerMw) => powerMw / meanMw));
  const measured = autocovariance(centred, 0);
  const samples = count / sweepsPerSampleOf(powers);
  const fading: Fading = {
    meanPowerDbm: decibelsOf(meanMw),
    sigma: { meanPowerDb: decibelsOf(Math.E) * Math.sqrt(measured / samples) },
  };
  const ofNoise = (2 * noiseMw) / meanMw + (noiseMw / meanMw) ** 2;
  if (ofNoise > 1 || (samples < LEAST_BASELINE && measured > 10 * LEAST_LEVEL_VARIANCE)) return fading;

  const variance = Math.max(0, measured - ofNoise);
  const steady = Math.sqrt(Math.max(0, 1 - variance));
  fading.riceFactorDb = Math.max(-MOST_RICE_DB, Math.min(MOST_RICE_DB, decibelsOf(steady / (1 - steady))));
  if (!sweepSeconds || variance < Math.max(10 * LEAST_LEVEL_VARIANCE, ofNoise)) return fading;
  // The power's correlation is (2 s f ρ + f² ρ²) / (2 s f + f²), for steady and fading shares s and f.
  const ofPower =
    1 - Math.max(0, meanOf(centred.slice(1).map((value, at) => (value - centred[at]) ** 2)) / 2 - ofNoise) / variance;
  const correlation = (Math.sqrt(Math.max(0, steady ** 2 + (1 - steady ** 2) * ofPower)) - steady) / (1 - steady);
  if (correlation > LEAST_CORRELATION && correlation < 1)
    fading.dopplerSpreadHz = Math.sqrt(-Math.log(correlation) / 2) / (Math.PI * sweepSeconds);
  return fading;
}
