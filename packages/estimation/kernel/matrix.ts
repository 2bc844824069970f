// Symmetric f64 matrices that hold their upper triangle, with the right-hand side as one more column.
import { multiplyAdd } from './vector';

function sumEach(a: v128, b: v128, c: v128, d: v128): v128 {
  const ab = f32x4.add(v128.shuffle<f32>(a, b, 0, 4, 1, 5), v128.shuffle<f32>(a, b, 2, 6, 3, 7));
  const cd = f32x4.add(v128.shuffle<f32>(c, d, 0, 4, 1, 5), v128.shuffle<f32>(c, d, 2, 6, 3, 7));
  return f32x4.add(v128.shuffle<f32>(ab, cd, 0, 1, 4, 5), v128.shuffle<f32>(ab, cd, 2, 3, 6, 7));
}

/** JᵀJ in blocks of two by two, so that each load serves two products. `width` is even. */
export function fillGram(matrix: usize, columns: usize, width: i32, rowBytes: usize): void {
  for (let i = 0; i < width; i += 2) {
    const left = columns + rowBytes * i;
    for (let j = i; j < width; j += 2) {
      const right = columns + rowBytes * j;
      let topLeft = f32x4.splat(0);
      let topRight = topLeft;
      let bottomLeft = topLeft;
      let bottomRight = topLeft;
      for (let row: usize = 0; row < rowBytes; row += 16) {
        const a = v128.load(left + row);
        const b = v128.load(left + rowBytes + row);
        const c = v128.load(right + row);
        const d = v128.load(right + rowBytes + row);
        topLeft = multiplyAdd(a, c, topLeft);
        topRight = multiplyAdd(a, d, topRight);
        bottomLeft = multiplyAdd(b, c, bottomLeft);
        bottomRight = multiplyAdd(b, d, bottomRight);
      }
      const sums = inline.always(sumEach(topLeft, topRight, bottomLeft, bottomRight));
      const at = matrix + 8 * (i * width + j);
      v128.store(at, f64x2.promote_low_f32x4(sums));
      v128.store(at + 8 * width, f64x2.promote_low_f32x4(v128.shuffle<f32>(sums, sums, 2, 3, 0, 1)));
    }
  }
}

/**
 * Gaussian elimination of the first `pivots` of `size` unknowns, which leaves their Schur complement in the rest.
 * No pivot may fall below its f64 in `least`. Returns the fall in loss that those unknowns promise.
 */
export function eliminate(matrix: usize, width: i32, pivots: i32, size: i32, least: usize): f64 {
  let promised = 0.0;
  const rowBytes: usize = 8 * width;
  const end: usize = 8 * (size + 1);
  for (let pivot = 0; pivot < pivots; pivot++) {
    const pivotRow = matrix + rowBytes * pivot;
    const diagonal = max(load<f64>(pivotRow + 8 * pivot), load<f64>(least + 8 * pivot));
    store<f64>(pivotRow + 8 * pivot, diagonal);
    const inverse = 1 / diagonal;
    for (let row = pivot + 1; row < size; row++) {
      const target = matrix + rowBytes * row;
      const factor = f64x2.splat(load<f64>(pivotRow + 8 * row) * inverse);
      for (let at: usize = 8 * (row & ~1); at < end; at += 16) {
        v128.store(target + at, f64x2.sub(v128.load(target + at), f64x2.mul(factor, v128.load(pivotRow + at))));
      }
    }
    const gradient = load<f64>(pivotRow + 8 * size);
    promised += gradient * gradient * inverse;
  }
  return promised;
}

/** Solves one row of an eliminated matrix, given the steps of the unknowns after it. */
export function substitute(matrix: usize, width: i32, row: i32, size: i32, steps: usize): f64 {
  const factors = matrix + 8 * width * row;
  let sum = load<f64>(factors + 8 * size);
  for (let at = 8 * (row + 1); at < 8 * size; at += 8) sum -= load<f64>(factors + at) * load<f64>(steps + at);
  const change = sum / load<f64>(factors + 8 * row);
  store<f64>(steps + 8 * row, change);
  return change;
}

export function logOfPivots(matrix: usize, width: i32, pivots: i32): f64 {
  let sum = 0.0;
  for (let pivot = 0; pivot < pivots; pivot++) sum += Math.log(load<f64>(matrix + 8 * (width + 1) * pivot));
  return sum;
}
