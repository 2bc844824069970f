// The default optimiser: it writes the declared model into the kernel's table, and lets WebAssembly SIMD do the rest.
import * as table from '../../kernel/layout.ts';
import { type Entry, isPerPath, isShared } from '../model/layout.ts';
import type { Samples } from '../model/samples.ts';
import type { Effect, Problem, Scope } from '../model/term.ts';
import { kernelCovariance } from './kernel-covariance.ts';
import { Kernel } from './kernel.ts';
import { type Jacobian, Optimiser, type Posterior, type Stop, type TermState } from './optimiser.ts';

const SCOPES: Record<Scope, number> = {
  site: table.SITE,
  path: table.PATH,
  sweep: table.SWEEP,
  'path-sweep': table.PATH_SWEEP,
  frequency: table.FREQUENCY,
};
const EFFECTS: Record<Effect, number> = {
  'in-phase': table.IN_PHASE,
  quadrature: table.QUADRATURE,
  turn: table.TURN,
  phase: table.PHASE,
  taper: table.TAPER,
  gain: table.GAIN,
  floor: table.FLOOR,
  response: table.RESPONSE,
};
const STATES: Record<TermState, number> = { off: table.OFF, free: table.FREE };

/** Making an instance costs more than fitting a frame, so closed optimisers leave theirs here. */
const spare: Kernel[] = [];
const MOST_SPARE = 3;

export class KernelOptimiser extends Optimiser {
  readonly parameters: Float64Array;
  readonly rootWeight: Float32Array;
  readonly fitted: Float32Array;
  readonly squares: Float32Array;
  protected readonly priorWeights: Float64Array;
  private readonly table: Int32Array;
  /** All of the kernel's memory. */
  private readonly floats: Float32Array;
  private readonly derivatives = new Map<Entry, number>();
  private readonly gradientAt: { residual: number; re: number; im: number };

  constructor(
    problem: Problem,
    private readonly kernel: Kernel,
  ) {
    super(problem);
    const { entries, sizes, sharedSize, ownSize, size } = this.layout;
    const { rows, portRows, frequencies, coherent } = problem.geometry;
    const { pathLimit, samples } = problem;
    const { exports } = kernel;
    const isTimed = ({ parameter }: Entry): boolean => (parameter.basis?.length ?? 0) > rows;
    const hasResponse = problem.terms.some(({ respond }) => respond);
    const columns = { own: 0, shared: 0 };
    for (const { term } of entries) columns[isShared(term) ? 'shared' : 'own'] += isPerPath(term) ? pathLimit : 1;

    exports.shapeParameters(pathLimit, sizes.site, sizes.path, sizes.sweep, sizes.pathSweep);
    exports.shapeSamples(portRows, frequencies, samples.sweeps, coherent, entries.some(isTimed));
    exports.allocate(entries.length, columns.own, columns.shared, hasResponse);
    const ones = exports.reserve(4 * rows);
    const bases = entries.map(({ parameter: { basis } }) => (basis ? exports.reserve(4 * basis.length) : ones));
    for (const entry of hasResponse ? entries : [])
      if (this.hasDerivative(entry)) this.derivatives.set(entry, exports.reserve(8 * rows * pathLimit));

    const { length } = samples.measured;
    this.floats = kernel.floats(0, exports.memory.buffer.byteLength / 4).fill(1, ones / 4, ones / 4 + rows);
    this.parameters = kernel.doubles('parameters', size).fill(0);
    this.priorWeights = kernel.doubles('priorWeights', sharedSize + ownSize).fill(0);
    this.rootWeight = kernel.floats('rootWeight', length);
    this.fitted = kernel.floats('fitted', length);
    this.squares = kernel.floats('squares', length);
    this.table = kernel.integers('entries', table.ENTRY_FIELDS * entries.length);
    this.gradientAt = {
      residual: exports.residual.value / 4,
      re: exports.byFieldRe.value / 4,
      im: exports.byFieldIm.value / 4,
    };
    entries.forEach((entry, index) => {
      const { term, parameter, offset } = entry;
      const at = table.ENTRY_FIELDS * index;
      if (parameter.basis) this.floats.set(parameter.basis, bases[index] / 4);
      this.table[at + table.SCOPE] = SCOPES[term.scope];
      this.table[at + table.EFFECT] = EFFECTS[parameter.effect];
      this.table[at + table.OFFSET] = offset;
      this.table[at + table.BASIS] = bases[index];
      this.table[at + table.BASIS_STRIDE] = isTimed(entry) ? 4 * rows : 0;
      this.table[at + table.FIRST_PATH] = parameter.firstPath ?? 0;
      this.table[at + table.DERIVATIVE] = this.derivatives.get(entry) ?? 0;
    });
    this.writeStates();
    this.replaceSamples(samples);
    kernel.onRespond = (paths) => this.fillResponses(paths);
  }

  override setState(name: string, state: TermState): void {
    if (this.stateOf({ name }) === state) return;
    super.setState(name, state);
    this.writeStates();
  }

  evaluate(paths: number): number {
    return this.refine(paths, { steps: 0, tolerance: 0 });
  }

  refine(paths: number, { steps, tolerance, rivalLoss = Infinity }: Stop): number {
    const { exports } = this.kernel;
    exports.listColumns(paths);
    const loss = exports.refine(paths, this.cutoff, steps, tolerance, rivalLoss);
    this.stepsTaken = exports.stepsTaken.value;
    return loss;
  }

  posterior(paths: number): Posterior {
    const { kernel, layout } = this;
    const { exports } = kernel;
    exports.listColumns(paths);
    exports.linearise(paths);
    exports.factorise(0);
    return {
      logDeterminant: () => exports.logDeterminant(),
      covariance: (combinations) => kernelCovariance(kernel, layout, combinations),
    };
  }

  jacobian(paths: number, sweep: number): Jacobian {
    const { kernel } = this;
    const { exports } = kernel;
    const { rows } = this.geometry;
    exports.listColumns(paths);
    exports.fillJacobian(paths, sweep);
    const [own, dense] = [exports.ownColumns.value, exports.denseColumns.value];
    const column = (index: number): Float64Array =>
      Float64Array.from(kernel.floats(exports.columns.value + 4 * rows * index, rows));
    const columns: Jacobian['columns'] = new Map();
    for (let index = 0; index < dense; index++)
      columns.set(exports.parameterOf(index) + (index < own ? this.layout.ownSize * sweep : 0), column(index));
    return { columns, residual: column(dense) };
  }

  fieldGradient(sweep: number, re: Float32Array, im: Float32Array): number {
    const { floats, gradientAt } = this;
    const { rows } = this.geometry;
    let information = 0;
    for (let row = 0, at = sweep * rows; row < rows; row++, at++) {
      const residual = floats[gradientAt.residual + at];
      const byRe = floats[gradientAt.re + at];
      const byIm = floats[gradientAt.im + at];
      re[row] = residual * byRe;
      im[row] = residual * byIm;
      information += byRe * byRe + byIm * byIm;
    }
    return information / 2;
  }

  replaceSamples(samples: Samples): void {
    const { floats } = this;
    const { exports } = this.kernel;
    const { length } = samples.measured;
    this.samples = samples;
    this.rootWeight.fill(0);
    floats.set(samples.measured, exports.measured.value / 4);
    const [least, most] = [exports.leastResidual.value / 4, exports.mostResidual.value / 4];
    floats.fill(-Infinity, least, least + length).fill(Infinity, most, most + length);
    for (const at of samples.underRange) floats[most + at] = 0;
    for (const at of samples.overRange) floats[least + at] = 0;
    if (!samples.phasors) return;
    floats.set(samples.phasors.re, exports.phasorRe.value / 4);
    floats.set(samples.phasors.im, exports.phasorIm.value / 4);
  }

  close(): void {
    if (this.kernel.onRespond && spare.length < MOST_SPARE) spare.push(this.kernel);
    this.kernel.onRespond = undefined;
  }

  private writeStates(): void {
    this.layout.entries.forEach(({ term, parameter }, index) => {
      this.table[table.ENTRY_FIELDS * index + table.STATE] = parameter.unseen ? table.OFF : STATES[this.stateOf(term)];
    });
  }

  private fillResponses(paths: number): void {
    const { floats, derivatives } = this;
    const length = 2 * this.geometry.rows;
    const values = this.kernel.exports.response.value;
    const tableAt = (address: number, path: number): Float32Array =>
      floats.subarray(address / 4 + length * path, address / 4 + length * (path + 1));
    for (const address of [values, ...derivatives.values()]) floats.fill(0, address / 4, address / 4 + length * paths);
    this.respond(
      paths,
      (path) => tableAt(values, path),
      (entry, path) => tableAt(derivatives.get(entry)!, path),
    );
  }
}

export const kernelOptimiser = (problem: Problem): Optimiser =>
  new KernelOptimiser(problem, spare.pop() ?? new Kernel());
