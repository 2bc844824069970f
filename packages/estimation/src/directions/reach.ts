// Directions are unit vectors, so no two of them are more than 2 apart. That holds with or without an anchor.
import { added, lengthOf, NEGLIGIBLE_DB, unitOf, type Vector } from '@fringewatch/field';
import { aliasesWithin } from './aliases.ts';
import { SIGMAS_TO_RULE_OUT } from './constants.ts';
import { type Covariance, offsetCovariance, sigmaAlong, sumOf } from './covariance.ts';
import { mirrorCentreOf, offsetFrom, type SceneAtSite, SIGNS, strongestOf } from './orientation.ts';

const OPPOSITE = 2;

/** The longest offset between two waves that no alias, side or error explains; undefined if there is none. */
export function impossibleOffsetOf(input: SceneAtSite): number | undefined {
  const { scene } = input;
  const leastDbm = scene.waves[strongestOf(scene)].powerDbm - NEGLIGIBLE_DB;
  const waves = [...scene.waves.keys()].filter((wave) => scene.waves[wave].powerDbm >= leastDbm);
  const lengths = waves.flatMap((wave, at) => waves.slice(0, at).flatMap((other) => tooFar(input, other, wave) ?? []));
  return lengths.length > 0 ? Math.max(...lengths) : undefined;
}

function tooFar({ scene, prepared, systematic }: SceneAtSite, from: number, to: number): number | undefined {
  const centre = mirrorCentreOf(scene);
  const mayFlip = !scene.origin && [from, to].some((wave) => scene.waves[wave].sideKnown === false);
  const offsets = (mayFlip ? SIGNS : [1]).map((side) => {
    const offset = added(offsetFrom(scene, centre, to, side), offsetFrom(scene, centre, from, 1), -1);
    return aliasesWithin(offset, prepared.aperture, 0)[0];
  });
  if (offsets.some((offset) => lengthOf(offset) <= OPPOSITE)) return undefined;
  const errors = sumOf(offsetCovariance(scene, to, [from]), systematic);
  // A thin array measures depth so poorly that its error would excuse any offset along the array too.
  const isImpossible = (offset: Vector): boolean => isBeyond(offset, errors) || isBeyond({ ...offset, w: 0 }, errors);
  return offsets.every(isImpossible) ? Math.min(...offsets.map(lengthOf)) : undefined;
}

const isBeyond = (offset: Vector, errors: Covariance): boolean =>
  lengthOf(offset) > OPPOSITE && lengthOf(offset) - OPPOSITE > SIGMAS_TO_RULE_OUT * sigmaAlong(errors, unitOf(offset));
