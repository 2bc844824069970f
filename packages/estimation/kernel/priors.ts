// Gaussian priors on the free parameters. A weight is the readings' variance over the parameter's.
import { ownColumns, parameterOf, sharedParameter, sharedUnknowns } from './columns';
import * as problem from './memory';
import { spectrumLoss } from './spectrum';
import { spectrumOffset } from './steering';

export function priorWeight(parameter: i32): f64 {
  return load<f64>(problem.priorWeights + 8 * parameter);
}

/** `sweep` is zero for a shared parameter. */
function lossOf(parameter: i32, sweep: i32): f64 {
  const deviation = problem.parameter(parameter + problem.ownSize * sweep);
  return priorWeight(parameter) * deviation * deviation;
}

export function sweepPriorLoss(sweep: i32): f64 {
  let loss = spectrumOffset < 0 ? 0.0 : spectrumLoss(sweep);
  for (let column = 0; column < ownColumns; column++) loss += lossOf(parameterOf(column), sweep);
  return loss;
}

export function sharedPriorLoss(): f64 {
  let loss = 0.0;
  for (let unknown = 0; unknown < sharedUnknowns(); unknown++) loss += lossOf(sharedParameter(unknown), 0);
  return loss;
}
