// The declared model of a site, and where its values sit in an optimiser.
import type { Sweep } from '@fringewatch/field';
import { geometryOf } from '../model/geometry.ts';
import type { Entry } from '../model/layout.ts';
import { OffsetSpace } from '../model/offsets.ts';
import { type Samples, samplesOf } from '../model/samples.ts';
import { type Orientation, type Problem, problemOf, type Term } from '../model/term.ts';
import { SITE_TERMS } from '../model/terms/index.ts';
import type { Optimiser } from '../optimise/optimiser.ts';
import type { PreparedSetup } from '../prepared.ts';
import type { ArrayTerms, LearntPath } from './site-model.ts';

/** The sweeps must be calibrated, and each hold a reading. */
export function siteSamples(setup: PreparedSetup, sweeps: readonly Sweep[], pivotDbm: number): Samples {
  const samples = samplesOf(setup, geometryOf(setup, false), sweeps, pivotDbm);
  // A path has the same axes in every fit, also where the readings carry no times.
  if (setup.model.maxDopplerHz > 0)
    samples.timing ??= { seconds: new Float32Array(samples.measured.length), meanDelaysSeconds: sweeps.map(() => 0) };
  return samples;
}

/** The coupling term reads `orientation` at every evaluation. */
export function siteProblem(
  setup: PreparedSetup,
  samples: Samples,
  pathLimit: number,
  orientation?: Orientation,
  displacements?: readonly number[],
): Problem {
  const context = {
    setup,
    geometry: geometryOf(setup, false),
    samples,
    orientation,
    displacements,
  };
  return problemOf(SITE_TERMS, context, pathLimit);
}

export const isOfArray = ({ scope, optional }: Term): boolean =>
  scope === 'site' || scope === 'port' || optional === true;

export class SiteParameters {
  readonly space: OffsetSpace;
  readonly steady: Entry[];
  readonly fading: Entry[];
  readonly ratio: Entry;
  readonly tapers: Entry[];
  readonly arrayTerms: Term[];

  constructor(private readonly optimiser: Optimiser) {
    const { layout, problem } = optimiser;
    this.space = new OffsetSpace(layout);
    this.steady = layout.entriesOf('steady');
    this.fading = layout.entriesOf('fading');
    [this.ratio] = layout.entriesOf('level-ratio');
    this.tapers = layout.entries.filter(({ parameter }) => parameter.effect === 'taper');
    this.arrayTerms = problem.terms.filter(isOfArray);
  }

  /** Where a site or port term's values lie. A path term has none of its own. */
  rangeOf(term: Term): [from: number, to: number] {
    const { layout } = this.optimiser;
    const entries = layout.entriesOf(term.name);
    const from = layout.indexOf(entries[0]);
    return [from, term.scope === 'path' ? from : from + entries.length * entries[0].length];
  }

  /** Of a path's in-phase part in a sweep. Its quadrature part follows. */
  amplitudeAt(path: number, sweep: number): number {
    return this.optimiser.layout.indexOf(this.fading[0], path, sweep);
  }

  writeArray(array: ArrayTerms, isFree: (term: Term) => boolean): void {
    for (const term of this.arrayTerms) {
      const isIn = !term.optional || term.name in array;
      this.optimiser.setState(term.name, !isIn ? 'off' : isFree(term) ? 'free' : 'held');
      const [from, to] = this.rangeOf(term);
      this.optimiser.parameters.fill(0, from, to).set(array[term.name] ?? [], from);
    }
  }

  /** From the parameters, or from any list in their order. */
  readArray(values: Float64Array = this.optimiser.parameters): ArrayTerms {
    const terms = this.arrayTerms.filter((term) => this.optimiser.stateOf(term) !== 'off');
    return Object.fromEntries(terms.map((term) => [term.name, Array.from(values.subarray(...this.rangeOf(term)))]));
  }

  writePath(path: number, { offset, taper }: Pick<LearntPath, 'offset' | 'taper'>): void {
    const { layout, parameters } = this.optimiser;
    this.space.axes.forEach((entry, axis) => (parameters[layout.indexOf(entry, path)] = offset[axis] ?? 0));
    this.tapers.forEach((entry, at) => (parameters[layout.indexOf(entry, path)] = taper[at] ?? 0));
  }

  readPath(path: number): Pick<LearntPath, 'offset' | 'taper'> {
    const { layout, parameters } = this.optimiser;
    const valueOf = (entry: Entry): number => parameters[layout.indexOf(entry, path)];
    return { offset: this.space.axes.map(valueOf), taper: this.tapers.map(valueOf) };
  }
}
