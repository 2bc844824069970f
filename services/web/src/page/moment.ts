import { ALL_TIME, type ArchivedFrame, type TimeRange } from '@fringewatch/archive';
import type { LiveSite } from '@fringewatch/archive/keeper';
import type { PathState, SiteEvent, TrackedFrame } from '@fringewatch/contracts';
import { actionsOn } from '../site/listing.ts';
import type { Moment, ShownFrame, Span } from '../wire.ts';
import { eventsOf, reachMsOf, samplesOf, wholeSteps } from './history.ts';

/** How far before an event to look for the scene that it changed. */
const MOST_FRAMES_BACK = 600;
/** For a change that no single frame shows: well before the sweeps that confirmed it. */
const CONFIRMATIONS_BACK = 10;

/** The frame's own account of the path that an event is about. */
function pathIn(
  { estimate: { components, reference } }: TrackedFrame,
  track?: number,
): Pick<PathState, 'relativeDb' | 'du' | 'dv'> | undefined {
  const path = components.find((component) => component.track === track);
  return path && { ...path, relativeDb: path.powerDbm - components[reference].powerDbm };
}

/** An event comes some sweeps after its cause, so the sweep before it already shows the change. */
function showsBefore(event: SiteEvent, frame: TrackedFrame, then: TrackedFrame): boolean {
  const { type, before, after, port } = event;
  const isSound = frame.estimate.status === 'ok';
  const path = pathIn(frame, event.track);
  const portState = frame.ports.states[frame.ports.ports.indexOf(port ?? '')];
  const distance = (state: PathState | null): number =>
    !path || !state
      ? NaN
      : type === 'level'
        ? Math.abs(path.relativeDb - state.relativeDb)
        : Math.hypot(path.du - state.du, (path.dv ?? 0) - (state.dv ?? 0));
  switch (type) {
    case 'appeared':
      return isSound && !path && frame.estimate.components.length < then.estimate.components.length;
    case 'vanished':
      return isSound && path !== undefined;
    case 'moved':
    case 'level':
      return isSound && 3 * distance(before) < distance(after);
    case 'port-fault':
      return isSound && portState === 'ok';
    case 'port-recovered':
      return portState === 'fault';
    case 'poor-fit':
      return isSound;
    case 'fit-recovered':
      return !isSound;
    case 'signal-lost':
    case 'signal-low':
      return isSound && frame.signal === undefined;
    case 'signal-restored':
      return frame.signal !== undefined;
    case 'silent':
    case 'resumed':
      return true;
    case 'changed':
      return false;
  }
}

function frameBefore(
  { archive, id, site }: LiveSite,
  then: ArchivedFrame,
  span: Span,
  event?: SiteEvent,
): ArchivedFrame | undefined {
  if (!event)
    return (
      archive.framesBefore(id, then.timeMs - span.stepMs + 1, 1).at(0) ?? archive.framesBefore(id, then.timeMs, 1).at(0)
    );
  const earlier = archive.framesBefore(id, then.timeMs, MOST_FRAMES_BACK);
  const { confirmSweeps, confirmSeconds = 0 } = site.alerts;
  const beforeMs = Math.min(
    then.timeMs - 2000 * confirmSeconds,
    (earlier.at(-CONFIRMATIONS_BACK * confirmSweeps) ?? earlier.at(0) ?? then).timeMs,
  );
  return (
    earlier.findLast(({ frame }) => showsBefore(event, frame, then.frame)) ??
    archive.framesBefore(id, beforeMs + 1, 1).at(0) ??
    earlier.at(0)
  );
}

/** A past moment, or an event's: its sweep, one from before it, and the history around it. */
export function momentOf(live: LiveSite, atMs: number, span: Span, event?: SiteEvent): Moment {
  const { archive, id } = live;
  const last = (beforeMs: number): ArchivedFrame | undefined => archive.framesBefore(id, beforeMs, 1).at(0);
  const first = (afterMs: number): ArchivedFrame | undefined =>
    archive.frames(id, [afterMs + 1, ALL_TIME[1]]).next().value as ArchivedFrame | undefined;
  const [earlier, later] = [last(atMs + 1), event ? undefined : first(atMs)];
  // An event outlives its sweeps, and must not be shown with another's.
  const isOwn = !event || event.type === 'silent' || earlier?.timeMs === atMs;
  const then = !isOwn
    ? undefined
    : later && later.timeMs - atMs < atMs - (earlier?.timeMs ?? -Infinity)
      ? later
      : earlier;
  // An event comes some sweeps after its cause, also when its sweep is reached by its time.
  const cause = event ?? (then && archive.events.last(id, 1, [then.timeMs, then.timeMs + 1]).at(0));
  const before = then && frameBefore(live, then, span, cause);
  const shown = (found?: ArchivedFrame): ShownFrame | null =>
    found ? { at: found.timeMs, frame: found.frame, layout: archive.layout(id, found.layout) } : null;

  // The moment stands in the middle, with the sweep from before it in sight.
  const spanMs = Math.max(reachMsOf(live, span, atMs), 2.2 * (atMs - (before?.timeMs ?? atMs)));
  const endMs = Math.max(atMs, Math.min(atMs + spanMs / 2, live.latest?.timeMs ?? Infinity));
  // A young history fills the charts, as it does in the present's.
  const oldestMs = Math.min(first(ALL_TIME[0])?.timeMs ?? -Infinity, atMs - spanMs / 40);
  const samples = samplesOf(live, span, wholeSteps([endMs - spanMs, endMs], span));
  const range: TimeRange = [Math.max(endMs - spanMs, Math.min(oldestMs, samples.at(0)?.[0] ?? oldestMs)), endMs];
  // Those up to the moment must not give way to later ones, and the last before the range may begin a silence.
  const events = [
    ...eventsOf(live, [ALL_TIME[0], atMs + 1]).filter(
      (placed, index, all) => (all.at(index + 1)?.at ?? Infinity) >= range[0] || placed.at >= range[0],
    ),
    ...eventsOf(live, [atMs + 1, endMs + 1]),
  ];
  return {
    at: atMs,
    event,
    actions: event ? actionsOn(live, event) : [],
    layout: archive.layout(id, then?.layout ?? live.shownLayout),
    after: shown(then),
    before: shown(before === then ? undefined : before),
    previousAt: last(then?.timeMs ?? atMs)?.timeMs,
    nextAt: first(then?.timeMs ?? atMs)?.timeMs,
    range,
    samples,
    events,
  };
}
