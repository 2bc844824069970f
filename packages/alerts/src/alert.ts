import type { PathLabel, Silence, SiteEvent } from '@fringewatch/contracts';

export interface Alert {
  /** The event that opened it, whose id is the alert's. */
  event: SiteEvent;
  /** The last of the later events about the same cause. */
  latest?: SiteEvent;
  /** By the wall clock. */
  openedMs: number;
  /** Nobody has been sent it so far, as during a silence. */
  held?: true;
  /** It stands for the alerts that were merged because too many were open. */
  isOverflow?: true;
  acknowledged?: { by: string; time: string; comment?: string };
}

export interface ClosedAlert extends Alert {
  closedMs: number;
  /** The event that ended it, unless a frame or an operator did. */
  ending?: SiteEvent;
}

/** A later event about an alert, which a silence has held back. */
export interface Withheld {
  event: SiteEvent;
  opening: SiteEvent;
}

/** Plain data. Whoever folds a site's results with `stepAlerts` arrives at the same state. */
export interface AlertState {
  /** Oldest first. */
  open: Alert[];
  closed: ClosedAlert[];
  /** Faults that still last, and that someone has accepted. */
  accepted: SiteEvent[];
  silences: Silence[];
  /** Oldest first; of each alert, only the last of a type. */
  withheld: Withheld[];
  /** The ids of events that no silence covers, and that were silenced with the alert that they ended. */
  silencedEnds: string[];
  /** How many alerts have ever been merged because too many were open. */
  merged: number;
  /** The paths that operators have named or ignored. */
  labels: PathLabel[];
  /** The track that an operator has made the anchor's. */
  chosenAnchor: number | null;
}

/** Version 1 lacked `withheld`, `silencedEnds` and `merged`. */
export const ALERT_STATE_VERSION = 2;
export const MOST_OPEN = 1000;

export const noAlerts = (): AlertState => ({
  ...{ open: [], closed: [], accepted: [], silences: [] },
  ...{ withheld: [], silencedEnds: [], merged: 0, labels: [], chosenAnchor: null },
});

/** From a saved state of any version, or from none. */
export const restoreAlerts = (saved: unknown): AlertState => ({ ...noAlerts(), ...(saved as AlertState | undefined) });
