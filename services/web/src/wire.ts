// What the server sends to its own page, and what a report embeds. Not a public interface.
import type {
  Action,
  ArrayMessage,
  PathLabel,
  Silence,
  SiteEvent,
  TrackedFrame,
  WeeklySilence,
} from '@fringewatch/contracts';
import type { Layout, PlacedEvent, Sample } from '@fringewatch/contracts/history';
import type { Commissioning } from '@fringewatch/estimation/commissioning';
import type { Status } from '@fringewatch/field';
import type { PeriodSummary } from './report/summary-types.ts';

/** A sample of the history stands for the frames of one step. */
export const SPANS = [
  { id: '5m', title: '5 minutes', stepMs: 1000, steps: 300 },
  { id: '1h', title: '1 hour', stepMs: 15_000, steps: 240 },
  { id: '24h', title: '24 hours', stepMs: 360_000, steps: 240 },
  { id: '7d', title: '1 week', stepMs: 1_800_000, steps: 336 },
  { id: '30d', title: '30 days', stepMs: 7_200_000, steps: 360 },
] as const;
export type Span = (typeof SPANS)[number];

export const spanNamed = (id: unknown): Span => SPANS.find((span) => span.id === id) ?? SPANS[0];

/** The page sends its own path in it with each change. */
export const PAGE_HEADER = 'x-fringewatch-page';

/** Most pressing first. */
export const CONDITIONS = [
  'stale',
  'behind',
  'ahead',
  'signal-lost',
  'fault',
  'signal-low',
  'changed',
  'doubtful',
  'waiting',
  'paused',
  'recording',
  'learning',
  'live',
] as const;
export type Condition = (typeof CONDITIONS)[number];

export const needsAttention = (condition: Condition): boolean =>
  !['live', 'learning', 'recording', 'paused'].includes(condition);

export interface SiteSummary {
  id: string;
  condition: Condition;
  /** One sentence on why. */
  detail: string;
}

export interface SiteCard extends SiteSummary {
  /** Of the latest frame, if it is sound. */
  paths: Sample[3];
  /** Whether silences now hold back all of its events, or some. */
  silenced?: 'all' | 'some';
}

/** What `check` finds in a running site's sweeps of one span. */
export interface CheckedArray extends Commissioning {
  from: string;
  to: string;
  sweeps: number;
}

export interface ListedAction {
  action: Action;
  /** The message of the alert that it was about. */
  about?: string;
}

export interface ListedAlert extends Omit<SiteEvent, 'silenced'> {
  silenced: boolean;
  acknowledged: { by: string; time: string; comment?: string } | null;
  latest: SiteEvent | null;
}

export interface Viewer {
  /** Null where there is no login. */
  name: string | null;
  mayOperate: boolean;
}

export interface Answer {
  viewer: Viewer;
  /** Changes with the page's script, so that a page left on a wall reloads after an upgrade. */
  build: string;
  /** The servers, instruments and stages that have a problem: `mqtt`, say, or `SITE/NAME`. */
  failing: string[];
  /** Why, for those whose problem quotes no address. */
  reasons: Record<string, string>;
}

export interface Overview extends Answer {
  sites: SiteCard[];
}

/** What has changed since the cursor that the page sent. */
export interface SiteChanges {
  cursor: string;
  /** Sent when the cursor is not this process's own; the page then starts afresh. */
  layout?: Layout;
  /** Absent when it is the one that the page has. */
  frame?: TrackedFrame | null;
  /** Absent when it is the one that the page has. */
  array?: ArrayMessage | null;
  /** Of the samples that the page has, those that still hold. `samples` follow them. */
  kept: [fromMs: number, toMs: number];
  samples: Sample[];
  /** The latest ones, when any is new. */
  events?: PlacedEvent[];
}

export interface SiteUpdate extends Answer, SiteChanges {
  summary: SiteSummary;
  /** How long nothing has arrived; null before the first frame. */
  quietMs: number | null;
  sites: number;
  othersNeedingAttention: number;
  /** The site file has been edited since the latest frame. */
  isEdited: boolean;
  /** The newest of the `openAlerts`. */
  alerts: ListedAlert[];
  openAlerts: number;
  silences: Silence[];
  /** Those in force. */
  weeklySilences: WeeklySilence[];
  labels: PathLabel[];
  chosenAnchor: number | null;
  checked: CheckedArray | null;
}

export interface ShownFrame {
  at: number;
  frame: TrackedFrame;
  layout: Layout;
}

export interface Moment {
  at: number;
  event?: SiteEvent;
  /** What operators did about the event's alert, oldest first. */
  actions: Action[];
  layout: Layout;
  /** The moment's own sweep, or the nearest. Null if the archive has none. */
  after: ShownFrame | null;
  before: ShownFrame | null;
  previousAt?: number;
  nextAt?: number;
  range: [fromMs: number, toMs: number];
  samples: Sample[];
  events: PlacedEvent[];
}

/** A frame without its ports' names, which are the layout's. */
export interface ReportFrame {
  at: number;
  /** Its place in `layouts`. */
  layout: number;
  frame: Omit<TrackedFrame, 'ports'> & { ports: Omit<TrackedFrame['ports'], 'ports'> };
}

export interface ReportData {
  /** The site file's, and then any others that the period had. */
  layouts: Layout[];
  summary?: PeriodSummary;
  /** The last that was learnt. */
  array?: ArrayMessage;
  recording: string;
  timed: boolean;
  totals: Record<Status | 'events', number>;
  frames: ReportFrame[];
  samples: Sample[];
  events: PlacedEvent[];
  /** Whether later events were left out. */
  eventsCut: boolean;
}
