// A figure that stands by itself: it carries its own colours and type, so that a saved copy looks the same.
import { plain } from '../data/words.ts';
import { type Child, svg } from '../draw/dom.ts';

export const INK = { text: '#17202b', muted: '#566273', grid: '#d5dbe4', first: '#0072b2', second: '#c94f00' };

export interface Figure {
  /** Of its files. */
  name: string;
  title: string;
  caption: string;
  picture: SVGElement;
  /** The titles, and then the rows. */
  numbers(): (string | number | null | undefined)[][];
}

export function picture(title: string, width: number, height: number, ...children: Child[]): SVGElement {
  const attributes = { viewBox: `0 0 ${width} ${height}`, width, height, role: 'img', 'aria-label': title };
  return svg(
    'svg',
    { ...attributes, 'font-family': 'Helvetica, Arial, sans-serif', 'font-size': 14, fill: INK.text },
    svg('rect', { width, height, fill: '#fff' }),
    ...children,
  );
}

export const label = (x: number, y: number, text: string, anchor = 'middle', fill?: string): SVGElement =>
  svg('text', { x: x.toFixed(1), y: y.toFixed(1), 'text-anchor': anchor, fill }, text);

export const rule = (x1: number, y1: number, x2: number, y2: number, stroke = INK.grid): SVGElement =>
  svg('line', { x1, y1, x2, y2, stroke });

export type Range = [low: number, high: number];

/** Never empty, so that a flat field still has a scale. */
export function rangeOf(...lists: readonly number[][]): Range {
  let [low, high] = [Infinity, -Infinity];
  for (const list of lists) for (const value of list) [low, high] = [Math.min(low, value), Math.max(high, value)];
  return high - low > 1e-6 ? [low, high] : [low - 0.01, high + 0.01];
}

/** Round values within a range, at most about `most` of them. */
export function ticksIn([low, high]: Range, most = 7): number[] {
  const decade = 10 ** Math.floor(Math.log10((high - low) / most));
  const step = decade * [1, 2, 5, 10].find((factor) => (high - low) / (factor * decade) <= most)!;
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, at) => (first + at) * step + 0);
}

export interface Axis {
  title: string;
  range: Range;
  /** The picture's coordinates of the range's two ends. */
  ends: Range;
}

export const along = ({ range: [low, high], ends: [from, to] }: Axis, value: number): number =>
  from + ((value - low) / (high - low)) * (to - from);

export function frame(x: Axis, y: Axis, { hasGrid }: { hasGrid: boolean }): SVGElement[] {
  const [[left, right], [bottom, top]] = [x.ends, y.ends];
  const stroke = hasGrid ? INK.grid : INK.muted;
  return [
    ...ticksIn(x.range, Math.max(2, (right - left) / 55)).flatMap((tick) => [
      rule(along(x, tick), bottom + 4, along(x, tick), hasGrid ? top : bottom, stroke),
      label(along(x, tick), bottom + 18, plain(tick)),
    ]),
    ...ticksIn(y.range, Math.max(2, (bottom - top) / 40)).flatMap((tick) => [
      rule(left - 4, along(y, tick), hasGrid ? right : left, along(y, tick), stroke),
      label(left - 7, along(y, tick) + 4, plain(tick), 'end'),
    ]),
    svg('rect', { x: left, y: top, width: right - left, height: bottom - top, fill: 'none', stroke: INK.muted }),
    label((left + right) / 2, bottom + 37, x.title),
    svg('g', { transform: `translate(${left - 54} ${(top + bottom) / 2}) rotate(-90)` }, label(0, 0, y.title)),
  ];
}
