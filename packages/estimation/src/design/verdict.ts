// Judges a solution against the waves that were simulated.
import {
  type Aperture,
  type Component,
  type Cosines,
  shortestAlias,
  signedDeg,
  type Solution,
  type Wave,
} from '@fringewatch/field';
import { cosinesAt } from './scenes.ts';

/** In direction cosines: 1.7° overhead. An array whose half beamwidth is less must meet that. */
const OFFSET_TOLERANCE = 0.03;
const LEVEL_TOLERANCE_DB = 2;
const EXCUSED_SIGMAS = 4;
/** The paper's procedure lists as many components as it searched for. A spare one this far down is negligible. */
const SPARE_DB = 30;

/** Estimate less truth, for one wave. An angle's error is null where the component has no such angle. */
export interface WaveError {
  component: Component;
  du: number;
  dv: number;
  levelDb: number;
  azimuthDeg: number | null;
  elevationDeg: number | null;
  /** Null without a band. */
  excessPathM: number | null;
}

export interface Verdict {
  /** One per wave if the count, the levels and the offsets are right, up to the mirror and aliases; else null. */
  errors: WaveError[] | null;
  /** It is `ok`, with every component's side known, and yet wrong by more than its own sigmas allow. */
  isMisleading: boolean;
  /** It is `absolute`, and right in its choice of mirror image and aliases too. */
  isPlaced: boolean;
}

/** `waves` come strongest first, and so must the solution's components. */
export function verdictOn(
  aperture: Aperture,
  solution: Solution,
  waves: readonly Wave[],
  levelToleranceDb = LEVEL_TOLERANCE_DB,
): Verdict {
  const isSpare = ({ powerDbm }: Component, index: number): boolean =>
    solution.method === 'cottony' && index >= waves.length && powerDbm < solution.components[0].powerDbm - SPARE_DB;
  const components = solution.components.filter((component, index) => !isSpare(component, index));
  const tolerance = Math.min(OFFSET_TOLERANCE, 0.5 / aperture.span);
  const [first, ...others] = waves.map((wave) => cosinesAt(aperture, wave));
  const offsets = [first, ...others].map(({ u, v }) => ({ u: u - first.u, v: v - first.v }));

  const matched = (sign: number, aliases: readonly Cosines[], sigmas = 0): WaveError[] | null => {
    if (components.length !== waves.length) return null;
    const free = new Set(components);
    const errors: WaveError[] = [];
    for (const [index, wave] of waves.entries()) {
      const { u, v } = offsets[index];
      const [nearest] = [...free]
        .map((component) => {
          const miss = shortestAlias({ u: sign * component.du - u, v: sign * (component.dv ?? 0) - v }, aliases);
          return errorOf(component, wave, miss);
        })
        .sort((a, b) => Math.hypot(a.du, a.dv) - Math.hypot(b.du, b.dv));
      const { sigma } = nearest.component;
      const isWithin = (error: number, allowed: number, own = 0): boolean =>
        Math.abs(error) <= Math.max(allowed, sigmas * own);
      const isNear = isWithin(nearest.du, tolerance, sigma.du) && isWithin(nearest.dv, tolerance, sigma.dv);
      if (!isNear || !isWithin(nearest.levelDb, levelToleranceDb, sigma.powerDb)) return null;
      free.delete(nearest.component);
      errors.push(nearest);
    }
    return errors;
  };

  const asGiven = matched(1, []);
  const inAnyImage = (sigmas: number): WaveError[] | null =>
    matched(1, aperture.aliases, sigmas) ?? matched(-1, aperture.aliases, sigmas);
  const isConfident = solution.status === 'ok' && components.every(({ sideKnown }) => sideKnown !== false);
  // Two paths nearly symmetric about the strongest pass in either image, and only the nearer one shows the errors.
  const mirrored = solution.directions === 'absolute' ? null : matched(-1, []);
  const missOf = (errors: WaveError[]): number => errors.reduce((sum, { du, dv }) => sum + du * du + dv * dv, 0);
  return {
    errors: asGiven && mirrored && missOf(mirrored) < missOf(asGiven) ? mirrored : (asGiven ?? inAnyImage(0)),
    isMisleading: isConfident && !inAnyImage(EXCUSED_SIGMAS),
    isPlaced: solution.directions === 'absolute' && asGiven !== null,
  };
}

function errorOf(component: Component, wave: Wave, miss: Cosines): WaveError {
  const { powerDbm, azimuthDeg, elevationDeg } = component;
  return {
    component,
    du: miss.u,
    dv: miss.v,
    levelDb: powerDbm - wave.powerDbm,
    azimuthDeg: azimuthDeg === null ? null : signedDeg(azimuthDeg - wave.azimuthDeg),
    elevationDeg: elevationDeg === null ? null : elevationDeg - wave.elevationDeg,
    excessPathM: component.excessPathM === undefined ? null : component.excessPathM - (wave.excessPathM ?? 0),
  };
}
