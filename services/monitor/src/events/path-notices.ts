// Puts changes into words.
import { fadeOf, type Revision, type SiteModel } from '@fringewatch/estimation';
import type { PathChange } from '../changes/path-change.ts';
import { UNTOLD_DB } from '../constants.ts';
import type { Context } from '../context.ts';
import type { MonitorState, Track } from '../state.ts';
import { decibelsOf, distance, sum } from '../vectors.ts';
import { portraitOf } from './descriptions.ts';
import { type Notice, WHOLE_SITE } from './notice.ts';
import * as wording from './wording.ts';

type Described = ReturnType<typeof portraitOf>;

interface Told {
  track: Track;
  before?: Described;
  after?: Described;
  message: string;
  isOfAnchor?: boolean;
}

/** Returns nothing for a path that the site's rules ignore. */
export function noticeOf(change: PathChange, state: MonitorState, context: Context): Notice[] {
  if (change.track.isUntold && change.track.relativeDb < -UNTOLD_DB) return [];
  delete change.track.isUntold;
  const { track, before, after, message, isOfAnchor } = told(change, state, context);
  const portraits = [after, before].filter((portrait) => portrait !== undefined);
  const isIgnored = ({ known, state }: Described): boolean =>
    known?.ignore === true || state.relativeDb < -context.rules.ignore.belowDb;
  if (!isOfAnchor && portraits.every(isIgnored)) return [];
  const name = portraits.find((portrait) => portrait.name !== undefined)?.name;
  const fade = { beforeDb: fadeDepthOf(state, context, change), afterDb: fadeDepthOf(state, context) };
  const notes = [
    isOfAnchor ? undefined : wording.reflectorNote(portraits[0].state),
    state.levelsMaySwap && change.type !== 'moved' ? wording.SWAP_NOTE : undefined,
    wording.fadeNote(fade),
  ];
  const about = {
    track: track.id,
    ...(name !== undefined && { name }),
    before: before?.state,
    after: after?.state,
    fade,
  };
  return [
    {
      type: change.type,
      subject: String(track.slot),
      ...about,
      message: [message, ...notes.filter(Boolean)].join('. '),
    },
  ];
}

/** The ports' pattern has changed, and the gains have taken it up. */
export function patternNotice({ earlier }: Revision, model: SiteModel, { site: { ports } }: Context): Notice {
  const stepsDb = ports.map(
    (_, port) => 2 * decibelsOf(Math.E) * (model.array['port-gain'][port] - (earlier?.array['port-gain']?.[port] ?? 0)),
  );
  const most = stepsDb.reduce((best, stepDb, port) => (Math.abs(stepDb) > Math.abs(stepsDb[best]) ? port : best), 0);
  const rmsDb = Math.sqrt(sum(stepsDb.map((stepDb) => stepDb ** 2)) / ports.length);
  return {
    type: 'changed',
    subject: WHOLE_SITE,
    message: wording.changedMessage(rmsDb, ports[most].id, stepsDb[most]),
  };
}

/** Of the paths as they are, or as they would be without the change. */
function fadeDepthOf({ tracks }: MonitorState, { prepared }: Context, undone?: PathChange): number {
  const components = tracks.flatMap((track) => {
    const change = undone?.track === track ? undone : undefined;
    if (change ? change.type === 'appeared' : track.status !== 'present') return [];
    const [du, dv] = track.now.offset;
    const powerDbm = track.relativeDb - (change?.type === 'level' ? change.changeDb : 0);
    return [{ powerDbm, phaseDeg: 0, du, dv, azimuthDeg: null, elevationDeg: null, sigma: {} }];
  });
  return (
    fadeOf(
      prepared,
      components.sort((a, b) => b.powerDbm - a.powerDbm),
      'relative',
    )?.depthDb ?? 0
  );
}

function anchorName({ anchor: memory, levelsMaySwap }: MonitorState, { prepared: { anchor } }: Context): string {
  if (levelsMaySwap) return 'the other path';
  if (anchor === undefined || anchor.kind === 'hops' || !memory?.isKnown) return 'the main path';
  return anchor.kind === 'lowest' ? 'the lowest path' : 'the direct path';
}

function told(change: PathChange, state: MonitorState, context: Context): Told {
  const anchor = anchorName(state, context);
  const isAnchor = change.track.id === state.anchor?.track;
  // Where the anchor's path isn't known, the reference is only one path among the others.
  const isNamed = isAnchor && (context.prepared.anchor === undefined || anchor !== 'the main path');
  const describe = ({ now, relativeDb }: Track, stepDb = 0, place = now): Described =>
    portraitOf(place, relativeDb + stepDb, context.rules.paths);
  const { track } = change;
  if (change.type === 'moved') {
    const [before, after] = [describe(track, 0, change.before), describe(track)];
    const { together } = change;
    const message = together
      ? wording.anchorMovedMessage(anchor, distance(change.before.offset, track.now.offset), together)
      : wording.movedMessage(before, after);
    return { track, before, after, message, isOfAnchor: together !== undefined };
  }
  if (change.type === 'level') {
    // Levels are told against the anchor's path, so its own change is told on one of the others.
    const others = state.tracks.filter((other) => other !== track && other.status === 'present');
    const [subject, stepDb] = isAnchor ? [others[0], -change.changeDb] : [track, change.changeDb];
    const [before, after] = [describe(subject, -stepDb), describe(subject)];
    const isOfAnchor = isAnchor && others.length > 1;
    const message = isOfAnchor
      ? wording.anchorLevelMessage(anchor, change.changeDb, others.length)
      : wording.levelMessage(before, after, anchor);
    return {
      track: subject,
      before,
      after,
      message: change.isSwinging ? wording.withSwingNote(message) : message,
      isOfAnchor,
    };
  }
  const portrait = describe(track);
  if (change.type === 'appeared')
    return {
      track,
      after: portrait,
      message: isNamed
        ? wording.anchorAppearedMessage(anchor)
        : wording.appearedMessage(portrait, anchor, track.isBack === true),
    };
  // The last fit may hold sweeps from after it went, and then its place is mostly noise.
  const isBlurred = track.baseline.description !== undefined && track.now.variance > 2 * track.baseline.variance;
  const before = isBlurred ? describe(track, 0, track.baseline) : portrait;
  return {
    track,
    before,
    message: isNamed
      ? wording.anchorVanishedMessage(anchor)
      : isAnchor
        ? wording.referenceVanishedMessage(before)
        : wording.vanishedMessage(before, anchor),
  };
}
