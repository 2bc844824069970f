// The equation, for one look at a time:
//
//   amplitude = gain × |Σ path's amplitude × plane wave × exp(signature)| ^ slope.
//
// Readings and fits are compared as asinh(amplitude / knee), in which the noise is the same at every level. So the
// weights don't depend on the fit, and any two models of the same readings can be compared.
import { KEYFRAME_CORRELATION, WILD_LOOK, WILD_SQUARE } from './constants.ts';
import { type Model, type Path, PORT_TERMS, type Process, stageAt } from './model.ts';
import type { Look, Rows } from './rows.ts';

/** Gaussian up to the cutoff, and only logarithmic beyond it, so that a wild value can't rule a fit. */
export const robustLoss = (square: number, cutoff: number): number =>
  square <= cutoff ? square : cutoff * (1 + Math.log(square / cutoff));

/** ln(a / b), by a series that is exact near 1, keeps rising beyond, and costs a fifth of a logarithm. */
function logRatio(a: number, b: number): number {
  const z = (a - b) / (a + b);
  const square = z * z;
  return 2 * z * (1 + square * (1 / 3 + square * (1 / 5 + square / 4)));
}

/** How far a path lay from its offset at a look, in direction cosines and before its `driftScale`. */
export function driftOf({ id, odometer }: Path, { odometers }: Look): number[] | undefined {
  const reading = odometers?.[id];
  const u = (reading?.[0] ?? 0) - odometer[0];
  const v = (reading?.[1] ?? 0) - odometer[1];
  return u === 0 && v === 0 ? undefined : [u, v];
}

/** The variance of a look over what it would be if its sweeps shared none of their errors. */
export const lastingOf = ({ sweeps }: Look): number => 1 + (sweeps - 1) * KEYFRAME_CORRELATION;

/** The receivers' noise stays while the signal fades, so the knee rises in a weak look. */
const kneeAt = (knee: number, { level }: Look): number => knee * Math.max(1, Math.exp(-level));

/** The readings as they are compared, and what that transformation adds to a score. */
function transformedOf(look: Look, knee: number): NonNullable<Look['compared']> {
  const known = look.compared;
  if (known?.knee === knee) return known;
  const made = { knee, values: new Float64Array(look.amplitudes.length), cost: 0, count: 0 };
  look.amplitudes.forEach((amplitude, row) => {
    const root = Math.sqrt(amplitude * amplitude + knee * knee);
    made.values[row] = amplitude + root;
    if (Number.isNaN(amplitude) || look.bounds?.[row]) return;
    made.cost += 2 * Math.log(root);
    made.count++;
  });
  return (look.compared = made);
}

export class Forward {
  /** The paths that are present in the loaded look, the reference first: their indexes, processes and waves. */
  present: number[] = [];
  processes: Process[] = [];
  waves: Float64Array[] = [];
  look!: Look;
  /** The loaded look's readings that are in range. */
  count = 0;
  /** As of the last evaluation, per row and weighted: the residual, and its derivatives by the field and by the gain. */
  readonly residuals: Float64Array;
  readonly byRe: Float64Array;
  readonly byIm: Float64Array;
  readonly byGain: Float64Array;
  /**
   * From the same evaluation: the fitted amplitudes, the field's powers and levels, and the squared residuals in
   * variances.
   */
  readonly fitted: Float64Array;
  readonly powers: Float64Array;
  readonly levels: Float64Array;
  readonly squares: Float64Array;
  /** The factor by which the whole look's variance was raised, because it fits so badly. */
  wildness = 1;
  /** Per row: the noise's sigma over that of the noise and the array's uncertainty together. */
  readonly weights: Float64Array;
  /** The knee of the noise in the loaded look. */
  knee = 1;
  private readonly slopes: Float64Array;
  private readonly drifts: Float64Array;
  private readonly columns: Float64Array;
  private readonly steady: Float64Array[];
  private readonly moved: Float64Array[] = [];
  private readonly gains: Float64Array;
  private readonly spectrum: Float64Array;
  private measured!: Float64Array;
  private rootWeight = 1;
  private constant = 0;

  constructor(
    readonly rows: Rows,
    readonly model: Model,
  ) {
    const { count, ports, termsPerPort } = rows;
    const memory = new Float64Array((12 + 4 * model.paths.length) * count);
    let used = 0;
    const list = (rowsLong = 1): Float64Array => memory.subarray(used, (used += rowsLong * count));
    [this.residuals, this.byRe, this.byIm, this.byGain, this.fitted] = [list(), list(), list(), list(), list()];
    [this.powers, this.levels, this.squares, this.weights] = [list(), list(), list(), list().fill(1)];
    [this.gains, this.slopes, this.drifts, this.columns] = [list(), list(), list(), list(2 * model.paths.length)];
    this.spectrum = new Float64Array(rows.frequencies).fill(1);
    this.steady = model.paths.map((path) => this.steer(path, path.offset, list(2)));
    for (let row = 0; row < count; row++) {
      const [first, frequency] = [(row % ports) * termsPerPort, Math.floor(row / ports)];
      let gain = model.ports[first + PORT_TERMS.gain];
      rows.responses.forEach(
        (shape, at) => (gain += model.ports[first + PORT_TERMS.firstResponse + at] * shape[frequency]),
      );
      rows.trends.forEach((shape, at) => (gain += model.trend[at] * shape[row]));
      this.gains[row] = Math.exp(gain);
      this.slopes[row] = model.ports[first + PORT_TERMS.slope];
      this.drifts[row] = model.ports[first + PORT_TERMS.drift];
    }
  }

  /** The number of the loaded look's unknowns: the reference's amplitude is real. */
  get unknowns(): number {
    return 2 * this.present.length - 1;
  }

  load(look: Look): this {
    const { paths, noise } = this.model;
    this.look = look;
    this.present = [];
    this.processes = [];
    this.waves = [];
    paths.forEach((path, index) => {
      const process = stageAt(path, look.at)?.process;
      if (!process) return;
      this.present.push(index);
      this.processes.push(process);
      const drift = driftOf(path, look);
      if (!drift && !look.dopplerRadians) return void this.waves.push(this.steady[index]);
      const offset = path.offset.map((value, axis) => value + path.driftScale * (drift?.[axis] ?? 0));
      this.moved[index] ??= new Float64Array(2 * this.rows.count);
      this.waves.push(this.steer(path, offset, this.moved[index], look.dopplerRadians));
    });
    this.knee = kneeAt(noise.knee, look);
    const { values, cost, count } = transformedOf(look, this.knee);
    const variance = (noise.variance * lastingOf(look)) / look.sweeps;
    this.measured = values;
    this.count = count;
    this.rootWeight = 1 / Math.sqrt(variance);
    this.constant = cost + count * Math.log(variance);
    return this;
  }

  /** The part of the readings' cost that doesn't depend on the amplitudes, as −2 ln of a probability. */
  get fixedCost(): number {
    return this.constant;
  }

  /** `amplitudes` holds the reference's, and then the real and imaginary part of each other path's. Returns the loss. */
  evaluate(amplitudes: Float64Array): number {
    const { look, waves, byRe, byIm, byGain, fitted, powers, levels, squares, residuals, slopes, drifts, gains } = this;
    const { measured, weights, rootWeight, knee } = this;
    const { count, frequencies } = this.rows;
    const { level, age, bounds } = look;
    for (let path = 0; path < waves.length; path++) {
      const wave = waves[path];
      const re = amplitudes[path === 0 ? 0 : 2 * path - 1];
      const im = path === 0 ? 0 : amplitudes[2 * path];
      for (let row = 0; row < count; row++) {
        byRe[row] = (path === 0 ? 0 : byRe[row]) + re * wave[2 * row] - im * wave[2 * row + 1];
        byIm[row] = (path === 0 ? 0 : byIm[row]) + re * wave[2 * row + 1] + im * wave[2 * row];
      }
    }
    // Noise fills a null, by about its own variance.
    const floor = this.model.floor + this.model.noise.variance * knee * knee + 1e-12;
    for (let row = 0; row < count; row++) {
      const size = Math.sqrt((powers[row] = byRe[row] * byRe[row] + byIm[row] * byIm[row] + floor));
      const terms = slopes[row] * (levels[row] = level + logRatio(size, 1)) + drifts[row] * age;
      fitted[row] = size * gains[row] * (1 + terms * (1 + terms * (0.5 + terms / 6)));
    }
    if (frequencies > 1) this.fitSpectrum();

    let loss = 0;
    let most = 0;
    for (let row = 0; row < count; row++) {
      const root = Math.sqrt(fitted[row] * fitted[row] + knee * knee);
      const miss = logRatio(measured[row], fitted[row] + root);
      const isSilent = Number.isNaN(miss) || (bounds !== undefined && bounds[row] * miss < 0);
      const weight = isSilent ? 0 : rootWeight * weights[row];
      const residual = (residuals[row] = isSilent ? 0 : weight * miss);
      const scale = ((byGain[row] = (weight * fitted[row]) / root) * (1 + slopes[row])) / powers[row];
      byRe[row] *= scale;
      byIm[row] *= scale;
      loss += squares[row] = residual * residual;
      if (squares[row] > most) most = squares[row];
    }
    this.wildness = this.wildnessOf(loss);
    return most > WILD_SQUARE || this.wildness > 1 ? this.discountWild() : loss;
  }

  /** Lowers the weights of the wild readings, and of all in a wild look. Returns the loss. */
  private discountWild(): number {
    const { squares, residuals, byGain, byRe, byIm, wildness } = this;
    const cutoff = WILD_SQUARE * wildness;
    const calm = 1 / Math.sqrt(wildness);
    let loss = 0;
    for (let row = 0; row < squares.length; row++) {
      loss += robustLoss(squares[row], cutoff);
      const weight = squares[row] > cutoff ? calm * Math.sqrt(cutoff / squares[row]) : calm;
      residuals[row] *= weight;
      byGain[row] *= weight;
      byRe[row] *= weight;
      byIm[row] *= weight;
    }
    return loss / wildness + WILD_LOOK * this.count * Math.log(wildness);
  }

  /** The rows' derivatives by each of the look's amplitudes in turn, as of the last evaluation. */
  byAmplitudes(): Float64Array {
    const { waves, byRe, byIm, columns } = this;
    const { count } = this.rows;
    for (let path = 0; path < waves.length; path++) {
      const wave = waves[path];
      const first = path === 0 ? 0 : (2 * path - 1) * count;
      for (let row = 0; row < count; row++) {
        columns[first + row] = byRe[row] * wave[2 * row] + byIm[row] * wave[2 * row + 1];
        columns[first + count + row] = byIm[row] * wave[2 * row] - byRe[row] * wave[2 * row + 1];
      }
    }
    return columns;
  }

  /** A row's derivatives by the look's amplitudes, as of the last evaluation. */
  fillByAmplitudes(row: number, into: Float64Array): void {
    const { waves } = this;
    const [re, im] = [this.byRe[row], this.byIm[row]];
    into[0] = re * waves[0][2 * row] + im * waves[0][2 * row + 1];
    for (let path = 1; path < waves.length; path++) {
      const wave = waves[path];
      into[2 * path - 1] = re * wave[2 * row] + im * wave[2 * row + 1];
      into[2 * path] = im * wave[2 * row] - re * wave[2 * row + 1];
    }
  }

  /** A row's derivatives by its port's terms, and then by the level and phase of each path's signature at that port. */
  fillByPort(row: number, amplitudes: Float64Array, into: Float64Array): void {
    const { waves, present, rows } = this;
    const [re, im, gain] = [this.byRe[row], this.byIm[row], this.byGain[row]];
    into[PORT_TERMS.gain] = gain;
    into[PORT_TERMS.slope] = gain * this.levels[row];
    into[PORT_TERMS.drift] = gain * this.look.age;
    for (let term = 0; term < rows.responses.length; term++)
      into[PORT_TERMS.firstResponse + term] = gain * rows.responses[term][Math.floor(row / rows.ports)];
    if (present.length < this.model.paths.length) into.fill(0, rows.termsPerPort);
    for (let path = 0; path < waves.length; path++) {
      const wave = waves[path];
      const partRe = amplitudes[path === 0 ? 0 : 2 * path - 1];
      const partIm = path === 0 ? 0 : amplitudes[2 * path];
      const fieldRe = partRe * wave[2 * row] - partIm * wave[2 * row + 1];
      const fieldIm = partRe * wave[2 * row + 1] + partIm * wave[2 * row];
      const at = rows.termsPerPort + 2 * present[path];
      into[at] = re * fieldRe + im * fieldIm;
      into[at + 1] = im * fieldRe - re * fieldIm;
    }
  }

  /** Each row's phase per unit of an axis. */
  radiansOf(axis: number): Float64Array {
    return (axis === this.rows.units.doppler && this.look.dopplerRadians) || this.rows.axes[axis].radians;
  }

  /** The residual's sum of squares, with each wild reading capped. It is not divided by the look's `wildness`. */
  clippedSum(wildness = this.wildness): number {
    let sum = 0;
    for (let row = 0; row < this.squares.length; row++) sum += Math.min(this.squares[row], WILD_SQUARE * wildness);
    return sum;
  }

  private wildnessOf(sum: number): number {
    const most = WILD_LOOK * Math.max(1, this.count);
    let wildness = sum / most;
    for (let round = 0; round < 12 && wildness > 1; round++) {
      const last = wildness;
      wildness = this.clippedSum(last) / most;
      if (wildness > 0.99 * last) break;
    }
    return Math.max(1, wildness);
  }

  /** The transmitter's spectrum is unknown, so each frequency gets its own scale. Their geometric mean is 1. */
  private fitSpectrum(): void {
    const { fitted, spectrum, knee } = this;
    const { ports, frequencies } = this.rows;
    const { amplitudes } = this.look;
    let [sum, known] = [0, 0];
    for (let frequency = 0; frequency < frequencies; frequency++) {
      let [read, made] = [0, 0];
      for (let row = frequency * ports; row < (frequency + 1) * ports; row++) {
        const size = amplitudes[row] + fitted[row];
        const weight = size / (size * size + 4 * knee * knee);
        if (Number.isNaN(size)) continue;
        read += weight * amplitudes[row];
        made += weight * fitted[row];
      }
      spectrum[frequency] = made > 0 ? read / made : NaN;
      if (made > 0) [sum, known] = [sum + Math.log(read / made), known + 1];
    }
    const mean = Math.exp(sum / known);
    for (let row = 0; row < fitted.length; row++) fitted[row] *= spectrum[Math.floor(row / ports)] / mean || 1;
  }

  private steer(
    { signature }: Path,
    offset: number[],
    wave: Float64Array,
    dopplerRadians?: Float64Array,
  ): Float64Array {
    const { count, ports, axes, units } = this.rows;
    const bases = axes.map(({ radians }, axis) => (axis === units.doppler && dopplerRadians) || radians);
    for (let row = 0; row < count; row++) {
      const port = row % ports;
      let phase = signature[2 * port + 1];
      for (let axis = 0; axis < bases.length; axis++) phase += offset[axis] * bases[axis][row];
      const size = Math.exp(signature[2 * port]);
      wave[2 * row] = size * Math.cos(phase);
      wave[2 * row + 1] = size * Math.sin(phase);
    }
    return wave;
  }
}
