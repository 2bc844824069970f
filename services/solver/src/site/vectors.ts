/** A pair of direction cosines. */
export type Vector = number[];

export const minus = (a: Vector, b: Vector): Vector => a.map((value, axis) => value - b[axis]);
export const times = (a: Vector, factor: number): Vector => a.map((value) => value * factor + 0);
export const lengthOf = (a: Vector): number => Math.hypot(...a);
export const distance = (a: Vector, b: Vector): number => lengthOf(minus(a, b));
export const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);
export const median = (values: readonly number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1];
export const decibelsOf = (ratio: number): number => 10 * Math.log10(ratio);
