// Has a path's mean level changed against the others', or has the path gone? Such a change still fits the model, so it
// is tested on the paths' own powers, whose means over some sweeps are taken as Gamma variables.
import { mean } from '../mean.ts';
import { median } from '../numerics/statistics.ts';
import { FADING_VARIANCE, GONE_SHARE, LEAST_LEVEL_SPREAD, LEVEL_COST, LEVEL_SWEEPS, TRANSMITTER } from './constants.ts';
import { type Level, spreadOf, sumOf } from './level-series.ts';

/** What a site's rules ask of a change. */
export interface Sensitivity {
  confirmSweeps: number;
  levelDb: number;
  sigmas: number;
}

export interface LevelChange {
  level: Level;
  /** Its power now over its baseline; 0 if it has gone. */
  ratio: number;
  /** Sweeps since the change. */
  sweeps: number;
  isStep: boolean;
}

interface Tested {
  level: Level;
  sweeps: number;
  ratio: number;
  deviance: number;
}

const LEAST_VARIANCE = (4 * LEAST_LEVEL_SPREAD) ** 2;
/** A path with this many times its noise's power shows a step at once, so a change that takes longer to show is no step. */
const PLAIN_NOISES = 50;
/** An edge is sought between the means of this many sweeps on each side of it. */
const EDGE_SWEEPS = 3;
/** Up to about this many sweeps in a row may share one wrong solution. */
const ALIKE_SWEEPS = 5;
/** A path with a shorter series may still be growing. */
const NEWCOMER_SWEEPS = 48;
/** Any level may wobble by this much, which is 1 dB, in the natural logarithm of its power. */
const LEAST_WOBBLE = 0.22;
/** A path that has sunk into the noise must stay there for so many sweeps, which is longer than a deep fade lasts. */
const SUNK_SWEEPS = 48;
/** One deep fade can take a path down to nothing, so a fall of a fading path must last for this many independent samples. */
const FADE_SAMPLES = 3;
const LEAST_RATIO = 1e-4;
/** 2 ln of the odds, 50 to 1, by which a fading path must be likelier to have changed than any other. */
const CLEAR_LEAD = 8;

const baselineOf = (levels: readonly Level[]): number => levels.reduce((sum, { baselineMw }) => sum + baselineMw, 0);

/** The others' power over their baselines, in the `sweeps` before the last `skip`. That is the transmitter's gain. */
const gainOf = (others: readonly Level[], sweeps: number, skip = 0): number =>
  Math.max(
    Number.MIN_VALUE,
    // In a deep fade a path reads as nothing, which would make the others seem to have risen without bound.
    others.reduce((sum, other) => sum + Math.max(sumOf(other, sweeps, skip) / sweeps, other.noiseMw), 0) /
      baselineOf(others),
  );

const ratioOf = (level: Level, others: readonly Level[], sweeps: number, skip = 0): number =>
  sumOf(level, sweeps, skip) / sweeps / level.baselineMw / gainOf(others, sweeps, skip);

/** The relative variance of the mean of so many sweeps. `noise` is relative to the path's power. */
function varianceOfMean({ spread }: Level, sweeps: number, noise: number): number {
  const { variance, ownShare, sweepsPerSample, samples } = spread!;
  // A variance from a few samples may be far too small, and after a fall the noise counts for more than the past shows.
  const ofNoise = Math.min(2 * noise, FADING_VARIANCE) + noise ** 2;
  const seen = Math.max(ofNoise, variance * (1 + Math.min(8 / samples, 1 + 20 * variance)));
  // Nothing fades more deeply than Rayleigh's law, so any more is a change that is under way.
  // A few samples don't show how slowly a path fades, so that bound is then wider.
  const most = (Math.max(1, 8 / samples) * (1 + noise) ** 2) / Math.max(ownShare, 1 - ownShare);
  // A few sweeps in a row may share one wrong solution, so a short mean has heavier tails than its variance shows.
  const alike = Math.max(sweepsPerSample, 1 + ALIKE_SWEEPS / sweeps);
  return Math.min(seen, most) * Math.min(1, alike / (sweeps + sweepsPerSample / 2));
}

/** The relative variance of that mean's ratio to the baseline. */
const varianceOf = (level: Level, sweeps: number, noise = 0): number =>
  varianceOfMean(level, sweeps, noise) + varianceOfMean(level, level.baselineSweeps, noise) + LEAST_VARIANCE;

/** Twice the log likelihood ratio for a path that has `ratio` times its baseline, by Fisher's F distribution. */
function devianceOf(level: Level, others: readonly Level[], sweeps: number, ratio: number, extra: number): number {
  // Noise adds to both powers. Left in, it keeps them from coming nearer to zero than the Gamma law expects.
  const noise = level.noiseMw / level.baselineMw / gainOf(others, sweeps);
  const seen = Math.max(LEAST_RATIO, (Math.max(0, ratio) + noise) / (1 + noise));
  const ofNumerator = level.spread!.ownShare * (varianceOfMean(level, sweeps, noise) + LEAST_VARIANCE + extra);
  const ofDenominator = varianceOf(level, sweeps, noise) + extra - ofNumerator;
  const [own, theirs] = [ofNumerator, ofDenominator].map((variance) => (1 + noise) ** 2 / variance);
  return 2 * ((own + theirs) * Math.log((own * seen + theirs) / (own + theirs)) - own * Math.log(seen));
}

const fades = ({ spread }: Level): boolean => spread!.variance * spread!.ownShare > FADING_VARIANCE / 2;

function test(
  level: Level,
  others: readonly Level[],
  { confirmSweeps, levelDb, sigmas }: Sensitivity,
): Tested | undefined {
  const known = Math.min(...others.map(({ powersMw }) => powersMw.length));
  const longest = Math.min(LEVEL_SWEEPS.tested, level.age - 3, known);
  // Correlated sweeps give noise fewer chances to pass the test, so the threshold is lower for them.
  const least = Math.max(LEVEL_COST - 2 * Math.log(level.spread!.sweepsPerSample), sigmas ** 2);
  let best: Tested | undefined;
  for (let sweeps = confirmSweeps; sweeps <= longest; sweeps = Math.ceil(1.25 * sweeps)) {
    const ratio = ratioOf(level, others, sweeps);
    const step = Math.log(Math.max(LEAST_RATIO, ratio));
    if (Math.abs(step) < (levelDb * Math.LN10) / 10) continue;
    // A gradual change may be the model's own error coming to light, so it must exceed that as well.
    const isPlain = level.noiseMw < (level.baselineMw * gainOf(others, sweeps)) / PLAIN_NOISES;
    const isSudden =
      isStep(level, others, sweeps, ratio) && (level.isSure || !isPlain || hasEdge(level, others, sweeps, ratio));
    const extra = isSudden ? 0 : level.isSure ? 4 * level.modelVariance : 100;
    const deviance = devianceOf(level, others, sweeps, ratio, extra);
    if (deviance > Math.max(least, best?.deviance ?? 0)) best = { level, sweeps, ratio, deviance };
  }
  return best;
}

/** The relative change of the amplitude, for a ratio of powers. */
const changeOf = (ratio: number): number => Math.sqrt(Math.max(0, ratio)) - 1;

/** The share of the change to `ratio` that the `sweeps` before the last `skip` show. */
const shareOf = (level: Level, others: readonly Level[], ratio: number, sweeps: number, skip: number): number =>
  changeOf(ratioOf(level, others, sweeps, skip)) / changeOf(ratio);

/** Most of the change came from one sweep to the next. */
function hasEdge(level: Level, others: readonly Level[], sweeps: number, ratio: number): boolean {
  const changeAt = (skip: number): number => changeOf(ratioOf(level, others, EDGE_SWEEPS, skip));
  for (let skip = Math.max(EDGE_SWEEPS, Math.floor(0.7 * sweeps)); skip <= 1.3 * sweeps; skip++)
    if ((changeAt(skip - EDGE_SWEEPS) - changeAt(skip)) / changeOf(ratio) > 3 / 4) return true;
  return sweeps < EDGE_SWEEPS;
}

/** The sweeps just before had next to none of the change, and the first ones after had most of it. */
function isStep(level: Level, others: readonly Level[], sweeps: number, ratio: number): boolean {
  const known = Math.min(level.powersMw.length, ...others.map(({ powersMw }) => powersMw.length));
  const [earlier, first] = [Math.min(Math.max(sweeps >> 1, 8), known - sweeps), Math.ceil(sweeps / 2)];
  if (earlier <= 0) return false;
  // A level that had wobbled a little the other way has stepped all the more.
  const before = shareOf(level, others, ratio, earlier, sweeps);
  return before > -1 / 2 && before < 1 / 4 && shareOf(level, others, ratio, first, sweeps - first) > 3 / 4;
}

/** −2 ln of the probability that these paths stayed, under a transmitter that stayed too or stepped. */
function costOfStaying(steps: readonly { ratio: number; shape: number }[]): number {
  const devianceAt = (gain: number): number =>
    steps.reduce(
      // A second path may have changed at the same time, so none costs more than a change of its own would.
      (sum, { ratio, shape }) => sum + Math.min(LEVEL_COST, 2 * shape * (ratio / gain - 1 - Math.log(ratio / gain))),
      0,
    );
  const gain = mean(steps.map(({ ratio, shape }) => ratio * shape)) / mean(steps.map(({ shape }) => shape));
  return Math.min(devianceAt(1), devianceAt(gain) + TRANSMITTER.stepCost + Math.log(gain) ** 2 / TRANSMITTER.variance);
}

/**
 * Every path seems to change when one does. For each path, this is the cost of assuming that all the others stayed, so
 * the path with the lowest cost is the likeliest to have changed.
 */
function blameOf(levels: readonly Level[], sweeps: number): number[] {
  const known = Math.min(...levels.map(({ powersMw }) => powersMw.length - sweeps));
  const slowest = Math.max(...levels.map(({ spread }) => (spread ? spread.variance * spread.sweepsPerSample : 0)));
  const earlier = Math.min(known, LEVEL_SWEEPS.tested, Math.max(sweeps, Math.round(100 * slowest)));
  const gainBefore = earlier > 0 ? gainOf(levels, earlier, sweeps) : 1;
  const steps = levels.map((level) => {
    const count = Math.min(sweeps, level.powersMw.length);
    const ratio = (sumOf(level, count) / count + level.noiseMw) / (level.baselineMw * gainBefore + level.noiseMw);
    const variance = level.spread ? varianceOf(level, sweeps) * level.spread.ownShare : 1;
    return { ratio: Math.max(LEAST_RATIO, ratio), shape: 1 / (variance + 0.01) };
  });
  return levels.map((_, index) => costOfStaying(steps.toSpliced(index, 1)));
}

/** A path that falls by stages has a new baseline after each, and so may sink into the noise without any clear last step. */
function hasFallenAway(level: Level, others: readonly Level[], sweeps: number): boolean {
  const { fallenFromMw, age, noiseMw, noiseSweeps } = level;
  const known = Math.min(age, ...[level, ...others].map(({ powersMw }) => powersMw.length));
  if (!fallenFromMw || others.length === 0 || known < sweeps) return false;
  const mostMw = sumOf(level, sweeps) / sweeps + 2 * noiseMw * Math.sqrt(noiseSweeps / sweeps);
  return mostMw < Math.min(noiseMw, GONE_SHARE * fallenFromMw * gainOf(others, sweeps));
}

export function findLevelChange(levels: readonly Level[], sensitivity: Sensitivity): LevelChange | undefined {
  const othersOf = (level: Level): Level[] => {
    const others = levels.filter((other) => other !== level && other.spread);
    // A newcomer may still be growing, which says nothing of the transmitter.
    const elders = others.filter(({ powersMw }) => powersMw.length >= Math.min(level.powersMw.length, NEWCOMER_SWEEPS));
    return elders.length > 0 ? elders : others;
  };
  const sunkSweeps = Math.max(SUNK_SWEEPS, sensitivity.confirmSweeps);
  const sunk = levels.find((level) => hasFallenAway(level, othersOf(level), sunkSweeps));
  if (sunk) return { level: sunk, ratio: 0, sweeps: sunkSweeps, isStep: false };
  const tested = levels.flatMap(
    (level) => (level.spread && othersOf(level).length > 0 && test(level, othersOf(level), sensitivity)) || [],
  );
  if (tested.length === 0) return undefined;
  const { sweeps: span } = tested.reduce((a, b) => (b.deviance > a.deviance ? b : a));
  const blames = blameOf(levels, span);
  const blameFor = ({ level }: Tested): number => blames[levels.indexOf(level)];
  const [chosen] = tested.sort((a, b) => blameFor(a) - blameFor(b));
  const { level, sweeps } = chosen;
  const others = othersOf(level);
  const lead = Math.min(...blames.toSpliced(levels.indexOf(level), 1)) - blameFor(chosen);
  const isLong = sweeps > LEVEL_SWEEPS.tested / 2;
  // The path that is likelier to have changed may only need more sweeps to show it.
  if (lead < (levels.length === 2 ? -CLEAR_LEAD : fades(level) && !isLong ? CLEAR_LEAD : -1)) return undefined;

  // The later sweeps say what the level has become. The earlier ones may be from before the change, or during it.
  const later = Math.max(sensitivity.confirmSweeps, Math.round(0.7 * sweeps));
  const ratio =
    level.spread!.variance < FADING_VARIANCE
      ? median(Array.from({ length: later }, (_, skip) => ratioOf(level, others, 1, skip)))
      : ratioOf(level, others, later);
  if (!Number.isFinite(ratio)) return undefined;
  if (fades(level) && ratio < 1 && sweeps < FADE_SAMPLES * level.spread!.sweepsPerSample) return undefined;
  // The change must have lasted for all of the sweeps that are to confirm it.
  const first = Math.ceil(later / 3);
  if (!fades(level) && shareOf(level, others, ratio, first, later - first) < 1 / 2) return undefined;
  const noise = level.noiseMw / level.baselineMw / gainOf(others, later);
  const spread = Math.sqrt(Math.min(1, level.noiseSweeps / later));
  const limit = Math.max(GONE_SHARE, Math.min(noise, 0.12));
  const change = { level, sweeps, isStep: isStep(level, others, sweeps, ratio) };
  if (ratio + 1.5 * noise * spread < limit + noise * spread * Number(noise < 0.03)) return { ...change, ratio: 0 };
  if (!isLong && ratio - 3 * spread * Math.sqrt(noise * (noise + 2 * Math.max(0, ratio))) < limit && ratio < 1)
    return undefined;
  const step = Math.log(Math.max(LEAST_RATIO, ratio));
  if (Math.abs(step) < (sensitivity.levelDb * Math.LN10) / 10) return undefined;
  // A change that came by degrees may still be under way, and a few sweeps don't show that it has ended.
  const begun = shareOf(level, others, ratio, 1, sweeps);
  const byChance = (3 * Math.sqrt(level.spread!.variance / 4)) / Math.abs(changeOf(ratio));
  const isRamp = !change.isStep || begun > Math.min(1 / 2, Math.max(1 / 4, byChance));
  if (!fades(level) && isRamp && later < 2 * sensitivity.confirmSweeps) return undefined;
  return hasSettled(level, others, Math.min(later, 2 * sensitivity.confirmSweeps), step, noise)
    ? { ...change, ratio }
    : undefined;
}

/**
 * Each of the last sweeps lies near the new level, and they go no further, as far as noise and fading allow. So a glitch
 * or a ramp has to end first.
 */
function hasSettled(level: Level, others: readonly Level[], sweeps: number, step: number, noise: number): boolean {
  const sigma = Math.sqrt(level.spread!.variance + 2 * noise * Math.exp(-step));
  const steps = Array.from({ length: sweeps }, (_, skip) =>
    Math.log(Math.max(LEAST_RATIO, ratioOf(level, others, 1, skip))),
  );
  const isGoingOn = Math.sign(step) * (steps[0] - steps[sweeps - 1]) > Math.max(1.5 * LEAST_WOBBLE, 3 * sigma);
  return (
    sigma >= 0.5 || (!isGoingOn && steps.every((own) => Math.abs(own - step) <= Math.max(LEAST_WOBBLE, 3.5 * sigma)))
  );
}

/**
 * Measures each path's spread again, and each baseline that is still being learnt. A settled baseline stays fixed, so
 * that a slow drift adds up against it.
 */
export function refreshLevels(levels: readonly Level[], isRanked: boolean, lastingSweeps: number): void {
  const settled = levels.filter(({ isSettled }) => isSettled);
  for (const level of levels) {
    level.noiseSweeps = lastingSweeps;
    // A change may be under way in the last sweeps.
    const skip = Math.min(Math.floor(level.age / 3), LEVEL_SWEEPS.tested / 2);
    const count = Math.min(level.age, level.powersMw.length) - skip;
    if (count < 3) continue;
    // A newcomer's short series would cut the others' spreads short.
    const longest = Math.max(...levels.map((other) => (other === level ? 0 : other.powersMw.length)));
    const others = levels.filter(
      (other) => other !== level && other.powersMw.length >= Math.min(count + skip, longest),
    );
    const all = Math.min(level.powersMw.length, Math.max(count + skip, level.steadySweeps)) - skip;
    const growing = level.powersMw.length < longest ? Math.floor(Math.min(all, NEWCOMER_SWEEPS) / 3) : 0;
    const spread = spreadOf(level, others, all - growing, skip, isRanked);
    if (spread) level.spread = { ...spread, sweepsPerSample: Math.max(spread.sweepsPerSample, lastingSweeps) };
    if (level.isSettled) continue;
    const elders = settled.length > 0 ? settled : levels.filter(({ age }) => age > level.age);
    const span = Math.min(count, ...elders.map(({ powersMw }) => powersMw.length - skip));
    if (span < 1) continue;
    const gain = elders.length > 0 ? gainOf(elders, span, skip) : 1;
    level.baselineMw = Math.max(sumOf(level, span, skip) / span, level.noiseMw / 10) / gain;
    level.baselineSweeps = span;
    level.isSettled =
      level.spread !== undefined &&
      level.isSure &&
      level.modelVariance < 0.01 &&
      span >= 24 &&
      (varianceOf(level, Infinity) < 5 * LEAST_VARIANCE || span >= LEVEL_SWEEPS.kept / 2);
  }
}
