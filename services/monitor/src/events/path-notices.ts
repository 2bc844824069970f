// Puts the solver's changes into words, unless the site's rules ignore them.
import type { ObservedFrame, PathChange, PathLabel, PatternChange } from '@fringewatch/contracts';
import type { Context } from '../context.ts';
import { portraitOf } from './descriptions.ts';
import { type Notice, WHOLE_SITE } from './notice.ts';
import * as wording from './wording.ts';

export function noticeOf(
  change: PathChange | PatternChange,
  frame: ObservedFrame,
  context: Context,
  labels: readonly PathLabel[] = [],
): Notice[] {
  if (change.type === 'changed')
    return [
      {
        type: 'changed',
        subject: WHOLE_SITE,
        message: wording.changedMessage(change.rmsDb, change.port, change.mostDb),
      },
    ];
  const { type, track, slot, fade, rate, together } = change;
  const { paths, ignore } = context.rules;
  const [before, after] = [change.before, change.after].map(
    (sighting) => sighting && portraitOf(sighting, track, paths, labels),
  );
  const portraits = [after, before].filter((portrait) => portrait !== undefined);
  if (!together && portraits.every(({ known, state }) => known?.ignore === true || state.relativeDb < -ignore.belowDb))
    return [];
  const name = portraits.find((portrait) => portrait.name !== undefined)?.name;
  const notes = [
    messageOf(change, before!, after!, frame, context),
    rate && wording.rateNote(rate),
    together || change.isReference ? undefined : wording.bearingNote(portraits, context.site.anchor !== undefined),
    together ? undefined : wording.reflectorNote(portraits[0].state),
    maySwap(change, frame) && type !== 'moved' ? wording.SWAP_NOTE : undefined,
    wording.fadeNote(fade),
  ];
  const about = {
    track,
    ...(name !== undefined && { name }),
    before: before?.state,
    after: after?.state,
    fade,
    ...(rate && { rate }),
  };
  return [{ type, subject: String(slot), ...about, message: notes.filter(Boolean).join('. ') }];
}

const maySwap = (change: PathChange, { estimate }: ObservedFrame): boolean =>
  (change.levelsMaySwap ?? estimate.levelsMaySwap) === true;

function anchorName({ isAnchorKnown }: ObservedFrame, { site: { anchor } }: Context): string {
  if (anchor === undefined || anchor.kind === 'hops' || !isAnchorKnown) return 'the main path';
  return anchor.kind === 'lowest' ? 'the lowest path' : 'the direct path';
}

/** `before` or `after` may be missing, but never for a type of change that uses it. */
function messageOf(
  change: PathChange,
  before: wording.Portrait,
  after: wording.Portrait,
  frame: ObservedFrame,
  context: Context,
): string {
  const anchor = maySwap(change, frame) ? 'the other path' : anchorName(frame, context);
  const { together, isReference, isBack } = change;
  // Where the anchor's path isn't known, the reference is only one path among the others.
  const isNamed = isReference && (context.site.anchor === undefined || anchor !== 'the main path');
  switch (change.type) {
    case 'moved':
      return together
        ? wording.anchorMovedMessage(anchor, before, after, together)
        : wording.movedMessage(before, after, anchor);
    case 'level':
      return together
        ? wording.anchorLevelMessage(anchor, before.state.relativeDb - after.state.relativeDb, together)
        : wording.levelMessage(before, after, anchor);
    case 'appeared':
      return isNamed ? wording.anchorAppearedMessage(anchor) : wording.appearedMessage(after, anchor, isBack === true);
    case 'vanished':
      if (isNamed) return wording.anchorVanishedMessage(anchor);
      return isReference ? wording.referenceVanishedMessage(before) : wording.vanishedMessage(before, anchor);
  }
}
