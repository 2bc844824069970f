import { plain } from '../data/words.ts';
import { type Child, html, setChildren, svg, zoom } from './dom.ts';
import { onResize } from './resizing.ts';

export interface Size {
  width: number;
  height: number;
}
export interface Point {
  x: number;
  y: number;
}
export type Range = [low: number, high: number];
export type Drawing = (size: Size) => Child[];

export interface Plot {
  element: HTMLElement;
  /** `description` is what a screen reader says in place of the picture. */
  show(description: string, drawing: Drawing): void;
}

/** An SVG that fills its box and is drawn again when the box changes. */
export function createPlot(): Plot {
  const picture = svg('svg', { role: 'img', 'aria-label': 'No data yet' });
  const element = html('div', { class: 'plot' }, picture);
  let current: Drawing = () => [];
  const draw = (): void => {
    const size = { width: element.clientWidth / zoom(), height: element.clientHeight / zoom() };
    if (size.width === 0 || size.height === 0) return;
    picture.setAttribute('viewBox', `0 0 ${size.width} ${size.height}`);
    setChildren(picture, current(size));
  };
  onResize(element, draw);
  return {
    element,
    show(description, drawing) {
      picture.setAttribute('aria-label', description);
      current = drawing;
      draw();
    },
  };
}

export const label = ({ x, y }: Point, text: string, style = 'tick middle'): SVGElement =>
  svg('text', { x, y, class: style }, text);

export const segment = (from: Point, to: Point, style: string): SVGElement =>
  svg('line', { x1: from.x, y1: from.y, x2: to.x, y2: to.y, class: style });

/** From the top left to the bottom right. */
export const box = (from: Point, to: Point, style: string): SVGElement =>
  svg('rect', { x: from.x, y: from.y, width: to.x - from.x, height: to.y - from.y, class: style });

export const polyline = (points: Point[], style: string): SVGElement =>
  svg('polyline', { points: points.map(({ x, y }) => `${x.toFixed(1)},${y.toFixed(1)}`).join(' '), class: style });

/** The least of 1, 2 or 5 times a power of ten that is no less than `least`. */
export function roundStep(least: number): number {
  const decade = 10 ** Math.floor(Math.log10(least));
  return decade * ([1, 2, 5].find((factor) => factor * decade >= least) ?? 10);
}

function ticksOf([low, high]: Range, most: number): number[] {
  const step = roundStep((high - low) / Math.max(2, most));
  const first = Math.ceil(low / step - 1e-9);
  return Array.from({ length: Math.floor(high / step + 1e-9) - first + 1 }, (_, index) => (first + index) * step);
}

/** Widened to whole steps, so that an axis holds still while its data wobbles. */
export function steppedRange(values: number[], step: number): Range {
  if (values.length === 0) return [0, step];
  const margin = step / 10;
  return [
    Math.floor((Math.min(...values) - margin) / step) * step,
    Math.ceil((Math.max(...values) + margin) / step) * step,
  ];
}

export interface Axes {
  marks: SVGElement[];
  /** Values beyond a range are drawn at its edge. */
  place: (x: number, y: number) => Point;
}

interface AxisSpec {
  range: Range;
  title: string;
}

export const AXES_MARGIN = { left: 38, right: 12, top: 22, bottom: 36 };

export function axesOf({ width, height }: Size, across: AxisSpec, up: AxisSpec): Axes {
  const { left, top } = AXES_MARGIN;
  const [right, bottom] = [width - AXES_MARGIN.right, height - AXES_MARGIN.bottom];
  const share = (value: number, [low, high]: Range): number => Math.max(0, Math.min(1, (value - low) / (high - low)));
  const place = (x: number, y: number): Point => ({
    x: left + share(x, across.range) * (right - left),
    y: bottom - share(y, up.range) * (bottom - top),
  });
  const columns = ticksOf(across.range, (right - left) / 45).flatMap((value) => {
    const { x } = place(value, 0);
    return [segment({ x, y: top }, { x, y: bottom }, 'grid'), label({ x, y: bottom + 12 }, plain(value))];
  });
  const rows = ticksOf(up.range, (bottom - top) / 19).flatMap((value) => {
    const { y } = place(0, value);
    return [segment({ x: left, y }, { x: right, y }, 'grid'), label({ x: left - 6, y }, plain(value), 'tick end')];
  });
  const titles = [
    label({ x: (left + right) / 2, y: height - 8 }, across.title),
    label({ x: 2, y: 8 }, up.title, 'tick'),
  ];
  return { marks: [...columns, ...rows, ...titles], place };
}
