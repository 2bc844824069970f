// Takes back what later choices have made needless, and tries the strays on the other side of the direct wave.
import { dot } from '../dot.ts';
import { Cholesky } from '../numerics/cholesky.ts';
import { indexes } from '../numerics/statistics.ts';
import { type Fit, fit } from './fit.ts';
import {
  COMMON,
  DIRECT,
  flipped,
  type Model,
  straysOf,
  type Term,
  termOfKind,
  withoutPart,
  withoutTerm,
  withPart,
  withShape,
} from './model.ts';
import { hasDistinctStrays } from './new-stray.ts';
import type { Readings } from './readings.ts';
import { curvatureShape, LEVEL, type Shape, taperShape, wanderShape } from './terms.ts';
import { wanderOf } from './wander.ts';

/** Nats. A stray whose level is surer than this is not tried without. */
const SURE_STRAY = 60;

/** Where each term's first value stands among a fit's parameters. */
export function placesOf({ parts }: Model): Map<Term, number> {
  let next = 0;
  return new Map(parts.flat().map((term) => [term, (next += term.values.length) - term.values.length]));
}

/** The models without each term or stray that the posterior says may not be earning its place, likeliest first. */
function reductionsOf({ model, precision }: Fit): Model[] {
  const covariance = precision.inverse();
  const places = placesOf(model);
  const reductions = model.parts.flatMap((part, index) =>
    part.flatMap((term) => {
      const { shape, values } = term;
      const first = places.get(term)!;
      if (shape.kind === 'tilt' || shape.price === 0) return [];
      if (shape.kind === 'wave') {
        const loss = 0.5 / covariance[first + LEVEL][first + LEVEL] - SURE_STRAY;
        return { loss, model: withoutPart(model, index) };
      }
      // Savage and Dickey's ratio: the posterior's density at zero against the prior's.
      const own = new Cholesky(values.length, (row, column) => covariance[first + row][first + column]);
      const prior = shape.parameters.reduce((sum, { sigma }) => sum + Math.log(sigma), 0);
      const loss = (dot(values, own.solve(values)) + own.logDeterminant()) / 2 - prior - shape.price;
      return { loss, model: withoutTerm(model, index, term) };
    }),
  );
  return reductions
    .filter(({ loss }) => loss < 1)
    .sort((a, b) => a.loss - b.loss)
    .map((reduction) => reduction.model);
}

/** The models in which the direct wave's own shape stands in for a drift. */
function exchangesOf({ frame }: Readings, model: Model): Model[] {
  const standIn = ({ kind, degree }: Shape): Shape[] =>
    indexes(degree + 1)
      .slice(kind === 'drift' ? 1 : 2)
      .map((each) => (kind === 'drift' ? taperShape : curvatureShape)(frame, each));
  return model.parts[COMMON].filter(({ shape }) => shape.kind.endsWith('drift') && shape.degree <= 4).map((term) =>
    standIn(term.shape).reduce((rest, shape) => withShape(rest, DIRECT, shape), withoutTerm(model, COMMON, term)),
  );
}

/** The model whose prior of the position error has the size that was fitted, where the two differ much. */
function rescalingsOf(readings: Readings, model: Model): Model[] {
  const term = termOfKind(model.parts[COMMON], 'wander');
  if (!term) return [];
  const shape = { ...wanderShape(readings.frame, wanderOf(readings, model)), price: term.shape.price };
  const ratio = shape.parameters[0].sigma / term.shape.parameters[0].sigma;
  const isStated = shape.price === 0;
  if (ratio < 1.5 && (isStated || ratio > 0.5)) return [];
  return [withPart(model, COMMON, [...withoutTerm(model, COMMON, term).parts[COMMON], { ...term, shape }])];
}

/** The fit with one stray on the other side. */
export const withFlip = (readings: Readings, { model, cost }: Fit, stray: number): Fit =>
  fit(readings, withPart(model, stray, flipped(model.parts[stray])), { rivalCost: cost });

/** A better fit that has no more strays, if there is one. */
export function revised(readings: Readings, present: Fit, { triesSides }: { triesSides: boolean }): Fit | undefined {
  const isBetter = ({ cost, model }: Fit): boolean =>
    cost < present.cost - 0.1 && hasDistinctStrays(readings.frame, model);
  for (const model of [
    ...reductionsOf(present),
    ...exchangesOf(readings, present.model),
    ...rescalingsOf(readings, present.model),
  ]) {
    const tried = fit(readings, model, { rivalCost: present.cost });
    if (isBetter(tried)) return tried;
  }
  const strays = straysOf(present.model);
  if (!triesSides || readings.phasor || strays.length < 2) return undefined;
  let best = present;
  for (const stray of strays) {
    const tried = withFlip(readings, best, stray);
    if (isBetter(tried) && tried.cost < best.cost - 0.1) best = tried;
  }
  return best === present ? undefined : best;
}
