import type { Position } from '@fringewatch/field';

export const EVENT_TYPES = [
  'appeared',
  'vanished',
  'moved',
  'level',
  'port-fault',
  'port-recovered',
  'poor-fit',
  'fit-recovered',
  'silent',
  'resumed',
  'changed',
  'signal-lost',
  'signal-low',
  'signal-restored',
] as const;
export type EventType = (typeof EVENT_TYPES)[number];

export const SEVERITIES = ['info', 'warning', 'critical'] as const;
export type Severity = (typeof SEVERITIES)[number];

export type Angles = Pick<PathState, 'azimuthDeg' | 'elevationDeg'>;

export interface PathState {
  /** Relative to the anchor path. */
  relativeDb: number;
  du: number;
  dv: number | null;
  /** Null unless the data fixes it. */
  azimuthDeg: number | null;
  elevationDeg: number | null;
  /** With a band and the transmitter's range. */
  reflector?: Position;
}

export interface SiteEvent {
  schema: 1;
  /** The same on every delivery. */
  id: string;
  site: string;
  time: string | null;
  type: EventType;
  track?: number;
  /** The path's name in the site's `alerts.paths`. */
  name?: string;
  port?: string;
  /** Where many ports fail or recover together: all of them. `port` is then the first. */
  ports?: string[];
  before: PathState | null;
  after: PathState | null;
  /** On a `moved` of a path that keeps moving: how fast. Degrees need a bearing. */
  rate?: { cosinesPerMinute: number; degPerMinute?: number };
  /** The deepest fade that the paths can make, without this change and with it. */
  fade?: { beforeDb: number; afterDb: number };
  message: string;
  /** This and the fields below are added after the monitor, on the way to people. */
  severity?: Severity;
  /** The event's page. */
  url?: string;
  /** What to check after an event of this type, as the page serves it. */
  helpUrl?: string;
  /** A silence kept it from webhooks, e-mail and Alertmanager. */
  silenced?: true;
}
