// Sweeps don't interact, so each eliminates its own parameters and adds its Schur complement to one reduced system.
// The cost is then linear in sweeps.
import * as columns from './columns';
import { denseColumns, ownColumns, parameterOf, sharedParameter, sharedUnknowns, width } from './columns';
import { fillJacobian } from './jacobian';
import * as table from './layout';
import { eliminate, fillGram, logOfPivots, substitute } from './matrix';
import * as problem from './memory';
import { add } from './memory';
import { priorWeight } from './priors';
import { eliminateSpectrum, stepSpectrum } from './spectrum';
import { spectrumOffset } from './steering';

/** Single precision can push a dependent column's pivot to zero or below. It keeps this share of its diagonal. */
const LEAST_PIVOT = 1e-7;

/** Entries per row of the reduced system. */
export let reducedWidth: i32 = 0;
let promisedBySpectrum = 0.0;

function matrixOf(matrices: usize, sweep: i32): usize {
  return matrices + 8 * width * width * sweep;
}

export function linearise(paths: i32): void {
  promisedBySpectrum = 0;
  for (let sweep = 0; sweep < problem.sweeps; sweep++) {
    const gram = matrixOf(problem.gram, sweep);
    fillJacobian(paths, sweep);
    if (spectrumOffset >= 0) promisedBySpectrum += eliminateSpectrum(sweep);
    fillGram(gram, problem.columns, width, problem.rowBytes);
    for (let column = 0; column < ownColumns; column++) {
      const parameter = parameterOf(column);
      add(gram + 8 * (width + 1) * column, priorWeight(parameter));
      add(
        gram + 8 * (width * column + denseColumns),
        -priorWeight(parameter) * problem.parameter(parameter + problem.ownSize * sweep),
      );
    }
  }
}

/** Leaves the sums of the shared unknowns' diagonals in `step`. */
function reduceSweep(sweep: i32, damping: f64): f64 {
  const gram = matrixOf(problem.gram, sweep);
  const factors = matrixOf(problem.factors, sweep);
  for (let at = 0; at < 8 * width * width; at += 16) v128.store(factors + at, v128.load(gram + at));
  for (let column = 0; column < denseColumns; column++) {
    const diagonal = load<f64>(gram + 8 * (width + 1) * column);
    store<f64>(factors + 8 * (width + 1) * column, diagonal * (1 + damping));
    if (column < ownColumns) store<f64>(problem.ownStep + 8 * column, LEAST_PIVOT * diagonal + 1e-20);
    else add(problem.step + 8 * (column - ownColumns), diagonal);
  }
  const promised = eliminate(factors, width, ownColumns, denseColumns, problem.ownStep);
  for (let row = ownColumns; row < denseColumns; row++) {
    const target = problem.reduced + 8 * (reducedWidth * (row - ownColumns) - ownColumns);
    for (let at = 8 * row; at <= 8 * denseColumns; at += 8) add(target + at, load<f64>(factors + 8 * width * row + at));
  }
  return promised;
}

function isFloor(unknown: i32): bool {
  return problem.field(columns.entryOf(ownColumns + unknown), table.EFFECT) == table.FLOOR;
}

/** Returns the fall in loss that a step promises. */
export function factorise(damping: f64): f64 {
  const size = sharedUnknowns();
  reducedWidth = (size + 2) & ~1;
  for (let at = 0; at < 8 * reducedWidth * size; at += 16) v128.store(problem.reduced + at, f64x2.splat(0));
  for (let at = 0; at < 8 * size; at += 8) store<f64>(problem.step + at, 0);
  let promised = promisedBySpectrum;
  for (let sweep = 0; sweep < problem.sweeps; sweep++) promised += reduceSweep(sweep, damping);

  for (let unknown = 0; unknown < size; unknown++) {
    const parameter = sharedParameter(unknown);
    const row = problem.reduced + 8 * reducedWidth * unknown;
    const weight = priorWeight(parameter);
    add(row + 8 * unknown, weight * (1 + damping));
    add(row + 8 * size, -weight * problem.parameter(parameter));
    // A floor that presses against zero is fixed there, so that the others' steps don't count on it moving.
    if (isFloor(unknown) && problem.parameter(parameter) <= 0 && load<f64>(row + 8 * size) < 0)
      add(row + 8 * unknown, 1e12);
    const least = problem.step + 8 * unknown;
    store<f64>(least, max(weight, LEAST_PIVOT * load<f64>(least) + 1e-20));
  }
  return promised + eliminate(problem.reduced, reducedWidth, size, size, problem.step);
}

export function takeStep(): void {
  const size = sharedUnknowns();
  for (let unknown = size - 1; unknown >= 0; unknown--) {
    const change = substitute(problem.reduced, reducedWidth, unknown, size, problem.step);
    const value = problem.parameters + 8 * sharedParameter(unknown);
    add(value, change);
    if (isFloor(unknown)) store<f64>(value, max(load<f64>(value), 0));
    store<f64>(problem.ownStep + 8 * (ownColumns + unknown), change);
  }
  for (let sweep = 0; sweep < problem.sweeps; sweep++) {
    const factors = matrixOf(problem.factors, sweep);
    for (let row = ownColumns - 1; row >= 0; row--) {
      const change = substitute(factors, width, row, denseColumns, problem.ownStep);
      add(problem.parameters + 8 * (parameterOf(row) + problem.ownSize * sweep), change);
    }
    if (spectrumOffset >= 0) stepSpectrum(sweep, problem.ownStep);
  }
}

/** Of the last matrix that was factorised for all sweeps. */
export function logDeterminant(): f64 {
  let sum = logOfPivots(problem.reduced, reducedWidth, sharedUnknowns());
  for (let sweep = 0; sweep < problem.sweeps; sweep++)
    sum += logOfPivots(matrixOf(problem.factors, sweep), width, ownColumns);
  return sum;
}
