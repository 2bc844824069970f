// The vocabulary in which a model is declared. forward.ts has the equation that the effects name.
import type { PreparedSetup } from '../prepared.ts';
import type { Geometry } from './geometry.ts';
import type { Samples } from './samples.ts';

/** What a parameter has one value for. `site` and `path` hold for all sweeps; `frequency` is per sweep too. */
export type Scope = 'site' | 'path' | 'sweep' | 'path-sweep' | 'frequency';

/** Where in the equation a parameter enters. */
export type Effect =
  /** Of a path's complex amplitude. */
  | 'in-phase'
  | 'quadrature'
  /** Cycles, of a path at all rows alike. */
  | 'turn'
  /** Cycles and nepers, of a path at each row, times the basis. */
  | 'phase'
  | 'taper'
  /** Nepers, of the whole reading. */
  | 'gain'
  /** Power that adds incoherently. Never negative. */
  | 'floor'
  /** Only through the term's own `respond`. */
  | 'response';

export interface Parameter {
  effect: Effect;
  /** Per row, or per sweep and row. Ones when absent. */
  basis?: Float32Array;
  /** Of a Gaussian prior. None when absent. */
  sigma?: number;
  /** Paths before this one have it fixed, as the reference. A `site` parameter needs this path to be there. */
  firstPath?: number;
  /** The array can't see it, so it stays zero and isn't counted. */
  unseen?: boolean;
  /** For a path's `phase` besides its two direction cosines: how far either way the search must look. */
  reach?: number;
  /** For the same: a change of this much turns every row alike. */
  period?: number;
}

export interface Block {
  name: string;
  scope: Scope;
  parameters: Parameter[];
  /** Left out until the evidence pays for it. */
  optional?: boolean;
}

export type Table = Float32Array | Float64Array;

/** The logarithm of what the array does to each path, beyond the linear terms: nepers for each row, then cycles. */
export interface Response {
  paths: number;
  /** The present values of a block: for one path, or all of a `site` block's. */
  valuesOf(block: string, path?: number): Float64Array;
  /** To be added to. */
  value(path: number): Table;
  /** To be added to. Absent while that block is off. */
  derivative(block: string, parameter: number, path: number): Table | undefined;
}

/** A block of parameters, and how they change the readings. Most terms are linear in their bases, and need no code. */
export interface Term extends Block {
  /** The other blocks on which its response depends. */
  uses?: string[];
  respond?: (response: Response) => void;
}

/** Where the reference path really comes from, and whether the fit's offsets are the true ones or their mirror image. */
export interface Orientation {
  origin: [east: number, north: number, up: number];
  sign: 1 | -1;
}

export interface TermContext {
  setup: PreparedSetup;
  geometry: Geometry;
  samples: Samples;
  orientation?: Orientation;
}

/** Nothing where the site or the readings give the term no part. */
export type TermFactory = (context: TermContext) => Term | undefined;

export interface Problem {
  geometry: Geometry;
  samples: Samples;
  terms: Term[];
  /** The most paths that will be tried. */
  pathLimit: number;
}

export function problemOf(factories: readonly TermFactory[], context: TermContext, pathLimit: number): Problem {
  const terms = factories.map((factory) => factory(context)).filter((term) => term !== undefined);
  return { geometry: context.geometry, samples: context.samples, terms, pathLimit };
}
