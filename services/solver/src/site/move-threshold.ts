import { type Angles, movedCosinesOf } from '@fringewatch/contracts';
import { cosinesOf, RADIANS_PER_DEGREE } from '@fringewatch/field';
import type { Context } from './context.ts';
import { distance, lengthOf, minus, type Vector } from './vectors.ts';

/**
 * The threshold for a path that has come `move` from its baseline and now lies at `placed`. A degree is fewer
 * cosines towards the horizon, which counts wherever the path's bearing is known.
 */
export function movedThreshold(move: Vector, placed: Angles | undefined, { rules, prepared }: Context): number {
  const now = placed && cosinesSeen(placed, prepared.aperture.axis);
  if (rules.movedDeg === undefined || !now) return movedCosinesOf(rules);
  const chord = distance(onSky(now), onSky(minus(now, move)));
  const turnedDeg = (2 * Math.asin(Math.min(1, chord / 2))) / RADIANS_PER_DEGREE;
  if (turnedDeg < 1e-9) return movedCosinesOf(rules);
  return Math.max(rules.movedCosines ?? 0, (lengthOf(move) * rules.movedDeg) / turnedDeg);
}

function cosinesSeen(
  { azimuthDeg, elevationDeg }: Angles,
  axis: Context['prepared']['aperture']['axis'],
): Vector | undefined {
  if (elevationDeg === null) return undefined;
  const up = Math.sin(elevationDeg * RADIANS_PER_DEGREE);
  if (azimuthDeg === null) return axis && [up, 0];
  const { u, v } = cosinesOf({ azimuthDeg, elevationDeg });
  return axis ? [u * axis.x + v * axis.y + up * axis.z, 0] : [u, v];
}

function onSky([u, v]: Vector): Vector {
  const radius = Math.max(1, Math.hypot(u, v));
  return [u / radius, v / radius, Math.sqrt(Math.max(0, 1 - (u * u + v * v) / radius ** 2))];
}
