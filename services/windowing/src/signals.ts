// What flows between the operators, in the order of the flow.
import type { Arrival } from '@fringewatch/contracts';
import type { Sweep } from '@fringewatch/field';

export interface Delivery {
  kind: 'readings';
  arrivals: Arrival[];
  /** Absent for a file. */
  arrivedMs?: number;
  /** The publisher, if it sends heartbeats. */
  watched?: string;
}

/** Time spent connected and caught up, by a monotonic clock. */
export interface Tick {
  kind: 'tick';
  elapsedMs: number;
  /** The watched publishers that are in touch. */
  heard: string[];
}

/** Nothing more will come: close whatever is open. */
export interface End {
  kind: 'end';
}

export type Input = Delivery | Tick;

/** Readings of known ports that were taken together. */
export interface Take {
  kind: 'take';
  /** Places in a sweep's lists. With a band, grouping takes each frequency of a port for a port of its own. */
  ports: readonly number[];
  powersDbm: readonly (number | null)[];
  /** Only on a take of one port. */
  phaseDeg?: number;
  /** Only without a band. */
  frequencyHz?: number;
  /** Its own time if `timed`, else that of its arrival. Null in a file without times. */
  timeMs: number | null;
  timed: boolean;
  arrivedMs?: number;
  sweep?: number;
  whole?: true;
  watched?: string;
}

export type Signal = Take | Tick | End;

export interface OpenSweep {
  /** The sweep's number or clock slot; null when it has neither. */
  key: number | null;
  /** In order of their own times, else of arrival. Never empty. */
  takes: Take[];
  /** Per port: 1 once it has reported, and 2 while a value may still replace its report of none. */
  reported: number[];
  reportedCount: number;
  /** In a clock slot: how many ports have reported no value. */
  emptyCount?: number;
  quietMs: number;
  /** It has the number or time of a closed sweep. That is lateness, unless half of the ports join it. */
  suspect: boolean;
}

export interface ReadingsEvent {
  kind: 'readings';
  sweep: OpenSweep;
  takes: Take[];
}

/** Readings join a sweep until it is closed, or is discarded as no sweep at all. */
export type SweepEvent = ReadingsEvent | { kind: 'closed' | 'discarded'; sweep: OpenSweep };

/** One line's share of a sweep. Its lists run along the line. */
export interface LineWindow {
  /** In a sweep's lists. */
  places: readonly number[];
  powersDbm: (number | null)[];
  /** These two have holes where a reading has no phase, or no time of its own. */
  phasesDeg: number[];
  timesMs: number[];
  valueCount: number;
  earliestMs: number | null;
}

export interface TimedSweep {
  timeMs: number | null;
  /** If its readings came with one. */
  number?: number;
  /** Of its first reading, or its own time if that is one of arrival. Absent for a file. */
  arrivedMs?: number;
  sweep: Sweep;
}

export interface Drop {
  cause: 'unknown-port' | 'other-frequency' | 'clock' | 'repeat' | 'late' | 'old';
  /** Of readings. */
  count: number;
  /** Names the port. */
  detail: string;
}

export type OnDrop = (drop: Drop) => void;
