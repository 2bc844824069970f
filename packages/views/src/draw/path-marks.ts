import type { Path } from '@fringewatch/contracts/history';
import type { Component } from '@fringewatch/field';
import { signed } from '../data/words.ts';
import { slotName, svg } from './dom.ts';
import { label, type Point, segment, type Size } from './plot.ts';

export interface PathScene {
  paths: Path[];
  rivals: Component[];
  referenceDbm: number;
  doubtful: boolean;
  /** The tracks that have just changed. */
  changed: number[];
  /** Where a path that has just moved or vanished was. */
  ghosts: { component: Component; name: string }[];
}

export interface Projection {
  place(component: Component): Point;
  /** A mark's uncertainty, and a line to read it off by. */
  guides(component: Component): SVGElement[];
  /** Text of the plot's own, which labels should not cover. */
  reserved?: Box[];
}

/** Uncertainty is drawn out to this many standard deviations. */
export const SIGMAS = 2;

/** Among more marks than this, levels are left to the table. */
const MOST_LEVEL_LABELS = 7;
const RING_GAP = 6;

export const nameOf = ({ component }: Path): string => (component.track === undefined ? '?' : `#${component.track}`);

/** A solid mark says that the data fixes the place; candidates are hollow. */
export function pathMarks(scene: PathScene, projection: Projection, size: Size): SVGElement[] {
  const { paths, rivals, doubtful, changed, ghosts } = scene;
  const marks = paths.flatMap((path) =>
    [path.component, ...path.others].map((component) => ({
      path,
      component,
      at: projection.place(component),
      radius: Math.max(4, Math.min(8, 7.5 + path.relativeDb / 7)),
    })),
  );
  const ringOf = (path: Path): number => (changed.includes(path.component.track ?? NaN) ? RING_GAP : 0);
  const taken = [
    ...marks.map(({ path, at, radius }) => boxAround(at, 2 * (radius + ringOf(path)), 2 * (radius + ringOf(path)))),
    ...(projection.reserved ?? []),
  ];
  const drawn = marks.map(({ path, component, at, radius }) => {
    const isOther = component !== path.component;
    const level = path.isReference ? 'ref' : `${signed(path.relativeDb, 0)} dB`;
    const text = isOther
      ? `or ${nameOf(path)}`
      : marks.length > MOST_LEVEL_LABELS
        ? nameOf(path)
        : `${nameOf(path)} ${level}`;
    const style = `path ${slotName(path.slot)} ${path.fixed && !doubtful ? 'fixed' : 'candidate'}${isOther ? ' other' : ''}`;
    return svg(
      'g',
      { class: style, 'data-track': path.component.track },
      svg('circle', { class: 'mark', cx: at.x, cy: at.y, r: radius }),
      // Over the mark, which would hide a spread of a few degrees.
      ...projection.guides(component),
      ringOf(path) > 0 && svg('circle', { class: 'changed', cx: at.x, cy: at.y, r: radius + RING_GAP }),
      label(freePlace(at, radius + ringOf(path), text, taken, size), text, 'name middle'),
    );
  });
  const past = ghosts.flatMap(({ component, name }) => {
    const at = projection.place(component);
    return [
      svg('circle', { class: 'ghost', cx: at.x, cy: at.y, r: 6 }),
      label(freePlace(at, 6, name, taken, size), name, 'tick middle halo'),
    ];
  });
  return [...past, ...rivals.map((rival) => cross(projection.place(rival), 4, 'rival')), ...drawn.reverse()];
}

export const cross = ({ x, y }: Point, arm: number, style: string): SVGElement =>
  svg(
    'g',
    { class: style },
    segment({ x: x - arm, y: y - arm }, { x: x + arm, y: y + arm }, ''),
    segment({ x: x - arm, y: y + arm }, { x: x + arm, y: y - arm }, ''),
  );

export type Box = Point & Size;
export const boxAround = ({ x, y }: Point, width: number, height: number): Box => ({ x, y, width, height });
export const textBox = (middle: Point, text: string): Box => boxAround(middle, 7.8 * text.length, 15);

const overlap = (a: Box, b: Box): number =>
  Math.max(0, (a.width + b.width) / 2 - Math.abs(a.x - b.x)) *
  Math.max(0, (a.height + b.height) / 2 - Math.abs(a.y - b.y));

/** The side of a mark where its label covers least, preferring those that face the middle of the plot, or else its edge. */
export function freePlace(
  at: Point,
  radius: number,
  text: string,
  taken: Box[],
  size: Size,
  facing: 'middle' | 'edge' = 'middle',
): Point {
  const { width, height } = textBox(at, text);
  const sign = facing === 'middle' ? 1 : -1;
  const [inX, inY] = [at.x > size.width / 2 ? -sign : sign, at.y > size.height / 2 ? -sign : sign];
  const [stepX, stepY] = [inX * (radius + 5 + width / 2), inY * (radius + 3 + height / 2)];
  const steps = [
    [stepX, 0],
    [0, inY * (radius + 11)],
    [stepX, stepY],
    [0, -stepY],
    [-stepX, 0],
    [stepX, -stepY],
    [-stepX, stepY],
    [-stepX, -stepY],
    ...[2, -2, 3, -3].flatMap((rows) => [
      [stepX, rows * stepY],
      [-stepX, rows * stepY],
    ]),
  ];
  const whole = boxAround({ x: size.width / 2, y: size.height / 2 }, size.width, size.height);
  const cost = (box: Box): number =>
    (Math.abs(box.x - whole.x) > (size.width - width) / 2 || Math.abs(box.y - whole.y) > (size.height - height) / 2
      ? Infinity
      : 0) + taken.reduce((sum, other) => sum + overlap(box, other), 0);
  const best = steps
    .map(([x, y]) => boxAround({ x: at.x + x, y: at.y + y }, width, height))
    .reduce((best, box) => (cost(box) < cost(best) ? box : best));
  taken.push(best);
  return best;
}
