// Two causes of the paths' signatures that a user can mend: ports that stand away from their stated places, and ports
// that leak into their neighbours. Power shows only how each signature differs from the reference's.
import { type PortTerms, TAU } from '@fringewatch/field';
import { mean } from '../mean.ts';
import { STRONG_POWER } from './constants.ts';
import { Leaks } from './leaks.ts';
import { isPresent, type LearntPath, powerOf, type SiteModel } from './model.ts';
import type { Rows } from './rows.ts';

/** A displacement turns a wave and leaves its level, so the phases must vary this many times as much as the levels. */
const PHASE_OVER_LEVEL = 3;
/**
 * Leaks from this many `neighbours` are fitted, on arrays of up to `mostPorts`. The reference's direction is tried at
 * every `step` in direction cosines.
 */
const COUPLING = { neighbours: 8, mostPorts: 512, step: 0.125 };
/** χ² that coupling must explain. The best of some hundred directions reaches a third of it by chance. */
const SHOWN_COUPLING = 45;
/** This is added to the coupling's sigma, because real leaks fall off only roughly as the inverse of the distance. */
const COUPLING_LAW_DB = 1.5;

interface Difference {
  offset: number[];
  levels: number[];
  phases: number[];
}

function differencesOf({ ports }: Rows, { paths }: SiteModel): Difference[] {
  const [reference, ...others] = paths.filter(isPresent);
  const partOf = ({ signature }: LearntPath, part: number): number[] =>
    Array.from({ length: ports }, (_, port) => signature[2 * port + part] - reference.signature[2 * port + part]);
  return others
    .filter((path) => powerOf(path) > STRONG_POWER)
    .map((path) => ({
      offset: path.offset.map((value, axis) => value - reference.offset[axis]),
      levels: partOf(path, 0),
      phases: partOf(path, 1),
    }));
}

const meanSquare = (values: readonly number[]): number => mean(values.map((value) => value * value));

/** Each port's displacement, if the signatures show any. It is the same in both mirror images of the scene. */
export function displacementsOf(rows: Rows, model: SiteModel): { value: PortTerms; sigma: PortTerms }[] | undefined {
  const { aperture, wavelengthM } = rows.setup;
  const differences = differencesOf(rows, model);
  if (differences.length === 0) return undefined;
  const ofPhases = meanSquare(differences.flatMap(({ phases }) => phases));
  const leastNoise =
    mean(model.portSigmas.filter((_, at) => at % (model.portSigmas.length / rows.ports) > rows.termsPerPort)) ** 2;
  const noise = Math.max(leastNoise, meanSquare(differences.flatMap(({ levels }) => levels)));
  if (ofPhases < PHASE_OVER_LEVEL * noise) return undefined;

  const slopes = differences.map(({ offset }) => [TAU * offset[0], rows.geometry.planar ? TAU * offset[1] : 0]);
  const prior = (ofPhases - noise) / mean(slopes.map(([u, v]) => u * u + v * v));
  const entry = (i: number, j: number): number =>
    slopes.reduce((sum, slope) => sum + (slope[i] * slope[j]) / noise, i === j ? 1 / prior : 0);
  const determinant = entry(0, 0) * entry(1, 1) - entry(0, 1) ** 2;
  const [uu, uv, vv] = [entry(1, 1), -entry(0, 1), entry(0, 0)].map((value) => value / determinant);
  const none = { x: 0, y: 0, z: 0 };
  const [first, second] = aperture.axis
    ? [aperture.axis, none]
    : (aperture.axes ?? [
        { ...none, x: 1 },
        { ...none, y: 1 },
      ]);
  const inMetres = (along: (a: number, b: number) => number): PortTerms => ({
    eastM: wavelengthM * along(first.x, second.x),
    northM: wavelengthM * along(first.y, second.y),
    ...((first.z !== 0 || second.z !== 0) && { upM: wavelengthM * along(first.z, second.z) }),
  });
  const sigma = inMetres((a, b) => Math.sqrt(a * a * uu + 2 * a * b * uv + b * b * vv));
  return Array.from({ length: rows.ports }, (_, port) => {
    const [u, v] = [0, 1].map((axis) =>
      differences.reduce((sum, { phases }, path) => sum + (slopes[path][axis] * phases[port]) / noise, 0),
    );
    return { value: inMetres((a, b) => a * (uu * u + uv * v) + b * (uv * u + vv * v)), sigma };
  });
}

/** The strongest leak in dB. A leak depends on a wave's true direction, so every direction of the reference is tried. */
export function couplingOf(rows: Rows, model: SiteModel): { value: number; sigma: number } | undefined {
  const { ports, geometry } = rows;
  const differences = differencesOf(rows, model);
  if (differences.length === 0 || ports > COUPLING.mostPorts || geometry.z) return undefined;
  const leaks = new Leaks(rows, COUPLING.neighbours);
  const total =
    ports * differences.reduce((sum, { levels, phases }) => sum + meanSquare(levels) + meanSquare(phases), 0);
  const images = [1, -1].map((sign) => ({
    sign,
    beyond: differences.map(({ offset }) => leaks.beyond(sign * offset[0], sign * offset[1])),
  }));
  let best = { taken: 0, squares: 0 };
  for (let u = -1; u <= 1; u += COUPLING.step) {
    for (let v = geometry.planar ? -1 : 0; v <= (geometry.planar ? 1 : 0); v += COUPLING.step) {
      leaks.aim(u, v);
      for (const { sign, beyond } of images) {
        const directions = differences.map(({ offset }) => [u + sign * offset[0], v + sign * offset[1]]);
        if ([[u, v], ...directions].some((each) => Math.hypot(...each) > 1 + 2 * COUPLING.step)) continue;
        let [re, im, squares] = [0, 0, 0];
        for (const [path, { levels, phases }] of differences.entries()) {
          const { re: a, im: b } = leaks.patternOf(beyond[path]);
          for (let port = 0; port < ports; port++) {
            re += a[port] * levels[port] + b[port] * sign * phases[port];
            im += a[port] * sign * phases[port] - b[port] * levels[port];
            squares += a[port] * a[port] + b[port] * b[port];
          }
        }
        const taken = (re * re + im * im) / squares;
        if (taken > best.taken) best = { taken, squares };
      }
    }
  }
  const chiSquare = (2 * ports * differences.length * best.taken) / (total - best.taken);
  if (!(chiSquare > SHOWN_COUPLING)) return undefined;
  return {
    value: 10 * Math.log10(best.taken / best.squares),
    sigma: Math.hypot(COUPLING_LAW_DB, (20 * Math.LOG10E) / Math.sqrt(chiSquare)),
  };
}
