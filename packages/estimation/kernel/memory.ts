// One problem's shape and buffers. Each instance of the module has its own.
import { clearHeap, reserve } from './heap';
import { ENTRY_FIELDS } from './layout';

export let sweeps: i32 = 0;
/** Bytes of one f32 per row: of one frequency, and of a sweep. Rows are padded to whole vectors. */
export let portBytes: usize = 0;
export let rowBytes: usize = 0;
/** Rows project the field on a given phasor. */
export let coherent: bool = false;
/** Bytes from one sweep's steering vector to the next's; zero unless a path's phase depends on time. */
export let steeringStride: usize = 0;
/** Bytes of one path's steering vectors, cosines then sines. */
export let steeringBytes: usize = 0;

// The parameter vector: the site's record, a record per path, then for each sweep its own record and one per path.
export let siteSize: i32 = 0;
export let pathSize: i32 = 0;
export let sharedSize: i32 = 0;
export let sweepSize: i32 = 0;
export let pathSweepSize: i32 = 0;
export let ownSize: i32 = 0;

export let entries: usize = 0;
export let entriesEnd: usize = 0;
/** Per path, nepers then cycles for each row. Zero when no term gives a response. */
export let response: usize = 0;

// f32 per row.
export let rowGain: usize = 0;
export let scratch: usize = 0;
export let steering: usize = 0;
export let sensitivities: usize = 0;
export let columns: usize = 0;

// f32 per sample: given.
export let measured: usize = 0;
export let rootWeight: usize = 0;
export let leastResidual: usize = 0;
export let mostResidual: usize = 0;
export let phasorRe: usize = 0;
export let phasorIm: usize = 0;

// f32 per sample: from the last evaluation.
export let fitted: usize = 0;
export let squares: usize = 0;
export let residual: usize = 0;
/** A small field δ moves the weighted fit by Re(δ · conj(byField)). */
export let byFieldRe: usize = 0;
export let byFieldIm: usize = 0;
export let byGain: usize = 0;
export let byFloor: usize = 0;
/** Per sweep and path: in-phase and quadrature amplitude, and the cosine and sine of its turn. */
export let amplitudes: usize = 0;

// f64 per parameter. Priors are given for one sweep, and hold for each.
export let parameters: usize = 0;
export let accepted: usize = 0;
export let priorWeights: usize = 0;

// The normal equations, whose own files describe them.
export let columnTable: usize = 0;
export let gram: usize = 0;
export let factors: usize = 0;
export let reduced: usize = 0;
export let step: usize = 0;
export let ownStep: usize = 0;
export let projections: usize = 0;

export let pathLimit: i32 = 0;

export function shapeParameters(paths: i32, site: i32, path: i32, sweep: i32, pathSweep: i32): void {
  pathLimit = paths;
  siteSize = site;
  pathSize = path;
  sweepSize = sweep;
  pathSweepSize = pathSweep;
  sharedSize = site + paths * path;
  ownSize = sweep + paths * pathSweep;
}

export function shapeSamples(portRows: i32, frequencies: i32, sweepCount: i32, withPhase: bool, timed: bool): void {
  sweeps = sweepCount;
  coherent = withPhase;
  portBytes = 4 * portRows;
  rowBytes = portBytes * frequencies;
  steeringStride = timed ? 2 * rowBytes : 0;
  steeringBytes = timed ? 2 * rowBytes * sweeps : 2 * rowBytes;
}

/** The counts are the most columns that there can be: a sweep's own, and those that sweeps share. */
export function allocate(entryCount: i32, own: i32, shared: i32, hasResponse: bool): void {
  const sampleBytes = rowBytes * sweeps;
  const parameterBytes = 8 * (sharedSize + ownSize * sweeps);
  const width = own + shared + 2;
  const reducedWidth = shared + 16;

  clearHeap();
  entries = reserve(4 * ENTRY_FIELDS * entryCount);
  entriesEnd = entries + 4 * ENTRY_FIELDS * entryCount;
  response = hasResponse ? reserve(2 * rowBytes * pathLimit) : 0;
  rowGain = reserve(rowBytes);
  scratch = reserve(2 * rowBytes);
  steering = reserve(steeringBytes * pathLimit);
  sensitivities = reserve(4 * rowBytes * pathLimit);
  columns = reserve(rowBytes * width);
  measured = reserve(sampleBytes);
  rootWeight = reserve(sampleBytes);
  leastResidual = reserve(sampleBytes);
  mostResidual = reserve(sampleBytes);
  phasorRe = reserve(coherent ? sampleBytes : 0);
  phasorIm = reserve(coherent ? sampleBytes : 0);
  fitted = reserve(sampleBytes);
  squares = reserve(sampleBytes);
  residual = reserve(sampleBytes);
  byFieldRe = reserve(sampleBytes);
  byFieldIm = reserve(sampleBytes);
  byGain = reserve(sampleBytes);
  byFloor = reserve(sampleBytes);
  amplitudes = reserve(16 * pathLimit * sweeps);
  parameters = reserve(parameterBytes);
  accepted = reserve(parameterBytes);
  priorWeights = reserve(8 * (sharedSize + ownSize));
  columnTable = reserve(12 * width);
  gram = reserve(8 * width * width * sweeps);
  factors = reserve(8 * width * width * sweeps);
  reduced = reserve(8 * reducedWidth * reducedWidth);
  step = reserve(8 * reducedWidth);
  ownStep = reserve(8 * width);
  projections = reserve(rowBytes > portBytes ? 8 * width * (rowBytes / portBytes) * sweeps : 0);
}

export function field(entry: usize, name: i32): i32 {
  return load<i32>(entry + 4 * name);
}

export function parameter(index: i32): f64 {
  return load<f64>(parameters + 8 * index);
}

export function add(address: usize, value: f64): void {
  store<f64>(address, load<f64>(address) + value);
}
