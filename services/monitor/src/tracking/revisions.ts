// Takes a new fit of the site model into the tracks.
import type { Learner, Revision, SiteModel } from '@fringewatch/estimation';
import { chooseAnchor, keepOrientation } from '../anchor/anchor.ts';
import { placeHeld } from '../anchor/placing.ts';
import { appendSweeps, newLevel, rebase, restartLevels } from '../changes/level-series.ts';
import type { PathChange } from '../changes/path-change.ts';
import { CLEAR_RATIO, FADING_VARIANCE, PLAIN_DB, QUIET_RATIO, QUIET_SWEEPS } from '../constants.ts';
import type { Context } from '../context.ts';
import { descriptionsOf } from '../events/descriptions.ts';
import type { MonitorState, Track } from '../state.ts';
import { decibelsOf, lengthOf, median, minus, sum } from '../vectors.ts';
import { align, gapOf, type Wave } from './association.ts';
import { trackedSceneOf } from './learnt-frames.ts';
import { anchorTrackOf, assignTracks, isModelled, type Modelled } from './tracks.ts';

/** Sigmas. A sharper offset that is no further from the baseline is the same place, better known. */
const SAME_PLACE_SIGMAS = 3;
/** The right place for a path explains at least as much as a wrong one, but for what fading takes. */
const SUCCESSOR_DB = 3;
/** Less than a swap changes two paths' difference by, unless they are so alike that it doesn't show. */
const KEPT_LEVEL_DB = 2.5;

/** Returns the paths that it shows to have gone. */
export function takeRevision(
  state: MonitorState,
  learner: Learner,
  revision: Revision,
  context: Context,
): PathChange[] {
  const model = state.learner.model!;
  const before = state.tracks.filter(isModelled);
  const isFirst = before.length === 0;
  const isChange = revision.cause !== 'correction';
  const waves = model.paths.map(({ id, offset, power }) => ({
    offset: offset.slice(0, 2),
    levelDb: decibelsOf(power),
    track: before.find(({ pathId }) => pathId === id),
  }));
  // Two paths are their own mirror image, so a fit that adds a third may have each in the other's place.
  // A newcomer that is still to be confirmed may have been put in the wrong place, and then its successor is the news.
  const awaitedDb = Math.min(
    ...before.flatMap(({ status, isOld, relativeDb }) => (status === 'candidate' && !isOld ? relativeDb : [])),
  );
  const known = waves.flatMap(({ track }) => track ?? []);
  const traded = waves.map((wave) => ({ ...wave, track: wave.track && known.find((track) => track !== wave.track) }));
  // Unless their levels show that it hasn't.
  const gainsDb = waves.flatMap(({ track, levelDb }) => (track ? levelDb - track.relativeDb : []));
  const isKept =
    !model.isFading && known.length === before.length && Math.max(...gainsDb) - Math.min(...gainsDb) < KEPT_LEVEL_DB;
  const mayBeMirrored = !model.orientation && !isKept;
  const labellings: Wave[][] =
    known.length === 2 && waves.length > 2 && mayBeMirrored
      ? [waves, traded]
      : [known.length === 1 && isChange ? byLevel(waves, known[0], revision) : waves];
  // So may the fit of a change, since its search starts each sweep with any strong path in the lead.
  if (isChange && known.length > 1 && mayBeMirrored)
    labellings.push(waves.map(({ offset, levelDb }) => ({ offset, levelDb })));
  const [alignment] = labellings
    .map((each) => align(each, state.tracks, state.sign, context.prepared, isChange || isFirst))
    .sort((a, b) => a.cost - b.cost);
  const tracks = assignTracks(state, alignment.waves);
  state.sign = alignment.sign;

  // Tracks that an earlier version stored were never in a model, and a plain difference from them is a change.
  const isUpgrade = isFirst && !context.learning;
  const gone = state.tracks.filter(
    (track) => !tracks.includes(track) && (isModelled(track) || track.status === 'present'),
  );
  const told = gone.filter(
    (track) =>
      track.status === 'present' &&
      (track.isAnnounced || (isUpgrade ? track.relativeDb > -PLAIN_DB : isChange && wasClear(track))),
  );
  for (const track of gone) {
    track.status = told.includes(track) ? 'gone' : 'candidate';
    delete track.pathId;
    delete track.level;
  }

  const newcomers = tracks.filter((track) => !isModelled(track));
  const anchor = tracks.findIndex(({ id }) => id === state.anchor?.track);
  const origin = alignment.waves[anchor] ?? { offset: [0, 0], levelDb: 0 };
  // On a fixed link, refits trade a path's direction against the gains. Only a change in the readings can move it.
  const isTraded = !isChange && !isFirst && model.isSteady && 'port-gain' in model.array;
  tracks.forEach((track, index) => {
    const { id, sigmas, power } = model.paths[index];
    const offset = minus(alignment.waves[index].offset, origin.offset);
    const variance = [...sigmas.slice(0, 2), ...(anchor > 0 ? model.paths[anchor].sigmas.slice(0, 2) : [])].reduce(
      (total, sigma) => total + sigma * sigma,
      0,
    );
    const isNews =
      revision.arrived.includes(id) ||
      (isChange && waves[index].track !== undefined) ||
      track.status === 'gone' ||
      (isChange && alignment.waves[index].levelDb - origin.levelDb > awaitedDb - SUCCESSOR_DB) ||
      (isUpgrade && alignment.waves[index].levelDb - origin.levelDb > -PLAIN_DB);
    if (newcomers.includes(track) && track.status !== 'present') {
      if (track.status === 'gone') track.isBack = true;
      track.status = isNews && !context.learning ? 'candidate' : 'present';
      track.relativeDb = alignment.waves[index].levelDb - origin.levelDb;
      // No two directions are more than 2 apart.
      const isMarginal = !isFirst || power < CLEAR_RATIO * model.detectionLimit || lengthOf(offset) > 2;
      if (isMarginal && !isNews && track.relativeDb < -PLAIN_DB) track.isUntold = true;
    }
    const isUnproven = index > 0 && (newcomers.includes(track) || !state.learner.incremental);
    if (isUnproven && track.status === 'present' && !learner.outlastsScatter(model, power, state.learner.window.length))
      Object.assign(track, { status: 'candidate', isOld: true });
    if (isTraded)
      track.baseline = { ...track.baseline, offset: minus(offset, minus(track.now.offset, track.baseline.offset)) };
    if (revision.cause === 'paths') track.stayed = revision.onset;
    track.now = { offset, variance: index === anchor ? 0 : variance };
    track.pathId = id;
  });

  takeLevels(state, tracks, newcomers, revision);
  // What stood out for a moment and is quiet now must prove itself first.
  for (const track of newcomers) {
    const { ratios, age } = track.level!;
    if (isChange) track.level!.chosenSweeps = Math.max(0, age - context.rules.confirmSweeps);
    if (!isFirst && median(ratios) < QUIET_RATIO && sum(ratios) > 2 * CLEAR_RATIO * ratios.length)
      track.status = 'candidate';
  }
  const levels = tracks.map((track, index) => ({
    index,
    powerDbm: decibelsOf(context.learning ? model.paths[index].power : track.level!.baselineMw),
    sigmaPowerDb: 0,
    phase: 0,
  }));
  const mean = trackedSceneOf(state, learner, model, levels);
  chooseAnchor(state, mean, model, context);
  const placed = placeHeld(state, mean.tracks, [mean.scene], context);
  keepOrientation(state, placed, mean.scene, context);
  descriptionsOf(placed, anchorTrackOf(state)?.pathId === undefined ? mean.tracks : undefined).forEach(
    (description, wave) => (mean.tracks[wave].now.description = description),
  );

  const isRestructured = !isChange && [...newcomers, ...gone].some(({ relativeDb }) => relativeDb > -PLAIN_DB);
  for (const track of tracks) {
    const isAfresh =
      context.learning ||
      isRestructured ||
      revision.cause === 'pattern' ||
      (newcomers.includes(track) && !(isUpgrade && track.status === 'present'));
    if (isAfresh || isSharper(track, context) || wasOnOtherSide(track, revision, model)) track.baseline = track.now;
  }
  return told.map((track) => ({ type: 'vanished', track }));
}

/** One path alone has no offset to be known by, so its track goes to the wave that kept its power. */
function byLevel(waves: readonly Wave[], track: Modelled, { recent }: Revision): Wave[] {
  const beforeMw = median(track.level.powersMw.slice(-QUIET_SWEEPS));
  const stepsDb = waves.map((_, index) =>
    Math.abs(decibelsOf(median(recent.map(({ paths }) => paths[index].powerMw)) / beforeMw)),
  );
  const kept = stepsDb.indexOf(Math.min(...stepsDb));
  return kept < 0 ? [...waves] : waves.map((wave, index) => ({ ...wave, track: index === kept ? track : undefined }));
}

const wasClear = ({ level }: Track): boolean => level !== undefined && median(level.ratios) > CLEAR_RATIO;

function isSharper({ baseline, now }: Track, { prepared }: Context): boolean {
  const gap = lengthOf(gapOf(now.offset, baseline.offset, prepared));
  return (
    (now.variance <= baseline.variance / 2 || !baseline.description) &&
    gap <= SAME_PLACE_SIGMAS * Math.sqrt(baseline.variance)
  );
}

/** A path that more sweeps have put on the other side of the strongest has not moved. */
function wasOnOtherSide({ pathId }: Track, { cause, earlier }: Revision, { paths }: SiteModel): boolean {
  const [was, is] = [earlier?.paths ?? [], paths].map((list) => list.find(({ id }) => id === pathId)?.offset);
  return cause === 'correction' && was !== undefined && is !== undefined && was[0] * is[0] + was[1] * is[1] < 0;
}

/** `tracks` are in the model's order. */
function takeLevels(
  state: MonitorState,
  tracks: readonly Track[],
  newcomers: readonly Track[],
  { cause, recent, onset }: Revision,
): void {
  const stayers = tracks.filter((track) => !newcomers.includes(track)) as Modelled[];
  const indexOf = (track: Track): number => tracks.indexOf(track);
  const skipped = recent.slice(recent.length - Math.min(state.skippedSweeps, onset, recent.length));
  // Another fit gives the same sweeps slightly other levels, which is no change.
  const known = recent.slice(0, recent.length - Math.min(state.skippedSweeps, recent.length));
  // Unless two fading paths are all there is: then it may give each the other's.
  const maySwap = tracks.length === 2 && stayers.some(({ level }) => (level.spread?.variance ?? 0) > FADING_VARIANCE);
  if (cause === 'correction' && !state.levelsMaySwap && !maySwap)
    for (const track of stayers)
      rebase(
        track.level,
        known.map(({ paths }) => paths[indexOf(track)]),
      );
  for (const track of stayers)
    appendSweeps(
      track.level,
      skipped.map(({ paths }) => paths[indexOf(track)]),
    );
  for (const track of newcomers)
    track.level = newLevel(
      recent.map(({ paths }) => paths[indexOf(track)]),
      stayers.map(({ level }) => level),
    );
  state.skippedSweeps = 0;
  if (cause === 'pattern' || (state.levelsMaySwap && newcomers.length > 0)) {
    delete state.levelsMaySwap;
    restartLevels(tracks as Modelled[], recent);
  }
}
