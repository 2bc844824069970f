import { type Layout, type Path, realPathsOf } from '@fringewatch/contracts/history';
import { type Component, cosinesOf, type Fade, type PathAnchor, RADIANS_PER_DEGREE } from '@fringewatch/field';
import { counted, decimal } from '../data/words.ts';
import { html, panel, setText, slotName, svg } from '../draw/dom.ts';
import { boxAround, freePlace, nameOf, SIGMAS } from '../draw/path-marks.ts';
import { AXES_MARGIN, axesOf, box, createPlot, type Drawing, label, type Point, segment } from '../draw/plot.ts';
import type { FramePanel } from './panel.ts';

/** Of the link's length. Reflectors nearer the array than this get a closer view beside the whole. */
const NEAR_SHARE = 0.25;
const MARGIN_SHARE = 0.15;
/** Metres. A wider plan is marked in kilometres. */
const WIDEST_IN_METRES = 3000;
const ARRAY: Point = { x: 0, y: 0 };

/** A label beside a point, or none if the point is off the map. */
type Namer = (at: Point, text: string, style?: string) => SVGElement[];

/** Metres east and north. */
const reflectorAt = ({ reflector }: Component): Point | undefined =>
  reflector && { x: reflector.eastM, y: reflector.northM };

/** The plan of a link whose far end the site file places; otherwise nothing. */
export function linkPlanPanel({ anchor }: Layout): FramePanel | undefined {
  if ((anchor?.kind !== 'strongest' && anchor?.kind !== 'lowest') || !anchor.rangeM) return undefined;
  const { u, v } = cosinesOf(anchor);
  const transmitter = { x: u * anchor.rangeM, y: v * anchor.rangeM };
  const nearM = NEAR_SHARE * anchor.rangeM;
  const [whole, near] = [createPlot(), createPlot()];
  const notes = html('p', { class: 'notes' });
  const key = html('span', { class: 'key' }, `from above · shaded to ${SIGMAS}σ`);
  const plots = html('div', { class: 'plans' }, whole.element, near.element);
  return {
    element: panel('link-plan', html('h2', {}, 'Plan of the link'), key, plots, notes),
    show(frame) {
      const paths = (frame ? realPathsOf(frame) : []).filter(({ component }) => !isDirect(component, anchor));
      const drawn = paths.map((path) => ({ ...path, fixed: path.fixed && frame?.estimate.status === 'ok' }));
      const places = paths.flatMap(({ component }) => reflectorAt(component) ?? []);
      const close = places.filter(({ x, y }) => Math.hypot(x, y) < nearM);
      const description = `${counted(places.length, 'reflector')} placed, of ${counted(paths.length, 'reflection')}`;
      whole.show(`The link: ${description}`, planDrawing(drawn, transmitter, [ARRAY, transmitter, ...places], nearM));
      near.element.hidden = close.length === 0;
      if (close.length > 0)
        near.show(
          `Near the array: ${counted(close.length, 'reflector')}`,
          planDrawing(drawn, transmitter, [ARRAY, ...close]),
        );
      const hasRays = paths.some(({ component }) => !component.reflector && component.azimuthDeg !== null);
      const remarks = [
        hasRays && 'A ray marks a path whose bearing alone is known.',
        antennaText(frame?.estimate.fade),
      ];
      setText(notes, remarks.filter(Boolean).join(' '));
    },
  };
}

const isDirect = ({ azimuthDeg, elevationDeg, assumed }: Component, anchor: PathAnchor): boolean =>
  assumed?.includes('azimuthDeg') ?? (azimuthDeg === anchor.azimuthDeg && elevationDeg === anchor.elevationDeg);

function antennaText(fade?: Fade): string | undefined {
  if (!fade?.secondAntenna) return undefined;
  const { distanceM, azimuthDeg, elevationDeg } = fade.secondAntenna;
  const way = `azimuth ${decimal(azimuthDeg, 0)}°, elevation ${decimal(elevationDeg, 0)}°`;
  return `A second antenna ${Number(distanceM.toPrecision(2))} m away, along ${way}, escapes the deepest fade.`;
}

/** A map at one scale both ways, which holds all of `shown`. Reflectors within `unnamedM` are named on a closer one. */
const planDrawing =
  (paths: readonly Path[], transmitter: Point, shown: readonly Point[], unnamedM = 0): Drawing =>
  (size) => {
    const { left, right, top, bottom } = AXES_MARGIN;
    const room = { x: Math.max(1, size.width - left - right), y: Math.max(1, size.height - top - bottom) };
    const [east, north] = (['x', 'y'] as const).map((axis) => {
      const values = shown.map((point) => point[axis]);
      const [low, high] = [Math.min(...values), Math.max(...values)];
      return { middle: (low + high) / 2, scale: ((1 + 2 * MARGIN_SHARE) * (high - low)) / room[axis] };
    });
    const metresPerPixel = Math.max(east.scale, north.scale) || 1;
    const [unit, name] = metresPerPixel * room.x > WIDEST_IN_METRES ? [1000, 'km'] : [1, 'm'];
    const rangeOf = (middle: number, pixels: number): [number, number] => [
      (middle - (metresPerPixel * pixels) / 2) / unit,
      (middle + (metresPerPixel * pixels) / 2) / unit,
    ];
    const { marks } = axesOf(
      size,
      { range: rangeOf(east.middle, room.x), title: `east, ${name}` },
      { range: rangeOf(north.middle, room.y), title: `north, ${name}` },
    );
    const place = ({ x, y }: Point): Point => ({
      x: left + room.x / 2 + (x - east.middle) / metresPerPixel,
      y: top + room.y / 2 - (y - north.middle) / metresPerPixel,
    });
    const [array, far] = [place(ARRAY), place(transmitter)];
    const spots = [
      ARRAY,
      transmitter,
      ...paths.flatMap(({ component, others }) => [component, ...others].flatMap((each) => reflectorAt(each) ?? [])),
    ];
    // Labels keep clear of the marks, of each other and of the axes, and are placed in the map's own frame.
    const inMap = ({ x, y }: Point): Point => ({ x: x - left, y: y - top });
    const taken = spots.map((spot) => boxAround(inMap(place(spot)), 10, 10));
    const named: Namer = (at, text, style = 'name middle') => {
      const own = inMap(at);
      if (own.x < 0 || own.y < 0 || own.x > room.x || own.y > room.y) return [];
      const { x, y } = freePlace(own, 5, text, taken, { width: room.x, height: room.y });
      return [label({ x: x + left, y: y + top }, text, style)];
    };
    const end = (at: Point, text: string): SVGElement[] => [
      box({ x: at.x - 4, y: at.y - 4 }, { x: at.x + 4, y: at.y + 4 }, 'bar'),
      ...named(at, text, 'tick middle halo'),
    ];
    const ends = [...end(array, 'array'), ...end(far, 'transmitter')];
    const pathMarks = paths.flatMap((path) =>
      [path.component, ...path.others].map((component) =>
        svg(
          'g',
          { class: `path ${slotName(path.slot)} ${path.fixed ? 'fixed' : 'candidate'}` },
          ...(component.reflector
            ? reflectorMarks(
                component,
                (at) =>
                  Math.hypot(at.x - array.x, at.y - array.y) * metresPerPixel < unnamedM ? [] : named(at, nameOf(path)),
                place,
                far,
                metresPerPixel,
              )
            : rayMarks(component, (at) => named(at, nameOf(path)), array, room)),
        ),
      ),
    );
    // An inner picture clips the lines that run off the map.
    const frame = { x: left, y: top, width: room.x, height: room.y, viewBox: `${left} ${top} ${room.x} ${room.y}` };
    return [...marks, svg('svg', frame, segment(array, far, 'bar'), ...pathMarks, ...ends)];
  };

function reflectorMarks(
  component: Component,
  nameAt: (at: Point) => SVGElement[],
  place: (point: Point) => Point,
  transmitter: Point,
  metresPerPixel: number,
): SVGElement[] {
  const { azimuthDeg, sigma } = component;
  const metres = reflectorAt(component) ?? ARRAY;
  const at = place(metres);
  // The bearing's error lies across the ray, and the rest of the place's error along it.
  const acrossM = Math.hypot(metres.x, metres.y) * (sigma.azimuthDeg ?? 0) * RADIANS_PER_DEGREE;
  const { eastM = 0, northM = 0 } = sigma.reflector ?? {};
  const alongM = Math.sqrt(Math.max(0, eastM ** 2 + northM ** 2 - acrossM ** 2));
  const [rx, ry] = [acrossM, alongM].map((sigmaM) => (SIGMAS * sigmaM) / metresPerPixel);
  const transform = `rotate(${azimuthDeg ?? 0} ${at.x} ${at.y})`;
  return [
    segment(place(ARRAY), at, 'ray'),
    segment(at, transmitter, 'ray'),
    svg('circle', { class: 'mark', cx: at.x, cy: at.y, r: 4 }),
    svg('ellipse', { class: 'spread', cx: at.x, cy: at.y, rx, ry, transform }),
    ...nameAt(at),
  ];
}

function rayMarks(
  { azimuthDeg }: Component,
  nameAt: (at: Point) => SVGElement[],
  array: Point,
  room: Point,
): SVGElement[] {
  if (azimuthDeg === null) return [];
  const along = (pixels: number): Point => ({
    x: array.x + pixels * Math.sin(azimuthDeg * RADIANS_PER_DEGREE),
    y: array.y - pixels * Math.cos(azimuthDeg * RADIANS_PER_DEGREE),
  });
  const labelled = along((MARGIN_SHARE / 2) * Math.min(room.x, room.y) + 12);
  return [segment(array, along(room.x + room.y), 'ray'), ...nameAt(labelled)];
}
