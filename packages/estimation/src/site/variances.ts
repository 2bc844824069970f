// How wide each prior should be, by MacKay's rule: the squares of the fitted values over the number that the data fix.
import { mean } from '../mean.ts';
import { median } from '../numerics/statistics.ts';
import { linearised, radialVarianceOf, stepped, widePriors } from './amplitudes.ts';
import { KNEES, LEAST_NOISE, USUAL_VALUES, WILD_LOOK, WILD_SQUARE } from './constants.ts';
import { Forward, lastingOf } from './forward.ts';
import { amplitudesIn, type Expected, type Hypothesis } from './hypothesis.ts';
import type { Process } from './model.ts';
import { inverseOfFactor } from './normal-equations.ts';
import { type Amplitude, processOf } from './process.ts';
import type { Look, Rows } from './rows.ts';

export interface LookFit {
  /** The indexes of the paths that are present. */
  present: number[];
  wildness: number;
}

export const costOfVariance = (variance: number, { usual }: Expected): number =>
  USUAL_VALUES * (usual / variance + Math.log(variance / usual) - 1);

/** `posteriors` are the values' own variances. The `freedom` that is returned is the number of values that the data fix. */
export function learnVariance(
  values: readonly number[],
  posteriors: readonly number[],
  prior: number,
  { usual, most }: Expected,
): { variance: number; freedom: number } {
  const freedom = posteriors.reduce((sum, posterior) => sum + Math.max(0, 1 - posterior / prior), 0);
  const squares = values.reduce((sum, value) => sum + value * value, 0);
  return { variance: Math.min(most, (squares + USUAL_VALUES * usual) / (freedom + USUAL_VALUES)), freedom };
}

/** Learns the `free` processes and, if it is given the number of other unknowns that the data fix, the noise. */
export function learnFromLooks(
  forward: Forward,
  looks: readonly Look[],
  amplitudes: readonly Float64Array[],
  free: ReadonlySet<Process>,
  fitted?: number,
): void {
  const seen = new Map<Process, Amplitude[]>([...free].map((process) => [process, []]));
  const leading = new Map<Process, number[]>([...free].map((process) => [process, []]));
  const last = new Float64Array(forward.rows.count);
  let [sum, count, products, squares, pairs] = [0, 0, 0, 0, 0];
  const weights = looks.reduce((total, look) => total + look.sweeps / lastingOf(look), 0);
  const misfits = looks.map((look, at) => {
    const { processes, residuals } = forward.load(look);
    forward.evaluate(amplitudes[at]);
    leading.get(processes[0])?.push(amplitudes[at][0] ** 2);
    let used = forward.rows.frequencies + ((fitted ?? 0) * look.sweeps) / lastingOf(look) / weights;
    ownAmplitudes(forward, amplitudes[at]).forEach((amplitude, path) => {
      const { isRing, variance } = processes[path + 1];
      seen.get(processes[path + 1])?.push(amplitude);
      used += isRing
        ? 1 + variance / (variance + amplitude.radialNoise)
        : (2 * variance) / (variance + amplitude.noise);
    });
    const own = forward.clippedSum();
    // A mean of many sweeps is given more variance than its noise alone has, and so says little of the noise.
    sum += Math.min(own, WILD_LOOK * forward.count) / lastingOf(look);
    count += Math.max(forward.count - used, forward.count / 10) / lastingOf(look) ** 2;
    if (at > 0 && look.at - 1 === looks[at - 1].at && looks[at - 1].sweeps === 1) {
      pairs += forward.count;
      for (let row = 0; row < last.length; row++) {
        products += 2 * last[row] * residuals[row];
        squares += last[row] * last[row] + residuals[row] * residuals[row];
      }
    }
    last.set(residuals);
    return own / Math.max(1, forward.count);
  });
  for (const [process, powers] of leading) if (powers.length > 0) process.power = mean(powers);
  for (const [process, list] of seen) if (list.length > 0) Object.assign(process, processOf(list, process));
  if (fitted === undefined) return;
  const { noise } = forward.model;
  // When most looks are wild, it is the variance that is wrong.
  const usual = median(misfits);
  const factor = Math.max(sum / count, usual > WILD_LOOK ? usual : 0);
  noise.variance = Math.max(LEAST_NOISE, noise.variance * factor);
  // Looks that are spread over the keyframes have no neighbours, and say nothing of the correlation.
  if (pairs > 4 * last.length) noise.correlation = Math.max(0, products / (squares + 1e-30) - 1 / Math.sqrt(pairs));
}

/** What the readings alone say of each path but the reference, as of the last evaluation. */
function ownAmplitudes(forward: Forward, amplitudes: Float64Array): Amplitude[] {
  const size = amplitudes.length;
  const { factor, step } = linearised(forward, amplitudes, widePriors(forward.present.length));
  const covariance = inverseOfFactor(factor, 0, size, size);
  const own = stepped(amplitudes, step, 1, forward.processes);
  const list: Amplitude[] = [];
  for (let re = 1, im = 2; re < size; re += 2, im += 2) {
    const noise = covariance[re * size + re] + covariance[im * size + im];
    const radialNoise = radialVarianceOf(own, covariance, im / 2);
    list.push({ reference: own[0], re: own[re], im: own[im], noise, radialNoise, weight: 1 / forward.wildness });
  }
  return list;
}

/**
 * Chooses the knee, which is the mix of the two kinds of noise. That shifts the scores a little, so it is done before a
 * search.
 */
export function learnKnee(rows: Rows, hypothesis: Hypothesis, looks: readonly Look[]): void {
  const { noise } = hypothesis;
  const forward = new Forward(rows, hypothesis);
  const sums = KNEES.map(() => ({ squares: 0, logarithms: 0 }));
  let [count, before] = [0, 0];
  const stride = Math.ceil((looks.length * rows.count) / 2000);
  for (const look of looks.filter((_, at) => at % stride === 0)) {
    forward.load(look).evaluate(amplitudesIn(hypothesis, look)!);
    if (forward.wildness > 1 || look.sweeps > 2) continue;
    const fade = Math.max(1, Math.exp(-2 * look.level));
    forward.fitted.forEach((amplitude, row) => {
      if (forward.byGain[row] === 0) return;
      const square = Math.min(forward.squares[row], 2 * WILD_SQUARE);
      const widthOf = (knee: number): number => amplitude * amplitude + fade * knee * knee;
      KNEES.forEach((knee, at) => {
        sums[at].squares += (square * widthOf(noise.knee)) / widthOf(knee);
        sums[at].logarithms += Math.log(widthOf(knee));
      });
      [count, before] = [count + 1, before + square];
    });
  }
  if (!(before > 0)) return;
  // Where every reading has nearly one level, any mix fits, and the middle one is the safest.
  const costs = sums.map(({ squares, logarithms }, at) => count * Math.log(squares) + logarithms + (at - 1) ** 2);
  const best = costs.indexOf(Math.min(...costs));
  noise.variance = Math.max(LEAST_NOISE, (noise.variance * sums[best].squares) / before);
  noise.knee = KNEES[best];
}
