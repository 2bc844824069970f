import type { Tone } from './badge.ts';
import type { Range } from './plot.ts';

export interface Trace {
  values: (number | null)[];
  /** The name of a colour of the style sheet. */
  colour: string;
  /** Whose each value is, if anyone's. */
  tracks: (number | null)[];
  style: 'line' | 'steps' | 'dots';
  /** One standard deviation of each value, which is shaded on both sides of it. */
  sigmas?: (number | null)[];
}

export interface Strip {
  title: string;
  traces: Trace[];
  /** The axis is never narrower, so that noise doesn't look like change. */
  leastSpan: number;
  limits?: Range;
  /** Allowed distances between ticks. */
  steps?: number[];
  format?: (value: number) => string;
}

/** What all strips share. */
export interface Backdrop {
  at: number[];
  range: Range;
  shades: { range: Range; colour: string; opacity: number }[];
  rules: { at: number; tone: Tone }[];
  /** The frame that the other panels show. */
  cursor?: number;
}

const ROUND_STEPS = Array.from({ length: 12 }, (_, power) => [1, 2, 5].map((step) => step * 10 ** (power - 4))).flat();

/** About `most` round values in the range, and never fewer than two, since one gives no scale. */
export function stripTicks([low, high]: Range, most: number, steps = ROUND_STEPS): number[] {
  const firstOf = (step: number): number => Math.ceil(low / step - 1e-9);
  const countOf = (step: number): number => Math.floor(high / step + 1e-9) - firstOf(step) + 1;
  const usable = steps.filter((step) => countOf(step) >= 2);
  const step = usable.find((step) => (high - low) / step <= most) ?? usable.at(-1);
  if (step === undefined) return [low, high];
  const all = Array.from({ length: countOf(step) }, (_, index) => (firstOf(step) + index) * step);
  return all.length > Math.max(2, most + 1) ? [all[0], all[all.length - 1]] : all;
}
