import type { PathLabel } from '@fringewatch/contracts';
import type { Latch } from './health/latch.ts';
import type { Run } from './health/run.ts';

export interface PortMemory {
  port: string;
  /** Raised while the port's readings are wrong. */
  latch: Latch;
  /** Raised while it gives no readings. This is judged apart, so that lost packets don't add up while it lies in a null. */
  absence: Latch;
  /**
   * The port's latest rejected reading. A port that is stuck at it agrees with the fit now and then, which is no
   * recovery.
   */
  rejectedDbm?: number;
}

export interface Pace {
  /** Null before the first frame, and in a file without times. */
  lastMs: number | null;
  recentIntervalsMs: number[];
  silent: boolean;
}

export type SignalState = 'normal' | 'low' | 'lost';

/** All that the monitor remembers of one site. Plain JSON, and bounded. */
export interface MonitorState {
  /** Only ports with some recent trouble. `groups` are those that failed together, until the last of each recovers. */
  ports: { troubled: PortMemory[]; longestBlip: number; groups?: string[][] };
  fit: { latch: Latch; longestBlip: number };
  /** `next` is another state that the latest frames show, until it is confirmed. `usualDbm` is from before any trouble. */
  signal: { state: SignalState; next?: { state: SignalState; run: Run }; usualDbm?: number };
  pace: Pace;
  /** The paths that operators have named or ignored. */
  labels?: PathLabel[];
}
