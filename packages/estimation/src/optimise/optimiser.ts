// Levenberg-Marquardt on any declared problem. An optimiser knows no physics.
import { CUTOFF_VARIANCES } from '../model/constants.ts';
import type { Geometry } from '../model/geometry.ts';
import { type Entry, isPerPath, Layout } from '../model/layout.ts';
import type { Samples } from '../model/samples.ts';
import type { Problem, Response, Table, Term } from '../model/term.ts';

export type TermState = 'off' | 'free';

export interface Stop {
  steps: number;
  /** Stop when a step promises less than this share of the loss. */
  tolerance: number;
  /** Give up early on a start that shows no hope of a loss under this. */
  rivalLoss?: number;
}

/** A weighted sum of parameters. */
export type Combination = (readonly [index: number, weight: number])[];

/** The Gaussian about the present parameters, for readings of unit variance. Valid until the next fit. */
export interface Posterior {
  /** Of the Fisher matrix with its priors. The gains of frequencies, which every fit has alike, are left out. */
  logDeterminant(): number;
  covariance(combinations: readonly Combination[]): number[][];
}

/** One sweep's weighted derivatives: a column of rows for each free parameter that the sweep has. */
export interface Jacobian {
  columns: Map<number, Float64Array>;
  residual: Float64Array;
}

/** The loss is Geman-McClure's on the weighted residuals, plus the priors'. */
export abstract class Optimiser {
  readonly layout: Layout;
  readonly geometry: Geometry;
  samples: Samples;
  abstract readonly parameters: Float64Array;
  /** Per sample. The caller sets the weights; the others are as of the last evaluation. */
  abstract readonly rootWeight: Table;
  abstract readonly fitted: Table;
  abstract readonly squares: Table;
  /** Per parameter, up to the end of the first sweep, whose priors hold for each. */
  protected readonly priorSigmas: Float64Array;
  stepsTaken = 0;

  protected abstract readonly priorWeights: Float64Array;
  protected cutoff = Infinity;
  private readonly states = new Map<string, TermState>();

  constructor(readonly problem: Problem) {
    this.layout = new Layout(problem);
    this.geometry = problem.geometry;
    this.samples = problem.samples;
    this.priorSigmas = new Float64Array(this.layout.sharedSize + this.layout.ownSize).fill(Infinity);
    for (const term of problem.terms) this.states.set(term.name, term.optional ? 'off' : 'free');
    for (const entry of this.layout.entries) {
      const { sigma } = entry.parameter;
      const paths = isPerPath(entry.term) ? problem.pathLimit : 1;
      for (let path = 0; sigma !== undefined && path < paths; path++) {
        const first = this.layout.indexOf(entry, path);
        this.priorSigmas.fill(sigma, first, first + entry.length);
      }
    }
  }

  /** Leaves `fitted` and `squares` as of the parameters, and returns the loss. */
  abstract evaluate(paths: number): number;
  abstract refine(paths: number, stop: Stop): number;
  /** These three are as of the last evaluation or refinement. */
  abstract posterior(paths: number): Posterior;
  abstract jacobian(paths: number, sweep: number): Jacobian;
  /** Each row's residual times its derivative by the field. Returns half their Σ |derivative|². */
  abstract fieldGradient(sweep: number, re: Float32Array, im: Float32Array): number;
  /** Other readings of the same shape, and without times. Their weights are zero until they are set. */
  abstract replaceSamples(samples: Samples): void;
  /** Frees what it holds. It must not be used afterwards. */
  abstract close(): void;

  stateOf({ name }: Pick<Term, 'name'>): TermState {
    return this.states.get(name) ?? 'off';
  }

  setState(name: string, state: TermState): void {
    if (this.states.has(name)) this.states.set(name, state);
  }

  /** Sets the noise against which readings look wild and priors are weighed. Losses compare only under one setting. */
  expectNoise(variance: number, cutoffVariances = CUTOFF_VARIANCES): void {
    const { priorSigmas, priorWeights } = this;
    this.cutoff = cutoffVariances * variance;
    for (let at = 0; at < priorSigmas.length; at++) priorWeights[at] = variance / (priorSigmas[at] * priorSigmas[at]);
  }

  /** Has each term that is in add its response to tables that have been cleared. */
  protected respond(
    paths: number,
    value: Response['value'],
    derivativeOf: (entry: Entry, path: number) => Table,
  ): void {
    const { layout, parameters } = this;
    const response: Response = {
      paths,
      value,
      valuesOf(block, path) {
        const entries = layout.entriesOf(block);
        const first = layout.indexOf(entries[0], path);
        return parameters.subarray(first, first + entries.length * entries[0].length);
      },
      derivative: (block, parameter, path) =>
        this.stateOf({ name: block }) === 'free' ? derivativeOf(layout.entriesOf(block)[parameter], path) : undefined,
    };
    for (const term of this.problem.terms) if (this.stateOf(term) !== 'off') term.respond?.(response);
  }

  /** Whether some term's response depends on it. */
  protected hasDerivative({ term }: Entry): boolean {
    return term.respond !== undefined || this.problem.terms.some(({ uses }) => uses?.includes(term.name));
  }
}

export type OptimiserFactory = (problem: Problem) => Optimiser;
