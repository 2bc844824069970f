/** Frequencies that differ by less than this share, a crystal's tolerance, may be measurements of one carrier. */
export const CARRIER_DRIFT = 2e-5;

/** One port's power, however it arrived. */
export interface Reading {
  port: string;
  /** Null when the port was read and gave no value. */
  powerDbm: number | null;
  /** Since the epoch. Absent when the reading carries no time of its own. */
  timeMs?: number;
  sweep?: number;
  phaseDeg?: number;
  /** Absent when the reading names none, and is then taken to be at the site's own. */
  frequencyHz?: number;
}

/** Several ports read at once. */
export interface Row {
  ports: readonly string[];
  powersDbm: (number | null)[];
  timeMs?: number;
  sweep?: number;
  /** Of every reading in the row. */
  frequencyHz?: number;
  /** The row is a sweep by itself, whatever its gaps and its time, as in a wide file. */
  whole?: true;
}

export type Arrival = Reading | Row;
