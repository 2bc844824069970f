// Levenberg-Marquardt on a scan's model, and the evidence for the result by Laplace's method.
import { dot } from '../dot.ts';
import { Cholesky } from '../numerics/cholesky.ts';
import { LEAST_VARIANCE } from './constants.ts';
import { predict, type Prediction } from './forward.ts';
import type { Model, Part } from './model.ts';
import { type NormalEquations, normalEquations, type Unknown } from './normal-equations.ts';
import { freedomOf, type Readings, runsOf } from './readings.ts';

const MOST_STEPS = 40;
/** Nats. A step that promises less is not taken. */
const SETTLED = 0.02;

export interface Fit {
  model: Model;
  /** Of a reading at the median level, in nepers². */
  variance: number;
  /** The negative logarithm of the evidence. Fits compare when they have the same readings, weights and fixed parts. */
  cost: number;
  /** Of the free parameters, in the order of their parts and terms. */
  precision: Cholesky;
}

export interface FitOptions {
  /** Fit only this part, and hold the rest. */
  only?: number;
  holdsGains?: boolean;
  /** Give up as soon as the cost is clearly not going to fall under this. */
  rivalCost?: number;
}

export const unknownsOf = (part: Part, index: number): Unknown[] =>
  part.flatMap(({ shape }) => shape.parameters.map((parameter) => ({ part: index, parameter })));

export const varianceOf = (readings: Readings, { sumOfSquares }: Prediction): number =>
  sumOfSquares / Math.max(1, freedomOf(readings)) + LEAST_VARIANCE;

/** The posterior's curvature and slope for the unknowns at `rows` of the equations, where they have these values. */
export function posteriorOf(
  equations: NormalEquations,
  variance: number,
  { rows, unknowns, values }: { rows: readonly number[]; unknowns: readonly Unknown[]; values: readonly number[] },
  damping = 0,
): { precision: Cholesky; slope: number[]; occam: number } {
  const priors = unknowns.map(({ parameter }) => parameter.sigma ** -2);
  const precision = new Cholesky(rows.length, (row, column) => {
    const product = equations.product(rows[row], rows[column]) / variance;
    return row === column ? (Math.max(0, product) + priors[row]) * (1 + damping) : product;
  });
  const slope = unknowns.map(
    ({ parameter }, at) => equations.gradient(rows[at]) / variance - (parameter.isFlat ? 0 : priors[at] * values[at]),
  );
  const occam = (precision.logDeterminant() - priors.reduce((sum, prior) => sum + Math.log(prior), 0)) / 2;
  return { precision, slope, occam };
}

export function fit(
  readings: Readings,
  start: Model,
  { only, holdsGains, rivalCost = Infinity }: FitOptions = {},
): Fit {
  const isFree = (part: number): boolean => only === undefined || part === only;
  const unknowns = start.parts.flatMap((part, index) => (isFree(index) ? unknownsOf(part, index) : []));
  const rows = [...unknowns.keys()];
  const freedom = freedomOf(readings);
  const price = start.parts.flat().reduce((sum, { shape }) => sum + shape.price, 0);
  const stateOf = (model: Model): State => {
    const prediction = predict(readings, model);
    const variance = varianceOf(readings, prediction);
    const values = model.parts.flatMap((part, index) => (isFree(index) ? part.flatMap((term) => term.values) : []));
    const prior = unknowns.reduce(
      (sum, { parameter }, at) => sum + (parameter.isFlat ? 0 : (values[at] / parameter.sigma) ** 2),
      0,
    );
    return { model, prediction, variance, values, objective: (freedom * Math.log(variance) + prior) / 2 };
  };

  let state = stateOf(start);
  for (let steps = 0, damping = 1e-6, fall = Infinity; ; steps++) {
    const { model, prediction, variance, values, objective } = state;
    const equations = normalEquations(readings, model, prediction, unknowns, { holdsGains });
    const { precision, slope, occam } = posteriorOf(equations, variance, { rows, unknowns, values });
    const result = { model, variance, precision, cost: objective + occam + price };
    const promise = dot(slope, precision.solve(slope)) / 2;
    const isHopeless = steps > 1 && result.cost - 5 * Math.min(promise, 4 * fall) - 10 > rivalCost;
    if (steps === MOST_STEPS || isHopeless || (steps > 0 && Math.min(promise, fall) < SETTLED)) return result;
    for (; state.model === model; damping *= 10) {
      if (damping > 1e3) return result;
      const damped = posteriorOf(equations, variance, { rows, unknowns, values }, damping);
      const step = damped.precision.solve(slope);
      const next = stateOf(moved(model, isFree, step, equations.gainSteps(step)));
      if (next.objective < objective) state = next;
      else if (promise < SETTLED) return result;
    }
    damping = Math.max(1e-9, damping / 100);
    fall = objective - state.objective;
  }
}

interface State {
  model: Model;
  prediction: Prediction;
  variance: number;
  values: number[];
  objective: number;
}

function moved(model: Model, isFree: (part: number) => boolean, step: Float64Array, gainSteps: Model['gains']): Model {
  let at = 0;
  return {
    parts: model.parts.map((part, index) =>
      isFree(index) ? part.map(({ shape, values }) => ({ shape, values: values.map((v) => v + step[at++]) })) : part,
    ),
    gains: model.gains.map((list, side) => list.map((gain, index) => gain + gainSteps[side][index])) as Model['gains'],
  };
}

/** The model with each frequency's gain brought near the readings from any start, as a fit's steps could not. */
export function withGainsSettled(readings: Readings, model: Model): Model {
  const { total } = predict(readings, model);
  const gains = model.gains.map((list) => list.slice()) as Model['gains'];
  for (const { frequency, from, to } of runsOf(readings)) {
    let [level, re, im] = [0, 0, 0];
    for (let row = from; row < to; row++) {
      level += Math.log(readings.amplitude[row] / (Math.hypot(total.re[row], total.im[row]) + 1e-30));
      re += total.re[row];
      im += total.im[row];
    }
    gains[0][frequency] += level / (to - from);
    if (readings.phasor) gains[1][frequency] -= Math.atan2(im, re);
  }
  return { ...model, gains };
}
