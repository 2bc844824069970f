import type { EventType } from '@fringewatch/contracts';
import type { Outage } from './outages.ts';

/** A fade is counted from this far below the path's median. */
export const FADE_DB = 10;

export interface PathPlace {
  azimuthDeg: number | null;
  elevationDeg: number | null;
  /** Of the frames that fixed the path's bearing. */
  share: number;
}

export interface PathSummary {
  track: number;
  /** Where it was for longest, if the sweeps fixed that. */
  azimuthDeg: number | null;
  elevationDeg: number | null;
  otherPlaces: PathPlace[];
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

/** The mean power over the ports, while the signal was not lost. */
export interface ReceivedSummary {
  medianDbm: number;
  lowestDbm: number;
  lowestAt: number;
}

export interface OpenSummary {
  /** The newest of the alerts that were open at the period's end, oldest first. */
  open: { at: number; message: string; acknowledgedBy?: string }[];
  openCount: number;
}

export interface PeriodSummary extends OpenSummary {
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
  received: ReceivedSummary | null;
  /** The deepest fade that the paths could make together at one antenna, in any sound frame. */
  possibleFade: { depthDb: number; at: number } | null;
  paths: PathSummary[];
  events: { type: EventType; count: number; silenced: number }[];
  ports: { port: string; faults: number; faultyMs: number; lasts: boolean }[];
}
