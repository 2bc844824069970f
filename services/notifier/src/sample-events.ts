// Events to try a template on: of each type, one with every field that it can have, and one with the fewest.
import { EVENT_TYPES, type EventType, type PathState, type SiteEvent } from '@fringewatch/contracts';

const BARE_PATH: PathState = { relativeDb: -6, du: 0.1, dv: null, azimuthDeg: null, elevationDeg: null };
const PATH: PathState = {
  ...{ relativeDb: -6, du: 0.1, dv: 0.1, azimuthDeg: 115, elevationDeg: 20 },
  reflector: { eastM: 40, northM: -20, upM: 5 },
};

/** Which of `before` and `after` an event about a path has. */
const PATH_STATES: Partial<Record<EventType, ('before' | 'after')[]>> = {
  appeared: ['after'],
  vanished: ['before'],
  moved: ['before', 'after'],
  level: ['before', 'after'],
};

function leastOf(type: EventType, path = BARE_PATH): SiteEvent {
  const states = PATH_STATES[type];
  return {
    ...{ schema: 1, id: 'sample', site: 'site', time: '2026-01-01T00:00:00.000Z', type, before: null, after: null },
    ...(states && { track: 2, ...Object.fromEntries(states.map((state) => [state, path])) }),
    ...{ message: 'A "sample"', severity: 'warning', url: 'http://127.0.0.1/', helpUrl: 'http://127.0.0.1/help' },
  };
}

function fullestOf(type: EventType): SiteEvent {
  const event = leastOf(type, PATH);
  if (type.startsWith('port-')) return { ...event, port: 'a0', ports: ['a0', 'a1'] };
  if (!(type in PATH_STATES)) return event;
  const rate = type === 'moved' ? { cosinesPerMinute: 0.01, degPerMinute: 0.6 } : undefined;
  return { ...event, name: 'ridge', fade: { beforeDb: 3, afterDb: 9 }, rate };
}

export const samplesOf = (types: readonly EventType[] = EVENT_TYPES): SiteEvent[] =>
  types.flatMap((type) => [fullestOf(type), leastOf(type)]);

/** The fields that an event of some type can have. */
export const EVENT_FIELDS = [...new Set(samplesOf().flatMap((event) => Object.keys(event)))];
