// Finds the smooth term that best explains what a model leaves: a taper, a curvature, a drift or a position error.
import { dot } from '../dot.ts';
import { indexes } from '../numerics/statistics.ts';
import { WANDER_SIGMAS } from './constants.ts';
import { type Fit, fit, posteriorOf, unknownsOf } from './fit.ts';
import { predict } from './forward.ts';
import { COMMON, DIRECT, hasShape, type Model, sizeOf, straysOf, termOf, withShape } from './model.ts';
import { hasDistinctStrays } from './new-stray.ts';
import { normalEquations } from './normal-equations.ts';
import { freedomOf, type Readings } from './readings.ts';
import { directShapes, driftShapes, type Shape, strayShapes, wanderShape } from './terms.ts';

/** The most terms that are fitted in earnest, of those that promise to help. */
const TRIED = 3;

interface Offer {
  part: number;
  shape: Shape;
}

/**
 * These terms can take the shape of any stray, so they are offered only when no stray and no other term helps: a quick
 * drift where time runs along a single track, and an error of the places where a scanner sets them.
 */
function isLastResort({ frame }: Readings, { kind, degree }: Shape): boolean {
  if (kind === 'wander') return frame.kind !== 'outdoors';
  return kind.endsWith('drift') && degree > 4 && (frame.kind === 'turntable' || frame.halfWidths.length === 1);
}

function offersFor(readings: Readings, model: Model): Offer[] {
  const strays = straysOf(model);
  const showsWander = readings.time && (strays.length > 0 || readings.phasor);
  const wanders = showsWander ? WANDER_SIGMAS.map((sigma) => wanderShape(readings.frame, sigma)) : [];
  const room = freedomOf(readings) / 2 - sizeOf(model);
  return [
    ...[...driftShapes(readings), ...wanders].map((shape) => ({ part: COMMON, shape })),
    ...directShapes(readings, strays.length).map((shape) => ({ part: DIRECT, shape })),
    ...strays.flatMap((part) => strayShapes(readings).map((shape) => ({ part, shape }))),
  ].filter(({ part, shape }) => !hasShape(model.parts[part], shape) && shape.parameters.length <= room);
}

/** What each offer would take off the cost if the model were linear, from one pass over the readings. */
function promisesOf(readings: Readings, { model, variance }: Fit, offers: readonly Offer[]): number[] {
  const present = model.parts.flatMap(unknownsOf);
  const presentValues = model.parts.flat().flatMap(({ values }) => values);
  const lists = offers.map(({ part, shape }) => unknownsOf([termOf(shape)], part));
  const equations = normalEquations(readings, model, predict(readings, model), present, { offers: lists });
  const freedom = freedomOf(readings);
  let next = present.length;
  const [without, ...others] = [[], ...lists].map((list) => {
    const { precision, slope, occam } = posteriorOf(equations, variance, {
      rows: [...indexes(present.length), ...list.map(() => next++)],
      unknowns: [...present, ...list],
      values: [...presentValues, ...list.map(() => 0)],
    });
    const explained = Math.min(dot(slope, precision.solve(slope)) / freedom, 1 - 1e-9);
    return (-freedom / 2) * Math.log(1 - explained) - occam;
  });
  return others.map((gain, at) => gain - without - offers[at].shape.price);
}

/** A fit with one more term, if one lowers the cost by more than `leastGain`. */
export function withNewTerm(readings: Readings, present: Fit, { leastGain = 0, lastResort = false }): Fit | undefined {
  const offers = offersFor(readings, present.model).filter(({ shape }) => isLastResort(readings, shape) === lastResort);
  if (offers.length === 0) return undefined;
  const promises = promisesOf(readings, present, offers);
  const rivalCost = present.cost - leastGain;
  const promising = indexes(offers.length)
    .filter((at) => promises[at] > leastGain)
    .sort((a, b) => promises[b] - promises[a]);
  for (const at of promising.slice(0, TRIED)) {
    const tried = fit(readings, withShape(present.model, offers[at].part, offers[at].shape), { rivalCost });
    if (tried.cost < rivalCost && hasDistinctStrays(readings.frame, tried.model)) return tried;
  }
  return undefined;
}
