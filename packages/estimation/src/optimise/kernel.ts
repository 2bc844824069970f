import { KERNEL_BASE64 } from './kernel.generated.ts';

export type Variable =
  | 'bandOfRow'
  | 'bandY'
  | 'byFieldIm'
  | 'byFieldRe'
  | 'columns'
  | 'correlations'
  | 'denseColumns'
  | 'entries'
  | 'factors'
  | 'fitted'
  | 'gradientIm'
  | 'gradientRe'
  | 'leastResidual'
  | 'measured'
  | 'mostResidual'
  | 'ownColumns'
  | 'parameters'
  | 'peaks'
  | 'phasorIm'
  | 'phasorRe'
  | 'priorWeights'
  | 'reduced'
  | 'reducedWidth'
  | 'residual'
  | 'response'
  | 'rootWeight'
  | 'rowCycles'
  | 'scanX'
  | 'scanY'
  | 'squares'
  | 'stepsTaken'
  | 'targetOfFrequency'
  | 'uStepsAtV'
  | 'width';

/** What `kernel/index.ts` exports. Buffers are given by their byte address. */
interface Exports extends Record<Variable, { readonly value: number }> {
  memory: WebAssembly.Memory;
  clearHeap(): void;
  reserve(bytes: number): number;
  subtractGram(target: number, rows: number, count: number, width: number): void;
  factorDense(matrix: number, size: number, count: number, width: number): void;
  solveForwards(
    factor: number,
    size: number,
    factorWidth: number,
    rows: number,
    width: number,
    isTriangle: boolean,
  ): void;
  shapeParameters(paths: number, site: number, path: number, sweep: number, pathSweep: number): void;
  shapeSamples(portRows: number, frequencies: number, sweeps: number, coherent: boolean, timed: boolean): void;
  allocate(entries: number, own: number, shared: number, hasResponse: boolean): void;
  listColumns(paths: number): void;
  parameterOf(column: number): number;
  refine(paths: number, cutoff: number, steps: number, tolerance: number, rivalLoss: number): number;
  fillJacobian(paths: number, sweep: number): void;
  linearise(paths: number): void;
  factorise(damping: number): number;
  logDeterminant(): number;
  shapeCorreland(portRows: number, frequencies: number, subBands: number): void;
  shapeScan(uSteps: number, vSteps: number, bands: number): void;
  tabulate(uStep: number, vStep: number): void;
  clearMap(): void;
  scan(turned: boolean): void;
  findPeaks(wanted: number, leastShare: number, leastHeight: number): number;
  correlate(): void;
}

const compiled = new WebAssembly.Module(Uint8Array.from(atob(KERNEL_BASE64), (character) => character.charCodeAt(0)));

/** An instance of the WebAssembly module, with a memory of its own. A view is valid until more is reserved. */
export class Kernel {
  onRespond?: (paths: number) => void;
  readonly exports = new WebAssembly.Instance(compiled, {
    steering: { respond: (paths: number) => this.onRespond?.(paths) },
  }).exports as unknown as Exports;

  floats(at: Variable | number, length: number): Float32Array {
    return new Float32Array(this.exports.memory.buffer, this.addressOf(at), length);
  }

  doubles(at: Variable | number, length: number): Float64Array {
    return new Float64Array(this.exports.memory.buffer, this.addressOf(at), length);
  }

  integers(at: Variable, length: number): Int32Array {
    return new Int32Array(this.exports.memory.buffer, this.addressOf(at), length);
  }

  private addressOf(at: Variable | number): number {
    return typeof at === 'number' ? at : this.exports[at].value;
  }
}
