// The prior that holds a path's level to the first path's: in every sweep, |a| / |a₀| lies near the path's own ratio.
import { denseColumns, entryOf, ownColumns, pathOf, width } from './columns';
import * as table from './layout';
import { inverseForm } from './matrix';
import * as problem from './memory';
import { add, field } from './memory';
import { ratioOffset } from './steering';

function partOf(path: i32, sweep: i32, effect: i32): f64 {
  return load<f32>(problem.amplitudes + 16 * (problem.pathLimit * sweep + path) + 4 * effect);
}

function squareOf(path: i32, sweep: i32): f64 {
  const re = partOf(path, sweep, table.IN_PHASE);
  const im = partOf(path, sweep, table.QUADRATURE);
  return re * re + im * im + table.LEAST_SQUARE;
}

function weightOf(path: i32): f64 {
  return ratioOffset < 0 ? 0 : load<f64>(problem.ratioWeights + 8 * path);
}

function deviationOf(path: i32, sweep: i32): f64 {
  const ratio = problem.parameter(problem.siteSize + problem.pathSize * path + ratioOffset);
  return Math.sqrt(squareOf(path, sweep) / squareOf(0, sweep)) - ratio;
}

/** Leaves the deviation's derivatives by the first `count` columns in `ownStep`. */
function fillDerivatives(path: i32, sweep: i32, count: i32): void {
  const own = squareOf(path, sweep);
  const first = squareOf(0, sweep);
  const ratio = Math.sqrt(own / first);
  for (let column = 0; column < count; column++) {
    const effect = field(entryOf(column), table.EFFECT);
    const owner = pathOf(column);
    let derivative = 0.0;
    if (effect <= table.QUADRATURE && (owner == path || owner == 0))
      derivative = (ratio * partOf(owner, sweep, effect)) / (owner == 0 ? -first : own);
    if (effect == table.RATIO && owner == path) derivative = -1;
    store<f64>(problem.ownStep + 8 * column, derivative);
  }
}

export function ratioLoss(paths: i32, sweep: i32): f64 {
  let loss = 0.0;
  for (let path = 1; path < paths; path++) {
    if (weightOf(path) == 0) continue;
    const deviation = deviationOf(path, sweep);
    loss += weightOf(path) * deviation * deviation;
  }
  return loss;
}

/** Each held path is one more row of the sweep's Jacobian. */
export function addRatioRows(gram: usize, paths: i32, sweep: i32): void {
  for (let path = 1; path < paths; path++) {
    if (weightOf(path) == 0) continue;
    fillDerivatives(path, sweep, denseColumns);
    store<f64>(problem.ownStep + 8 * denseColumns, -deviationOf(path, sweep));
    for (let row = 0; row < denseColumns; row++) {
      const weighted = weightOf(path) * load<f64>(problem.ownStep + 8 * row);
      if (weighted == 0) continue;
      for (let at = 8 * row; at <= 8 * denseColumns; at += 8)
        add(gram + 8 * width * row + at, weighted * load<f64>(problem.ownStep + at));
    }
  }
}

/** Of |a| / |a₀| in the mean sweep, from the last factors, and as if the shared parameters were known. */
export function ratioVariance(path: i32): f64 {
  let sum = 0.0;
  for (let sweep = 0; sweep < problem.sweeps; sweep++) {
    fillDerivatives(path, sweep, ownColumns);
    sum += inverseForm(problem.factors + 8 * width * width * sweep, width, ownColumns, 0, problem.ownStep);
  }
  return sum / problem.sweeps;
}
