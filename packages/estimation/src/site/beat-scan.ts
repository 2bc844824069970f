// A scan for one more path that needs no amplitudes. A sweep's powers are a sum of beats, one for each pair of paths,
// and the right offset is the one whose beats take up most of what the others leave. Matching pursuit starts from the
// fitted field instead, which on a few ports the missing path may have pulled so far that it shows no peak.
import { dot } from '../dot.ts';
import type { Offset, OffsetSpace } from '../model/offsets.ts';
import { type Peak, scannerOf } from '../search/scan.ts';
import { BEAT_SPARE_READINGS, SAME_PATH_RADIANS } from './constants.ts';

/** A beat is dropped if less than this share of its squared length is new, since what is left is rounding error. */
const LEAST_NEW_SHARE = 1e-6;
/** For each peak that is wanted, this many points of the grid are examined more closely. */
const CLOSER_LOOKS = 8;
const THIRDS = [-1 / 3, 0, 1 / 3];

const highestFirst = (points: Peak[]): Peak[] => points.sort((a, b) => b.height - a.height);

/**
 * The best offsets, the highest first. There are none if the beats would use up the readings. `powers` has a list for
 * each sweep, with NaN for a missing reading.
 */
export function beatPeaks(
  space: OffsetSpace,
  powers: readonly Float64Array[],
  known: readonly Offset[],
  wanted: number,
): Offset[] {
  const { geometry } = space;
  if (geometry.frequencies > 1 || space.planeAxes > 2) return [];
  const { ports, products } = powerProductsOf(powers);
  if (ports.length - (1 + known.length * (known.length + 1)) < BEAT_SPARE_READINGS) return [];

  const size = ports.length;
  const basis = Array.from({ length: size }, () => new Float64Array(size));
  /** Adds the beat's two parts to the first `count` of the basis, as far as they are new. Returns the new count. */
  const withBeat = (count: number, u: number, v: number): number => {
    for (const part of [Math.cos, Math.sin]) {
      const column = basis[count];
      for (let at = 0; at < size; at++)
        column[at] = part(2 * Math.PI * (u * geometry.x[ports[at]] + v * geometry.y[ports[at]]));
      if (orthonormalise(column, basis, count)) count++;
    }
    return count;
  };
  let old = withBeat(0, 0, 0);
  known.forEach(([u, v], index) =>
    known.slice(0, index).forEach((other) => (old = withBeat(old, u - other[0], v - other[1]))),
  );

  const pointAt = (u: number, v: number): Peak => {
    const count = known.reduce((sum, other) => withBeat(sum, u - other[0], v - other[1]), old);
    let height = 0;
    for (let at = old; at < count; at++) height += quadraticForm(products, basis[at]);
    return { offset: [u, v], height };
  };
  const { uStep, vStep, uStepsAtV } = scannerOf(geometry).grid;
  const coarse: Peak[] = [];
  for (let row = 1 - uStepsAtV.length; row < uStepsAtV.length; row++)
    for (let column = 1 - uStepsAtV[Math.abs(row)]; column < uStepsAtV[Math.abs(row)]; column++)
      coarse.push(pointAt(column * uStep, row * vStep));
  // A peak between the grid's points may rank too low, so the highest are looked at more closely.
  const points = highestFirst(coarse)
    .slice(0, CLOSER_LOOKS * wanted)
    .flatMap(({ offset: [u, v] }) =>
      THIRDS.flatMap((across) => THIRDS.map((up) => pointAt(u + across * uStep, v + up * vStep))),
    );
  const peaks: Offset[] = [];
  for (const { offset } of highestFirst(points)) {
    if (peaks.length === wanted) break;
    if ([...known, ...peaks].every((other) => space.separation(offset, other) > SAME_PATH_RADIANS)) peaks.push(offset);
  }
  return peaks;
}

/** Finds the ports that most sweeps read, and sums the product of each pair's powers over the sweeps that read them all. */
function powerProductsOf(sweeps: readonly Float64Array[]): { ports: number[]; products: Float64Array } {
  const ports = [...sweeps[0].keys()].filter(
    (port) => sweeps.filter((each) => each[port] >= 0).length > sweeps.length / 2,
  );
  const products = new Float64Array(ports.length ** 2);
  for (const sweep of sweeps) {
    const powers = ports.map((port) => sweep[port]);
    if (powers.some(Number.isNaN)) continue;
    powers.forEach((a, row) => powers.forEach((b, column) => (products[row * ports.length + column] += a * b)));
  }
  return { ports, products };
}

/** Gram-Schmidt, in place. False if the first `count` of the basis span the column. */
function orthonormalise(column: Float64Array, basis: readonly Float64Array[], count: number): boolean {
  for (let index = 0; index < count; index++) {
    const along = dot(column, basis[index]);
    for (let at = 0; at < column.length; at++) column[at] -= along * basis[index][at];
  }
  const square = dot(column, column);
  if (square < LEAST_NEW_SHARE * column.length) return false;
  for (let at = 0, scale = 1 / Math.sqrt(square); at < column.length; at++) column[at] *= scale;
  return true;
}

function quadraticForm(matrix: Float64Array, vector: Float64Array): number {
  let sum = 0;
  for (let row = 0; row < vector.length; row++) sum += vector[row] * dot(vector, matrix, row * vector.length);
  return sum;
}
