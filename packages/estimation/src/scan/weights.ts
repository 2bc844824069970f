// A reading's variance is receiver noise plus reading noise that grows with its amplitude, as in a frame's fit.
import { MIX_SIGMA, MOST_PHASE_VARIANCE_RATIO, NOISE_MIXES, USUAL_MIX } from '../model/constants.ts';
import { indexes, quantile } from '../numerics/statistics.ts';
import { LEAST_VARIANCE, OUTLIER_SIGMAS } from './constants.ts';
import { predict } from './forward.ts';
import type { Model } from './model.ts';
import type { Readings } from './readings.ts';

/** The noise is judged on about this many readings. */
const JUDGED = 3000;
/** Four in five Gaussian errors are smaller than this many sigmas. */
const FOUR_FIFTHS = 1.2816;

/** Sets the weights by what the model leaves, and returns the number of readings that it takes for outliers. */
export function reweigh(readings: Readings, model: Model): number {
  const { count, amplitude, weights } = readings;
  const { total } = predict(readings, model);
  const errorAt = (side: number, row: number): number => (side === 0 ? amplitude[row] - total.re[row] : total.im[row]);
  const rootAt = (mix: number, row: number): number =>
    Math.sqrt((mix + 1) / (mix + total.re[row] ** 2 + total.im[row] ** 2));
  const length = Math.min(count, JUDGED);
  const judged = indexes(length).map((at) => Math.floor((at * count) / length));
  const sizesOf = (side: number, mix: number): number[] =>
    judged.map((row) => Math.abs(errorAt(side, row)) * rootAt(mix, row));
  const sigmaOf = (sizes: number[]): number => Math.sqrt((quantile(sizes, 0.8) / FOUR_FIFTHS) ** 2 + LEAST_VARIANCE);

  const costs = NOISE_MIXES.map((mix) => {
    const sizes = sizesOf(0, mix);
    const most = OUTLIER_SIGMAS * sigmaOf(sizes);
    const squares = sizes.reduce((sum, size) => sum + Math.min(size, most) ** 2, 1e-30);
    const logRoots = judged.reduce((sum, row) => sum + Math.log(rootAt(mix, row)), 0);
    return length * Math.log(squares) - 2 * logRoots + (Math.log(mix / USUAL_MIX) / MIX_SIGMA) ** 2;
  });
  const mix = NOISE_MIXES[costs.indexOf(Math.min(...costs))];
  const sigmas = weights.map((_, side) => sigmaOf(sizesOf(side, mix)));
  const mostRatio = Math.sqrt(MOST_PHASE_VARIANCE_RATIO);
  const scales = sigmas.map((sigma) => Math.min(Math.max(sigmas[0] / sigma, 1 / mostRatio), mostRatio));

  let outliers = 0;
  for (let row = 0; row < count; row++) {
    const root = rootAt(mix, row);
    let excess = 1;
    for (let side = 0; side < sigmas.length; side++)
      excess = Math.max(excess, (Math.abs(errorAt(side, row)) * root) / (OUTLIER_SIGMAS * sigmas[side]));
    for (let side = 0; side < sigmas.length; side++) weights[side][row] = (root * scales[side]) / excess;
    if (excess > 1.5) outliers++;
  }
  return outliers;
}
