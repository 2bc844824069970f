// Reads an optimiser's solution back as a hypothesis, with its Laplace evidence and the priors that it suggests.
import type { OffsetSpace } from '../../model/offsets.ts';
import type { Optimiser } from '../../optimise/optimiser.ts';
import { LEAST_RADIANS_APART } from '../../selection/constants.ts';
import { ADDITION_COST, LAPLACE_ERROR, LEAST_NOISE, USUAL_SPREAD, WILD_SQUARE } from '../constants.ts';
import { varianceOf } from '../noise-model.ts';
import type { NoiseModel } from '../site-model.ts';
import type { SiteParameters } from '../site-problem.ts';
import { heldLevelOf, ringCostOf } from './held-levels.ts';
import { type Hypothesis, isSteady, priorVarianceOf, type WindowPath, withAmplitudes } from './hypothesis.ts';

interface Conditions {
  /** By which the readings are weighed. */
  noise: NoiseModel;
  /** The array's prior is what earlier sweeps said of it. */
  hasPrior: boolean;
  mayHoldLevels: boolean;
}

/** Of an amplitude's noise variance. Below it, a fading part makes no difference to the evidence. */
const LEAST_FADING = 0.01;

export class WindowEvidence {
  private readonly space: OffsetSpace;
  private readonly sweeps: number;

  constructor(
    private readonly optimiser: Optimiser,
    private readonly parameters: SiteParameters,
  ) {
    this.space = parameters.space;
    this.sweeps = optimiser.samples.sweeps;
  }

  /** The optimiser's solution with its evidence, and the priors that the next round should have. */
  read(loaded: Hypothesis, conditions: Conditions): Hypothesis {
    const { optimiser, parameters, sweeps } = this;
    const { layout, priorSigmas, priorMeans, parameters: values, samples, geometry } = optimiser;
    const count = loaded.paths.length;
    const posterior = optimiser.posterior(count);
    const variances = posterior.variances();
    let [cost, unknowns, used] = [posterior.logDeterminant(), 0, (geometry.frequencies - 1) * sweeps];
    for (const entry of layout.entries) {
      if (entry.term.scope === 'frequency' || optimiser.stateOf(entry.term) !== 'free') continue;
      const repeats = entry.term.scope === 'path-sweep' ? sweeps : 1;
      for (const first of layout.unknownsOf(entry, count)) {
        const sigma = priorSigmas[first];
        unknowns += repeats;
        if (sigma < Infinity) cost += 2 * repeats * Math.log(sigma);
        for (let sweep = 0, at = first; sweep < repeats; sweep++, at += layout.ownSize) {
          cost += ((values[at] - priorMeans[first]) / sigma) ** 2;
          used += 1 - (loaded.variance * variances[at]) / (sigma * sigma);
        }
      }
    }
    const fitted = loaded.paths.map((path, index): WindowPath => ({
      ...path,
      ...parameters.readPath(index),
      amplitudes: this.amplitudesOf(index),
      steady: [
        values[layout.indexOf(parameters.steady[0], index)],
        values[layout.indexOf(parameters.steady[1], index)],
      ],
      fadingVariance: path.held ? 0 : this.fadingVarianceOf(index, loaded, variances),
    }));
    const paths = fitted.map((path, index): WindowPath => {
      if (index === 0 || (!path.held && (isSteady(path) || !conditions.mayHoldLevels))) return path;
      const ratioVariance = loaded.variance * posterior.ratioVariance(index);
      const held = path.held && { ...path.held, ratio: Math.abs(values[layout.indexOf(parameters.ratio, index)]) };
      if (held) {
        cost += ringCostOf(path, fitted[0], held);
        used -= (sweeps * ratioVariance) / held.sigma ** 2;
      }
      return {
        ...(held ? withAmplitudes(path, path.amplitudes) : path),
        held: path.knownLevel ? held : heldLevelOf(path, fitted[0], ratioVariance),
      };
    });
    const array = parameters.readArray();
    const variance = this.scaleOf(loaded.variance, used, conditions.noise);
    // The determinant was taken at the loaded variance, and the readings' own terms are at the new one.
    const readings =
      Math.max(1, samples.exact.length - used) * Math.log(variance) + (used - unknowns) * Math.log(loaded.variance);
    // A pattern that never changes is not tested afresh by each refit, so a steady path needs no margin for that.
    const additions =
      paths.filter((path) => !path.known && (conditions.hasPrior || !isSteady(path))).length +
      Object.keys(array).length +
      Number(loaded.gainsChanged ?? 0);
    const score =
      this.misfit(variance) / variance +
      readings +
      cost +
      ADDITION_COST * additions +
      LAPLACE_ERROR.path *
        Math.max(1, LAPLACE_ERROR.readings / geometry.rows) ** 4 *
        sweeps *
        paths.filter((path) => !isSteady(path)).length;
    const isValid = !Number.isNaN(score) && this.areApart(paths);
    const fittedShare = Math.min(0.9, used / samples.exact.length) || 0;
    return isValid
      ? { ...loaded, paths, array, spreads: this.spreadsOf(loaded, variances), variance, fittedShare, score }
      : { ...loaded, score: Infinity };
  }

  /** The variance that is left of a path's amplitudes once the noise is taken off: its evidence is highest there. */
  private fadingVarianceOf(path: number, { paths, variance }: Hypothesis, variances: Float64Array): number {
    const { sweeps, optimiser } = this;
    const prior = priorVarianceOf(paths[path], path);
    let [excess, weights, noises] = [0, 0, 0];
    for (let part = 0; part < (path === 0 ? 1 : 2); part++) {
      for (let sweep = 0; sweep < sweeps; sweep++) {
        const at = this.parameters.amplitudeAt(path, sweep) + part;
        const kept = Math.min(1, Math.max(1e-4, 1 - (variance * variances[at]) / prior));
        const noise = (prior * (1 - kept)) / kept;
        excess += (optimiser.parameters[at] ** 2 * sweeps) / Math.max(1, sweeps - 1) - kept * kept * noise;
        weights += kept * kept;
        noises += kept * kept * noise;
      }
    }
    return Math.min(1, Math.max(excess, LEAST_FADING * noises) / weights + LEAST_NOISE / 100);
  }

  /** MacKay's update of how far the ports differ in each of their terms. */
  private spreadsOf({ spreads, variance }: Hypothesis, variances: Float64Array): Hypothesis['spreads'] {
    const { optimiser, parameters } = this;
    const { priorMeans, priorSigmas, parameters: values } = optimiser;
    const next = { ...spreads };
    for (const term of parameters.arrayTerms) {
      if (term.scope !== 'port' || optimiser.stateOf(term) !== 'free') continue;
      const [from, to] = parameters.rangeOf(term);
      let [squares, measured] = [USUAL_SPREAD.ports * USUAL_SPREAD.share ** 2, USUAL_SPREAD.ports];
      for (let at = from; at < to; at++) {
        squares += ((values[at] - priorMeans[at]) / (term.parameters[0].sigma ?? 1)) ** 2;
        measured += Math.max(0, 1 - (variance * variances[at]) / priorSigmas[at] ** 2);
      }
      next[term.name] = Math.sqrt(squares / measured);
    }
    return next;
  }

  /** The sum of squares, in which a wild reading counts only so much. */
  private misfit(variance: number): number {
    const { squares } = this.optimiser;
    let sum = 0;
    for (let at = 0; at < squares.length; at++) sum += Math.min(squares[at], WILD_SQUARE * variance);
    return sum;
  }

  /** The variance of the readings that aren't wild. */
  scaleOf(start: number, used: number, noise: NoiseModel): number {
    const { squares, samples } = this.optimiser;
    let variance = start;
    for (let pass = 0; pass < 3; pass++) {
      let [sum, wild] = [0, 0];
      for (let at = 0; at < squares.length; at++) {
        if (squares[at] < WILD_SQUARE * variance) sum += squares[at];
        else wild++;
      }
      const left = samples.exact.length - wild;
      variance = left < 2 * wild ? WILD_SQUARE * variance : sum / Math.max(1, left - used);
    }
    return Math.max(variance, LEAST_NOISE / varianceOf(noise));
  }

  private areApart(paths: readonly WindowPath[]): boolean {
    return paths.every(({ offset }, index) =>
      paths.every((other, at) => at >= index || this.space.separation(offset, other.offset) >= LEAST_RADIANS_APART),
    );
  }

  amplitudesOf(path: number): Float64Array {
    const { layout, parameters: values } = this.optimiser;
    const steady = layout.indexOf(this.parameters.steady[0], path);
    const amplitudes = new Float64Array(2 * this.sweeps);
    for (let sweep = 0, at = this.parameters.amplitudeAt(path, 0); sweep < this.sweeps; sweep++, at += layout.ownSize) {
      amplitudes[2 * sweep] = values[steady] + values[at];
      amplitudes[2 * sweep + 1] = values[steady + 1] + values[at + 1];
    }
    return amplitudes;
  }
}
