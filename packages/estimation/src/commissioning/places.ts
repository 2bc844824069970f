// The ports' places and the paths' offsets as the fits take them, and back in the terms of a scene.
import type { Scene } from '@fringewatch/field';
import { indexes } from '../numerics/statistics.ts';
import type { PreparedSetup } from '../prepared.ts';
import { OFFSET_SIGMA_BEAMS, SHOWS_WITHIN_DB } from './constants.ts';
import type { Place } from './field.ts';
import type { Mistake } from './mistakes.ts';

/** From the ports' centre, where the paths' directions are then measured. */
export function placesOf({ aperture: { kind, x, y, z } }: PreparedSetup): Place[] {
  const axes = kind === 'line' ? [x] : kind === 'solid' ? [x, y, z!] : [x, y];
  const centre = axes.map((list) => list.reduce((sum, place) => sum + place) / list.length);
  return x.map((_, port) => axes.map((list, axis) => list[port] - centre[axis]));
}

/** The places at which the ports stand if this mistake was made. */
export function mended(places: readonly Place[], mistake: Mistake): Place[] {
  const { ports } = mistake;
  return places.map((place, port) => {
    if (!ports.includes(port)) return place;
    if (mistake.kind === 'misplaced') return place.map((value, axis) => value + mistake.move[axis]);
    return places[ports[(ports.indexOf(port) + 1) % ports.length]];
  });
}

/** `powers` begins with that of the reference path, which has no entry in `offsets`. */
export function sceneOf({ aperture }: PreparedSetup, offsets: readonly number[][], powers: readonly number[]): Scene {
  const axes = { line: 1, plane: 2, solid: 3 }[aperture.kind];
  const [strongest, ...others] = indexes(powers.length).sort((a, b) => powers[b] - powers[a]);
  const levelOf = (path: number): number => 10 * Math.log10(powers[path] / powers[strongest]);
  const shown = [strongest, ...others.filter((path) => levelOf(path) > -SHOWS_WITHIN_DB)];
  const offsetOf = (path: number, axis: number): number =>
    axis < axes ? (offsets[path - 1]?.[axis] ?? 0) - (offsets[strongest - 1]?.[axis] ?? 0) : 0;
  const widths = [aperture.span, aperture.span, aperture.z ? Math.max(...aperture.z) - Math.min(...aperture.z) : 1];
  const covarianceIn = (count: number): number[] =>
    indexes(count * shown.length).flatMap((row, _, all) =>
      all.map((column) => (row === column && row >= count ? (OFFSET_SIGMA_BEAMS / widths[row % count]) ** 2 : 0)),
    );
  return {
    waves: shown.map((path) => ({
      powerDbm: levelOf(path),
      phaseDeg: 0,
      du: offsetOf(path, 0),
      dv: offsetOf(path, 1),
      ...(axes === 3 && { dw: offsetOf(path, 2) }),
    })),
    covariance: covarianceIn(2),
    ...(axes === 3 && { solidCovariance: covarianceIn(3) }),
  };
}
