// A path as events speak of it.
import { type Angles, type KnownPath, type PathLabel, type Sighting, USUAL_WITHIN_DEG } from '@fringewatch/contracts';
import { RADIANS_PER_DEGREE } from '@fringewatch/field';
import type { Portrait } from './wording.ts';

type Known = Omit<KnownPath, 'name'> & { name?: string };

/** A track's own label comes first, and then the nearest of the site file's paths and of the other labels. */
export function portraitOf(
  sighting: Sighting,
  track: number,
  paths: readonly KnownPath[],
  labels: readonly PathLabel[],
): Portrait & { known?: Known } {
  const labelled = labels.map((label) => ({ ...label, withinDeg: USUAL_WITHIN_DEG }));
  const known =
    labelled.find((label) => label.track === track) ?? nearestKnown(sighting.state, [...paths, ...labelled]);
  return { ...sighting, ...(known && { known, name: known.name }) };
}

function nearestKnown(angles: Angles, paths: readonly Known[]): Known | undefined {
  return paths
    .map((path) => ({ path, apartDeg: degreesApart(angles, path) }))
    .filter(({ path, apartDeg }) => apartDeg <= path.withinDeg)
    .sort((a, b) => a.apartDeg - b.apartDeg)
    .at(0)?.path;
}

/** The angle between two directions, from the coordinates that both give. It is infinite if they share none. */
function degreesApart({ azimuthDeg, elevationDeg }: Angles, known: Known): number {
  const turn = azimuthDeg === null || known.azimuthDeg === undefined ? null : azimuthDeg - known.azimuthDeg;
  const rise = elevationDeg === null || known.elevationDeg === undefined ? null : [elevationDeg, known.elevationDeg];
  if (turn === null && rise === null) return Infinity;
  const [a, b] = (rise ?? [0, 0]).map((degrees) => degrees * RADIANS_PER_DEGREE);
  const cosine = Math.sin(a) * Math.sin(b) + Math.cos(a) * Math.cos(b) * Math.cos((turn ?? 0) * RADIANS_PER_DEGREE);
  return Math.acos(Math.max(-1, Math.min(1, cosine))) / RADIANS_PER_DEGREE;
}
