import type { Port } from './setup.ts';

export type Point = Pick<Port, 'x' | 'y' | 'z'>;

export const dot = (a: Point, b: Point): number => a.x * b.x + a.y * b.y + a.z * b.z;
