// Finds the stray that best explains what a model leaves.
import { dot } from '../dot.ts';
import { binsOf, Periodogram } from '../numerics/periodogram.ts';
import { BESIDE, NEAREST_STRAYS, NEAREST_TO_DIRECT, STRAY_PRICE, WEAKEST_STRAY } from './constants.ts';
import { type Fit, fit, varianceOf } from './fit.ts';
import { predict } from './forward.ts';
import {
  beamsBetween,
  DIRECT,
  FIRST_STRAY,
  levelOf,
  type Model,
  offsetOf,
  termOfKind,
  withPart,
  withShape,
} from './model.ts';
import type { Complexes, Readings, ScanFrame } from './readings.ts';
import { curvatureShape, waveBases, waveShape } from './terms.ts';
import { shareWeights, type Subaperture } from './subapertures.ts';

/** Peaks that are followed up, in the widest subaperture and in each of the others. Without phase they come in pairs. */
const PEAKS = { widest: 4, others: 2 };
/** This many of them are then fitted together with the rest of the model. */
const FINALISTS = 2;

/** A delay tells a stray from a taper too, as long as its direction differs at all: each frequency has its own gain. */
function isApartFromDirect(frame: ScanFrame, offset: number[]): boolean {
  const [direction, delay] = beamsBetween(frame, offset);
  return direction >= (delay >= 1 ? NEAREST_STRAYS : NEAREST_TO_DIRECT);
}

/** Whether each of a model's strays is a wave of its own, and not a way of shaping another. */
export function hasDistinctStrays(frame: ScanFrame, { parts }: Model): boolean {
  const strays = parts.slice(FIRST_STRAY);
  const offsets = strays.map(offsetOf);
  return offsets.every(
    (offset, index) =>
      levelOf(strays[index]) > Math.log(WEAKEST_STRAY) &&
      isApartFromDirect(frame, offset) &&
      offsets.slice(0, index).every((other) => Math.hypot(...beamsBetween(frame, offset, other)) >= NEAREST_STRAYS),
  );
}

/** Whether the newest stray lies so near another wave that it may be no more than a part of that wave's shape. */
export function isBesideAnother(frame: ScanFrame, { parts }: Model): boolean {
  const newest = offsetOf(parts[parts.length - 1]);
  return parts.slice(DIRECT, -1).some((part, index) => {
    const [direction, delay] = beamsBetween(frame, newest, index === 0 ? [] : offsetOf(part));
    // A front that curves by φ radians at the edge spreads its wave over 2φ/π beamwidths either way.
    const spread = (2 / Math.PI) * Math.hypot(...(termOfKind(part, 'curvature')?.values ?? []));
    return delay < BESIDE && direction < BESIDE + spread;
  });
}

/** The residual as a field: its product with a plane wave is how much the fit would gain from that wave. */
function residualField(readings: Readings, model: Model): Complexes & { information: number; variance: number } {
  const { count, weights } = readings;
  const prediction = predict(readings, model);
  const { factor, residuals } = prediction;
  const [re, im] = [new Float64Array(count), new Float64Array(count)];
  let information = 0;
  for (let row = 0; row < count; row++) {
    const along = weights[0][row] * residuals[0][row];
    const across = weights.length > 1 ? weights[1][row] * residuals[1][row] : 0;
    re[row] = along * factor.re[row] + across * factor.im[row];
    im[row] = across * factor.re[row] - along * factor.im[row];
    const weight = weights[0][row] ** 2 + (weights.length > 1 ? weights[1][row] ** 2 : 0);
    information += (weight * (factor.re[row] ** 2 + factor.im[row] ** 2)) / 2;
  }
  return { re, im, information, variance: varianceOf(readings, prediction) };
}

/** About the evidence that the highest peak of noise has in a subaperture. */
const chanceOf = ({ axes }: Subaperture): number => Math.log(1 + binsOf(axes) / 4 ** axes.length);

/** The amplitude, against the direct wave, under which a stray may have been missed. */
export function detectionLimitOf(subapertures: readonly Subaperture[], model: Model): number | undefined {
  const subaperture = subapertures.find(({ isSearched }) => isSearched);
  if (!subaperture) return undefined;
  const { information, variance } = residualField(subaperture.readings, model);
  // A stray's Occam factor is about twice the logarithm of the beams that are searched.
  const evidence = 2 * chanceOf(subaperture) + STRAY_PRICE + 8;
  return Math.sqrt((2 * evidence * variance) / information);
}

/** The model with a stray added at each of the subaperture's highest peaks. */
function startsIn(subaperture: Subaperture, model: Model, count: number): Model[] {
  const { readings, axes } = subaperture;
  const { frame } = readings;
  const bases = waveBases(frame).map((basis) => basis(readings));
  const { re, im, information, variance } = residualField(readings, model);
  const periodogram = new Periodogram(axes);
  periodogram.add(bases, re, im);
  const offsetAt = (peak: number[]): number[] => frame.wrapped(peak.map((cycles) => 2 * Math.PI * cycles));
  return periodogram
    .peaks(count, (peak) => isApartFromDirect(frame, offsetAt(peak)))
    .map(offsetAt)
    .flatMap((offset) => {
      const phases = new Float64Array(readings.count);
      bases.forEach((basis, axis) => basis.forEach((value, row) => (phases[row] += value * offset[axis])));
      const [cos, sin] = [phases.map(Math.cos), phases.map(Math.sin)];
      const [inPhase, quadrature] = [dot(re, cos) + dot(im, sin), dot(im, cos) - dot(re, sin)];
      const amplitude = Math.hypot(inPhase, quadrature) / information;
      if (!((amplitude ** 2 * information) / (2 * variance) > chanceOf(subaperture))) return [];
      const values = [Math.log(Math.min(amplitude, 0.9)), Math.atan2(quadrature, inPhase), ...offset];
      return withPart(model, model.parts.length, [{ shape: waveShape(frame), values }]);
    });
}

/** The best fit with one more stray, whether or not it is better than `present`. None if no peak is above chance. */
export function withNewStray(subapertures: readonly Subaperture[], present: Fit): Fit | undefined {
  shareWeights(subapertures);
  const { readings } = subapertures[0];
  const { frame } = readings;
  const only = present.model.parts.length;
  const widest = subapertures.findIndex(({ isSearched }) => isSearched);
  const isDistinct = ({ model }: Fit): boolean => hasDistinctStrays(frame, model);
  const byCost = (a: Fit, b: Fit): number => a.cost - b.cost;

  const screened: Fit[] = [];
  subapertures.forEach((subaperture, index) => {
    if (!subaperture.isSearched) return;
    for (let model of startsIn(subaperture, present.model, index === widest ? PEAKS.widest : PEAKS.others)) {
      if (index > widest) model = withShape(model, only, curvatureShape(frame, 2));
      for (const wider of subapertures.slice(1, index + 1).reverse())
        model = fit(wider.readings, model, { only, holdsGains: true }).model;
      const rivalCost = screened[FINALISTS - 1]?.cost;
      screened.push(...[fit(readings, model, { only, rivalCost })].filter(isDistinct));
      screened.sort(byCost);
    }
  });
  let best: Fit | undefined;
  for (const { model } of screened.slice(0, FINALISTS)) {
    const whole = fit(readings, model, { rivalCost: Math.min(present.cost, best?.cost ?? Infinity) });
    if (isDistinct(whole) && whole.cost < (best?.cost ?? Infinity)) best = whole;
  }
  return best;
}
