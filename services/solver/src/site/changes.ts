// Lays the site model's paths on the tracks, and states each change in the readings as a change of a track.
import {
  movedCosinesOf,
  type ObservedFrame,
  type PathChange,
  type PatternChange,
  type Sighting,
} from '@fringewatch/contracts';
import {
  type Change,
  fadeOf,
  type Observation,
  offsetNow,
  relativePowersOf,
  reportedPaths,
  reportedPowerOf,
  varianceOf,
} from '@fringewatch/estimation';
import { chooseAnchor, keepOrientation } from './anchor.ts';
import { align, gapOf } from './association.ts';
import { PLAIN_DB } from './constants.ts';
import type { Context } from './context.ts';
import { descriptionsOf } from './descriptions.ts';
import { trackedSceneOf } from './learnt-frames.ts';
import { findMoves } from './moves.ts';
import { placeOnAnchor } from './placing.ts';
import type { Place, SiteState, Track } from './state.ts';
import { anchorTrackOf, assignTracks, isModelled } from './tracks.ts';
import { decibelsOf, lengthOf, minus, sum, times } from './vectors.ts';

const trackOf = ({ tracks }: SiteState, path: number): Track | undefined =>
  tracks.find(({ pathId }) => pathId === path);

export function changesOf(state: SiteState, observation: Observation, context: Context): ObservedFrame['changes'] {
  const { changes, isRefitted } = observation;
  const fadeBefore = changes.length > 0 ? fadeDepthOf(state, context) : 0;
  const stated: (Omit<PathChange, 'fade'> | PatternChange)[] = [];
  for (const change of changes) {
    const track = change.type === 'jumped' && trackOf(state, change.replaces);
    if (track) track.pathId = change.path;
  }
  const hasJump = changes.some(({ type, isDoubted }) => type === 'jumped' && !isDoubted);
  for (const change of changes) {
    if (change.type !== 'vanished') continue;
    const track = trackOf(state, change.path);
    if (!track) continue;
    if (!change.isDoubted)
      stated.push({
        type: 'vanished',
        ...about(state, track),
        before: sightingOf(track.now, track.relativeDb),
        ...(change.levelsMaySwap && { levelsMaySwap: true }),
      });
    track.status = 'gone';
    delete track.pathId;
  }
  const gone = new Set(state.tracks.filter(({ status }) => status === 'gone'));
  const away = new Map(
    state.tracks.map((track) => [track, gapOf(track.now.offset, track.baseline.offset, context.prepared)]),
  );
  const sign = state.sign;
  const before = state.tracks.filter(({ status }) => status === 'present');
  if (isRefitted) layOnTracks(state, context);
  updatePlaces(state, context);
  if (isRefitted || changes.length > 0) describe(state, context);
  if (isRefitted) {
    const isNew = context.learning || changes.some(({ type }) => type === 'pattern');
    for (const track of state.tracks.filter(isModelled)) {
      const isRough =
        context.rules.sigmas * Math.sqrt(track.baseline.variance / 2) > movedCosinesOf(context.rules) &&
        track.now.variance < track.baseline.variance;
      if (isNew || (isRough && !hasJump) || gone.has(track) || !away.has(track) || !track.baseline.description)
        track.baseline = track.now;
      else if (!hasJump) carryBaseline(track, times(away.get(track)!, sign * state.sign), context);
    }
  }
  for (const change of changes) if (!change.isDoubted) stated.push(...statedChange(state, change, gone, context));
  if (isRefitted && state.hasGap) stated.push(...changesInGap(state, before));
  if (isRefitted) delete state.hasGap;
  const moves = findMoves(state, hasJump, context, () => describe(state, context));
  for (const { track, before, ...more } of moves)
    stated.push({
      type: 'moved',
      ...about(state, track),
      before: sightingOf(before, track.relativeDb),
      after: sightingOf(track.now, track.relativeDb),
      ...more,
    });
  if (context.learning || stated.length === 0) return [];
  const afterDb = fadeDepthOf(state, context);
  return stated.map((each) =>
    each.type === 'changed'
      ? each
      : { ...each, fade: { beforeDb: changes.length > 0 ? fadeBefore : afterDb, afterDb } },
  );
}

/** While there was no model, nothing tested the readings. So the new model's plain paths are compared with the old one's. */
function changesInGap(state: SiteState, before: readonly Track[]): Omit<PathChange, 'fade'>[] {
  if (!state.learner.levels.every(({ isSure }) => isSure)) return [];
  return state.tracks
    .filter((track) => track.relativeDb > -PLAIN_DB && before.includes(track) !== (track.status === 'present'))
    .map((track) => {
      const sighting = sightingOf(track.now, track.relativeDb);
      return before.includes(track)
        ? { type: 'vanished', ...about(state, track), before: sighting }
        : { type: 'appeared', ...about(state, track), after: sighting };
    });
}

function statedChange(
  state: SiteState,
  change: Change,
  gone: ReadonlySet<Track>,
  { site }: Context,
): (Omit<PathChange, 'fade'> | PatternChange)[] {
  if (change.type === 'pattern') {
    const { stepsDb } = change;
    const most = stepsDb.reduce((best, stepDb, port) => (Math.abs(stepDb) > Math.abs(stepsDb[best]) ? port : best), 0);
    const rmsDb = Math.sqrt(sum(stepsDb.map((stepDb) => stepDb ** 2)) / stepsDb.length);
    return [{ type: 'changed', rmsDb, port: site.ports[most % site.ports.length].id, mostDb: stepsDb[most] }];
  }
  const track = trackOf(state, change.path);
  if (track && change.type === 'appeared')
    return [
      {
        type: 'appeared',
        ...about(state, track),
        after: sightingOf(track.now, track.relativeDb),
        ...(gone.has(track) && { isBack: true }),
      },
    ];
  if (!track || change.type !== 'level') return [];
  // Levels are reported against the anchor's path, so its own change is reported on one of the others.
  const others = state.tracks.filter((other) => other !== track && isModelled(other));
  const isAnchor = track.id === state.anchor?.track;
  const [subject, stepDb] = isAnchor ? [others[0], -change.changeDb] : [track, change.changeDb];
  if (!subject) return [];
  const [before, after] = [-stepDb, 0].map((byDb) => sightingOf(subject.now, subject.relativeDb + byDb));
  return [
    {
      type: 'level',
      ...about(state, subject),
      before,
      after,
      ...(isAnchor && others.length > 1 && { together: others.length }),
    },
  ];
}

const about = ({ anchor }: SiteState, { id, slot }: Track): Pick<PathChange, 'track' | 'slot' | 'isReference'> => ({
  track: id,
  slot,
  ...(id === anchor?.track && { isReference: true }),
});

function sightingOf({ offset: [du, dv], description }: Place, relativeDb: number): Sighting {
  const state = { relativeDb, ...(description?.state ?? { du, dv, azimuthDeg: null, elevationDeg: null }) };
  return { state, candidates: description?.candidates ?? [] };
}

/**
 * Matches a new model's paths to the tracks. A path that the fit no longer finds was the model's mistake, so its track
 * goes without an event.
 */
function layOnTracks(state: SiteState, { prepared }: Context): void {
  const { model, drifts, levels } = state.learner;
  const paths = reportedPaths(model!);
  const waves = paths.map((path) => ({
    offset: offsetNow(path, drifts).slice(0, 2),
    levelDb: decibelsOf(reportedPowerOf(path)),
    track: trackOf(state, path.id),
  }));
  for (const track of state.tracks) delete track.pathId;
  const alignment = align(waves, state.tracks, state.sign, prepared);
  const tracks = assignTracks(state, alignment.waves);
  for (const track of state.tracks) if (track.status === 'present') track.status = 'gone';
  tracks.forEach((track, at) =>
    Object.assign(track, { pathId: paths[at].id, status: 'present', relativeDb: alignment.waves[at].levelDb }),
  );
  state.sign = alignment.sign;
  state.shift = minus(times(waves[0].offset, state.sign), alignment.waves[0].offset);
  if (tracks.length > 1 && tracks.every(({ baselineMw }) => baselineMw))
    levels.forEach((level, at) => Object.assign(level, { baselineMw: tracks[at].baselineMw, isSettled: true }));
  for (const track of state.tracks) delete track.baselineMw;
}

/** Offsets are from the anchor's path. While that is away, they stay as they were measured from it. */
function updatePlaces(state: SiteState, { learner: { rows } }: Context): void {
  const { model, drifts } = state.learner;
  const { paths, covariance } = model!;
  const offsetOf = (index: number): number[] => times(offsetNow(paths[index], drifts).slice(0, 2), state.sign);
  const origin = paths.findIndex(({ id }) => id === anchorTrackOf(state)?.pathId);
  if (origin >= 0) state.shift = offsetOf(origin);
  for (const track of state.tracks.filter(isModelled)) {
    const index = paths.findIndex(({ id }) => id === track.pathId);
    const [own, from] = [index, Math.max(0, origin)].map((at) => at * rows.axes.length);
    const ofAxis = (axis: number): number =>
      covariance[own + axis][own + axis] +
      covariance[from + axis][from + axis] -
      2 * covariance[own + axis][from + axis];
    const variance = ofAxis(0) + ofAxis(1) + 2 * varianceOf(paths[index], drifts);
    track.now = { offset: minus(offsetOf(index), state.shift), variance, description: track.now.description };
  }
}

/** Places the paths at their mean levels, which settles the anchor and the mirror image, and gives events their bearings. */
function describe(state: SiteState, context: Context): void {
  const paths = reportedPaths(state.learner.model!);
  const relative = relativePowersOf(state.learner.levels);
  const strongest = Math.max(...paths.map(reportedPowerOf));
  const levels = paths.map((path, at) => ({
    id: path.id,
    powerDbm: decibelsOf(relative[at] ?? reportedPowerOf(path) / strongest),
    sigmaPowerDb: 8.7 * Math.sqrt(path.levelVariance),
    phase: 0,
  }));
  const meanScene = (): ReturnType<typeof trackedSceneOf> =>
    trackedSceneOf(state, state.learner.drifts, levels, context);
  const { scene, tracks } = meanScene();
  chooseAnchor(state, { scene, tracks }, context);
  keepOrientation(state, placeOnAnchor(state, tracks, [scene], context), scene, context);
  updatePlaces(state, context);
  const anchor = tracks.findIndex(({ id }) => id === state.anchor?.track);
  const descriptions = descriptionsOf(
    placeOnAnchor(state, tracks, [meanScene().scene], context),
    anchor < 0 ? tracks : undefined,
  );
  const anchorDbm = anchor < 0 ? scene.waves[0].powerDbm - tracks[0].relativeDb : scene.waves[anchor].powerDbm;
  tracks.forEach((track, wave) => {
    track.now = { ...track.now, description: descriptions[wave] };
    track.relativeDb = scene.waves[wave].powerDbm - anchorDbm;
  });
}

/** A fit may correct a path's place, but only the readings can move it. So no fit takes a path far from its baseline. */
function carryBaseline(track: Track, away: number[], { prepared, rules }: Context): void {
  const now = lengthOf(gapOf(track.now.offset, track.baseline.offset, prepared));
  // A path that was in the wrong place only seemed to drift.
  if (now > 2 * lengthOf(away) + movedCosinesOf(rules)) track.baseline = track.now;
  else if (now > lengthOf(away) + Math.min(0.005, Math.sqrt(track.now.variance)))
    track.baseline = {
      ...track.now,
      offset: minus(track.now.offset, away),
      ...(lengthOf(away) > 0.01 && { description: track.baseline.description }),
    };
}

function fadeDepthOf({ tracks }: SiteState, { prepared }: Context): number {
  const components = tracks.filter(isModelled).map(({ now: { offset }, relativeDb }) => ({
    ...{ powerDbm: relativeDb, phaseDeg: 0, du: offset[0], dv: offset[1] },
    ...{ azimuthDeg: null, elevationDeg: null, sigma: {} },
  }));
  return (
    fadeOf(
      prepared,
      components.sort((a, b) => b.powerDbm - a.powerDbm),
      'relative',
    )?.depthDb ?? 0
  );
}
