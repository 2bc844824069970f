// A scan's model, as values that are never changed in place:
//   reading = gain of its frequency × exp(common terms) × Σ over the waves of exp(that wave's terms)
import { NEPERS_PER_DB } from '../model/samples.ts';
import { indexes } from '../numerics/statistics.ts';
import { MATTERS_WITHIN_DB } from './constants.ts';
import type { ScanFrame } from './readings.ts';
import { LEVEL, OFFSET, type Shape } from './terms.ts';

export interface Term {
  shape: Shape;
  values: number[];
}

/** The terms of one wave, or those that all waves share. A stray's first term is its `wave`. */
export type Part = readonly Term[];

export interface Model {
  /** The common terms, the direct wave, and then the strays. */
  parts: readonly Part[];
  /** Per frequency: nepers, and radians. */
  gains: [Float64Array, Float64Array];
}

export const [COMMON, DIRECT, FIRST_STRAY] = [0, 1, 2];

/** The indexes of the strays among the parts. */
export const straysOf = ({ parts }: Model): number[] => indexes(parts.length).slice(FIRST_STRAY);

/** In nepers against the direct wave, at the scan's centre. */
export const levelOf = (stray: Part): number => stray[0].values[LEVEL];

/** From the direct wave: along each axis and then, with a band, in delay. */
export const offsetOf = (stray: Part): number[] => stray[0].values.slice(OFFSET);

/** The strays that are strong enough, against the strongest of them, to decide a doubt. */
export function strongStraysOf(model: Model, withinDb = MATTERS_WITHIN_DB): number[] {
  const levelAt = (stray: number): number => levelOf(model.parts[stray]);
  const least = Math.max(...straysOf(model).map(levelAt)) - withinDb * NEPERS_PER_DB;
  return straysOf(model).filter((stray) => levelAt(stray) >= least);
}

export const termOf = (shape: Shape): Term => ({ shape, values: shape.parameters.map(() => 0) });

export const termOfKind = (part: Part, kind: Shape['kind']): Term | undefined =>
  part.find(({ shape }) => shape.kind === kind);

export const withPart = (model: Model, index: number, part: Part): Model => ({
  ...model,
  parts: model.parts.toSpliced(index, 1, part),
});

export const withoutPart = (model: Model, index: number): Model => ({
  ...model,
  parts: model.parts.toSpliced(index, 1),
});

export const hasShape = (part: Part, { kind, degree }: Shape): boolean =>
  part.some(({ shape }) => shape.kind === kind && shape.degree === degree);

export const withShape = (model: Model, index: number, shape: Shape): Model =>
  hasShape(model.parts[index], shape) ? model : withPart(model, index, [...model.parts[index], termOf(shape)]);

export const withoutTerm = (model: Model, index: number, term: Term): Model =>
  withPart(
    model,
    index,
    model.parts[index].filter((other) => other !== term),
  );

/** The wave on the other side of the direct one, which beats with it alike. */
export const flipped = (part: Part): Part =>
  part.map(({ shape, values }) => ({
    shape,
    values: values.map((value, at) => (shape.parameters[at].effect === 'phase' ? -value : value)),
  }));

export const sizeOf = ({ parts }: Model): number => parts.flat().reduce((sum, { values }) => sum + values.length, 0);

/** How many beamwidths apart two offsets lie: in direction, and in delay. */
export function beamsBetween(frame: ScanFrame, a: readonly number[], b: readonly number[] = []): [number, number] {
  const { halfWidths, ratios } = frame;
  const gap = frame.wrapped(a.map((value, axis) => value - (b[axis] ?? 0)));
  return [
    Math.hypot(...halfWidths.map((half, axis) => 2 * half * gap[axis])),
    Math.abs(gap[halfWidths.length] ?? 0) * (ratios[ratios.length - 1] - ratios[0]),
  ];
}
