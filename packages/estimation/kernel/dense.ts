// Dense linear algebra in double precision, for the site model's normal equations.
// Matrices are row-major. A `width` is the distance between rows, in numbers, and is a multiple of four.

/** Rows that are summed in one pass, so that they stay in the cache. */
const PASS_ROWS = 48;

function subtractPair(at: usize, low: v128, high: v128): void {
  v128.store(at, f64x2.sub(v128.load(at), low));
  v128.store(at, f64x2.sub(v128.load(at, 16), high), 16);
}

/** The lower triangle of `target` loses the product of the transpose of `rows` with `rows`. */
export function subtractGram(target: usize, rows: usize, count: i32, width: i32): void {
  const stride = (<usize>width) << 3;
  for (let first = 0; first < count; first += PASS_ROWS) {
    const from = rows + <usize>first * stride;
    const to = rows + <usize>min(count, first + PASS_ROWS) * stride;
    for (let i: usize = 0; i < stride; i += 32) {
      for (let j: usize = 0; j <= i; j += 32) {
        let a0 = f64x2.splat(0);
        let a1 = a0;
        let b0 = a0;
        let b1 = a0;
        let c0 = a0;
        let c1 = a0;
        let d0 = a0;
        let d1 = a0;
        for (let row = from; row < to; row += stride) {
          const low = v128.load(row + j);
          const high = v128.load(row + j, 16);
          let factor = v128.load64_splat(row + i);
          a0 = f64x2.add(a0, f64x2.mul(factor, low));
          a1 = f64x2.add(a1, f64x2.mul(factor, high));
          factor = v128.load64_splat(row + i, 8);
          b0 = f64x2.add(b0, f64x2.mul(factor, low));
          b1 = f64x2.add(b1, f64x2.mul(factor, high));
          factor = v128.load64_splat(row + i, 16);
          c0 = f64x2.add(c0, f64x2.mul(factor, low));
          c1 = f64x2.add(c1, f64x2.mul(factor, high));
          factor = v128.load64_splat(row + i, 24);
          d0 = f64x2.add(d0, f64x2.mul(factor, low));
          d1 = f64x2.add(d1, f64x2.mul(factor, high));
        }
        const at = target + i * <usize>width + j;
        subtractPair(at, a0, a1);
        subtractPair(at + stride, b0, b1);
        subtractPair(at + 2 * stride, c0, c1);
        subtractPair(at + 3 * stride, d0, d1);
      }
    }
  }
}

function dot(a: usize, b: usize, length: i32): f64 {
  let low = f64x2.splat(0);
  let high = low;
  let at: usize = 0;
  for (const end = (<usize>(length & ~3)) << 3; at < end; at += 32) {
    low = f64x2.add(low, f64x2.mul(v128.load(a + at), v128.load(b + at)));
    high = f64x2.add(high, f64x2.mul(v128.load(a + at, 16), v128.load(b + at, 16)));
  }
  low = f64x2.add(low, high);
  let sum = f64x2.extract_lane(low, 0) + f64x2.extract_lane(low, 1);
  for (const end = (<usize>length) << 3; at < end; at += 8) sum += load<f64>(a + at) * load<f64>(b + at);
  return sum;
}

/**
 * Replaces the first `size` rows of a lower triangle by their Cholesky factor. Further rows, up to `count`, are right
 * hand sides, and are solved forwards. A pivot that rounding has left without a positive value is given a tiny one.
 */
export function factorDense(matrix: usize, size: i32, count: i32, width: i32): void {
  const stride = (<usize>width) << 3;
  for (let i = 0; i < count; i++) {
    const row = matrix + <usize>i * stride;
    for (let j = 0; j < min(i, size); j++) {
      const other = matrix + <usize>j * stride;
      const column = (<usize>j) << 3;
      store<f64>(row + column, (load<f64>(row + column) - dot(row, other, j)) / load<f64>(other + column));
    }
    if (i >= size) continue;
    const pivot = row + ((<usize>i) << 3);
    const whole = load<f64>(pivot);
    store<f64>(pivot, Math.sqrt(max(whole - dot(row, row, i), 1e-12 * abs(whole) + 1e-30)));
  }
}

/** Divides `rows` by a Cholesky factor from the left. If they are a lower triangle, their zeros are skipped. */
export function solveForwards(
  factor: usize,
  size: i32,
  factorWidth: i32,
  rows: usize,
  width: i32,
  isTriangle: bool,
): void {
  const stride = (<usize>width) << 3;
  for (let i = 0; i < size; i++) {
    const row = rows + <usize>i * stride;
    const factors = factor + ((<usize>(i * factorWidth)) << 3);
    for (let k = 0; k < i; k++) {
      const scale = v128.load64_splat(factors + ((<usize>k) << 3));
      const other = rows + <usize>k * stride;
      const end = isTriangle ? (<usize>(k + 1)) << 3 : stride;
      for (let at: usize = 0; at < end; at += 32)
        subtractPair(row + at, f64x2.mul(scale, v128.load(other + at)), f64x2.mul(scale, v128.load(other + at, 16)));
    }
    const inverse = f64x2.splat(1 / load<f64>(factors + ((<usize>i) << 3)));
    for (let at: usize = 0; at < stride; at += 16) v128.store(row + at, f64x2.mul(inverse, v128.load(row + at)));
  }
}
