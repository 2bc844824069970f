// What a fit says of the slow error of the places.
import { dot } from '../dot.ts';
import { indexes } from '../numerics/statistics.ts';
import { MOST_FRINGE_ERROR } from './constants.ts';
import { sumOf, turnRateOf } from './forward.ts';
import { COMMON, type Model, strongStraysOf } from './model.ts';
import type { Readings } from './readings.ts';

/** In wavelengths, RMS along each axis. Zero if the model has no such error. */
export function wanderOf(readings: Readings, { parts }: Model): number {
  const errors = indexes(Math.min(2, readings.places.length)).map((axis) => sumOf(readings, parts[COMMON], axis));
  return Math.sqrt(errors.reduce((sum, error) => sum + dot(error, error), 0) / errors.length / readings.count);
}

/** In wavelengths: the error that the model's fringes can bear. With no stray, that of one from the side. */
export function bearableErrorOf({ frame }: Readings, model: Model): number {
  const rates = strongStraysOf(model).map((stray) =>
    Math.hypot(...frame.halfWidths.map((_, axis) => turnRateOf(model, stray, axis))),
  );
  return MOST_FRINGE_ERROR / (rates.length > 0 ? Math.max(...rates) : 2 * Math.PI);
}
