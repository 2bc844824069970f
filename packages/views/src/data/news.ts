import type { EventType, SiteEvent } from '@fringewatch/contracts';
import type { PlacedEvent } from '@fringewatch/contracts/history';

const CHANGES: EventType[] = ['appeared', 'vanished', 'moved', 'level', 'changed'];
/** Long enough for someone who was out of the room. */
const NEWS_MS = 600_000;

/** Of the multipath, as against a fault of the array or of its readings. */
export const isChange = ({ type }: Pick<SiteEvent, 'type'>): boolean => CHANGES.includes(type);

/** The changes of the last sweep that had any, at or before `at`, while it is recent. Events are oldest first. */
export function newsAt(events: readonly PlacedEvent[], at: number): SiteEvent[] {
  const last = events.findLast((placed) => placed.at <= at && isChange(placed.event));
  // A recording without times has no minutes to count, so only the change's own frame has it.
  if (!last || at - last.at > (last.event.time === null ? 0 : NEWS_MS)) return [];
  return events.filter((placed) => placed.at === last.at && isChange(placed.event)).map(({ event }) => event);
}
