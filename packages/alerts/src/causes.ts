// Which events are about the same cause, and when a cause has ended.
import {
  type AlertRules,
  type EventType,
  movedCosinesOf,
  type PathState,
  type SiteEvent,
  type TrackedFrame,
} from '@fringewatch/contracts';

const ENDED_BY: Partial<Record<EventType, EventType>> = {
  'port-fault': 'port-recovered',
  'poor-fit': 'fit-recovered',
  silent: 'resumed',
  'signal-lost': 'signal-restored',
  'signal-low': 'signal-restored',
};

export const isRecovery = ({ type }: SiteEvent): boolean => Object.values(ENDED_BY).includes(type);

/** The ports that an event is about. */
export const portsOf = ({ port, ports }: SiteEvent): string[] => ports ?? (port === undefined ? [] : [port]);

const hasAllPortsOf = (whole: SiteEvent, part: SiteEvent): boolean =>
  portsOf(part).every((port) => portsOf(whole).includes(port));

const isOfWeakSignal = ({ type }: SiteEvent): boolean => ENDED_BY[type] === 'signal-restored';

const distanceOf = (a: PathState | null, b: PathState | null): number =>
  a && b ? Math.hypot(a.du - b.du, (a.dv ?? 0) - (b.dv ?? 0)) : Infinity;

const isAt = (a: PathState | null, b: PathState | null, rules: AlertRules): boolean =>
  distanceOf(a, b) < movedCosinesOf(rules);

/** What an event does to the alert that `opening` opened. After `replaces`, it opens one of its own. */
export function effectOf(
  event: SiteEvent,
  opening: SiteEvent,
  rules: AlertRules,
): 'ends' | 'joins' | 'replaces' | null {
  const { type, before, after } = event;
  if (opening.track === undefined || event.track === undefined) {
    if (opening.track !== event.track) return null;
    if (type === ENDED_BY[opening.type]) return hasAllPortsOf(event, opening) ? 'ends' : null;
    if (type === opening.type) return hasAllPortsOf(opening, event) ? 'joins' : null;
    return isOfWeakSignal(opening) && isOfWeakSignal(event) ? 'replaces' : null;
  }
  const isSameTrack = opening.track === event.track;
  // A path that returns may get a new track.
  if (opening.type === 'vanished')
    return type === 'appeared' && (isSameTrack || isAt(opening.before, after, rules)) ? 'ends' : null;
  if (opening.type === 'appeared') {
    if (type === 'vanished') return isSameTrack || isAt(opening.after, before, rules) ? 'ends' : null;
    return isSameTrack ? 'joins' : null;
  }
  if (!isSameTrack) return null;
  if (type !== opening.type) return type === 'vanished' ? 'replaces' : null;
  // Near the horizon a degree is few direction cosines, so a move may be less than the rules' least one at broadside.
  const isBack =
    type === 'moved'
      ? distanceOf(opening.before, after) < Math.min(movedCosinesOf(rules), distanceOf(opening.before, opening.after))
      : Math.abs((after?.relativeDb ?? NaN) - (opening.before?.relativeDb ?? NaN)) < rules.levelDb;
  return isBack ? 'ends' : 'joins';
}

/**
 * The site's rules may ignore the event that would end an alert, and an edit of the site file may take a port or a track
 * away with no event. So a frame can end an alert too.
 */
export function hasEnded(event: SiteEvent, { ports, poorFit, signal, tracks, learning }: TrackedFrame): boolean {
  const { type, track } = event;
  if (type === 'port-fault') return portsOf(event).every((port) => ports.states[ports.ports.indexOf(port)] !== 'fault');
  if (type === 'signal-lost') return signal !== 'lost';
  if (type === 'signal-low') return signal === undefined;
  if (type === 'poor-fit') return !poorFit;
  if (track === undefined || type === 'changed') return type === 'silent';
  // A path that can't be seen for now, or has yet to be found again, has not gone.
  if (!tracks || signal || learning) return false;
  return tracks.includes(track) === (type === 'vanished');
}
