// The sky of an array that isn't level: a tilted or upright panel, uneven ground, or a tower.
import {
  added,
  type Aperture,
  bearingAlong,
  crossOf,
  dotOf,
  fromAperture,
  lengthOf,
  RADIANS_PER_DEGREE,
  scaledBy,
  toAperture,
  unitOf,
  type Vector,
} from '@fringewatch/field';
import { sigmaOfAcosDeg, sigmaOfAzimuthDeg } from './angle-sigmas.ts';
import { type Bounds, degreesOutside } from './bounds.ts';
import {
  FROM_BELOW_GAIN,
  LEAST_ERROR_SHARE,
  LEAST_GROUND_RISE,
  LEAST_STEP,
  MOST_STEPS,
  SIGMAS_TO_RULE_OUT,
  UNKNOWN_VARIANCE,
  WEIGHED_ERROR_SHARE,
} from './constants.ts';
import { AXES, type Covariance, inverseOf, productOf, quadraticOf, sigmaAlong, sumOf } from './covariance.ts';
import { depthOf } from './depth.ts';
import type { Angles, Sky } from './angles.ts';

interface Projection {
  unit: Vector;
  chiSquared: number;
}

/** `front` is a direction, east, north and up, on the side of a panel that is listed first. */
export function solidSky(aperture: Aperture, bounds: Bounds, front: Vector, leastError: Covariance): Sky {
  const depth = depthOf(aperture);
  const [low, high] = bounds.elevationDeg;
  const [up, ahead] = [AXES[2], front].map((vector) => toAperture(aperture, vector));

  return (at, fitted, systematic, reported = fitted) => {
    const hasDepth = fitted.ww < UNKNOWN_VARIANCE / 2;
    const thin = hasDepth ? depth.normal : AXES[2];
    const isOnGround = Math.abs(dotOf(thin, up)) > LEAST_GROUND_RISE;
    const normal = dotOf(thin, isOnGround ? up : ahead) < 0 ? scaledBy(thin, -1) : thin;
    const loose = sumOf(sumOf(fitted, systematic), leastError, LEAST_ERROR_SHARE ** 2);
    const isDeep = hasDepth && depth.fixesBearings;
    const tight = sumOf(fitted, loose, WEIGHED_ERROR_SHARE);
    const sigmasOf = (unit: Vector, covariance: Covariance): ((tangent: Vector) => number) =>
      isDeep ? deepSigmas(unit, covariance, tight) : thinSigmas(unit, covariance, normal);

    const found: { angles: Angles; chiSquared: number }[] = [];
    for (const { unit: allowed, chiSquared } of projections(at, inverseOf(loose), normal)) {
      if (!(chiSquared <= SIGMAS_TO_RULE_OUT ** 2)) continue;
      const unit = isDeep ? descended(at, inverseOf(tight), allowed).unit : allowed;
      const direction = fromAperture(aperture, unit);
      const { azimuthDeg, elevationDeg } = bearingAlong(direction);
      const radius = Math.hypot(direction.u, direction.v);
      const across = toAperture(aperture, radius > 0 ? unitOf(crossOf(direction, AXES[2])) : AXES[0]);
      const upward = crossOf(across, unit);
      const margin = sigmasOf(unit, loose);
      const outside = Math.max(low - elevationDeg, elevationDeg - high) * RADIANS_PER_DEGREE;
      if (outside > SIGMAS_TO_RULE_OUT * margin(upward)) continue;
      const aside = Math.min(90, degreesOutside(bounds, azimuthDeg)) * RADIANS_PER_DEGREE;
      if (radius * Math.sin(aside) > SIGMAS_TO_RULE_OUT * margin(across)) continue;

      const sigma = sigmasOf(unit, reported);
      const sigmaAzimuthDeg = sigmaOfAzimuthDeg(radius, sigma(across), sigma(upward) * Math.abs(direction.w));
      const angles: Angles =
        low === high
          ? { azimuthDeg, elevationDeg: low, sigmaAzimuthDeg, assumed: ['elevationDeg'] }
          : { azimuthDeg, elevationDeg, sigmaAzimuthDeg, sigmaElevationDeg: sigma(upward) / RADIANS_PER_DEGREE };
      found.push({ angles, chiSquared });
    }
    // Like a level array, one on the ground takes a wave and its ground reflection for one wave, from above.
    if (found.length > 1 && isOnGround && found[0].chiSquared - found[1].chiSquared < FROM_BELOW_GAIN) found.pop();
    return found.map(({ angles }) => angles);
  };
}

/** The unit vectors nearest a point under these weights: one on each side of a thin array, the `normal`'s first. */
function projections(point: Vector, weights: Covariance, normal: Vector): Projection[] {
  const inPlane = added(point, normal, -dotOf(point, normal));
  const height = Math.sqrt(Math.max(0, 1 - dotOf(inPlane, inPlane)));
  const front = descended(point, weights, unitOf(added(inPlane, normal, height)));
  if (height === 0) return [front];
  const back = descended(point, weights, unitOf(added(inPlane, normal, -height)));
  // They are two answers only if the sphere between them fits worse than both.
  const between = unitOf(added(added(front.unit, back.unit), inPlane, LEAST_STEP));
  const ridge = quadraticOf(weights, added(between, point, -1));
  if (!(ridge <= Math.max(front.chiSquared, back.chiSquared) + 1)) return [front, back];
  return [back.chiSquared < front.chiSquared - 1 ? back : front];
}

/** Newton's method on the sphere, with the step halved until it gains. */
function descended(point: Vector, weights: Covariance, start: Vector): Projection {
  const at = (unit: Vector): Projection => ({ unit, chiSquared: quadraticOf(weights, added(unit, point, -1)) });
  let best = at(start);
  for (let steps = 0; steps < MOST_STEPS; steps++) {
    const { unit } = best;
    const a = tangentTo(unit);
    const b = crossOf(unit, a);
    const slope = productOf(weights, added(point, unit, -1));
    const curvature = Math.max(0, dotOf(slope, unit)) + 1 / UNKNOWN_VARIANCE;
    const [aa, ab, bb] = [quadraticOf(weights, a), quadraticOf(weights, a, b), quadraticOf(weights, b)];
    const [byA, byB] = [dotOf(slope, a), dotOf(slope, b)];
    const determinant = (aa + curvature) * (bb + curvature) - ab * ab;
    const step = added(
      scaledBy(a, ((bb + curvature) * byA - ab * byB) / determinant),
      b,
      ((aa + curvature) * byB - ab * byA) / determinant,
    );
    // A step that would gain under a hundredth of a sigma isn't taken.
    if (!(dotOf(step, slope) > 1e-4)) break;
    let next = at(unitOf(added(unit, step)));
    for (let share = 0.5; next.chiSquared > best.chiSquared && share > 0.01; share /= 2)
      next = at(unitOf(added(unit, step, share)));
    if (!(next.chiSquared < best.chiSquared)) break;
    best = next;
  }
  return best;
}

const tangentTo = (unit: Vector): Vector => unitOf(crossOf(unit, AXES[Math.abs(unit.w) < 0.9 ? 2 : 0]));

/** The projection takes out the radial error, and with it what the weights tie to that. */
function deepSigmas(unit: Vector, covariance: Covariance, weighed: Covariance): (tangent: Vector) => number {
  const tied = productOf(weighed, unit);
  return (tangent) => sigmaAlong(covariance, added(tangent, unit, -dotOf(tangent, tied) / dotOf(unit, tied)));
}

/** The angle from a thin array's plane shows in the cosines along it, poorly at grazing, and a little in its depth. */
function thinSigmas(unit: Vector, covariance: Covariance, normal: Vector): (tangent: Vector) => number {
  const inPlane = added(unit, normal, -dotOf(unit, normal));
  const radius = lengthOf(inPlane);
  const outward = radius > LEAST_STEP ? unitOf(inPlane) : tangentTo(normal);
  const across = crossOf(normal, outward);
  const meridian = crossOf(across, unit);
  const byPlane = sigmaOfAcosDeg(radius, sigmaAlong(covariance, outward)) * RADIANS_PER_DEGREE;
  const sigmaMeridian = 1 / Math.hypot(1 / byPlane, radius / sigmaAlong(covariance, normal));
  const sigmaAcross = sigmaAlong(covariance, across);
  return (tangent) => Math.hypot(sigmaMeridian * dotOf(tangent, meridian), sigmaAcross * dotOf(tangent, across));
}
