// The optimiser in plain float64, to be read beside the equations. The kernel is tested against it.
import { CholeskyDecomposition, Matrix } from 'ml-matrix';
import { FIRST_DAMPING, MOST_OVER_PROMISE, nextDamping } from '../../kernel/damping.ts';
import { basisAt, placeOf, type Point, predict } from '../model/forward.ts';
import { type Entry, isPerPath, isShared } from '../model/layout.ts';
import type { Samples } from '../model/samples.ts';
import type { Problem } from '../model/term.ts';
import { type Combination, type Jacobian, Optimiser, type Posterior, type Stop } from './optimiser.ts';

/** JᵀJ and Jᵀr, with the priors, split into a sweep's own unknowns (A), the shared ones (C) and their products (B). */
interface Equations {
  shared: number[];
  C: Matrix;
  gradient: Matrix;
  sweeps: { own: number[]; A: Matrix; B: Matrix; gradient: Matrix }[];
}

const solved = (matrix: Matrix, right: Matrix): Matrix =>
  matrix.rows === 0 ? right : new CholeskyDecomposition(Matrix.add(matrix, matrix.transpose()).mul(0.5)).solve(right);
const damped = (matrix: Matrix, damping: number): Matrix =>
  matrix.rows === 0 ? matrix : Matrix.add(matrix, Matrix.diag(matrix.diag().map((value) => damping * value + 1e-20)));
const logDeterminantOf = (matrix: Matrix): number =>
  matrix.rows === 0
    ? 0
    : new CholeskyDecomposition(Matrix.add(matrix, matrix.transpose()).mul(0.5)).lowerTriangularMatrix
        .diag()
        .reduce((sum, value) => sum + 2 * Math.log(value), 0);

export class ReferenceOptimiser extends Optimiser {
  readonly parameters = new Float64Array(this.layout.size);
  protected readonly priorWeights = new Float64Array(this.priorSigmas.length);
  readonly rootWeight = new Float64Array(this.samples.measured.length);
  readonly fitted = new Float64Array(this.samples.measured.length);
  readonly squares = new Float64Array(this.samples.measured.length);
  private readonly residual = new Float64Array(this.samples.measured.length);
  /** The root of each sample's weight in the next Gauss-Newton step. */
  private readonly robustRoot = new Float64Array(this.samples.measured.length);
  private point!: Point;
  private derivatives = new Map<Entry, Float64Array[]>();

  evaluate(paths: number): number {
    return this.lossOf(paths, this.allSweeps());
  }

  refine(paths: number, stop: Stop): number {
    return this.levenbergMarquardt(paths, stop);
  }

  jacobian(paths: number, sweep: number): Jacobian {
    this.lossOf(paths, [sweep]);
    const { rows } = this.geometry;
    return { columns: this.columnsOf(sweep), residual: this.residual.slice(sweep * rows, (sweep + 1) * rows) };
  }

  fieldGradient(sweep: number, re: Float32Array, im: Float32Array): number {
    let information = 0;
    for (let row = 0, at = sweep * this.geometry.rows; row < this.geometry.rows; row++, at++) {
      const [byRe, byIm] = predict(this.point, sweep, row).byField.map((part) => part * this.robustRoot[at]);
      re[row] = this.residual[at] * byRe;
      im[row] = this.residual[at] * byIm;
      information += (byRe * byRe + byIm * byIm) / 2;
    }
    return information;
  }

  posterior(paths: number): Posterior {
    this.evaluate(paths);
    const equations = this.linearise(this.allSweeps());
    const reduced = this.schurComplement(equations, 0).matrix;
    const covariance = (combinations: readonly Combination[]): number[][] => {
      const weightsOn = (indexes: number[]): Matrix => {
        const weights = Matrix.zeros(indexes.length, combinations.length);
        combinations.forEach((combination, column) => {
          for (const [index, weight] of combination)
            if (indexes.includes(index)) weights.set(indexes.indexOf(index), column, weight);
        });
        return weights;
      };
      const onShared = weightsOn(equations.shared);
      const sum = Matrix.zeros(combinations.length, combinations.length);
      for (const { own, A, B } of equations.sweeps) {
        const share = solved(A, weightsOn(own));
        sum.add(weightsOn(own).transpose().mmul(share));
        onShared.sub(B.transpose().mmul(share));
      }
      return sum.add(onShared.transpose().mmul(solved(reduced, onShared))).to2DArray();
    };
    const logDeterminant = (): number =>
      equations.sweeps.reduce((sum, { A }) => sum + logDeterminantOf(A), logDeterminantOf(reduced));
    return { covariance, logDeterminant };
  }

  replaceSamples(samples: Samples): void {
    this.samples = this.problem.samples = samples;
    this.rootWeight.fill(0);
  }

  close(): void {
    this.derivatives.clear();
  }

  private levenbergMarquardt(paths: number, stop: Stop): number {
    const sweeps = this.allSweeps();
    let loss = this.lossOf(paths, sweeps);
    let equations = this.linearise(sweeps);
    let damping = FIRST_DAMPING;
    for (this.stepsTaken = 0; this.stepsTaken < stop.steps; this.stepsTaken++) {
      const { changes, promised } = this.step(equations, damping);
      if (!(promised > stop.tolerance * loss)) break;
      if (this.stepsTaken > 0 && loss - MOST_OVER_PROMISE * promised > (stop.rivalLoss ?? Infinity)) break;
      const before = this.parameters.slice();
      for (const [index, change] of changes) this.parameters[index] += change;
      for (const index of this.floors()) this.parameters[index] = Math.max(0, this.parameters[index]);
      const trial = this.lossOf(paths, sweeps);
      damping = nextDamping(damping, (loss - trial) / promised);
      if (trial < loss) [loss, equations] = [trial, this.linearise(sweeps)];
      else this.parameters.set(before);
    }
    return this.lossOf(paths, sweeps);
  }

  /** S = C − Σ BᵀA⁻¹B. Each sweep adds its share alone, so the cost is linear in sweeps. */
  private schurComplement({ C, gradient, sweeps }: Equations, damping: number): { matrix: Matrix; right: Matrix } {
    const [matrix, right] = [damped(C, damping).clone(), gradient.clone()];
    for (const sweep of sweeps) {
      const share = solved(damped(sweep.A, damping), sweep.B).transpose();
      matrix.sub(share.mmul(sweep.B));
      right.sub(share.mmul(sweep.gradient));
    }
    return { matrix, right };
  }

  private step(equations: Equations, damping: number): { changes: Map<number, number>; promised: number } {
    const { matrix, right } = this.schurComplement(equations, damping);
    // A floor that presses against zero is fixed there, so that the others' steps don't count on it moving.
    for (const index of this.floors()) {
      const at = equations.shared.indexOf(index);
      if (at >= 0 && this.parameters[index] <= 0 && right.get(at, 0) < 0) matrix.set(at, at, 1e12);
    }
    const sharedStep = solved(matrix, right);
    const changes = new Map(equations.shared.map((index, at) => [index, sharedStep.get(at, 0)]));
    let promised = sharedStep.dot(equations.gradient);
    for (const { own, A, B, gradient } of equations.sweeps) {
      const ownStep = solved(damped(A, damping), Matrix.sub(gradient, B.mmul(sharedStep)));
      own.forEach((index, at) => changes.set(index, ownStep.get(at, 0)));
      promised += ownStep.dot(gradient);
    }
    return { changes, promised };
  }

  private linearise(sweeps: number[]): Equations {
    const { rows } = this.geometry;
    const priorsOf = (indexes: number[]): { matrix: Matrix; gradient: Matrix } => {
      const [matrix, gradient] = [Matrix.zeros(indexes.length, indexes.length), Matrix.zeros(indexes.length, 1)];
      indexes.forEach((index, at) => {
        const { weight, deviation } = this.priorAt(index);
        matrix.set(at, at, weight);
        gradient.set(at, 0, -weight * deviation);
      });
      return { matrix, gradient };
    };
    const shared = this.unknowns();
    const { matrix: C, gradient } = priorsOf(shared);
    const parts = sweeps.map((sweep) => {
      const columns = this.columnsOf(sweep);
      const transposed = (indexes: number[]): Matrix =>
        indexes.length > 0 ? new Matrix(indexes.map((index) => [...columns.get(index)!])) : Matrix.zeros(0, rows);
      const own = this.unknowns(sweep);
      const [byOwn, byShared] = [transposed(own), transposed(shared)];
      const residual = Matrix.columnVector([...this.residual.subarray(sweep * rows, (sweep + 1) * rows)]);
      C.add(byShared.mmul(byShared.transpose()));
      gradient.add(byShared.mmul(residual));
      const priors = priorsOf(own);
      const A = priors.matrix.add(byOwn.mmul(byOwn.transpose()));
      return { own, A, B: byOwn.mmul(byShared.transpose()), gradient: priors.gradient.add(byOwn.mmul(residual)) };
    });
    return { shared, C, gradient, sweeps: parts };
  }

  /** The chain rule: a reading's derivative by the sum that a parameter enters, times the parameter's basis. */
  private columnsOf(sweep: number): Jacobian['columns'] {
    const { layout, point } = this;
    const { rows, portRows } = this.geometry;
    const columns = new Map(
      [...this.unknowns(), ...this.unknowns(sweep)].map((index) => [index, new Float64Array(rows)]),
    );
    for (let row = 0; row < rows; row++) {
      const { bySum, byPathSum } = predict(point, sweep, row);
      const add = (entry: Entry, path: number, derivative: number): void => {
        const column = columns.get(layout.indexOf(entry, path, sweep) + placeOf(entry, portRows, row));
        if (column) column[row] += this.robustRoot[sweep * rows + row] * derivative;
      };
      for (const entry of point.entries) {
        const { effect } = entry.parameter;
        const basis = basisAt(entry, rows, sweep, row);
        if (!isPerPath(entry.term)) add(entry, 0, bySum[effect] * basis);
        byPathSum.forEach((by, path) => {
          if (isPerPath(entry.term)) add(entry, path, by[effect] * basis);
          const table = this.derivatives.get(entry)?.[path];
          if (table) add(entry, path, by.taper * table[row] + by.phase * table[rows + row]);
        });
      }
    }
    return columns;
  }

  private lossOf(paths: number, sweeps: number[]): number {
    const { layout, parameters, samples, cutoff } = this;
    const { rows } = this.geometry;
    const tables = (): Float64Array[] => Array.from({ length: paths }, () => new Float64Array(2 * rows));
    const entries = layout.entries.filter(({ term }) => this.stateOf(term) !== 'off');
    const responses = tables();
    this.derivatives = new Map(entries.filter((entry) => this.hasDerivative(entry)).map((entry) => [entry, tables()]));
    this.respond(
      paths,
      (path) => responses[path],
      (entry, path) => this.derivatives.get(entry)![path],
    );
    this.point = { layout, entries, parameters, paths, responses };

    const [underRange, overRange] = [new Set(samples.underRange), new Set(samples.overRange)];
    let loss = 0;
    for (const sweep of sweeps) {
      for (let row = 0, at = sweep * rows; row < rows; row++, at++) {
        this.fitted[at] = predict(this.point, sweep, row).amplitude;
        const miss = samples.measured[at] - this.fitted[at];
        // A clipped reading says nothing while the fit lies beyond it.
        const root = (miss > 0 ? underRange : overRange).has(at) ? 0 : this.rootWeight[at];
        this.squares[at] = (root * miss) ** 2;
        const robustWeight = 1 / (1 + this.squares[at] / cutoff);
        this.robustRoot[at] = root * robustWeight;
        this.residual[at] = root * robustWeight * miss;
        loss += this.squares[at] * robustWeight;
      }
    }
    const free = [...this.unknowns(), ...sweeps.flatMap((sweep) => this.unknowns(sweep))];
    return free
      .map((index) => this.priorAt(index))
      .reduce((sum, { weight, deviation }) => sum + weight * deviation ** 2, loss);
  }

  private priorAt(index: number): { weight: number; deviation: number } {
    const { sharedSize, ownSize } = this.layout;
    const at = index < sharedSize ? index : sharedSize + ((index - sharedSize) % ownSize);
    return { weight: this.priorWeights[at], deviation: this.parameters[index] };
  }

  /** One sweep's own, or without a sweep the shared ones. */
  private unknowns(sweep?: number): number[] {
    return this.layout.entries
      .filter(({ term }) => this.stateOf(term) === 'free' && isShared(term) === (sweep === undefined))
      .flatMap((entry) => this.layout.unknownsOf(entry, this.point.paths, sweep));
  }

  private floors(): number[] {
    return this.layout.entries
      .filter(({ parameter }) => parameter.effect === 'floor')
      .map((entry) => this.layout.indexOf(entry));
  }

  private allSweeps(): number[] {
    return Array.from({ length: this.samples.sweeps }, (_, sweep) => sweep);
  }
}

export const referenceOptimiser = (problem: Problem): Optimiser => new ReferenceOptimiser(problem);
