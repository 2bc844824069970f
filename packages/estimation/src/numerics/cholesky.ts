/** A positive definite matrix in its Cholesky factors. It works on flat arrays, as fits make thousands of small ones. */
export class Cholesky {
  private readonly lower: Float64Array;

  /** `entry` is asked only for the lower triangle. A pivot that rounding has used up is kept just above zero. */
  constructor(
    readonly size: number,
    entry: (row: number, column: number) => number,
  ) {
    const lower = (this.lower = new Float64Array(size * size));
    for (let row = 0; row < size; row++) {
      for (let column = 0; column <= row; column++) {
        const whole = entry(row, column);
        let rest = whole;
        for (let at = 0; at < column; at++) rest -= lower[row * size + at] * lower[column * size + at];
        lower[row * size + column] =
          column < row ? rest / lower[column * size + column] : Math.sqrt(Math.max(rest, 1e-13 * whole, 1e-300));
      }
    }
  }

  solve(right: ArrayLike<number>): Float64Array {
    const { size, lower } = this;
    const result = Float64Array.from(right);
    for (let row = 0; row < size; row++) {
      for (let at = 0; at < row; at++) result[row] -= lower[row * size + at] * result[at];
      result[row] /= lower[row * size + row];
    }
    for (let row = size - 1; row >= 0; row--) {
      for (let at = row + 1; at < size; at++) result[row] -= lower[at * size + row] * result[at];
      result[row] /= lower[row * size + row];
    }
    return result;
  }

  inverse(): Float64Array[] {
    return Array.from({ length: this.size }, (_, row) => this.solve(new Float64Array(this.size).fill(1, row, row + 1)));
  }

  logDeterminant(): number {
    let sum = 0;
    for (let row = 0; row < this.size; row++) sum += 2 * Math.log(this.lower[row * this.size + row]);
    return sum;
  }
}
