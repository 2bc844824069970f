import type { ArrayReport } from '@fringewatch/field';
import type { Action } from './action.ts';
import type { Estimate } from './estimate.ts';
import type { SiteEvent } from './event.ts';
import type { FrameReadings } from './frame.ts';

/** `missing` and `rejected` are about one frame; `fault` lasts from a `port-fault` until the port recovers. */
export type PortState = 'ok' | 'missing' | 'rejected' | 'fault';

export interface PortReport {
  ports: string[];
  measuredDbm: (number | null)[];
  fittedDbm: (number | null)[];
  states: PortState[];
}

export interface TrackedFrame {
  /** With a `track` on each component, and `reference` on the anchor's track. */
  estimate: Estimate;
  /** Per component: a small number that its track holds for life. */
  slots: number[];
  /** Set while the monitor learns what is usual and raises no event. */
  learning?: true;
  /** Set from a `poor-fit` until the fit recovers, also where the site's rules ignore those events. */
  poorFit?: true;
  /** Set while the signal is low or lost, also where the site's rules ignore those events. */
  signal?: 'low' | 'lost';
  /** Every track that is present now, also one that this frame's estimate does not list. */
  tracks?: number[];
  ports: PortReport;
  /** On the frames at which the site model is fitted anew. */
  array?: ArrayReport;
}

/** Slots count from 0 and stay below this. */
export const MAX_SLOTS = 32;

export interface RaisedEvent {
  event: SiteEvent;
  /** The port, the track's slot, or `site`: it parts events of one type and time. */
  subject: string;
}

/** The monitor's output, which the recorder, the notifier and the page each read. */
export interface Result {
  site: string;
  /** Absent when only time has passed, as for `silent`. */
  frame?: TrackedFrame;
  events: RaisedEvent[];
  /** How long after this result the site counts as silent; absent until its pace is known. */
  silentAfterSeconds?: number;
  /** Of `frame`, for the archive. */
  readings?: FrameReadings;
  /** On an entry that an operator's command made, and not the monitor. It has no frame and no events. */
  action?: Action;
}

/** What had been learnt of a site's array at one frame's time. */
export interface ArrayMessage extends ArrayReport {
  schema: 1;
  site: string;
  time: string | null;
}

export const arrayMessageOf = ({ estimate: { site, time }, array }: TrackedFrame): ArrayMessage | undefined =>
  array && { schema: 1, site, time, ...array };
