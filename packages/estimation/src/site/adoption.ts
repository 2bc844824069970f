// Puts a newly fitted model in place of the old one, and restates under it what the learner knows of the latest sweeps.
import { median } from '../numerics/statistics.ts';
import { BLIP, FADING_VARIANCE, LONGEST_DOUBT } from './constants.ts';
import { freshDrift, settle } from './drift.ts';
import type { Adopted } from './fit.ts';
import { recentOf, sweepOf } from './keyframes.ts';
import { type LearnerState, type Observing, odometersOf } from './learner-state.ts';
import { forgetEnded, refreshSeries } from './level-changes.ts';
import { copyOfMemory, freshMemory } from './level-memory.ts';
import { extend, freshLevel, rescale, sumOf } from './level-series.ts';
import { matchOf } from './likeness.ts';
import { isPresent, reportedPaths } from './model.ts';
import { freshCusums } from './residual-test.ts';
import type { Rows } from './rows.ts';
import { offsetNow } from './scenes.ts';
import { schedule } from './schedule.ts';
import { hasTooFewPorts, isSure, pathsThatMatterOf } from './summary.ts';
import { fitsSweep, type SweepEstimate, type SweepFit } from './sweep-fit.ts';

/** Returns the last sweep under the new model. */
export function adopt(
  rows: Rows,
  fitter: SweepFit,
  state: LearnerState,
  fit: Adopted,
  observing: Observing,
): SweepEstimate {
  const { freshFrom, arrivals, explainsFrom = Infinity } = fit;
  const { model } = fitter;
  if (freshFrom !== undefined) state.keyframes = state.keyframes.filter(({ at }) => at >= freshFrom);
  const onset = Math.max(freshFrom ?? 0, ...model.paths.map(({ stages }) => stages.at(-1)!.from));
  state.changedAt = Math.max(state.changedAt, onset);
  if (explainsFrom < Infinity && arrivals.length === 0)
    state.surprises = [...(state.surprises ?? []).slice(-2), explainsFrom];
  state.trustedAt = freshFrom === undefined ? (state.trustedAt ?? state.at) : state.at;
  const isSame = (paths: readonly { id: number }[]): boolean =>
    [paths, fitter.paths, state.model?.paths.filter(isPresent) ?? []]
      .map((list) => list.map(({ id }) => id).join())
      .every((ids, _, all) => ids === all[0]);
  const drifted = state.model?.paths.map((path) => ({ ...path, offset: offsetNow(path, state.drifts) }));
  const matched = drifted && matchOf(rows.space, model, { ...model, paths: drifted }).partners;
  // The powers that were measured while a strong path was missing or misplaced are all off, by amounts that varied.
  const wasWrong = arrivals.length === 0 && pathsThatMatterOf(model).some((path) => !path.wide && !matched?.has(path));
  // Two paths that may swap have the series of the stronger and the weaker. Those are useless once a third path has come.
  const wereRanked = state.levelsMaySwap && fitter.paths.length > 2;
  const old = freshFrom !== undefined || wasWrong || wereRanked ? [] : state.levels;
  for (const { id, odometer } of fitter.paths) settle((state.drifts[id] ??= freshDrift(odometer)), odometer);
  for (const id of Object.keys(state.drifts))
    if (!fitter.paths.some((path) => path.id === Number(id))) delete state.drifts[Number(id)];

  // The latest sweeps are fitted again, so that the levels before a change and after it come from the same model.
  const recent = state.keyframes
    .slice(-recentOf(rows))
    .filter(({ at, isWild, passedAt }) => at >= onset && !passedAt && (!isWild || at >= explainsFrom));
  const known = recent.filter(({ isWild }) => !isWild).length;
  for (const keyframe of state.keyframes) if (keyframe.at >= explainsFrom) delete keyframe.isWild;
  const memory = freshMemory(fitter.paths);
  const fitAll = (keyframes: typeof recent): SweepEstimate[] =>
    keyframes.map((keyframe) => fitter.fit(sweepOf(keyframe), { memory, odometers: keyframe.odometers ?? {} }));
  // Only the unbroken run of sweeps says which of two fading paths is which, so the same paths keep their memory.
  const keepsMemory = isSame(old) && state.levelsMaySwap;
  const all = keepsMemory ? [] : fitAll(recent);
  // A vehicle may have passed while the change was being confirmed.
  const most = median([1, ...all.map(({ misfit }) => Math.max(1, misfit))]);
  const isSound = (each: SweepEstimate, at: number): boolean =>
    fitsSweep({ ...each, misfit: each.misfit / most }) && !(each.isBlip && at < all.length - BLIP.sweeps);
  all.forEach((each, at) => isSound(each, at) || (recent[at].isWild = true));
  const replayed = all.filter(isSound);
  if (!keepsMemory) state.memory = memory;
  state.levels = reportedPaths(model).map((path, at) => {
    const replaced = arrivals.find(({ id }) => id === path.id)?.replaces;
    // The powers of a path that was in the wrong place mean nothing, and would pass for fading.
    const wasMisplaced = replaced === undefined && path.hasChanged && !path.wide && !matched?.has(path);
    const level = old.find(({ id }) => !wasMisplaced && id === (replaced ?? path.id)) ?? freshLevel(path.id);
    Object.assign(level, {
      id: path.id,
      modelVariance: path.levelVariance,
      isSure: isSure(rows, model, path) && !hasTooFewPorts(rows, model),
    });
    if (!level.isSure) level.isSettled = false;
    if (replayed.length === 0) return level;
    const kept = Math.min(known, level.powersMw.length);
    const now = replayed.slice(-kept).reduce((sum, { paths }) => sum + paths[at].powerMw - paths[at].noiseMw, 0);
    const isClear = sumOf(level, kept) > 2 * kept * level.noiseMw && now > 0;
    if (kept > 0 && arrivals.length === 0 && isClear && !(level.spread && level.spread.variance > FADING_VARIANCE))
      rescale(level, now / sumOf(level, kept));
    level.powersMw.length -= kept;
    level.age = Math.max(0, level.age - kept);
    level.steadySweeps -= kept;
    for (const { paths } of replayed) extend(level, paths[at]);
    return level;
  });
  state.usualMisfit =
    replayed.length > 0
      ? Math.max(1, median(replayed.slice(-LONGEST_DOUBT).map(({ misfit }) => misfit)) / 1.15)
      : state.usualMisfit;
  Object.assign(state, { model, nextId: fit.nextId, cusums: freshCusums(), attempts: 0, aloneDb: [] });
  delete state.retryAt;
  schedule(rows, state);
  refreshSeries(state, observing);
  forgetEnded(state);
  const last = state.keyframes.at(-1)!;
  return fitter.fit(sweepOf(last), {
    memory: copyOfMemory(state.memory),
    odometers: odometersOf(state),
    usualMisfit: state.usualMisfit,
  });
}
