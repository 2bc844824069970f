// The normal equations of a scan's model. Each frequency's gain is eliminated, and the Jacobian is never stored whole.
import { type Prediction, turnRateOf } from './forward.ts';
import { COMMON, DIRECT, type Model } from './model.ts';
import { type Readings, runsOf } from './readings.ts';
import type { Effect, Parameter } from './terms.ts';

/** Readings at a time: few enough for their columns to stay in the processor's cache. */
const BLOCK = 128;

export interface Unknown {
  part: number;
  parameter: Parameter;
}

export interface NormalEquations {
  /** The product of two unknowns' columns, the later one first. */
  product(row: number, column: number): number;
  /** The product of an unknown's column with the residual. */
  gradient(row: number): number;
  /** How each frequency's gains move when the unknowns move by `step`. */
  gainSteps(step: ArrayLike<number>): Model['gains'];
}

/** How the weighted readings change with one effect on one part, before its basis: along them, and then across. */
export function responseOf(
  { count, weights, frame, frequency }: Readings,
  model: Model,
  { waves, factor, total }: Prediction,
  part: number,
  effect: Effect,
): Float64Array[] {
  const isShift = typeof effect === 'number';
  const response = weights.map(() => new Float64Array(count));
  const add = (wave: Prediction['total'], rate: number): void => {
    for (let row = 0; row < count; row++) {
      const re = wave === total ? wave.re[row] : wave.re[row] * factor.re[row] - wave.im[row] * factor.im[row];
      const im = wave === total ? wave.im[row] : wave.re[row] * factor.im[row] + wave.im[row] * factor.re[row];
      const scale = isShift ? rate * frame.ratios[frequency[row]] : 1;
      response[0][row] += scale * weights[0][row] * (effect === 'level' ? re : -im);
      if (response.length > 1) response[1][row] += scale * weights[1][row] * (effect === 'level' ? im : re);
    }
  };
  if (isShift) waves.forEach((wave, index) => add(wave, turnRateOf(model, DIRECT + index, effect)));
  else add(part === COMMON ? total : waves[part - DIRECT], 1);
  return response;
}

/**
 * The `offers` follow the `unknowns` in the numbering. Each is a term that might be added, so the products between two
 * offers are not needed, and are left out.
 */
export function normalEquations(
  readings: Readings,
  model: Model,
  prediction: Prediction,
  unknowns: readonly Unknown[],
  { offers = [], holdsGains = false }: { offers?: readonly Unknown[][]; holdsGains?: boolean } = {},
): NormalEquations {
  const sides = readings.weights.length;
  const responses = new Map<string, Float64Array[]>();
  const response = (part: number, effect: Effect): Float64Array[] => {
    const key = `${part} ${effect}`;
    if (!responses.has(key)) responses.set(key, responseOf(readings, model, prediction, part, effect));
    return responses.get(key)!;
  };
  // The columns are the gains, the residual, the unknowns and the offers, in that order.
  const gains = holdsGains ? 0 : sides;
  const columns: Column[] = [
    ...(['level', 'phase'] as const).slice(0, gains).map((effect) => ({ response: response(COMMON, effect) })),
    { response: prediction.residuals },
    ...[...unknowns, ...offers.flat()].map(({ part, parameter }) => ({
      response: response(part, parameter.effect),
      basis: parameter.basis(readings),
    })),
  ];
  const size = columns.length;
  const first = gains + 1;
  const shared = first + unknowns.length;
  const starts = new Int32Array(size).fill(shared);
  offers.reduce((start, { length }) => (starts.fill(start, start, start + length), start + length), shared);
  const eachSpan = (visit: (row: number, from: number, to: number) => void): void => {
    for (let row = 0; row < size; row++) {
      visit(row, 0, Math.min(row + 1, shared));
      if (row >= shared) visit(row, starts[row], row + 1);
    }
  };
  eachSpan((_, from, to) => (readings.frame.work += (to - from + 4) * sides * readings.count));

  const gram = new Float64Array(size * size);
  const block = new Float64Array(size * sides * BLOCK);
  const eliminated: { frequency: number; gain: number; shares: Float64Array }[] = [];
  for (const { frequency, from, to } of runsOf(readings)) {
    for (let start = from; start < to; start += BLOCK) {
      const length = fill(block, columns, start, Math.min(to, start + BLOCK));
      eachSpan((row, low, high) => addProducts(gram, row * size, block, length, row, low, high));
    }
    for (let gain = 0; gain < gains; gain++) {
      const own = gram[gain * size + gain] + 1e-30;
      const shares = new Float64Array(size);
      for (let row = gain + 1; row < size; row++) shares[row] = gram[row * size + gain] / own;
      eachSpan((row, low, high) => {
        for (let at = Math.max(low, gain + 1); at < high; at++) gram[row * size + at] -= own * shares[row] * shares[at];
      });
      for (let row = 0; row < size; row++) gram[row * size + gain] = 0;
      eliminated.push({ frequency, gain, shares });
    }
  }
  return {
    product: (row, column) => gram[(first + row) * size + first + column],
    gradient: (row) => gram[(first + row) * size + gains],
    gainSteps(step) {
      const steps = model.gains.map(({ length }) => new Float64Array(length)) as Model['gains'];
      for (const { frequency, gain, shares } of eliminated.toReversed()) {
        steps[gain][frequency] = shares[gains] - (gain + 1 < gains ? shares[gain + 1] * steps[gain + 1][frequency] : 0);
        for (let at = 0; at < step.length; at++) steps[gain][frequency] -= shares[first + at] * step[at];
      }
      return steps;
    },
  };
}

interface Column {
  response: Float64Array[];
  basis?: Float64Array;
}

/** Writes the columns of some readings one after another, and returns the length of each. */
function fill(block: Float64Array, columns: readonly Column[], from: number, to: number): number {
  let at = 0;
  for (const { response, basis } of columns) {
    for (const side of response) {
      if (basis) for (let row = from; row < to; row++) block[at++] = side[row] * basis[row];
      else for (let row = from; row < to; row++) block[at++] = side[row];
    }
  }
  return at / columns.length;
}

/** Adds the products of one column with those from `low` to before `high`. Four at a time share the loads of the one. */
function addProducts(
  gram: Float64Array,
  into: number,
  block: Float64Array,
  length: number,
  column: number,
  low: number,
  high: number,
): void {
  const own = column * length;
  let other = low;
  for (; other + 4 <= high; other += 4) {
    let a = 0;
    let b = 0;
    let c = 0;
    let d = 0;
    for (let at = 0, there = other * length; at < length; at++, there++) {
      const value = block[own + at];
      a += value * block[there];
      b += value * block[there + length];
      c += value * block[there + 2 * length];
      d += value * block[there + 3 * length];
    }
    gram[into + other] += a;
    gram[into + other + 1] += b;
    gram[into + other + 2] += c;
    gram[into + other + 3] += d;
  }
  for (; other < high; other++) {
    let sum = 0;
    for (let at = 0; at < length; at++) sum += block[own + at] * block[other * length + at];
    gram[into + other] += sum;
  }
}
