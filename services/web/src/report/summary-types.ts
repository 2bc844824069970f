import type { EventType } from '@fringewatch/contracts';
import type { Outage } from './outages.ts';

/** A fade is counted from this far below the path's median. */
export const FADE_DB = 10;

export interface PathSummary {
  track: number;
  /** Means, where the sweeps fixed them. */
  azimuthDeg: number | null;
  elevationDeg: number | null;
  /** Of the sound frames. */
  presentShare: number;
  medianDbm: number;
  lowDecileDbm: number;
  highDecileDbm: number;
  deepestFadeDb: number;
  fades: number;
  fadedShare: number;
}

/** The signal itself, over the time in which the monitor was watching it. */
export interface LinkSummary {
  watchedMs: number;
  /** The share of that time in which the signal was not lost. */
  availability: number;
  lowShare: number;
  /** The longest, in order of time. */
  outages: Outage[];
  outageCount: number;
}

export interface PeriodSummary {
  range: [fromMs: number, toMs: number];
  /** Null if no sweep of the period says whether there was a signal. */
  link: LinkSummary | null;
  /** The site file says that the transmitter pauses in normal use. */
  isIntermittent: boolean;
  /** The monitor's own: the share of the period outside its outages. */
  availability: number;
  soundShare: number;
  /** The longest, in order of time. */
  outages: Outage[];
  outageCount: number;
  paths: PathSummary[];
  events: { type: EventType; count: number; silenced: number }[];
  ports: { port: string; faults: number; faultyMs: number; lasts: boolean }[];
}
