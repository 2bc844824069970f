// The three parts of the readings' noise, from the residuals of a window.
import type { Weighted } from '../model/noise.ts';
import type { Table } from '../model/term.ts';
import { LEAST_NOISE, WILD_SQUARE } from './constants.ts';
import type { NoiseModel } from './site-model.ts';

/** Before any fit: so wide that a null which no path explains yet doesn't rule it. */
export const UNKNOWN_NOISE: NoiseModel = { reading: 0.02, diffuse: 0.01, receiver: 0.01 };

const ITERATIONS = 12;
/** Of the whole. A part that has reached zero could never grow again, and a perfect null would get all the weight. */
const LEAST_PART = 0.003;
/** The same for a start, from which the readings must be able to raise it in these iterations. */
const LEAST_SHARE = 0.05;

export const scaledNoise = ({ reading, diffuse, receiver }: NoiseModel, factor: number): NoiseModel => ({
  reading: reading * factor,
  diffuse: diffuse * factor,
  receiver: receiver * factor,
});

/** Of a reading at the RMS amplitude of a sweep so many nepers above the pivot. */
export const varianceOf = ({ reading, diffuse, receiver }: NoiseModel, level = 0): number =>
  reading + diffuse + receiver * Math.exp(-2 * level);

/** While the signal's level stays, the readings can't tell scatter from receiver noise. But scatter lasts, and that doesn't. */
export function withLastingPart(noise: NoiseModel, correlation: number): NoiseModel {
  const floor = noise.diffuse + noise.receiver;
  const share = Math.max(LEAST_SHARE, Math.min(1 - LEAST_SHARE, (correlation * varianceOf(noise)) / floor));
  return { reading: noise.reading, diffuse: share * floor, receiver: (1 - share) * floor };
}

/** Gives each reading unit variance, if these are the true amplitudes. */
export function weigh(
  { geometry: { rows }, samples, rootWeight }: Weighted,
  noise: NoiseModel,
  amplitudes: Table,
): void {
  const floors = samples.levels.map((level) => varianceOf(noise, level) - noise.reading);
  for (const list of [samples.exact, samples.underRange, samples.overRange])
    for (const at of list)
      rootWeight[at] = 1 / Math.sqrt(noise.reading * amplitudes[at] * amplitudes[at] + floors[Math.floor(at / rows)]);
}

/** Maximum likelihood by multiplicative updates. The fit has taken up `fittedShare` of the residuals' variance. */
export function fitNoise(
  { geometry: { rows }, samples, fitted }: Weighted,
  start: NoiseModel,
  fittedShare: number,
): NoiseModel {
  const { exact, measured, levels } = samples;
  const weaknesses = levels.map((level) => Math.exp(-2 * level));
  let parts = [start.reading, start.diffuse, start.receiver];
  for (let iteration = 0; iteration < ITERATIONS; iteration++) {
    const [seen, expected] = [new Float64Array(3), new Float64Array(3)];
    for (const at of exact) {
      const power = fitted[at] * fitted[at];
      const weakness = weaknesses[Math.floor(at / rows)];
      const precision = 1 / (parts[0] * power + parts[1] + parts[2] * weakness);
      const square = ((measured[at] - fitted[at]) ** 2 * precision) / (1 - fittedShare);
      if (square > WILD_SQUARE) continue;
      seen[0] += power * precision * square;
      seen[1] += precision * square;
      seen[2] += weakness * precision * square;
      expected[0] += power * precision;
      expected[1] += precision;
      expected[2] += weakness * precision;
    }
    parts = parts.map((part, at) => (expected[at] > 0 ? (part * seen[at]) / expected[at] : part * WILD_SQUARE));
    const least = Math.max(LEAST_NOISE, LEAST_PART * (parts[0] + parts[1] + parts[2]));
    parts = parts.map((part) => Math.max(part, least));
  }
  return { reading: parts[0], diffuse: parts[1], receiver: parts[2] };
}

/** How many sweeps tell as much as one independent one, when their residuals have this correlation. */
export const sweepsPerSample = (correlation: number): number => (1 + correlation ** 2) / (1 - correlation ** 2);

/** The same for the mean of the residuals themselves: how long one lasts. */
export const lastingSweepsOf = (correlation: number): number => (1 + correlation) / (1 - correlation);

/** The correlation of each port's residual with its next. Detector noise has none; scatter and misfit have. */
export function residualCorrelation(
  { geometry: { rows }, samples, fitted, rootWeight }: Weighted,
  variance: number,
): number {
  const { measured, exact } = samples;
  const residualAt = (at: number): number => {
    const residual = (measured[at] - fitted[at]) * rootWeight[at];
    return residual * residual > WILD_SQUARE * variance ? 0 : residual;
  };
  let [product, square] = [0, LEAST_NOISE];
  for (const at of exact) {
    if (at < rows) continue;
    const [now, before] = [residualAt(at), residualAt(at - rows)];
    product += now * before;
    square += (now * now + before * before) / 2;
  }
  return Math.max(0, product / square);
}
