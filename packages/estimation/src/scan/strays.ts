// Each stray in a range engineer's terms: its level below the direct wave, its angle from it, and its likely place.
import {
  type Bearing,
  bearingAlong,
  type Component,
  dotOf,
  type Placement,
  RADIANS_PER_DEGREE,
  type ScanKind,
  type Scene,
  type Stray,
  toAperture,
  vectorOf,
} from '@fringewatch/field';
import { reflectorOf } from '../directions/delays.ts';
import type { PreparedSetup } from '../prepared.ts';

/** Degrees. An angle is given when every candidate that the readings leave agrees on it this well. */
const AGREEMENT_DEG = 1;
/** Metres. This stands for a source whose wave is plane. */
export const DISTANT_M = 1e7;

const clamped = (cosine: number): number => Math.min(1, Math.max(-1, cosine));

export function describeStrays(
  setup: PreparedSetup,
  kind: ScanKind,
  { origin }: Scene,
  { components, alternatives }: Placement,
  rangeM = DISTANT_M,
): Stray[] {
  const { aperture, anchor } = setup;
  const isLine = aperture.kind === 'line';
  const stated = anchor?.kind === 'strongest' ? toAperture(aperture, vectorOf(anchor)).u : undefined;
  const directCosine = origin?.u ?? stated;
  /** One line fixes only a cone about itself. On it, the nearest to the direct wave is in the plane of the two. */
  const bearingOf = ({ azimuthDeg, elevationDeg, du }: Component): Bearing | undefined => {
    if (!isLine) return azimuthDeg === null || elevationDeg === null ? undefined : { azimuthDeg, elevationDeg };
    if (directCosine === undefined || Math.abs(directCosine + du) > 1.05) return undefined;
    const u = clamped(directCosine + du);
    return bearingAlong({ u, v: 0, w: Math.sqrt(1 - u * u) });
  };
  const angleIn = (list: Component[], index: number): number => {
    const [direct, stray] = [list[0], list[index]].map(bearingOf);
    return direct && stray ? Math.acos(clamped(dotOf(vectorOf(direct), vectorOf(stray)))) / RADIANS_PER_DEGREE : NaN;
  };

  return components.slice(1).map((component, at) => {
    const index = at + 1;
    const { powerDbm, sigma } = component;
    const angleDeg = angleIn(components, index);
    const isFixed =
      Number.isFinite(angleDeg) &&
      alternatives.every((list) => !(Math.abs(angleIn(list, index) - angleDeg) > AGREEMENT_DEG));
    const stray: Stray = {
      component: index,
      levelDb: powerDbm - components[0].powerDbm,
      angleDeg: isFixed ? angleDeg : null,
      sigma: { levelDb: sigma.powerDb },
    };
    if (isFixed) {
      // Near grazing, a small error of the cosines is a large one of the angle, but no larger than its square root.
      const error = Math.max(sigma.du ?? 0, sigma.dv ?? 0);
      const slope = kind === 'range' ? Math.abs(Math.cos(angleDeg * RADIANS_PER_DEGREE)) : 1;
      stray.sigma.angleDeg = error / Math.max(slope, Math.sqrt(error / 2), 1e-9) / RADIANS_PER_DEGREE;
    }
    const [direct, own] = [components[0], component].map(bearingOf);
    const isPlaced = alternatives.length === 0 && component.sideKnown !== false && (!isLine || aperture.axis!.x > 0.99);
    const place = isPlaced && direct && own && reflectorOf({ ...component, ...own }, direct, rangeM)?.at;
    return place && (kind === 'range' || !isLine) ? { ...stray, place } : stray;
  });
}
