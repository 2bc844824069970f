// What a fit has found, with its uncertainty, as the plain model that is stored.
import { STRONG_WITHIN_DB } from '../model/constants.ts';
import { NEPERS_PER_DB } from '../model/samples.ts';
import {
  ADDITION_COST,
  FITS,
  HIDDEN_POWER,
  LOOSEST_RADIANS,
  MATTERS_POWER,
  MOST_SIGNATURE,
  PROVING_NOISES,
  RIVAL_GAP,
  STRONG_POWER,
} from './constants.ts';
import { leadOf, leastPowerOf, leastSteadyPowerOf, type Scored, sweepsPerSample } from './evidence.ts';
import { matchOf } from './likeness.ts';
import {
  isFullRing,
  isPresent,
  isSteady,
  type LearntPath,
  type Model,
  type Noise,
  type Path,
  PORT_TERMS,
  powerOf,
  reportedPaths,
  reportedPowerOf,
  signatureVarianceOf,
  type SiteModel,
  usualVarianceOf,
  varyingPowerOf,
} from './model.ts';
import { Posterior } from './posterior.ts';
import { type Look, type Rows, spanOf } from './rows.ts';
import { withWideReflectors } from './wide-reflectors.ts';

/**
 * A wrong scene leaves residuals that last, as scatter does. So a young model is unsure if its residuals correlate by
 * more than this from sweep to sweep.
 */
const LASTING_CORRELATION = 0.25;
/** A large signature makes a model unsure until it is this old, and lasting residuals until it is half as old. */
const YOUNG_SWEEPS = 128;

/** The RMS residual at a port of the usual level. */
export const residualDbOf = (noise: Noise): number => Math.sqrt(usualVarianceOf(noise)) / NEPERS_PER_DB;

/** Seven digits are more than any of these values is known to, and they halve the stored state. */
const rounded = (value: number): number => Number(value.toPrecision(7));

/** `others` are the hypotheses that `best` was compared with. */
export function summaryOf(
  rows: Rows,
  looks: readonly Look[],
  best: Scored,
  others: readonly Scored[],
  pivotDbm: number,
): SiteModel {
  const posterior = new Posterior(rows, looks, best.hypothesis, { array: 'all' }).refine(0);
  const { hypothesis, equations, offsetAt, meanAt } = posterior;
  const lasting = sweepsPerSample(hypothesis.noise);
  const sweeps = spanOf(looks);
  const newestSweeps =
    1 + looks.at(-1)!.at - Math.max(...hypothesis.paths.filter(isPresent).map(({ stages }) => stages[0].from));
  const reference = powerOf(hypothesis.paths.find(isPresent)!);
  const rivals = others
    .filter((other) => leadOf(best, other) < RIVAL_GAP)
    .map((other) => matchOf(rows.space, hypothesis, other.hypothesis));
  const paths = hypothesis.paths.map((path, index): LearntPath => {
    const { id, offset, odometer, driftScale, signature, signatureVariances, stages, hasChanged } = path;
    const at = meanAt[index].at(-1)!;
    const { mean = [0, 0], power = 1 } = stages.at(-1)!.process ?? {};
    const [a, b, c] =
      at < 0
        ? [0, 0, 0]
        : [
            [at, at],
            [at + 1, at + 1],
            [at, at + 1],
          ].map(([i, j]) => equations.sharedCovariance(i, j));
    const ofMean = ((a * mean[0] ** 2 + b * mean[1] ** 2 + 2 * c * mean[0] * mean[1]) * reference ** 2) / power ** 2;
    const lacking = rivals.filter(({ partners }) => isPresent(path) && !partners.has(path));
    return {
      ...{ id, odometer, driftScale, signatureVariances, stages },
      ...(hasChanged && { hasChanged }),
      offset,
      signature: signature.map(rounded),
      levelVariance: Math.min(1, ofMean + signatureVariances[0] / rows.ports),
      isContested: lacking.some(({ mirrored }) => !mirrored.has(path)),
      isSideOpen: lacking.some(({ mirrored }) => mirrored.has(path)),
    };
  });
  const unknowns = offsetAt.flatMap((first) => rows.axes.map((_, axis) => (first < 0 ? -1 : first + axis)));
  const ports = Array.from({ length: rows.ports }, (_, port) => port);
  const covariances = ports.flatMap((port) => [...equations.blockCovariance(looks.length + port)]);
  return {
    paths: withWideReflectors(rows, paths),
    ports: hypothesis.ports.map(rounded),
    portVariances: hypothesis.portVariances,
    trend: hypothesis.trend,
    floor: hypothesis.floor,
    noise: hypothesis.noise,
    pivotDbm,
    covariance: unknowns.map((a) =>
      unknowns.map((b) => (a < 0 || b < 0 ? 0 : rounded(Math.sqrt(lasting) * equations.sharedCovariance(a, b)))),
    ),
    portSigmas: ports.flatMap((port) =>
      equations.portVariances(port).map((variance) => rounded(Math.sqrt(lasting * variance))),
    ),
    portCovariances: Buffer.from(Float32Array.from(covariances, (value) => lasting * value).buffer).toString('base64'),
    residualDb: residualDbOf(hypothesis.noise),
    detectionLimit: detectionLimitOf(rows, hypothesis, looks),
    sweeps,
    ...(newestSweeps < sweeps && { newestSweeps }),
  };
}

/** A path also pays for the thousand or so places where it could have been. */
const DETECTION_COST = 3 * ADDITION_COST;

/** The power from which so many looks show a path that turns. */
export function turningLimitOf({ count }: Rows, { noise, paths }: Model, looks: number): number {
  const freedom = Math.max(1, count - 2 * paths.filter(isPresent).length);
  const ofSweep = (4 * usualVarianceOf(noise)) / freedom;
  const samples = looks / sweepsPerSample(noise);
  return ofSweep * (Math.sqrt((2 * DETECTION_COST) / samples) + DETECTION_COST / samples);
}

/** The larger of what a path needs if it turns, and what may hide in the ports' own errors if it never does. */
function detectionLimitOf(rows: Rows, model: Model, looks: readonly Look[]): number {
  const { portVariances, paths } = model;
  const unknowns = 2 * paths.filter(isPresent).length;
  const turning = turningLimitOf(rows, model, looks.length);
  const terms =
    rows.responses.length > 0
      ? portVariances.slice(PORT_TERMS.firstResponse)
      : [portVariances[PORT_TERMS.gain] + paths.find(isPresent)!.signatureVariances[0]];
  const pattern = terms.reduce((sum, variance) => sum + variance);
  const freedom = Math.max(1, rows.ports * terms.length - 2 * unknowns);
  const steady =
    rows.frequencies > 1 && rows.responses.length === 0
      ? 0
      : 3 * pattern * Math.min(1, Math.expm1(DETECTION_COST / freedom));
  return Math.max(turning, steady, leastPowerOf(rows, model, spanOf(looks)), leastSteadyPowerOf(rows, model));
}

/** The RMS phase over the array that one sigma of a path's offset makes. */
function looseRadiansOf({ space, axes }: Rows, { covariance }: SiteModel, index: number): number {
  const own = axes.map((_, axis) => covariance[index * axes.length + axis][index * axes.length + axis]);
  return Math.sqrt(
    own.reduce((sum, variance, axis) => sum + variance * space.moments[axis][axis], 0) /
      (space.geometry.planar ? 2 : 1),
  );
}

/**
 * Whether the path's direction isn't fixed. Its sigma may be large, or its signature may be so far from a plane wave that
 * other directions suit it as well. That happens sooner on few ports, and for a path that has never turned and so shows
 * only half of its signature. A path that has gone round at one level, well clear of the residual, has proved its signature.
 */
export function isLoose(rows: Rows, model: SiteModel, path: LearntPath): boolean {
  const reference = model.paths.find(isPresent)!;
  if (path === reference) return false;
  const variance = signatureVarianceOf(path) + signatureVarianceOf(reference);
  const hasShownSignature = isFullRing(path) && powerOf(path) > PROVING_NOISES * usualVarianceOf(model.noise);
  return (
    (!path.wide && looseRadiansOf(rows, model, model.paths.indexOf(path)) > LOOSEST_RADIANS) ||
    (!hasShownSignature && variance > rows.independentPorts * MOST_SIGNATURE[isSteady(path) ? 'steady' : 'varying'])
  );
}

/** Whether the model can't be mistaken about the path, so that even a gradual change of it is a change in the readings. */
export function isSure(rows: Rows, model: SiteModel, path: LearntPath): boolean {
  const others = model.paths.filter(isPresent).slice(1);
  const hasTurned = (each: Path): boolean => varyingPowerOf(each) > powerOf(each) / 2;
  const isShown = others.includes(path) ? hasTurned(path) : others.every(hasTurned);
  return !path.isContested && !isLoose(rows, model, path) && (isShown || !mayHidePath(model));
}

/** The reported paths that have more than this share of the strongest one's power. */
function pathsAbove(model: SiteModel, share: number): LearntPath[] {
  const present = reportedPaths(model);
  const least = Math.max(...present.map(reportedPowerOf)) * share;
  return present.filter((path) => reportedPowerOf(path) > least);
}

/** Paths within `STRONG_WITHIN_DB` of the strongest. */
export const strongPathsOf = (model: SiteModel): LearntPath[] => pathsAbove(model, 10 ** (-STRONG_WITHIN_DB / 10));

/** The paths that are strong enough for a doubt about them to make an estimate doubtful. */
export const pathsThatMatterOf = (model: SiteModel): LearntPath[] => pathsAbove(model, MATTERS_POWER);

/** Whether the beats of this many paths have fewer terms than a sweep has readings. If not, any sweep fits. */
export const hasRoomFor = ({ count }: Rows, paths: number): boolean => paths * (paths - 1) + 1 < count;

/** Whether the strong paths lack that room. Paths that are known to keep their levels as they turn don't need it. */
export function hasTooFewPorts(rows: Rows, model: SiteModel): boolean {
  const strong = strongPathsOf(model);
  return !hasRoomFor(rows, strong.length) && !strong.slice(1).every(isFullRing);
}

/** The sweeps leave no room for a different scene, so whatever the model finds to have changed has really changed. */
export function isProven(rows: Rows, model: SiteModel): boolean {
  const strong = strongPathsOf(model);
  const hasGoneRound = strong.length > 1 && strong.slice(1).every(isFullRing);
  return (
    !hasTooFewPorts(rows, model) &&
    strong.every((path) => isSure(rows, model, path)) &&
    (model.detectionLimit < STRONG_POWER || hasGoneRound)
  );
}

export const hasLastingResidual = ({ noise }: Model): boolean => noise.correlation > LASTING_CORRELATION;

export const isFirstModel = ({ sweeps }: SiteModel): boolean => sweeps < 1.5 * FITS.first;

/** A strong path may be hidden in the ports' errors. */
export const mayHidePath = ({ detectionLimit }: SiteModel): boolean => detectionLimit > HIDDEN_POWER;

/**
 * Whether a strong path is contested or has hardly a fixed direction, or the model is young and shows signs of being
 * wrong.
 */
export const isUnsure = (rows: Rows, model: SiteModel): boolean =>
  (model.sweeps < YOUNG_SWEEPS &&
    model.paths.some(({ signatureVariances }) => signatureVariances[0] > LOOSEST_RADIANS ** 2)) ||
  (model.sweeps < YOUNG_SWEEPS / 2 && hasLastingResidual(model)) ||
  model.paths.some(
    (path, index) =>
      isPresent(path) &&
      !path.wide &&
      path.partOf === undefined &&
      powerOf(path) > STRONG_POWER &&
      (path.isContested ||
        path.isSideOpen ||
        isLoose(rows, model, path) ||
        looseRadiansOf(rows, model, index) > LOOSEST_RADIANS / 2),
  );

/** The model may well be the wrong scene: a strong path has no fixed direction, or it is young and in any doubt. */
export const isTentative = (rows: Rows, model: SiteModel): boolean =>
  pathsThatMatterOf(model).some((path) => isLoose(rows, model, path)) ||
  (model.sweeps < YOUNG_SWEEPS / 2 && (isUnsure(rows, model) || mayHidePath(model)));

/** Per port: the value of one of its terms, and its sigma. Terms past the ports' own are the signatures' parts. */
export function portTermOf(
  { ports, termsPerPort }: Rows,
  model: SiteModel,
  term: number,
): { value: number; sigma: number }[] {
  const size = model.portSigmas.length / ports;
  const part = term - termsPerPort;
  return Array.from({ length: ports }, (_, port) => ({
    value: part < 0 ? model.ports[port * termsPerPort + term] : model.paths[part >> 1].signature[2 * port + (part & 1)],
    sigma: model.portSigmas[port * size + term],
  }));
}

/** The ports differ in this term by clearly more than its sigmas. */
export function showsPortTerm(rows: Rows, model: SiteModel, term: number): boolean {
  const terms = portTermOf(rows, model, term);
  return (
    terms.reduce((sum, { value, sigma }) => sum + (value / sigma) ** 2, 0) >
    terms.length + 2 * Math.sqrt(2 * terms.length)
  );
}
