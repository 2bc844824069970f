import { type Action, labelsAfter, type Result, type Silence, type Site, type SiteEvent } from '@fringewatch/contracts';
import { type Alert, type AlertState, MOST_OPEN } from './alert.ts';
import { effectOf, hasEnded, isRecovery } from './causes.ts';
import { describeEvent } from './describe.ts';
import { follow, release, silence } from './holding.ts';
import { leastPressing, overflowAlert } from './overflow.ts';

/** For Alertmanager, which must be told of each end, also if the process is restarted just then. */
const CLOSED_KEPT = { ms: 3_600_000, count: MOST_OPEN };
/** For a destination that is behind, and for a backlog of readings. */
const ENDED_SILENCES_KEPT = 200;

/**
 * Changes `state` in place. Returns the result's events, with their severity and whether they are silenced, and the
 * event that says so if too many alerts have come to be open.
 */
export function stepAlerts(state: AlertState, result: Result, loggedAtMs: number, site: Site): SiteEvent[] {
  const { frame, action } = result;
  if (action) act(state, action, loggedAtMs);
  const events = result.events.flatMap(({ event }) => take(state, describeEvent(event, site), loggedAtMs, site));
  // After the events, which must find the alerts that they end. No alert is ended by the frame of its own last event.
  if (frame && state.open.length + state.accepted.length > 0) {
    const isOver = ({ event, latest = event }: Alert): boolean => !events.includes(latest) && hasEnded(event, frame);
    close(state, loggedAtMs, state.open.filter(isOver));
    state.accepted = state.accepted.filter((event) => !hasEnded(event, frame));
  }
  return events;
}

function take(state: AlertState, raised: SiteEvent, atMs: number, site: Site): SiteEvent[] {
  const effects = state.open.map((alert) => (alert.isOverflow ? null : effectOf(raised, alert.event, site.alerts)));
  const [ended, joined, replaced] = (['ends', 'joins', 'replaces'] as const).map((effect) =>
    state.open.filter((_, index) => effects[index] === effect),
  );
  const event: SiteEvent = silence(state, raised, ended, atMs, site) ? { ...raised, silenced: true } : raised;
  close(state, atMs, ended, event);
  close(state, atMs, replaced);
  for (const alert of joined) alert.latest = event;
  const openings = [...joined, ...ended.filter(({ held }) => !held)].map((alert) => alert.event);
  const accepted = state.accepted.filter((fault) => effectOf(event, fault, site.alerts) === 'ends');
  for (const opening of [...openings, ...accepted]) follow(state, event, opening);
  if (isRecovery(event) || ended.length + joined.length > 0) return [event];

  // An end that is still to be sent would otherwise arrive after this return of its cause.
  if (!event.silenced)
    state.withheld = state.withheld.filter((old) => effectOf(old.event, event, site.alerts) !== 'ends');
  state.open.push({ event, openedMs: atMs, ...(event.silenced && { held: true }) });
  return [event, ...mergeSurplus(state, event, atMs)];
}

/** Returns the event of the alert that the surplus is merged into, if that is new. */
function mergeSurplus(state: AlertState, cause: SiteEvent, atMs: number): SiteEvent[] {
  if (state.open.length <= MOST_OPEN) return [];
  const added = state.open.some(({ isOverflow }) => isOverflow) ? [] : [overflowAlert(cause, atMs)];
  for (state.open.push(...added); state.open.length > MOST_OPEN; state.merged++)
    close(state, atMs, [leastPressing(state)]);
  return added.map(({ event }) => event);
}

function close(state: AlertState, closedMs: number, over: Alert[], ending?: SiteEvent): void {
  if (over.length === 0) return;
  const ids = new Set(over.map(({ event }) => event.id));
  state.open = state.open.filter(({ event }) => !ids.has(event.id));
  state.withheld = state.withheld.filter(({ opening }) => !ids.has(opening.id));
  state.closed = [...state.closed, ...over.map((alert) => ({ ...alert, closedMs, ...(ending && { ending }) }))]
    .filter((alert) => closedMs - alert.closedMs < CLOSED_KEPT.ms)
    .slice(-CLOSED_KEPT.count);
}

function act(state: AlertState, action: Action, atMs: number): void {
  const { by, time } = action;
  const alertOf = (id: string): Alert | undefined => state.open.find(({ event }) => event.id === id);
  const closeIf = (isOver: (event: SiteEvent) => boolean): void =>
    close(
      state,
      atMs,
      state.open.filter(({ event, isOverflow }) => !isOverflow && isOver(event)),
    );
  state.labels = labelsAfter(state.labels, action);
  switch (action.kind) {
    case 'label-path':
      return closeIf(({ track }) => action.label.ignore && track === action.label.track);
    case 'choose-anchor':
      state.chosenAnchor = action.track;
      return;
    case 'relearn':
      return closeIf(({ type, track }) => type === 'changed' || track !== undefined);
    case 'download':
      return;
    case 'acknowledge': {
      const alert = alertOf(action.alert);
      if (alert) alert.acknowledged = { by, time, comment: action.comment };
      return;
    }
    case 'accept': {
      const alert = alertOf(action.alert);
      if (alert?.event.type === 'port-fault' || alert?.event.type === 'poor-fit') state.accepted.push(alert.event);
      return close(state, atMs, alert ? [alert] : []);
    }
    case 'release':
      for (const event of action.events) release(state, event);
      return;
    case 'silence': {
      const isOver = ({ until }: Silence): boolean => atMs >= Date.parse(until);
      const [ended, lasting] = [state.silences.filter(isOver), state.silences.filter((old) => !isOver(old))];
      state.silences = [...ended.slice(-ENDED_SILENCES_KEPT), ...lasting, action.silence];
      return;
    }
    case 'end-silence': {
      const silence = state.silences.find(({ id }) => id === action.silence);
      if (silence && Date.parse(silence.until) > atMs)
        Object.assign(silence, { until: new Date(atMs).toISOString(), endedBy: by });
    }
  }
}
