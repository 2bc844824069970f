// A window's problem as the search uses it: fits hypotheses, learns their priors, and gives their Laplace evidence.
import type { Sweep } from '@fringewatch/field';
import type { Offset, OffsetSpace } from '../../model/offsets.ts';
import type { Orientation, Term } from '../../model/term.ts';
import { kernelOptimiser } from '../../optimise/kernel-optimiser.ts';
import type { Optimiser } from '../../optimise/optimiser.ts';
import type { PreparedSetup } from '../../prepared.ts';
import { scannerOf, slicesOf } from '../../search/scan.ts';
import {
  BACKGROUND_PEAK,
  PEAK_SIGMAS,
  SCANT_READINGS,
  SHORT_WINDOW,
  DIRECTION_SIGMA,
  FAR_START_CUTOFF,
  LEVEL_DOUBT,
  WINDOW_CUTOFF_VARIANCES,
} from '../constants.ts';
import { amplitudeStarts, swapsOf } from '../amplitude-starts.ts';
import {
  fitNoise,
  residualCorrelation,
  scaledNoise,
  sweepsPerSample,
  UNKNOWN_NOISE,
  varianceOf,
  weigh,
  withLastingPart,
} from '../noise-model.ts';
import { aboveScatter } from '../scatter.ts';
import type { ArrayTerms, NoiseModel } from '../site-model.ts';
import { SiteParameters, siteProblem, siteSamples } from '../site-problem.ts';
import { isSameRing } from './held-levels.ts';
import {
  type Hypothesis,
  powerOf,
  priorVarianceOf,
  type WindowPath,
  withAmplitudes,
  withZeroMeanGain,
} from './hypothesis.ts';
import { WindowEvidence } from './window-evidence.ts';

/** Which of the array's terms a fit moves. */
export type Freed = (term: Term) => boolean;
export const NONE: Freed = () => false;
export const ALL: Freed = () => true;
/** Slopes and positions only polish a fit, and cost the most, so they stay put while paths are tried. */
export const COARSE: Freed = ({ scope, name }) => scope !== 'port' || name === 'port-gain';

/** The array as it was last learnt, and how far it may have drifted, as a share of each term's prior sigma. */
export interface ArrayPrior {
  array: ArrayTerms;
  share: number;
  /** What was left unknown of each value, where phases turned and told the array from the paths. */
  sigmas?: ArrayTerms;
}

export interface WindowOptions {
  pivotDbm: number;
  noise?: NoiseModel;
  /** The ports' position errors, for coupling. */
  displacements?: number[];
  pathLimit: number;
  /** Not where paths fade and the window is too short to show it. */
  mayHoldLevels: boolean;
}

const SWEEP_STOP = { steps: 8, tolerance: 0.01 };
const STEPS = 6;
/** A prior sigma that keeps a steady part where it is, and a ring's at zero. */
const HELD_PHASOR_SIGMA = 1e-4;
const MOST_LOOSENING = 200;
/** Times the median. */
const SUSPECT_LOSS = 1.8;
/** Of the score: a step that promises less isn't taken. */
const SCORE_TOLERANCE = 0.3;

export class WindowFit {
  readonly optimiser: Optimiser;
  readonly parameters: SiteParameters;
  readonly space: OffsetSpace;
  readonly sweeps: number;
  /** Of the sweeps, in nepers above the pivot. */
  readonly medianLevel: number;
  noise: NoiseModel;
  prior?: ArrayPrior;
  /** No start lets a weaker path lead, as where levels are known to be steady. */
  keepsRanks = false;
  private readonly orientation: Orientation = { origin: [0, 0, 1], sign: 1 };
  private readonly evidence: WindowEvidence;
  private readonly slices: Offset[];

  constructor(
    readonly setup: PreparedSetup,
    sweeps: readonly Sweep[],
    readonly options: WindowOptions,
  ) {
    const samples = siteSamples(setup, sweeps, options.pivotDbm);
    this.optimiser = kernelOptimiser(
      siteProblem(setup, samples, options.pathLimit, this.orientation, options.displacements),
    );
    this.parameters = new SiteParameters(this.optimiser);
    this.evidence = new WindowEvidence(this.optimiser, this.parameters);
    this.space = this.parameters.space;
    this.slices = slicesOf(this.space);
    this.sweeps = sweeps.length;
    this.medianLevel = samples.levels.toSorted((a, b) => a - b)[sweeps.length >> 1];
    this.noise = options.noise ?? UNKNOWN_NOISE;
    weigh(this.optimiser, this.noise, samples.measured);
  }

  get isScant(): boolean {
    return this.space.geometry.rows < SCANT_READINGS;
  }

  close(): void {
    this.optimiser.close();
  }

  /** Of a reading at the RMS amplitude. */
  varianceOf({ variance }: Hypothesis): number {
    return variance * varianceOf(this.noise, this.medianLevel);
  }

  correlationOf(hypothesis: Hypothesis): number {
    this.evaluate(hypothesis);
    return residualCorrelation(this.optimiser, hypothesis.variance);
  }

  /** The power of the diffuse field, or of whatever else the hypothesis leaves that lasts from sweep to sweep. */
  scatterOf(hypothesis: Hypothesis): number {
    return 2 * this.correlationOf(hypothesis) * this.varianceOf(hypothesis);
  }

  /** The least power of a path that stands out from that. */
  aboveScatter(scatter: number): number {
    return aboveScatter(this.space.geometry, scatter);
  }

  sweepsPerSample(hypothesis: Hypothesis): number {
    return Math.min(this.sweeps, sweepsPerSample(this.correlationOf(hypothesis)));
  }

  evaluate(hypothesis: Hypothesis, freed = NONE): void {
    this.load(hypothesis, freed);
    this.optimiser.evaluate(hypothesis.paths.length);
  }

  /** Weighs the readings by the noise that this hypothesis leaves. Earlier scores no longer compare. */
  reweigh(hypothesis: Hypothesis, freed: Freed): Hypothesis {
    const start = withLastingPart(scaledNoise(this.noise, hypothesis.variance), this.correlationOf(hypothesis));
    this.noise = fitNoise(this.optimiser, start, hypothesis.fittedShare);
    weigh(this.optimiser, this.noise, this.optimiser.fitted);
    return this.refine({ ...hypothesis, variance: 1 }, freed, 1);
  }

  /** Levenberg-Marquardt, in turn with the noise's scale and each path's fading variance. */
  refine(start: Hypothesis, freed: Freed, rounds = 2): Hypothesis {
    let hypothesis = start;
    const tolerance = SCORE_TOLERANCE / this.optimiser.samples.exact.length;
    // A score is that of the priors before it, so a path that has just found its ring needs one more round.
    for (let round = 0, isStale = false; round < rounds || (isStale && round <= rounds); round++) {
      const { paths } = hypothesis;
      const loose = this.loosened(hypothesis);
      this.load(loose, freed);
      const bias = this.gainBias(loose);
      this.shiftGainPrior(-bias);
      this.optimiser.refine(start.paths.length, { steps: STEPS, tolerance });
      this.shiftGainPrior(bias);
      this.loadFadingPriors(hypothesis);
      hypothesis = withZeroMeanGain(
        this.evidence.read(hypothesis, {
          noise: this.noise,
          hasPrior: this.prior !== undefined,
          mayHoldLevels: this.options.mayHoldLevels,
        }),
        this.space.geometry.ports,
      );
      isStale = hypothesis.paths.some(({ held }, index) => !isSameRing(held, paths[index].held));
    }
    return hypothesis;
  }

  /** Amplitudes have false minima. Fits each sweep alone, and the worse half also from other starts. */
  restartSweeps(hypothesis: Hypothesis, all = false): Hypothesis {
    const { optimiser, parameters, sweeps } = this;
    const count = hypothesis.paths.length;
    const powers = hypothesis.paths.map(powerOf);
    const loose = hypothesis.paths.map((path, at): WindowPath => ({
      ...path,
      steady: [0, 0],
      phasor: undefined,
      fadingVariance: all ? 1 : powers[at],
      held: path.held && { ...path.held, sigma: Math.max(path.held.sigma, LEVEL_DOUBT.ofStarts * path.held.ratio) },
    }));
    this.load({ ...hypothesis, paths: loose }, NONE);
    optimiser.expectNoise(
      hypothesis.variance,
      Math.max(WINDOW_CUTOFF_VARIANCES, FAR_START_CUTOFF / this.varianceOf(hypothesis)),
    );
    const refineSweep = optimiser.bySweep(count);
    const values = optimiser.parameters;
    const own = (sweep: number): Float64Array =>
      values.subarray(parameters.amplitudeAt(0, sweep), parameters.amplitudeAt(count, sweep));
    const losses = Array.from({ length: sweeps }, (_, sweep) => refineSweep(sweep, SWEEP_STOP));
    const retry = (sweep: number, starts: readonly Float64Array[]): void => {
      const amplitudes = own(sweep);
      let best = amplitudes.slice();
      for (const start of starts) {
        amplitudes.set(start);
        const loss = refineSweep(sweep, { ...SWEEP_STOP, rivalLoss: losses[sweep] });
        if (loss < losses[sweep] - hypothesis.variance / 2) [best, losses[sweep]] = [amplitudes.slice(), loss];
      }
      amplitudes.set(best);
      if (starts.length > 0) refineSweep(sweep, { steps: 0, tolerance: 0 });
    };
    const lossAt = (share: number): number => losses.toSorted((a, b) => a - b)[Math.floor(share * (sweeps - 1))];
    const starts = amplitudeStarts(powers);
    const { leading, turned } = this.keepsRanks ? { ...starts, leading: starts.leading.slice(0, 1) } : starts;
    const median = all ? 0 : lossAt(0.5);
    for (let sweep = 0; sweep < sweeps; sweep++)
      if (losses[sweep] >= median)
        retry(sweep, [
          ...(sweep > 0 ? [own(sweep - 1)] : []),
          ...(this.keepsRanks ? [] : swapsOf(own(sweep))),
          ...(all ? leading : []),
        ]);
    const suspect = sweeps < 4 ? 0 : SUSPECT_LOSS * lossAt(0.5);
    for (let sweep = 0; sweep < sweeps; sweep++) if (losses[sweep] > suspect) retry(sweep, [...leading, ...turned]);
    const paths = hypothesis.paths.map((path, index) => {
      const amplitudes = this.evidence.amplitudesOf(index);
      for (let at = 0; index === 0 && at < amplitudes.length; at++) amplitudes[at] = Math.abs(amplitudes[at]);
      return withAmplitudes(path, index === 0 ? amplitudes : this.signed(amplitudes));
    });
    return {
      ...hypothesis,
      paths,
      variance: this.evidence.scaleOf(hypothesis.variance, (2 * count - 1) * sweeps, this.noise),
    };
  }

  /** Where one more path would help most: matching pursuit, with the sweeps' scans added as powers. */
  peaks(hypothesis: Hypothesis, wanted: number, run = 1): Offset[] {
    this.evaluate(hypothesis);
    const symmetric = hypothesis.paths.length === 1 && !hypothesis.orientation;
    const peaks = scannerOf(this.space.geometry).peaks(
      this.optimiser,
      this.space,
      this.slices,
      BACKGROUND_PEAK,
      symmetric,
      run,
    );
    // Over many sweeps the peaks of noise are all but equal, and trying them would be most of a refit's cost.
    const background =
      this.sweeps >= SHORT_WINDOW && wanted < BACKGROUND_PEAK ? (peaks[BACKGROUND_PEAK - 1]?.height ?? 0) : 0;
    const least = Math.max(
      background * (1 + PEAK_SIGMAS / Math.sqrt(this.sweeps / run)),
      background && (background + peaks[0].height) / 2,
    );
    return peaks
      .filter(({ height }) => height > least)
      .slice(0, wanted)
      .map(({ offset }) => offset);
  }

  /** The hypothesis with one more path, at each of these offsets. */
  extensions(hypothesis: Hypothesis, offsets: readonly Offset[]): Hypothesis[] {
    this.evaluate(hypothesis);
    const scanner = scannerOf(this.space.geometry);
    return offsets.map((offset) => {
      const amplitudes = new Float64Array(2 * this.sweeps);
      for (let sweep = 0; sweep < this.sweeps; sweep++) {
        const { re, im } = scanner.project(this.optimiser, this.space, offset, sweep);
        const damping = Math.max(1, Math.hypot(re, im));
        amplitudes.set([re / damping, im / damping], 2 * sweep);
      }
      return {
        ...hypothesis,
        paths: [...hypothesis.paths, withAmplitudes({ offset: [...offset], taper: [] }, amplitudes)],
      };
    });
  }

  /** Of each path's plane axes in turn, and the sigmas of the array's free terms. */
  uncertaintyOf(hypothesis: Hypothesis, freed: Freed): { covariance: number[][]; arraySigmas: ArrayTerms } {
    const { optimiser, space } = this;
    const { paths, variance } = hypothesis;
    this.evaluate(hypothesis, freed);
    const posterior = optimiser.posterior(paths.length);
    const axes = space.axes.slice(0, space.planeAxes);
    const offsets = paths.flatMap((_, path) =>
      axes.map((entry) => [[optimiser.layout.indexOf(entry, path), 1] as const]),
    );
    const covariance = posterior.covariance(offsets).map((row) => row.map((entry) => variance * entry));
    const sigmas = posterior
      .variances()
      .subarray(0, optimiser.layout.sharedSize)
      .map((each) => Math.sqrt(variance * Math.abs(each)));
    const arraySigmas = this.parameters.readArray(sigmas);
    const { ports } = space.geometry;
    const [gain] = optimiser.layout.entriesOf('port-gain');
    if (optimiser.stateOf(gain.term) === 'free') {
      // Gains are given from their mean, so what they all share is no error of theirs.
      const [[ofMean]] = posterior.covariance([
        Array.from({ length: ports }, (_, port) => [gain.offset + port, 1 / ports] as const),
      ]);
      const ofNoise = this.varianceOf(hypothesis) / this.sweeps / space.geometry.frequencies;
      arraySigmas['port-gain'] = arraySigmas['port-gain'].map((sigma) =>
        Math.sqrt(Math.max(ofNoise, sigma * sigma - variance * ofMean)),
      );
    }
    return { covariance, arraySigmas };
  }

  /** A prior hardly moves an amplitude that the readings fix, but summed over a window it would distort the array to shrink them. */
  private loosened(hypothesis: Hypothesis): Hypothesis {
    const noise = this.amplitudeNoiseOf(hypothesis);
    const widened = (variance: number): number =>
      variance * Math.min(MOST_LOOSENING, Math.max(1, (variance / noise / 2) ** 2));
    return {
      ...hypothesis,
      paths: hypothesis.paths.map((path) => ({ ...path, fadingVariance: widened(path.fadingVariance) })),
    };
  }

  private loadFadingPriors({ paths, variance }: Hypothesis): void {
    const { optimiser, parameters } = this;
    paths.forEach((path, index) => {
      const { held, knownLevel } = path;
      const phasor = held ? [0, 0] : path.phasor;
      for (const part of [0, 1]) {
        optimiser.priorMeans[optimiser.layout.indexOf(parameters.steady[part], index)] = phasor?.[part] ?? 0;
        optimiser.setPriorSigma(parameters.steady[part], phasor ? HELD_PHASOR_SIGMA : Math.sqrt(powerOf(path)), index);
        optimiser.setPriorSigma(
          parameters.fading[part],
          held ? Infinity : Math.sqrt(priorVarianceOf(path, index)),
          index,
        );
      }
      optimiser.ratioSigmas[index] = held?.sigma ?? Infinity;
      optimiser.priorMeans[optimiser.layout.indexOf(parameters.ratio, index)] = knownLevel?.ratio ?? 0;
      optimiser.setPriorSigma(parameters.ratio, knownLevel ? LEVEL_DOUBT.ofPast * knownLevel.ratio : 1, index);
    });
    optimiser.expectNoise(variance, WINDOW_CUTOFF_VARIANCES);
  }

  /**
   * Raising all gains lets all amplitudes shrink, which their priors reward. The evidence's determinant cancels that,
   * but the optimiser doesn't see it. Shifting the gains' prior by so many of its variances has the same effect.
   */
  private gainBias(hypothesis: Hypothesis): number {
    const { optimiser } = this;
    const [gain] = optimiser.layout.entriesOf('port-gain');
    if (optimiser.stateOf(gain.term) !== 'free') return 0;
    const noise = this.amplitudeNoiseOf(hypothesis);
    const biases = hypothesis.paths.map((path, index) => {
      if (path.held) return 0;
      const [{ amplitudes, steady }, prior] = [path, priorVarianceOf(path, index)];
      let squares = 0;
      for (let at = 0; at < amplitudes.length; at++) squares += (amplitudes[at] - steady[at & 1]) ** 2;
      // At the optimum each amplitude adds only the share of itself that its prior keeps, whatever the start says.
      return Math.min(squares / prior, (amplitudes.length * prior) / (prior + noise));
    });
    return biases.reduce((sum, bias) => sum + bias) / optimiser.geometry.ports;
  }

  /** The variance of each part of an amplitude that one sweep's readings alone fix. */
  private amplitudeNoiseOf(hypothesis: Hypothesis): number {
    const { ports, frequencies } = this.space.geometry;
    return (2 * this.varianceOf(hypothesis)) / (ports * frequencies);
  }

  private shiftGainPrior(variances: number): void {
    const { layout, priorMeans, priorSigmas, geometry } = this.optimiser;
    const [{ offset }] = layout.entriesOf('port-gain');
    for (let port = 0; port < geometry.ports; port++)
      priorMeans[offset + port] += variances * priorSigmas[offset + port] ** 2;
  }

  private load(hypothesis: Hypothesis, freed: Freed): void {
    const { paths, array, orientation, gainsChanged, spreads } = hypothesis;
    const { optimiser, parameters, prior, space } = this;
    const { layout, priorMeans, priorSigmas, parameters: values } = optimiser;
    Object.assign(this.orientation, orientation);
    values.fill(0);
    parameters.writeArray(array, freed);
    optimiser.setState('level-ratio', paths.some(({ held }) => held) ? 'free' : 'off');
    for (const term of parameters.arrayTerms) {
      const learnt = term.scope === 'path' ? undefined : prior?.array[term.name];
      const [from, to] = parameters.rangeOf(term);
      priorMeans.fill(0, from, to).set(learnt ?? [], from);
      const isKnown = learnt && !(gainsChanged && term.name === 'port-gain');
      const share = isKnown ? prior!.share : (spreads?.[term.name] ?? 1);
      for (const entry of layout.entriesOf(term.name))
        optimiser.setPriorSigma(entry, share * (entry.parameter.sigma ?? Infinity));
      if (isKnown)
        prior!.sigmas?.[term.name]?.forEach(
          (sigma, at) => (priorSigmas[from + at] = Math.hypot(priorSigmas[from + at], sigma)),
        );
    }
    paths.forEach((path, index) => {
      const { known, held, amplitudes } = path;
      const steady = held ? [0, 0] : (path.phasor ?? path.steady);
      parameters.writePath(index, path);
      values[layout.indexOf(parameters.ratio, index)] = held?.ratio ?? 0;
      for (let axis = 0; axis < space.planeAxes; axis++) {
        const entry = space.axes[axis];
        priorMeans[layout.indexOf(entry, index)] = known?.offset[axis] ?? 0;
        optimiser.setPriorSigma(
          entry,
          known?.sigmas[axis] || (entry.parameter.sigma ?? entry.parameter.reach ?? DIRECTION_SIGMA),
          index,
        );
      }
      for (const part of [0, 1]) values[layout.indexOf(parameters.steady[part], index)] = steady[part];
      for (let sweep = 0, at = parameters.amplitudeAt(index, 0); sweep < this.sweeps; sweep++, at += layout.ownSize) {
        values[at] = amplitudes[2 * sweep] - steady[0];
        values[at + 1] = amplitudes[2 * sweep + 1] - steady[1];
      }
    });
    this.loadFadingPriors(hypothesis);
  }

  /** Negated in the sweeps where the first path's amplitude came out negative. */
  private signed(amplitudes: Float64Array): Float64Array {
    const first = this.evidence.amplitudesOf(0);
    return amplitudes.map((part, at) => (first[at & ~1] < 0 ? -part : part));
  }
}
