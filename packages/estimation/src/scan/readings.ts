// A scan's readings as the fit takes them, and selections of them.
import { type ScanKind, seededRandom, shuffled } from '@fringewatch/field';
import { indexes } from '../numerics/statistics.ts';
import { READINGS_PER_FREQUENCY } from './constants.ts';

export interface Complexes {
  re: Float64Array;
  im: Float64Array;
}

/** What all selections of one scan's readings have in common. */
export interface ScanFrame {
  /** Per axis, in wavelengths: how far the places reach from the centre. */
  halfWidths: number[];
  /** Per frequency: its ratio to the central one. */
  ratios: number[];
  /** The index of the frequency nearest the centre. */
  central: number;
  /** How far either way a stray's offset is searched along each axis and then, with a band, its delay in wavelengths. */
  reaches: number[];
  /** The shortest of an offset's aliases. */
  wrapped(offset: number[]): number[];
  kind: ScanKind;
  /** The products spent so far. */
  work: number;
}

/** Lists have one entry per reading. Readings are in order of frequency, and then as they were given. */
export interface Readings {
  frame: ScanFrame;
  count: number;
  /** Per axis, in wavelengths of the central frequency from the centre. */
  places: Float64Array[];
  frequency: Int32Array;
  /** From −1 to 1. */
  time?: Float64Array;
  /** In units of the median reading. */
  amplitude: Float64Array;
  /** Of unit length. */
  phasor?: Complexes;
  /** The square roots of the weights: of the error along the reading and, with phase, across it. */
  weights: Float64Array[];
  /** The bases that have been worked out, by name. */
  bases: Map<string, Float64Array>;
}

export function picked(list: Float64Array, rows: readonly number[]): Float64Array {
  const result = new Float64Array(rows.length);
  for (let at = 0; at < rows.length; at++) result[at] = list[rows[at]];
  return result;
}

/** `rows` must ascend. */
export function selection(readings: Readings, rows: readonly number[]): Readings {
  const { frame, places, frequency, time, amplitude, phasor, weights } = readings;
  return {
    frame,
    count: rows.length,
    places: places.map((list) => picked(list, rows)),
    frequency: Int32Array.from(rows, (row) => frequency[row]),
    time: time && picked(time, rows),
    amplitude: picked(amplitude, rows),
    phasor: phasor && { re: picked(phasor.re, rows), im: picked(phasor.im, rows) },
    weights: weights.map((list) => picked(list, rows)),
    bases: new Map(),
  };
}

export const atFrequency = (readings: Readings, frequency: number): Readings =>
  selection(
    readings,
    indexes(readings.count).filter((row) => readings.frequency[row] === frequency),
  );

/** About `most` readings, drawn at random since an even step would make aliases. The central frequency is among them. */
export function thinned(readings: Readings, most: number): Readings {
  if (readings.count <= most) return readings;
  const { ratios, central } = readings.frame;
  const random = seededRandom(1);
  const each = Math.min(READINGS_PER_FREQUENCY, readings.count / ratios.length);
  const kept = new Set([central, ...shuffled(indexes(ratios.length), random).slice(0, Math.floor(most / each))]);
  const rows = indexes(readings.count).filter((row) => kept.has(readings.frequency[row]));
  return selection(
    readings,
    rows.filter(() => random.uniform() * rows.length < most),
  );
}

/** The runs of readings that share a frequency. */
export function runsOf({ count, frequency }: Readings): { frequency: number; from: number; to: number }[] {
  const runs = [];
  for (let from = 0, to = 1; from < count; to++) {
    if (to < count && frequency[to] === frequency[from]) continue;
    runs.push({ frequency: frequency[from], from, to });
    from = to;
  }
  return runs;
}

/** The values that were read, less the gains that each frequency takes for itself. */
export const freedomOf = (readings: Readings): number =>
  readings.weights.length * (readings.count - runsOf(readings).length);
