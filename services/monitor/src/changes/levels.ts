// Has a path's mean level changed against the others'? A generalised likelihood ratio test on Gamma variables, which
// the mean of a fading power is, over windows of every length.
import {
  CLEAR_LEAD,
  CLEAR_RATIO,
  FADING_VARIANCE,
  FAINT_GONE_SHARE,
  FALSE_ALARM_RATE,
  YOUNG_SWEEPS,
  MOST_NOISE,
  ROUGH_SAMPLES,
  GONE_SHARE,
  GONE_SIGMAS,
  KEPT_RATIOS,
  LEAST_FADES,
  LEAST_LEVEL_VARIANCE,
  LONGEST_TEST,
  QUIET_RATIO,
  QUIET_SWEEPS,
  SETTLING,
  TURNS_TOLD,
} from '../constants.ts';
import type { Context } from '../context.ts';
import type { Level } from '../state.ts';
import type { Modelled } from '../tracking/tracks.ts';
import { decibelsOf, median, sum } from '../vectors.ts';
import { leadOf } from './attribution.ts';
import { sumOf } from './level-series.ts';
import type { PathChange } from './path-change.ts';

export interface LevelChange {
  change?: PathChange;
  /** Sweeps since it began. */
  onset: number;
}

interface Finding {
  track: Modelled;
  /** Its level over its baseline, in the last `sweeps`. */
  ratio: number;
  sweeps: number;
  deviance: number;
  /** What is left of it would hardly be found. */
  isFaint: boolean;
}

const WINDOW_GROWTH = 1.25;
/** The shortest window, unless the rules ask for a shorter confirmation. */
const SHORTEST = 3;
const LEAST_RATIO = 1e-4;

const isQuiet = ({ ratios }: Level, sweeps: number): boolean => median(ratios.slice(-sweeps)) < QUIET_RATIO;

/** Surely so: a path of a few times the noise often dips as low for a moment. Its power's variance is 2 r + 1 noises². */
const isSilent = (level: Level, sweeps: number): boolean =>
  sumOf(level, sweeps) / sweeps / level.noiseMw < QUIET_RATIO - GONE_SIGMAS * Math.sqrt((2 * QUIET_RATIO + 1) / sweeps);

/** The first change among these paths, after which its baseline is the new level. */
export function findLevelChange(tracks: readonly Modelled[], context: Context): LevelChange | undefined {
  const shortest = Math.min(SHORTEST, context.confirmSweeps) * Math.max(1, Math.floor(context.lastingSweeps));
  const live = tracks.filter(({ level }) => !isQuiet(level, shortest));
  const sunk = live.length > 0 && tracks.find(({ level }) => hasSunk(level, live[0].level));
  if (sunk) return { change: { type: 'vanished', track: sunk }, onset: QUIET_SWEEPS };
  const findings = tracks.flatMap(
    (track) =>
      test(
        track,
        live.filter((other) => other !== track),
        shortest,
        context,
      ) ?? [],
  );
  // While all the others are quiet, two fading paths may swap unseen.
  const maySwap = ({ track }: Finding): boolean =>
    live.length === 2 && tracks.length > 2 && live.includes(track) && track.level.spread!.variance > FADING_VARIANCE;
  // A path that has gone explains whatever the others seem to do against it.
  const found =
    findings.find((each) => hasGone(each)) ??
    findings.find((each) => isLikeliest(each, live) && !mayHaveGone(each) && !maySwap(each));
  for (const { level } of tracks) if (level !== found?.track.level) delete level.pending;
  if (!found) return undefined;

  const { track, ratio, sweeps } = found;
  const { level } = track;
  level.pending = (level.pending ?? shortest - context.site.sweep.combine) + context.site.sweep.combine;
  if (
    Math.max(level.pending, context.confirmSweeps <= SHORTEST * context.site.sweep.combine ? sweeps : 0) <
    context.confirmSweeps
  )
    return undefined;
  delete level.pending;
  if (hasGone(found)) return { change: { type: 'vanished', track }, onset: sweeps };

  const others = live.filter((other) => other !== track).map((other) => other.level);
  const isRising = ratio > 1;
  const isSettling = level.last?.isRising === isRising && level.age <= SETTLING * context.confirmSweeps;
  const isGradual = Math.abs(Math.log(ratioOf(level, others, shortest, shortest))) > Math.abs(Math.log(ratio)) / 2;
  const turns = isGradual
    ? (level.last?.turns ?? 0) + Number(level.last?.isRising === !isRising)
    : isSettling
      ? level.last!.turns
      : 0;
  // A level that keeps swinging is fading, and its whole past says how widely.
  // So is one that wandered before it was well known.
  const isEarly =
    isGradual &&
    level.powersMw.length < YOUNG_SWEEPS &&
    (level.spread?.variance ?? 0) - (2 * level.noiseMw) / level.baselineMw > 2 * LEAST_LEVEL_VARIANCE;
  const isSwinging = isEarly || (turns >= TURNS_TOLD && !isSettling);
  const age = isSwinging ? level.powersMw.length : shortest;
  if (isSwinging) delete level.spread;
  Object.assign(level, {
    baselineMw: level.baselineMw * ratio,
    baselineSweeps: Math.min(sweeps, shortest),
    age,
    refreshedAt: 0,
    isSettled: false,
    last: { isRising, turns: isSwinging ? 0 : turns },
  });
  return {
    change: isSettling || isEarly ? undefined : { type: 'level', track, changeDb: decibelsOf(ratio), isSwinging },
    onset: sweeps,
  };
}

function hasGone({ track: { level }, ratio, sweeps, isFaint }: Finding): boolean {
  const most = ratio + (GONE_SIGMAS * level.noiseMw) / level.baselineMw / Math.sqrt(sweeps);
  // A fading path that has only fallen goes as low in its next fade, but seldom down to the noise.
  const mayBeFade = level.spread!.variance > FADING_VARIANCE && sweeps < KEPT_RATIOS;
  if (mayBeFade && !isQuiet(level, sweeps)) return false;
  return (
    most < (isFaint ? FAINT_GONE_SHARE : GONE_SHARE) ||
    (most < CLEAR_RATIO * GONE_SHARE && isQuiet(level, sweeps)) ||
    (ratio < 1 && sweeps >= QUIET_SWEEPS && isSilent(level, sweeps))
  );
}

/** A path that went gradually has spoilt its own baseline or spread, so only a long quiet shows that it has gone. */
function hasSunk(level: Level, other: Level): boolean {
  const { last, age, ratios, spread, baselineMw, noiseMw } = level;
  if (!isQuiet(level, QUIET_SWEEPS)) return false;
  if (
    (spread?.variance ?? 0) < FADING_VARIANCE &&
    last?.isRising === false &&
    age >= QUIET_SWEEPS &&
    age <= 2 * KEPT_RATIOS &&
    isSilent(level, Math.min(age, KEPT_RATIOS / 2))
  )
    return true;
  const expectedMw = (baselineMw * sumOf(other, QUIET_SWEEPS)) / QUIET_SWEEPS / other.baselineMw;
  const isSlow = spread !== undefined && spread.variance > FADING_VARIANCE && spread.sweepsPerSample > KEPT_RATIOS / 3;
  return (
    !isSlow &&
    ratios.length === KEPT_RATIOS &&
    ratios.filter((ratio) => ratio > CLEAR_RATIO).length <= 1 &&
    expectedMw > CLEAR_RATIO ** 2 * noiseMw
  );
}

/** It is too near the noise to say yet. */
const mayHaveGone = ({ track: { level }, ratio, sweeps }: Finding): boolean =>
  ratio < 1 && sweeps < KEPT_RATIOS && (ratio < GONE_SHARE || median(level.ratios.slice(-sweeps)) < CLEAR_RATIO);

/** χ² with one degree of freedom. A window tells something new about every half of its length. */
function thresholdOf(sweeps: number): number {
  const cost = -2 * Math.log(FALSE_ALARM_RATE * Math.max(1, sweeps / 2));
  return cost - Math.log((Math.PI / 2) * cost);
}

function ratioOf(level: Level, others: readonly Level[], sweeps: number, skip = 0): number {
  const gain = sum(others.map((other) => sumOf(other, sweeps, skip))) / sum(others.map(({ baselineMw }) => baselineMw));
  return Math.max(LEAST_RATIO, sumOf(level, sweeps, skip) / level.baselineMw / gain) || 1;
}

/** The window in which the change is plainest, if it is plain enough. */
function test(
  track: Modelled,
  rest: readonly Modelled[],
  shortest: number,
  { rules, lastingSweeps, faintShare = 0 }: Context,
): Finding | undefined {
  const { level } = track;
  const { spread, powersMw, baselineMw } = level;
  const others = rest.map((other) => other.level);
  if (!spread || others.length === 0) return undefined;
  const theirBaselineMw = sum(others.map((other) => other.baselineMw));
  const leastStep = rules.levelDb / decibelsOf(Math.E);
  const strongest = others.reduce((a, b) => (b.baselineMw > a.baselineMw ? b : a));
  const longest = Math.min(LONGEST_TEST, level.age, powersMw.length, ...others.map((other) => other.powersMw.length));
  // Each path's own estimate is rough, and one that is too short would raise most of the false alarms.
  const fading = [level, ...others].flatMap((each) =>
    each.spread && each.spread.variance > FADING_VARIANCE ? each.spread.sweepsPerSample : [],
  );
  const isFading = spread.variance > FADING_VARIANCE;
  const sweepsPerSample = Math.max(spread.sweepsPerSample, lastingSweeps, isFading ? sum(fading) / fading.length : 1);
  const samplesOf = (sweeps: number): number => (sweeps + sweepsPerSample - 1) / sweepsPerSample;
  const baselineSamples = samplesOf(
    Math.min(level.baselineSweeps, strongest.isSettled ? Infinity : strongest.baselineSweeps),
  );

  // Until a new path has been seen in all phases, the array's faults bias its level by about as much as noise does.
  const roughness = level.age < KEPT_RATIOS * 2 ? Math.sqrt(Math.min(spread.variance, FADING_VARIANCE)) : 0;

  // Where paths fade, one that has been seen for a few fades may be in a deep one all that time.
  const mostVariance = Math.max(spread.variance, ...others.map((other) => other.spread?.variance ?? 0));
  const isYoung = mostVariance > FADING_VARIANCE && spread.samples * spread.sweepsPerSample < YOUNG_SWEEPS;
  let best: Finding | undefined;
  let [own, theirs, side] = [0, 0, 0];
  for (let sweeps = 1, next = shortest; sweeps <= longest; sweeps++) {
    const ownNow = powersMw[powersMw.length - sweeps] / baselineMw;
    let theirsNow = 0;
    for (const other of others) theirsNow += other.powersMw[other.powersMw.length - sweeps] / theirBaselineMw;
    // Each of the last few sweeps must show it, or one glitch would pass for a change.
    if (sweeps <= shortest) {
      const step = Math.log(Math.max(LEAST_RATIO, ownNow / theirsNow));
      if (!(theirsNow > 0 && Math.abs(step) > leastStep / 2 && step * side >= 0)) return undefined;
      side = step;
    }
    own += ownNow;
    theirs += theirsNow;
    if (sweeps < next) continue;
    next = Math.ceil(WINDOW_GROWTH * sweeps);
    const ratio = Math.max(LEAST_RATIO, own / theirs);
    if (Math.log(ratio) * Math.sign(side) < leastStep + roughness) continue;
    if (isYoung && ratio > GONE_SHARE) continue;
    if (isFading && sweeps < Math.min(LEAST_FADES * spread.sweepsPerSample, longest / 2)) continue;
    // The noise may have risen since the spread was taken.
    const noise =
      (level.noiseMw / baselineMw + sum(others.map(({ noiseMw }) => noiseMw)) / theirBaselineMw) / (theirs / sweeps);
    if (noise * Math.min(1, 1 / ratio) > MOST_NOISE) continue;
    const variance = Math.max(
      isYoung ? mostVariance : spread.variance,
      2 * noise + noise * noise,
      Math.min(LEAST_LEVEL_VARIANCE, (leastStep / 6) ** 2),
    );
    // A path that fades at all may fade as deeply as Rayleigh's, though it hasn't been seen to yet.
    const ownVariance =
      variance * spread.ownShare > FADING_VARIANCE
        ? Math.max(1, variance * spread.ownShare)
        : variance * spread.ownShare;
    const ours = samplesOf(sweeps) / ownVariance;
    const rival = 1 / (variance * ((1 - spread.ownShare) / samplesOf(sweeps) + 1 / baselineSamples));
    // Under the noise, a fade and an absence look alike.
    const seen = Math.max(ratio, noise / 2);
    const plain = 2 * ((ours + rival) * Math.log((ours * seen + rival) / (ours + rival)) - ours * Math.log(seen));
    // As in Student's t, since the variance is itself estimated. What noise explains of it is known.
    const samples = (spread.samples * spread.sweepsPerSample) / sweepsPerSample;
    const unexplained = Math.max(LEAST_LEVEL_VARIANCE, variance - (2 * noise) / lastingSweeps);
    const dof = samples ** 2 / (samples + ROUGH_SAMPLES) + LEAST_LEVEL_VARIANCE / unexplained ** 2;
    const deviance = dof * Math.log1p(plain / dof);
    if (deviance > Math.max(best?.deviance ?? 0, rules.sigmas ** 2, thresholdOf(sweeps)))
      best = { track, ratio, sweeps, deviance, isFaint: ratio * baselineMw < faintShare * theirBaselineMw };
  }
  return best;
}

/** Where paths fade, a long fade of two may pass for a rise of the third, and a few more sweeps will tell. */
function isLikeliest({ track: { level }, sweeps }: Finding, tracks: readonly Modelled[]): boolean {
  const canWait = level.spread!.variance > FADING_VARIANCE && sweeps < LONGEST_TEST / 2;
  const levels = tracks.map((track) => track.level);
  return leadOf(level, levels, sweeps) >= (canWait ? CLEAR_LEAD : 0);
}
