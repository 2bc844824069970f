// Coupling depends on where the waves really come from, which the anchor leaves open between mirror images.
import { type Component, cosinesOf, RADIANS_PER_DEGREE, type Scene } from '@fringewatch/field';
import { place } from '../directions/index.ts';
import type { Orientation } from '../model/term.ts';
import type { FitWave } from '../model/waves.ts';
import type { PreparedSetup } from '../prepared.ts';

/** Of the strongest wave's amplitude. Coupling may invent a weaker one. */
const LEAST_AMPLITUDE = 0.17;

/** At most one for each mirror image; none without bearings. The first path must be the strongest. */
export function orientationsOf(
  setup: PreparedSetup,
  paths: readonly Pick<FitWave, 'amplitude' | 'offset'>[],
): Orientation[] {
  const strong = paths.filter((path, index) => index === 0 || path.amplitude > LEAST_AMPLITUDE * paths[0].amplitude);
  const isSolid = setup.aperture.z !== undefined;
  const originsOf = (waves: Scene['waves']): Orientation[] => {
    const { components, alternatives } = place(setup, [{ waves }]);
    return [components, ...alternatives].flatMap((list) => {
      const origin = originOf(setup, list[0]);
      const along = list.reduce((sum, { du, dv }, at) => sum + du * waves[at].du + (dv ?? 0) * waves[at].dv, 0);
      return origin ? [{ origin, sign: along < 0 ? -1 : 1 }] : [];
    });
  };
  const waves = strong.map((path) => ({
    powerDbm: 20 * Math.log10(path.amplitude),
    phaseDeg: 0,
    du: path.offset[0],
    dv: path.offset[1],
    ...(isSolid && { dw: path.offset[2] }),
  }));
  const found = originsOf(waves);
  // What coupling invents may lie outside the sky, and rule out the true image with it.
  const fallback = found.at(0) ?? originsOf(waves.slice(0, 1)).at(0);
  if (!fallback) return [];
  return ([1, -1] as const).map(
    (sign) => found.find((each) => each.sign === sign) ?? { origin: fallback.origin, sign },
  );
}

/** Along the aperture's own axes. */
function originOf(
  { aperture: { axis, axes } }: PreparedSetup,
  { azimuthDeg, elevationDeg }: Component,
): Orientation['origin'] | undefined {
  if (elevationDeg === null || (azimuthDeg === null && !axis)) return undefined;
  const { u, v } = cosinesOf({ azimuthDeg: azimuthDeg ?? 0, elevationDeg });
  const w = Math.sin(elevationDeg * RADIANS_PER_DEGREE);
  const along = ({ x, y, z }: { x: number; y: number; z: number }): number => u * x + v * y + w * z;
  return axis ? [along(axis), 0, 0] : axes ? [along(axes[0]), along(axes[1]), along(axes[2])] : [u, v, w];
}
