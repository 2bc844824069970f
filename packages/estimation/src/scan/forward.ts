// What a model says that the readings should be.
import { COMMON, DIRECT, FIRST_STRAY, type Model, offsetOf, type Part, termOfKind } from './model.ts';
import { type Complexes, type Readings, runsOf } from './readings.ts';
import type { Effect } from './terms.ts';

export interface Prediction {
  /** Each wave by itself, the direct one first. */
  waves: Complexes[];
  /** Takes a wave into the reading's own terms, in which the reading is real: gains, common terms and that turn. */
  factor: Complexes;
  /** The waves' sum, times the factor. */
  total: Complexes;
  /** Weighted: along the reading and, with phase, across it. */
  residuals: Float64Array[];
  sumOfSquares: number;
}

const complexes = (count: number): Complexes => ({ re: new Float64Array(count), im: new Float64Array(count) });

/** What a part's terms add up to, in one effect. */
export function sumOf(readings: Readings, part: Part, effect: Effect): Float64Array {
  const sum = new Float64Array(readings.count);
  for (const { shape, values } of part) {
    shape.parameters.forEach((parameter, at) => {
      const value = values[at];
      if (parameter.effect !== effect || value === 0) return;
      const basis = parameter.basis(readings);
      for (let row = 0; row < sum.length; row++) sum[row] += value * basis[row];
    });
  }
  return sum;
}

function exponential(level: Float64Array, phase: Float64Array): Complexes {
  for (let row = 0; row < level.length; row++) {
    const size = Math.exp(level[row]);
    level[row] = size * Math.cos(phase[row]);
    phase[row] = size * Math.sin(phase[row]);
  }
  return { re: level, im: phase };
}

/** A fit of one wave leaves the other parts as they are, so each part's latest field is kept for as long as it lives. */
const fields = new WeakMap<Part, { readings: Readings; field: Complexes }>();

function fieldOf(readings: Readings, part: Part): Complexes {
  const known = fields.get(part);
  if (known?.readings === readings) return known.field;
  const field = exponential(sumOf(readings, part, 'level'), sumOf(readings, part, 'phase'));
  fields.set(part, { readings, field });
  return field;
}

/** Radians by which a wave turns, at the central frequency, when the antenna moves a wavelength along an axis. */
export function turnRateOf({ parts }: Model, wave: number, axis: number): number {
  const tilt = termOfKind(parts[COMMON], 'tilt')?.values[axis] ?? 0;
  return 2 * Math.PI * (tilt + (wave < FIRST_STRAY ? 0 : offsetOf(parts[wave])[axis]));
}

function wavesOf(readings: Readings, model: Model): Complexes[] {
  const waves = model.parts.slice(DIRECT);
  if (!termOfKind(model.parts[COMMON], 'wander')) return waves.map((part) => fieldOf(readings, part));
  const { frame, frequency } = readings;
  const errors = frame.halfWidths.map((_, axis) => sumOf(readings, model.parts[COMMON], axis));
  return waves.map((part, index) => {
    const phase = sumOf(readings, part, 'phase');
    errors.forEach((error, axis) => {
      const rate = turnRateOf(model, DIRECT + index, axis);
      for (let row = 0; row < phase.length; row++) phase[row] += rate * frame.ratios[frequency[row]] * error[row];
    });
    return exponential(sumOf(readings, part, 'level'), phase);
  });
}

export function predict(readings: Readings, model: Model): Prediction {
  const { count, phasor, amplitude, weights } = readings;
  const waves = wavesOf(readings, model);
  const common = fieldOf(readings, model.parts[COMMON]);
  const [factor, total] = [complexes(count), complexes(count)];
  for (const { re, im } of waves) {
    for (let row = 0; row < count; row++) {
      total.re[row] += re[row];
      total.im[row] += im[row];
    }
  }
  const residuals = weights.map(() => new Float64Array(count));
  let sumOfSquares = 0;
  for (const { frequency, from, to } of runsOf(readings)) {
    const gain = Math.exp(model.gains[0][frequency]);
    const gainRe = gain * Math.cos(model.gains[1][frequency]);
    const gainIm = gain * Math.sin(model.gains[1][frequency]);
    for (let row = from; row < to; row++) {
      const sumRe = total.re[row];
      const sumIm = total.im[row];
      let re: number;
      let im: number;
      if (phasor) {
        const sharedRe = gainRe * common.re[row] - gainIm * common.im[row];
        const sharedIm = gainRe * common.im[row] + gainIm * common.re[row];
        re = sharedRe * phasor.re[row] + sharedIm * phasor.im[row];
        im = sharedIm * phasor.re[row] - sharedRe * phasor.im[row];
      } else {
        const scale = (gain * common.re[row]) / Math.sqrt(sumRe * sumRe + sumIm * sumIm + 1e-30);
        re = scale * sumRe;
        im = -scale * sumIm;
      }
      factor.re[row] = re;
      factor.im[row] = im;
      total.re[row] = re * sumRe - im * sumIm;
      total.im[row] = re * sumIm + im * sumRe;
      sumOfSquares += (residuals[0][row] = weights[0][row] * (amplitude[row] - total.re[row])) ** 2;
      if (phasor) sumOfSquares += (residuals[1][row] = -weights[1][row] * total.im[row]) ** 2;
    }
  }
  return { waves, factor, total, residuals, sumOfSquares };
}
