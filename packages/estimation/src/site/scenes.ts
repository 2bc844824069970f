// A site model's paths as a scene, and when that can't be trusted.
import type { Reason, Scene } from '@fringewatch/field';
import { type FittedWave, sceneOfWaves } from '../diagnostics/scene.ts';
import { NEPERS_PER_DB } from '../model/samples.ts';
import { negated } from '../model/offsets.ts';
import { DRIFT, MOST_PATTERN, MOST_TOTAL_POWER, UNUSABLE_RESIDUAL_DB } from './constants.ts';
import type { Drift } from './drift.ts';
import {
  isSteady,
  type LearntPath,
  PORT_TERMS,
  reportedPaths,
  reportedPowerOf as powerOf,
  type SiteModel,
} from './model.ts';
import type { Rows } from './rows.ts';
import { hasTooFewPorts, isLoose, pathsThatMatterOf, strongPathsOf } from './summary.ts';
import type { SweepEstimate } from './sweep-fit.ts';

export type PathLevel = Omit<FittedWave, 'offset'> & { id: number };

/** By path id. A path without an entry is where the model has it. */
export type Drifts = Record<number, Pick<Drift, 'odometer' | 'variance'> | undefined>;

export const offsetNow = ({ id, offset, odometer, wide }: LearntPath, drifts: Drifts): number[] =>
  wide?.offset ??
  offset.map((value, axis) =>
    axis < 2 ? value + (drifts[id]?.odometer[axis] ?? odometer[axis]) - odometer[axis] : value,
  );

/** What its drift, or its width, adds to the variance of each of a path's direction cosines. */
export const varianceOf = ({ id, wide }: LearntPath, drifts: Drifts): number =>
  wide ? wide.width ** 2 / 8 : DRIFT.lag * (drifts[id]?.variance ?? 0);

/** The waves are in the order of `levels`, and measured from the first. A `sign` of −1 gives the mirror image. */
export function sceneOfModel(
  { space, units, axes }: Rows,
  model: SiteModel,
  drifts: Drifts,
  levels: readonly PathLevel[],
  sign: number,
  delaySeconds = 0,
): Scene {
  const indexes = levels.map(({ id }) => model.paths.findIndex((path) => path.id === id));
  const waves = levels.map(({ powerDbm, sigmaPowerDb, phase }, wave) => {
    const { offset, cycles } = space.unaliased(offsetNow(model.paths[indexes[wave]], drifts));
    return { offset: sign < 0 ? negated(offset) : offset, powerDbm, sigmaPowerDb, phase: sign * (phase + cycles) };
  });
  const entry = (a: number, b: number): number =>
    model.covariance[a][b] +
    (a === b && a % axes.length < (space.geometry.planar ? 2 : 1)
      ? varianceOf(model.paths[Math.floor(a / axes.length)], drifts)
      : 0);
  const pairs = indexes.flatMap((index) =>
    axes.map((_, axis) => [axes.length * index + axis, axes.length * indexes[0] + axis]),
  );
  const covariance = pairs.map(([a, b]) =>
    pairs.map(([c, d]) => entry(a, c) - entry(a, d) - entry(b, c) + entry(b, d)),
  );
  const scene = sceneOfWaves(units, waves, covariance, delaySeconds);
  indexes.forEach((index, wave) => wave > 0 && model.paths[index].isSideOpen && (scene.waves[wave].sideKnown = false));
  return scene;
}

export interface Verdict {
  /** The paths that an estimate lists, strongest first. */
  levels: PathLevel[];
  reasons: Reason[];
  detectionLimitDbm: number;
}

/**
 * A weak path that the model is unsure of is left out, and raises the detection limit. A strong one makes the estimate
 * doubtful instead.
 */
export function verdictOf(rows: Rows, model: SiteModel, sweep: SweepEstimate): Verdict {
  const { maxComponents } = rows.setup.model;
  const present = reportedPaths(model);
  const mattering = pathsThatMatterOf(model);
  const matters = (path: LearntPath): boolean => mattering.includes(path);
  const unlisted = present.filter((path) => !matters(path) && (path.isContested || isLoose(rows, model, path)));
  const levels = sweep.paths
    .filter(({ id }) => !unlisted.some((path) => path.id === id))
    .flatMap(({ id, powerDbm, sigmaPowerDb, phase }) =>
      powerDbm === undefined ? [] : [{ id, powerDbm, sigmaPowerDb, phase }],
    )
    .sort((a, b) => b.powerDbm - a.powerDbm);
  const hiddenMw = sweep.paths.map(({ powerDbm, noiseMw }) => (powerDbm === undefined ? 4 * noiseMw : 0));
  const strong = strongPathsOf(model);

  const reasons: Reason[] = [];
  const doubt = (code: string, message: string): void => void reasons.push({ code, message });
  if (sweep.residualDb > UNUSABLE_RESIDUAL_DB)
    doubt(
      'poor-fit',
      `The readings miss the site's paths by ${sweep.residualDb.toFixed(1)} dB. The signal may be sinking into the noise.`,
    );
  if (sweep.isBlip)
    doubt(
      'level-jump',
      'The levels have jumped in this sweep. That may be the start of a change, or another signal on top of this one.',
    );
  if (sweep.freedom < strong.length)
    doubt('too-few-ports', `Too few ports gave a reading to be sure of the levels of ${present.length} paths.`);
  else if (hasTooFewPorts(rows, model))
    doubt(
      'too-few-ports',
      `The array has too few ports to be sure of ${strong.length} paths that fade or hardly turn.`,
    );
  if (strong.length > maxComponents)
    doubt(
      'diffuse',
      `The field holds more than the ${maxComponents} waves searched for, and may be diffuse. Only the strongest are listed.`,
    );
  // Waves that mostly cancel over the whole array are one of many such sets.
  const cancels = present.reduce((sum, path) => sum + powerOf(path), 0) > MOST_TOTAL_POWER;
  if (cancels || present.some((path) => matters(path) && (path.isContested || path.isSideOpen)))
    doubt('rival', 'Another set of paths fits the sweeps so far about as well.');
  if (present.some((path) => matters(path) && isLoose(rows, model, path)))
    doubt(
      'not-plane',
      'A strong path is too unlike a plane wave, or too much like the errors of the ports, to fix its direction.',
    );
  const pattern = model.portVariances[PORT_TERMS.gain] + present[0].signatureVariances[0];
  if (rows.frequencies === 1 && pattern > MOST_PATTERN && present.slice(1).every(isSteady))
    doubt(
      'hidden-paths',
      `The ports differ by ${(Math.sqrt(pattern) / NEPERS_PER_DB).toFixed(1)} dB in a way that never changes. That may be steady reflections, or the ports' own gains. Calibrate the ports, or use a band.`,
    );
  const limitMw = Math.max(
    10 ** (sweep.scaleDbm / 10) * Math.max(model.detectionLimit, ...unlisted.map(powerOf)),
    ...hiddenMw,
  );
  return { levels: levels.slice(0, maxComponents), reasons, detectionLimitDbm: 10 * Math.log10(limitMw) };
}
