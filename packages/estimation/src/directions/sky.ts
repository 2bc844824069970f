import {
  type Aperture,
  type Axis,
  compassDeg,
  isUpright,
  RADIANS_PER_DEGREE,
  type Vector,
  vectorOf,
} from '@fringewatch/field';
import type { PreparedSetup } from '../prepared.ts';
import { acosDeg, sigmaOfAcosDeg, sigmaOfAzimuthDeg } from './angle-sigmas.ts';
import { type Angles, NO_ANGLES, type Sky } from './angles.ts';
import { type Bounds, boundsOf, degreesOutside } from './bounds.ts';
import { ARRAY_ERROR, LEAST_RISE, SIGMAS_TO_RULE_OUT } from './constants.ts';
import { AXES, type Covariance, NO_ERROR, sigmaAlong, sumOf } from './covariance.ts';
import { depthOf } from './depth.ts';
import { solidSky } from './solid-sky.ts';

/** A mast that leans sees a little of each wave's azimuth, which is unknown, as elevation. */
export function leanOf({ axis }: Aperture): Covariance {
  return axis && isUpright(axis) ? { ...NO_ERROR, uu: axis.x ** 2 + axis.y ** 2 } : NO_ERROR;
}

export function skyOf(prepared: PreparedSetup): Sky {
  const { aperture, anchor } = prepared;
  const { axis } = aperture;
  if (aperture.kind === 'solid' || aperture.axes) {
    const bounds = boundsOf(prepared, true);
    const azimuthDeg = anchor && anchor.kind !== 'ground' ? anchor.azimuthDeg : bounds.middleAzimuthDeg;
    const error = sumOf(NO_ERROR, depthOf(aperture).beam, (ARRAY_ERROR / Math.max(1, aperture.span)) ** 2);
    return solidSky(aperture, bounds, vectorOf({ azimuthDeg, elevationDeg: 0 }), error);
  }
  const bounds = boundsOf(prepared, axis !== undefined && Math.abs(axis.z) >= LEAST_RISE);
  if (!axis) return skyOverPlane(bounds);
  const sky = skyAlongLine(axis, bounds);
  if (anchor?.kind !== 'ground') return sky;
  // Over ground the sector describes the paths from above, and each has its image below.
  const [low, high] = bounds.elevationDeg;
  const images = skyAlongLine(axis, { ...bounds, elevationDeg: [-high, -low] });
  return (at, ...errors) => (at.u >= 0 ? sky : images)(at, ...errors);
}

const cosDeg = (degrees: number): number => Math.cos(degrees * RADIANS_PER_DEGREE);
const sinDeg = (degrees: number): number => Math.sin(degrees * RADIANS_PER_DEGREE);
const atan2Deg = (y: number, x: number): number => Math.atan2(y, x) / RADIANS_PER_DEGREE;
const margin = (covariance: Covariance, systematic: Covariance, along: Vector): number =>
  SIGMAS_TO_RULE_OUT * Math.hypot(sigmaAlong(covariance, along), sigmaAlong(systematic, along));

function skyOverPlane(bounds: Bounds): Sky {
  const [low, high] = bounds.elevationDeg;
  const [inner, outer] = [cosDeg(high), cosDeg(low)];
  return ({ u, v }, covariance, systematic, reported = covariance) => {
    const radius = Math.sqrt(u * u + v * v);
    const outward = radius ? { u: u / radius, v: v / radius, w: 0 } : AXES[1];
    const across = { u: outward.v, v: -outward.u, w: 0 };
    if (Math.max(radius - outer, inner - radius) > margin(covariance, systematic, outward)) return [];
    const azimuthDeg = compassDeg(atan2Deg(u, v));
    const outsideDeg = Math.min(90, degreesOutside(bounds, azimuthDeg));
    if (radius * sinDeg(outsideDeg) > margin(covariance, systematic, across)) return [];
    const [sigmaOutward, sigmaAcross] = [sigmaAlong(reported, outward), sigmaAlong(reported, across)];
    const sigmaAzimuthDeg = sigmaOfAzimuthDeg(radius, sigmaAcross, sigmaOutward);
    if (low === high) return [{ azimuthDeg, elevationDeg: low, sigmaAzimuthDeg, assumed: ['elevationDeg'] }];
    const sigmaElevationDeg = sigmaOfAcosDeg(radius, sigmaOutward);
    return [{ azimuthDeg, elevationDeg: acosDeg(radius), sigmaAzimuthDeg, sigmaElevationDeg }];
  };
}

/**
 * A line tells only the cone round it on which a wave lies. That is an elevation if the line is upright. Otherwise
 * it gives an azimuth if the elevation is known.
 */
function skyAlongLine(axis: Axis, bounds: Bounds): Sky {
  const [low, high] = bounds.elevationDeg;
  const level = Math.hypot(axis.x, axis.y);
  const headingDeg = atan2Deg(axis.x, axis.y);
  const reach = (sign: number): number => {
    const ahead = level * cosDeg(degreesOutside(bounds, sign > 0 ? headingDeg : headingDeg + 180));
    const best = Math.max(low, Math.min(high, atan2Deg(sign * axis.z, ahead)));
    return Math.max(...[low, best, high].map((angle) => ahead * cosDeg(angle) + sign * axis.z * sinDeg(angle)));
  };
  const [least, most] = [-reach(-1), reach(1)];

  return ({ u }, covariance, systematic, reported = covariance) => {
    const sigma = sigmaAlong(reported, AXES[0]);
    if (Math.max(u - most, least - u) > margin(covariance, systematic, AXES[0])) return [];
    if (isUpright(axis)) {
      const sine = u / axis.z;
      return [{ azimuthDeg: null, elevationDeg: 90 - acosDeg(sine), sigmaElevationDeg: sigmaOfAcosDeg(sine, sigma) }];
    }
    if (low !== high) return [NO_ANGLES];
    // The cone meets the known elevation on either side of the line.
    const size = level * cosDeg(low);
    const cosine = (u - axis.z * sinDeg(low)) / size;
    const openingDeg = acosDeg(cosine);
    const azimuths = (openingDeg % 180 === 0 ? [1] : [1, -1]).map((side) => compassDeg(headingDeg + side * openingDeg));
    const marginDeg = sigmaOfAcosDeg(cosine, margin(covariance, systematic, AXES[0]) / size);
    const sigmaAzimuthDeg = sigmaOfAcosDeg(cosine, sigma / size);
    const inside = azimuths.filter((azimuthDeg) => degreesOutside(bounds, azimuthDeg) === 0);
    return (inside.length > 0 ? inside : azimuths)
      .filter((azimuthDeg) => degreesOutside(bounds, azimuthDeg) <= marginDeg)
      .map((azimuthDeg): Angles => ({ azimuthDeg, elevationDeg: low, sigmaAzimuthDeg, assumed: ['elevationDeg'] }));
  };
}
