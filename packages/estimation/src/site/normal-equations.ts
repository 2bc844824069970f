// Least squares whose unknowns are a block for each sweep, a block for each port, and a few that all share. A reading
// touches one block of each kind, so one kind is eliminated and the other is solved densely. The smaller kind is kept,
// which makes the cost linear in the number of the larger. This file knows no physics.
import { Kernel } from '../optimise/kernel.ts';

interface Unknowns {
  /** The number of unknowns of each sweep. */
  sweeps: number[];
  ports: number;
  perPort: number;
  shared: number;
  /** Those of a port's unknowns whose sum over the ports a step must bring to zero. */
  centred: number[];
}

/** Numbers in the order of the unknowns: every sweep's, every port's, and then the shared ones. */
export type Vector = Float64Array;

const padded = (count: number): number => 4 * Math.ceil(count / 4);

let kernel: Kernel | undefined;

/** Only one instance can be in use at a time, since all of them share the kernel's memory. */
export class NormalEquations {
  /** Where each sweep's unknowns start in a vector, followed by each port's and the shared ones. */
  readonly starts: number[] = [0];
  readonly size: number;
  readonly firstShared: number;
  /** Each sweep's and port's own lower triangle, with rows `blockWidth` apart. Solving leaves them as they are. */
  readonly blocks: Float64Array;
  readonly blockWidth: number;
  private readonly keepsPorts: boolean;
  private readonly eliminated: { first: number; end: number };
  private readonly kept: number;
  private readonly width: number;
  private readonly reduced: Float64Array;
  private readonly inverse: Float64Array;
  private readonly cross: Float64Array;
  private readonly factors: Float64Array;
  /** Per unknown: its column among those that are kept, or its row among those that are eliminated. */
  private readonly places: Int32Array;
  private isInverted = false;
  private readonly exports = (kernel ??= new Kernel()).exports;

  constructor(readonly unknowns: Unknowns) {
    const { sweeps, ports, perPort, shared } = unknowns;
    for (const size of [...sweeps, ...new Array<number>(ports).fill(perPort)])
      this.starts.push(this.starts.at(-1)! + size);
    const firstPort = this.starts[sweeps.length];
    this.firstShared = this.starts.at(-1)!;
    this.size = this.firstShared + shared;
    this.keepsPorts = ports * perPort <= firstPort;
    this.eliminated = this.keepsPorts
      ? { first: 0, end: sweeps.length }
      : { first: sweeps.length, end: sweeps.length + ports };
    const rows = this.keepsPorts ? firstPort : ports * perPort;
    this.kept = this.size - rows;
    this.width = padded(this.kept + 1 + unknowns.centred.length);
    this.blockWidth = Math.max(perPort, ...sweeps);
    this.places = Int32Array.from({ length: this.size }, (_, at) =>
      at < firstPort ? at : this.keepsPorts || at < this.firstShared ? at - firstPort : at - rows,
    );
    const lengths = [this.width ** 2, this.width ** 2, rows * this.width, this.firstShared * this.blockWidth];
    this.exports.clearHeap();
    const addresses = lengths.map((length) => this.exports.reserve(8 * length));
    [this.reduced, this.inverse, this.cross, this.factors] = addresses.map((at, index) =>
      kernel!.doubles(at, lengths[index]),
    );
    this.blocks = new Float64Array(this.factors.length);
  }

  /** Multiplications for one solution. */
  get work(): number {
    return ((this.size - this.kept) * this.width ** 2) / 2 + this.kept ** 3 / 3;
  }

  clear(): void {
    for (const numbers of [this.reduced, this.cross, this.blocks]) numbers.fill(0);
  }

  /**
   * Adds one weighted residual with its derivatives. A `port` of −1 means that it depends on no port's unknowns.
   * `byShared` holds the derivatives by `count` shared unknowns, from `first` on.
   */
  addRow(
    residual: number,
    sweep: number,
    bySweep: Float64Array,
    port: number,
    byPort: Float64Array,
    byShared: Float64Array,
    first: number,
    count: number,
  ): void {
    const { starts, width, kept, reduced, cross, places, keepsPorts, unknowns } = this;
    const [ofSweep, sweepSize] = [starts[sweep], unknowns.sweeps[sweep]];
    const ofPort = port < 0 ? 0 : starts[unknowns.sweeps.length + port];
    const portSize = port < 0 ? 0 : unknowns.perPort;
    this.addToBlock(ofSweep, sweepSize, bySweep);
    this.addToBlock(ofPort, portSize, byPort);
    const outer = keepsPorts ? bySweep : byPort;
    const inner = keepsPorts ? byPort : bySweep;
    const outerSize = keepsPorts ? sweepSize : portSize;
    const innerSize = keepsPorts ? portSize : sweepSize;
    const column = innerSize > 0 ? places[keepsPorts ? ofPort : ofSweep] : 0;
    const sharedColumn = kept - unknowns.shared + first;
    for (let i = 0, row = places[keepsPorts ? ofSweep : ofPort] * width; i < outerSize; i++, row += width) {
      const value = outer[i];
      if (value === 0) continue;
      for (let j = 0; j < innerSize; j++) cross[row + column + j] += value * inner[j];
      for (let j = 0; j < count; j++) cross[row + sharedColumn + j] += value * byShared[j];
      cross[row + kept] += value * residual;
    }
    for (let i = 0, row = sharedColumn * width; i < count; i++, row += width) {
      const value = byShared[i];
      if (value === 0) continue;
      for (let j = 0; j < innerSize; j++) reduced[row + column + j] += value * inner[j];
      for (let j = 0; j <= i; j++) reduced[row + sharedColumn + j] += value * byShared[j];
      reduced[kept * width + sharedColumn + i] += value * residual;
    }
    for (let j = 0; j < innerSize; j++) reduced[kept * width + column + j] += inner[j] * residual;
  }

  /** A Gaussian prior on one unknown, whose mean lies `gap` from its present value. `block` is −1 for a shared one. */
  addPrior(block: number, index: number, precision: number, gap: number): void {
    const at = (block < 0 ? this.firstShared : this.starts[block]) + index;
    const [place, { width, kept }] = [this.places[at], this];
    if (block < 0) this.reduced[place * (width + 1)] += precision;
    else this.blocks[at * this.blockWidth + index] += precision;
    if (this.isEliminated(block)) this.cross[place * width + kept] += precision * gap;
    else this.reduced[kept * width + place] += precision * gap;
  }

  /** Returns the logarithm of the matrix's determinant. */
  factor(): number {
    const { starts, blocks, blockWidth, factors, reduced, cross, width, kept, places, exports } = this;
    let logDeterminant = 0;
    factors.set(blocks);
    // Each sum that must be zero is a further right hand side, after the gradient.
    const { sweeps, ports, centred } = this.unknowns;
    centred.forEach((term, at) => {
      for (let port = 0; port < ports; port++) {
        const place = places[starts[sweeps.length + port] + term];
        if (this.keepsPorts) reduced[(kept + 1 + at) * width + place] = 1;
        else cross[place * width + kept + 1 + at] = 1;
      }
    });
    for (let block = 0; block < starts.length - 1; block++) {
      const [start, size] = [starts[block], starts[block + 1] - starts[block]];
      if (size === 0) continue;
      const [factor, place] = [factors.byteOffset + 8 * start * blockWidth, places[start]];
      exports.factorDense(factor, size, size, blockWidth);
      if (this.isEliminated(block)) {
        exports.solveForwards(factor, size, blockWidth, cross.byteOffset + 8 * place * width, width, false);
        for (let i = 0; i < size; i++) logDeterminant += 2 * Math.log(factors[(start + i) * blockWidth + i]);
      } else {
        for (let i = 0; i < size; i++)
          for (let j = 0; j <= i; j++) reduced[(place + i) * width + place + j] += blocks[(start + i) * blockWidth + j];
      }
    }
    exports.subtractGram(reduced.byteOffset, cross.byteOffset, this.size - kept, width);
    exports.factorDense(reduced.byteOffset, kept, kept + 1 + centred.length, width);
    for (let i = 0; i < kept; i++) logDeterminant += 2 * Math.log(reduced[i * (width + 1)]);
    this.isInverted = false;
    return logDeterminant;
  }

  /** The Gauss-Newton step, once factored. `sums` are the present sums of the centred unknowns. */
  step(sums: readonly number[]): Vector {
    const { starts, factors, blockWidth, reduced, cross, width, kept, places } = this;
    const mix = this.mixOf(sums);
    const own = new Float64Array(kept);
    mix.forEach((share, side) => {
      for (let j = 0; j < kept; j++) own[j] += share * reduced[(kept + side) * width + j];
    });
    solveBackwards(reduced, 0, width, kept, own);
    const step = new Float64Array(this.size);
    step.set(own.subarray(kept - this.unknowns.shared), this.firstShared);
    for (let block = 0; block < starts.length - 1; block++) {
      const part = step.subarray(starts[block], starts[block + 1]);
      const place = places[starts[block]];
      if (!this.isEliminated(block)) {
        part.set(own.subarray(place, place + part.length));
        continue;
      }
      for (let i = 0, row = place * width; i < part.length; i++, row += width) {
        let sum = 0;
        for (let side = 0; side < mix.length; side++) sum += mix[side] * cross[row + kept + side];
        for (let j = 0; j < kept; j++) sum -= cross[row + j] * own[j];
        part[i] = sum;
      }
      solveBackwards(factors, starts[block] * blockWidth, blockWidth, part.length, part);
    }
    return step;
  }

  /** The covariance of two shared unknowns, allowing for the uncertainty of all the others. */
  sharedCovariance(a: number, b: number): number {
    const first = this.kept - this.unknowns.shared;
    return this.keptCovariance(first + a, first + b);
  }

  /** The covariance of a block's unknowns, row-major, as if all other unknowns were known. */
  blockCovariance(block: number): Float64Array {
    const [start, end] = [this.starts[block], this.starts[block + 1]];
    return inverseOfFactor(this.factors, start * this.blockWidth, this.blockWidth, end - start);
  }

  /**
   * The variances of a port's unknowns. Where the ports are eliminated they are many, and each one's own block is enough.
   */
  portVariances(port: number): number[] {
    const [block, size] = [this.unknowns.sweeps.length + port, this.unknowns.perPort];
    const own = this.keepsPorts ? undefined : this.blockCovariance(block);
    const place = this.places[this.starts[block]];
    return Array.from({ length: size }, (_, i) => own?.[i * (size + 1)] ?? this.keptCovariance(place + i, place + i));
  }

  /** How much of each right hand side the step takes: all of the gradient, and of the others their Lagrange multipliers. */
  private mixOf(sums: readonly number[]): number[] {
    const { reduced, width, kept } = this;
    const productOf = (a: number, b: number): number => {
      let sum = -reduced[(kept + a) * width + kept + b];
      for (let j = 0; j < kept; j++) sum += reduced[(kept + a) * width + j] * reduced[(kept + b) * width + j];
      return sum;
    };
    const count = sums.length;
    const matrix = new Float64Array(count * count);
    for (let a = 0; a < count; a++) for (let b = 0; b <= a; b++) matrix[a * count + b] = productOf(a + 1, b + 1);
    const multipliers = Float64Array.from(sums, (sum, a) => -sum - productOf(a + 1, 0));
    factorSmall(matrix, count);
    solveSmall(matrix, count, multipliers);
    return [1, ...multipliers];
  }

  private keptCovariance(a: number, b: number): number {
    const { inverse, width, kept } = this;
    if (!this.isInverted) {
      inverse.fill(0);
      for (let i = 0; i < kept; i++) inverse[i * (width + 1)] = 1;
      this.exports.solveForwards(this.reduced.byteOffset, kept, width, inverse.byteOffset, width, true);
      this.isInverted = true;
    }
    let sum = 0;
    for (let row = Math.max(a, b) * width; row < kept * width; row += width) sum += inverse[row + a] * inverse[row + b];
    return sum;
  }

  private isEliminated(block: number): boolean {
    return block >= this.eliminated.first && block < this.eliminated.end;
  }

  private addToBlock(start: number, size: number, derivatives: Float64Array): void {
    const { blocks, blockWidth } = this;
    for (let i = 0, row = start * blockWidth; i < size; i++, row += blockWidth) {
      const value = derivatives[i];
      if (value !== 0) for (let j = 0; j <= i; j++) blocks[row + j] += value * derivatives[j];
    }
  }
}

/** Replaces a small lower triangle by its Cholesky factor. */
export function factorSmall(matrix: Float64Array, size: number): void {
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) {
      let sum = matrix[i * size + j];
      for (let k = 0; k < j; k++) sum -= matrix[i * size + k] * matrix[j * size + k];
      matrix[i * size + j] = j < i ? sum / matrix[j * size + j] : Math.sqrt(Math.max(sum, 1e-12));
    }
  }
}

export function solveSmall(factor: Float64Array, size: number, values: Float64Array): void {
  for (let i = 0; i < size; i++) {
    for (let k = 0; k < i; k++) values[i] -= factor[i * size + k] * values[k];
    values[i] /= factor[i * size + i];
  }
  solveBackwards(factor, 0, size, size, values);
}

function solveBackwards(factor: Float64Array, first: number, width: number, size: number, values: Float64Array): void {
  for (let i = size - 1; i >= 0; i--) {
    const row = first + i * width;
    const value = (values[i] /= factor[row + i]);
    for (let k = 0; k < i; k++) values[k] -= factor[row + k] * value;
  }
}

/** The inverse of the matrix that has this Cholesky factor, row-major. */
export function inverseOfFactor(factor: Float64Array, first: number, width: number, size: number): Float64Array {
  const inverse = new Float64Array(size * size);
  const column = new Float64Array(size);
  for (let j = 0; j < size; j++) {
    column.fill(0)[j] = 1;
    for (let i = j; i < size; i++) {
      for (let k = j; k < i; k++) column[i] -= factor[first + i * width + k] * column[k];
      column[i] /= factor[first + i * width + i];
    }
    solveBackwards(factor, first, width, size, column);
    inverse.set(column, j * size);
  }
  return inverse;
}
