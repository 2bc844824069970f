// What silences hold back, and what is sent when they end.
import { EVENT_TYPES, type Site, type SiteEvent } from '@fringewatch/contracts';
import { type Alert, type AlertState, MOST_OPEN } from './alert.ts';
import { effectOf, isRecovery } from './causes.ts';
import { isSilenced, isSilencedAt } from './silences.ts';

/** Of an event that has been folded into `state`. A destination that is behind gets the same answer. */
export const wasSilenced = (state: AlertState, event: SiteEvent, raisedMs: number, site: Site): boolean =>
  state.silencedEnds.includes(event.id) || isSilenced(event, raisedMs, state.silences, site);

/** Decides whether an event is silenced. An end is silenced with what it ends, so nobody hears only of a recovery. */
export function silence(state: AlertState, event: SiteEvent, ended: Alert[], atMs: number, site: Site): boolean {
  const isCovered = (opening: SiteEvent): boolean =>
    isSilenced({ ...opening, time: event.time }, atMs, state.silences, site);
  if (isCovered(event)) return true;
  const isQuiet =
    ended.length > 0
      ? ended.every((alert) => alert.held || isCovered(alert.event))
      : isRecovery(event) &&
        EVENT_TYPES.map((type) => ({ ...event, type })).some(
          (fault) => effectOf(event, fault, site.alerts) === 'ends' && isCovered(fault),
        );
  if (isQuiet) state.silencedEnds = [...state.silencedEnds, event.id].slice(-MOST_OPEN);
  return isQuiet;
}

/** Takes note of a later event about an alert that is open, or that the event has just ended. */
export function follow(state: AlertState, event: SiteEvent, opening: SiteEvent): void {
  const others = state.withheld.filter(
    (old) => old.event.id !== event.id && (old.opening.id !== opening.id || old.event.type !== event.type),
  );
  state.withheld = event.silenced ? [...others, { event, opening }].slice(-4 * MOST_OPEN) : others;
}

/** The alert's first event with the path as it now is, and with what has happened to it meanwhile. */
function asItStands({ withheld }: AlertState, { event, latest }: Alert): SiteEvent {
  const since = withheld.filter(({ opening }) => opening.id === event.id).map((later) => later.event);
  if (latest && !since.some(({ id }) => id === latest.id)) since.push(latest);
  const message = [...new Set([event, ...since].map(({ message }) => message))].join('. Since then: ');
  return { ...event, after: latest?.after ?? event.after, message };
}

/** What no silence holds back any longer: first the news of alerts that were sent, then the alerts that were not. */
export function dueForRelease(state: AlertState, nowMs: number, site: Site): SiteEvent[] {
  const isFree = (event: SiteEvent): boolean => !isSilencedAt(event, nowMs, state.silences, site);
  const held = state.open.filter((alert) => alert.held);
  const heldIds = new Set(held.map(({ event }) => event.id));
  return [
    ...state.withheld
      .filter(({ event, opening }) => !heldIds.has(opening.id) && isFree(event) && isFree(opening))
      .map(({ event }) => event),
    ...held.filter(({ event }) => isFree(event)).map((alert) => asItStands(state, alert)),
  ].map(({ silenced: _, ...event }) => event);
}

/** A result may have come between the making of a release and its place in the log. What it said is still due. */
export function release(state: AlertState, released: SiteEvent): void {
  const { id, message } = released;
  const alert = state.open.find(({ event }) => event.id === id);
  const isWhole = alert !== undefined && asItStands(state, alert).message === message;
  state.withheld = state.withheld.filter(({ event, opening }) => event.id !== id && !(isWhole && opening.id === id));
  const closed = state.closed.find(({ event }) => event.id === id);
  if (closed?.held && closed.ending) follow(state, closed.ending, closed.event);
  delete (alert ?? closed)?.held;
}
