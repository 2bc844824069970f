import { randomUUID } from 'node:crypto';
import { ALL_TIME } from '@fringewatch/archive';
import type { LiveSite } from '@fringewatch/archive/keeper';
import type { SiteChanges, Span } from '../wire.ts';
import { eventsOf, reachMsOf, samplesOf, wholeSteps } from './history.ts';

/** Tells this process's cursors from those of an earlier one. */
const EPOCH = randomUUID().slice(0, 8);

/** What a viewer of the present has not seen. All that is kept of a viewer is in its cursor. */
export function changesSince(live: LiveSite, cursor: string, span: Span): SiteChanges {
  const { latest, counts, shownLayout } = live;
  const lastMs = latest?.timeMs ?? Date.now();
  const [fromMs, toMs] = wholeSteps([lastMs - reachMsOf(live, span, lastMs), lastMs], span);
  const openStepMs = toMs - span.stepMs;

  const prefix = `${EPOCH}.${span.id}.${shownLayout}.`;
  const [seenMs, events, frames, arrays] = cursor.startsWith(prefix)
    ? cursor.slice(prefix.length).split('.').map(Number)
    : [];
  // After a jump in the readings' times, everything is sent again.
  const continues = seenMs >= fromMs && seenMs <= openStepMs;
  const isSameFrame = continues && frames === counts.frames;
  const samplesFrom = isSameFrame ? toMs : continues ? seenMs : fromMs;
  return {
    cursor: `${prefix}${openStepMs}.${counts.events}.${counts.frames}.${counts.arrays}`,
    layout: continues ? undefined : live.archive.layout(live.id, shownLayout),
    frame: isSameFrame ? undefined : (latest?.frame ?? null),
    array: arrays === counts.arrays ? undefined : (latest?.array ?? null),
    kept: [fromMs, samplesFrom],
    samples: isSameFrame ? [] : samplesOf(live, span, [samplesFrom, toMs]),
    events: events === counts.events ? undefined : eventsOf(live, ALL_TIME),
  };
}
