// Each path's powers over time, and their baselines.
import type { PathInSweep, SweepEstimate } from '@fringewatch/estimation';
import {
  BLIND_NOISE,
  CROSSING_DB,
  FADING_VARIANCE,
  KEPT_RATIOS,
  KEPT_SWEEPS,
  LEAST_BASELINE,
  MOST_LAG,
  SETTLED_SIGMA_DB,
} from '../constants.ts';
import type { Level, MonitorState } from '../state.ts';
import type { Modelled } from '../tracking/tracks.ts';
import { decibelsOf, median, sum } from '../vectors.ts';
import { fadingOf, spreadOf } from './fading.ts';

type Sample = Pick<PathInSweep, 'powerMw' | 'noiseMw'>;

const NOISE_SWEEPS = 4;
const AGREEING_SHARE = 0.9;
/** Four digits keep the stored state small. */
const short = (value: number): number => Number(value.toPrecision(4));

/** Of the `count` sweeps before the last `skip`. */
export function sumOf({ powersMw }: Level, count: number, skip = 0): number {
  let total = 0;
  for (let at = Math.max(0, powersMw.length - skip - count); at < powersMw.length - skip; at++) total += powersMw[at];
  return total;
}

export function appendSweeps(level: Level, samples: readonly Sample[]): void {
  for (const { powerMw, noiseMw } of samples) {
    // At some phases a few ports hardly fix the levels. Such a sweep repeats the last, as it says nothing new.
    const mostMw = level.powersMw.length > 0 ? BLIND_NOISE * level.noiseMw : Infinity;
    const isBlind = noiseMw > mostMw && powerMw < BLIND_NOISE ** 2 * noiseMw;
    const [levelMw, ratio] = isBlind
      ? [level.powersMw.at(-1)!, level.ratios.at(-1)!]
      : [powerMw - noiseMw, powerMw / noiseMw];
    if (level.powersMw.push(short(levelMw)) > KEPT_SWEEPS) level.powersMw.shift();
    if (level.ratios.push(short(ratio)) > KEPT_RATIOS) level.ratios.shift();
    level.noiseMw += ((isBlind ? mostMw : noiseMw) - level.noiseMw) / Math.min(NOISE_SWEEPS, level.powersMw.length);
    level.age++;
  }
}

/** Its baseline is set against the `others`, whose series must be up to date. */
export function newLevel(samples: readonly Sample[], others: readonly Level[]): Level {
  const level: Level = {
    powersMw: [],
    ratios: [],
    noiseMw: 0,
    age: 0,
    refreshedAt: 0,
    baselineMw: 0,
    baselineSweeps: 0,
    isSettled: false,
  };
  appendSweeps(level, samples);
  setBaseline(level, others, level.age, 0);
  return level;
}

export function setBaseline(level: Level, others: readonly Level[], count: number, skip: number): void {
  const sweeps = Math.max(1, Math.min(count, ...[level, ...others].map(({ powersMw }) => powersMw.length - skip)));
  const theirs = sum(others.map((other) => sumOf(other, sweeps, skip)));
  const gain = theirs > 0 ? theirs / sum(others.map(({ baselineMw }) => baselineMw)) : sweeps;
  level.baselineMw = Math.max(sumOf(level, sweeps, skip), (sweeps * level.noiseMw) / 100) / gain;
  level.baselineSweeps = sweeps;
}

/** Scales the series to what another fit gives for its last sweeps. */
export function rebase(level: Level, samples: readonly Sample[]): void {
  const old = level.powersMw.slice(-samples.length);
  const pairs = samples.slice(-old.length).map(({ powerMw, noiseMw }, at) => powerMw / (old[at] + noiseMw));
  const factor = samples.length > 0 ? median(pairs) : 1;
  // Where the two fits differ by the paths' phases, the last sweeps say nothing of the older ones.
  const isPlain =
    pairs.length > 2 * KEPT_RATIOS ||
    pairs.filter((ratio) => ratio > 1 === factor > 1).length >= AGREEING_SHARE * pairs.length;
  if (!(isPlain && factor > 0 && factor < Infinity) || median(level.ratios) < KEPT_RATIOS / 8) return;
  level.powersMw = level.powersMw.map((powerMw) => short(factor * powerMw));
  level.baselineMw *= factor;
  if (pairs.length <= 2 * KEPT_RATIOS) return;
  // A long stretch also shows how the level varies under the new fit.
  level.powersMw.length -= old.length;
  level.age -= old.length;
  appendSweeps(level, samples.slice(-old.length));
  level.refreshedAt = 0;
}

/** `tracks` are in the model's order. How each fades is kept. */
export function restartLevels(tracks: readonly Modelled[], sweeps: readonly SweepEstimate[]): void {
  tracks.forEach((track, index) => {
    const { spread } = track.level;
    track.level = {
      ...newLevel(
        sweeps.map(({ paths }) => paths[index]),
        [],
      ),
      ...(spread && { spread }),
    };
  });
}

/** Takes a sweep into the series. `tracks` are in the model's order. */
export function takeSweep(state: MonitorState, tracks: readonly Modelled[], { paths }: SweepEstimate): void {
  // The stronger of two that may have swapped goes to the anchor's track, which makes the series the same either way.
  const isSwapped =
    state.levelsMaySwap &&
    paths.length === 2 &&
    paths[0].powerMw > paths[1].powerMw !== (leaderOf(state, tracks) === tracks[0]);
  tracks.forEach(({ level }, index) => appendSweeps(level, [paths[isSwapped ? 1 - index : index]]));
}

const leaderOf = ({ anchor }: MonitorState, tracks: readonly Modelled[]): Modelled =>
  tracks.find(({ id }) => id === anchor?.track) ?? tracks.reduce((a, b) => (b.id < a.id ? b : a));

/** Takes the statistics again of each series that has grown by enough, and sharpens the baselines that are still rough. */
export function refreshLevels(state: MonitorState, tracks: readonly Modelled[], sweepSeconds?: number): void {
  const levels = tracks.map(({ level }) => level).sort((a, b) => b.age - a.age || b.baselineMw - a.baselineMw);
  const isDue = ({ age, refreshedAt, pending }: Level): boolean =>
    !pending && age - refreshedAt >= Math.min(KEPT_RATIOS, Math.max(2, refreshedAt / 4));
  if (!levels.some(isDue)) return;
  noteCrossings(state, tracks);
  levels.forEach((level, rank) => {
    if (!isDue(level) && !(level.refreshedAt === 0 && level.age > 0)) return;
    level.refreshedAt = level.age;
    const known = Math.min(level.age, level.powersMw.length);
    const lag = Math.min(MOST_LAG, Math.floor(known / 3));
    level.fading = fadingOf(level, known, sweepSeconds);
    const rest = levels.filter((other) => other !== level);
    const elders = rest.filter((other) => other.age >= Math.min(known, lag + MOST_LAG / 2));
    const others = elders.length > 0 ? elders : rest;
    const spread = spreadOf(
      level,
      others,
      Math.min(known, ...others.map(({ age }) => age)) - lag,
      lag,
      state.levelsMaySwap === true,
    );
    // A shorter series replaces a longer one only if it shows more.
    if (spread && spread.variance > 2 * (level.spread?.variance ?? 0) && spread.samples > 2) level.spread = spread;
    if (
      spread &&
      spread.samples >=
        Math.min(level.spread?.samples ?? 0, spread.variance > FADING_VARIANCE ? 2 * LEAST_BASELINE : LEAST_BASELINE)
    )
      level.spread = spread;
    if (level.isSettled) return;
    // The oldest path sets the scale, and each other is measured against those that are older still.
    if (rank > 0) setBaseline(level, levels.slice(0, rank), known - lag, lag);
    else level.baselineSweeps = known - lag;
    const variance = level.spread
      ? (level.spread.variance * level.spread.sweepsPerSample) / level.baselineSweeps
      : Infinity;
    level.isSettled =
      known >= KEPT_SWEEPS ||
      (level.baselineSweeps >= LEAST_BASELINE && decibelsOf(Math.E) * Math.sqrt(variance) < SETTLED_SIGMA_DB);
  });
}

/** Two paths can swap levels without changing a reading, so once they fade across each other, only their ranks are known. */
function noteCrossings(state: MonitorState, tracks: readonly Modelled[]): void {
  if (tracks.length !== 2) return void delete state.levelsMaySwap;
  const leader = leaderOf(state, tracks);
  const [first, second] = [leader.level, tracks.find((track) => track !== leader)!.level];
  if (state.levelsMaySwap || Math.max(first.spread?.variance ?? 0, second.spread?.variance ?? 0) < FADING_VARIANCE)
    return;
  const count = Math.min(first.age, second.age, first.powersMw.length, second.powersMw.length);
  const [ours, theirs] = [first, second].map(({ powersMw }) => powersMw.slice(powersMw.length - count));
  if (
    !ours.some(
      (powerMw, at) =>
        decibelsOf(powerMw / theirs[at]) < CROSSING_DB && decibelsOf(powerMw / theirs[at]) > -CROSSING_DB,
    )
  )
    return;
  state.levelsMaySwap = true;
  first.powersMw = ours.map((powerMw, at) => Math.max(powerMw, theirs[at]));
  second.powersMw = ours.map((powerMw, at) => Math.min(powerMw, theirs[at]));
  for (const level of [first, second]) {
    Object.assign(level, { age: count, refreshedAt: 0, isSettled: false });
    setBaseline(level, [], count, 0);
  }
}
