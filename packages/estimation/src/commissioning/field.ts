// The field that a recording shows: paths that keep their directions, and have a free amplitude and phase in each look.
import { dot } from '../dot.ts';
import { LEAST_MISFIT } from './constants.ts';
import type { Look } from './looks.ts';

/** In wavelengths, along each of the aperture's axes. */
export type Place = readonly number[];

export interface Field {
  /**
   * Each path but the first, which is the reference: its offset along each axis and then, if the fronts are curved, the
   * cycles for each product of two axes.
   */
  paths: number[][];
  /** Per look: the first path's amplitude, and then the real and imaginary parts of each other's. */
  amplitudes: number[][];
  /** Per port, in nepers. */
  gains: number[];
}

/** Radians by which each of a path's numbers turns it at a place. */
export function ratesAt(place: Place, count: number): number[] {
  const [x, y = 0] = place;
  return [...place, x * x, x * y, y * y].slice(0, count).map((length) => 2 * Math.PI * length);
}

/** Per path: its phase at a place, at the site's own frequency. */
export const phasesAt = ({ paths }: Field, place: Place): number[] =>
  paths.map((path) => dot(path, ratesAt(place, path.length)));

export function sizeAt(amplitudes: readonly number[], phases: readonly number[], ratio: number): number {
  let [re, im] = [amplitudes[0], 0];
  for (let path = 0; path < phases.length; path++) {
    const cos = Math.cos(ratio * phases[path]);
    const sin = Math.sin(ratio * phases[path]);
    re += amplitudes[2 * path + 1] * cos - amplitudes[2 * path + 2] * sin;
    im += amplitudes[2 * path + 1] * sin + amplitudes[2 * path + 2] * cos;
  }
  return Math.sqrt(re * re + im * im);
}

/** How far a port's readings are from what is expected in each look, with the gain that suits them best. */
export function misfitTo(looks: readonly Look[], port: number, expected: (look: number) => number): number {
  let [both, own, theirs, count] = [0, 0, 0, 0];
  looks.forEach(({ amplitudes, weights }, look) => {
    if (weights[port] === 0) return;
    const [read, fitted] = [weights[port] * amplitudes[port], weights[port] * expected(look)];
    both += read * fitted;
    own += read * read;
    theirs += fitted * fitted;
    count++;
  });
  return Math.max(0, own - both ** 2 / (theirs + 1e-30)) / Math.max(1, count) + LEAST_MISFIT;
}

/** The misfit of a port's readings if its antenna stands at this place. */
export function misfitAt(looks: readonly Look[], field: Field, port: number, place: Place): number {
  const phases = phasesAt(field, place);
  return misfitTo(looks, port, (look) => sizeAt(field.amplitudes[look], phases, looks[look].ratio));
}

/** Each path's mean power, the reference first. */
export function powersOf({ paths, amplitudes }: Field): number[] {
  const meanOf = (at: number): number => amplitudes.reduce((sum, own) => sum + own[at] ** 2, 0) / amplitudes.length;
  return [meanOf(0), ...paths.map((_, path) => meanOf(2 * path + 1) + meanOf(2 * path + 2))];
}
