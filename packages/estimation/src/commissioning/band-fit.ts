// Still paths across a band. Each reflection has one amplitude, one excess path and one direction, which few ports can fix.
import { dot } from '../dot.ts';
import { Cholesky } from '../numerics/cholesky.ts';
import { indexes } from '../numerics/statistics.ts';
import type { Place } from './field.ts';

/** What holds each step back, against the readings' own weight. It also stills the freedom that no reading sees. */
const DAMPING = 1e-3;

export interface BandReading {
  port: number;
  /** Which of the band's frequencies it is. */
  frequency: number;
  /** Its frequency over the site's own. */
  ratio: number;
  /** How far its frequency is from the site's own, in widths of the band. */
  detuning: number;
  /** Nepers. */
  level: number;
}

export interface Reflection {
  /** Against the strongest path. */
  re: number;
  im: number;
  /** The cycles by which it falls behind across the band, and then its offset along each axis. */
  course: number[];
}

export interface BandField {
  reflections: Reflection[];
  /** In nepers: per port, and per frequency. */
  gains: number[];
  spectrum: number[];
}

/** Radians by which each number of a course turns a reflection. */
const ratesOf = ({ ratio, detuning }: BandReading, place: Place): number[] =>
  [-detuning, ...place.map((length) => ratio * length)].map((cycles) => 2 * Math.PI * cycles);

export interface Modelled {
  /** The reading's amplitude, without its port's gain and the spectrum. */
  read: number;
  size: number;
  /** The field's phase, as a unit vector. */
  cos: number;
  sin: number;
}

export function modelled(field: BandField, reading: BandReading, place: Place): Modelled {
  const rates = ratesOf(reading, place);
  let [re, im] = [1, 0];
  for (const own of field.reflections) {
    const phase = dot(own.course, rates);
    re += own.re * Math.cos(phase) - own.im * Math.sin(phase);
    im += own.re * Math.sin(phase) + own.im * Math.cos(phase);
  }
  const size = Math.sqrt(re * re + im * im) + 1e-9;
  const read = Math.exp(reading.level - field.gains[reading.port] - field.spectrum[reading.frequency]);
  return { read, size, cos: re / size, sin: im / size };
}

export const squaresOf = (field: BandField, readings: readonly BandReading[], places: readonly Place[]): number =>
  readings.reduce((sum, reading) => {
    const { read, size } = modelled(field, reading, places[reading.port]);
    return sum + (read - size) ** 2;
  }, 0);

/** Damped Gauss-Newton steps in all the unknowns together. */
export function fitBand(
  start: BandField,
  readings: readonly BandReading[],
  places: readonly Place[],
  steps: number,
): BandField {
  let [field, squares, damping] = [start, squaresOf(start, readings, places), DAMPING];
  for (let step = 0; step < steps; step++) {
    const tried = stepped(field, readings, places, damping);
    const reached = squaresOf(tried, readings, places);
    if (!(reached < squares)) damping *= 30;
    else if (reached > 0.995 * squares) return tried;
    else [field, squares] = [tried, reached];
  }
  return field;
}

function stepped(
  field: BandField,
  readings: readonly BandReading[],
  places: readonly Place[],
  damping: number,
): BandField {
  const { reflections, gains, spectrum } = field;
  const [width, first] = [3 + places[0].length, gains.length + spectrum.length];
  const columns = indexes(first + width * reflections.length).map(() => readings.map(() => 0));
  const residuals = readings.map((reading, row) => {
    const rates = ratesOf(reading, places[reading.port]);
    const { read, size, cos, sin } = modelled(field, reading, places[reading.port]);
    columns[reading.port][row] = columns[gains.length + reading.frequency][row] = read;
    reflections.forEach(({ re, im, course }, at) => {
      const phase = dot(course, rates);
      const byRe = cos * Math.cos(phase) + sin * Math.sin(phase);
      const byIm = sin * Math.cos(phase) - cos * Math.sin(phase);
      [byRe, byIm, ...rates.map((rate) => rate * (re * byIm - im * byRe))].forEach(
        (slope, part) => (columns[first + width * at + part][row] = slope),
      );
    });
    return read - size;
  });
  const change = new Cholesky(columns.length, (a, b) =>
    a === b ? (1 + damping) * dot(columns[a], columns[a]) + damping : dot(columns[a], columns[b]),
  ).solve(columns.map((column) => dot(column, residuals)));
  return {
    gains: gains.map((gain, port) => gain + change[port]),
    spectrum: spectrum.map((level, at) => level + change[gains.length + at]),
    reflections: reflections.map(({ re, im, course }, at) => {
      const [byRe, byIm, ...along] = change.subarray(first + width * at, first + width * (at + 1));
      return { re: re + byRe, im: im + byIm, course: course.map((value, part) => value + along[part]) };
    }),
  };
}
