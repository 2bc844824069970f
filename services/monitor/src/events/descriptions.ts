// A path as events speak of it.
import type { KnownPath, Sighting } from '@fringewatch/contracts';
import { RADIANS_PER_DEGREE } from '@fringewatch/field';
import type { Angles, Portrait } from './wording.ts';

export function portraitOf(sighting: Sighting, paths: readonly KnownPath[]): Portrait & { known?: KnownPath } {
  const known = nearestKnown(sighting.state, paths);
  return { ...sighting, ...(known && { known, name: known.name }) };
}

function nearestKnown(angles: Angles, paths: readonly KnownPath[]): KnownPath | undefined {
  return paths
    .map((path) => ({ path, apartDeg: degreesApart(angles, path) }))
    .filter(({ path, apartDeg }) => apartDeg <= path.withinDeg)
    .sort((a, b) => a.apartDeg - b.apartDeg)
    .at(0)?.path;
}

/** Over the angles that both give; infinite if they share none. */
function degreesApart({ azimuthDeg, elevationDeg }: Angles, known: KnownPath): number {
  const turn = azimuthDeg === null || known.azimuthDeg === undefined ? null : azimuthDeg - known.azimuthDeg;
  const rise = elevationDeg === null || known.elevationDeg === undefined ? null : [elevationDeg, known.elevationDeg];
  if (turn === null && rise === null) return Infinity;
  const [a, b] = (rise ?? [0, 0]).map((degrees) => degrees * RADIANS_PER_DEGREE);
  const cosine = Math.sin(a) * Math.sin(b) + Math.cos(a) * Math.cos(b) * Math.cos((turn ?? 0) * RADIANS_PER_DEGREE);
  return Math.acos(Math.max(-1, Math.min(1, cosine))) / RADIANS_PER_DEGREE;
}
