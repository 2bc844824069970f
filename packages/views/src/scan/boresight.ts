// Where the strays come from: along the boresight on a range, and from above elsewhere.
import type { ScanEstimate } from '@fringewatch/contracts';
import { type Component, cosinesOf, RADIANS_PER_DEGREE } from '@fringewatch/field';
import { decimal } from '../data/words.ts';
import { svg } from '../draw/dom.ts';
import { boxAround, freePlace, textBox } from '../draw/path-marks.ts';
import { type Figure, INK, label, picture, rule } from './figure.ts';

const [WIDTH, HEIGHT, RADIUS] = [520, 434, 180];
const [CENTRE_X, CENTRE_Y] = [WIDTH / 2, 226];
const MOST_ALTERNATIVES = 3;

export function boresightOf({ scan, components, alternatives }: ScanEstimate): Figure {
  const isRange = scan.kind === 'range';
  const isLine = scan.shape === 'line';
  const hasBearings =
    !isLine && components.every(({ azimuthDeg, elevationDeg }) => azimuthDeg !== null && elevationDeg !== null);
  const isOffsets = !hasBearings && (!isRange || components.some(({ du, dv }) => Math.hypot(du, dv ?? 0) > 1.05));
  const scale = isOffsets ? RADIUS / 2 : RADIUS;
  const pointOf = ({ azimuthDeg, elevationDeg, du, dv }: Component): [number, number] => {
    const { u, v } = hasBearings
      ? cosinesOf({ azimuthDeg: azimuthDeg ?? 0, elevationDeg: elevationDeg ?? 0 })
      : { u: du, v: dv ?? 0 };
    return [CENTRE_X + scale * u, CENTRE_Y - scale * v];
  };

  const rings: [size: number, text: string][] = isOffsets
    ? [0.5, 1, 1.5, 2].map((size) => [size, String(size)])
    : (isRange ? [15, 30, 45, 90] : [30, 60, 90]).map((degrees) => [
        Math.sin(degrees * RADIANS_PER_DEGREE),
        isRange ? `${degrees}°` : `${90 - degrees}° up`,
      ]);
  const [right, top] = isOffsets ? ['du', 'dv'] : scan.kind === 'outdoors' ? ['east', 'north'] : ['x', 'y'];
  const grid = [
    rule(CENTRE_X - RADIUS, CENTRE_Y, CENTRE_X + RADIUS, CENTRE_Y),
    rule(CENTRE_X, CENTRE_Y - RADIUS, CENTRE_X, CENTRE_Y + RADIUS),
    ...rings.flatMap(([size, text]) => [
      svg('circle', { cx: CENTRE_X, cy: CENTRE_Y, r: scale * size, fill: 'none', stroke: INK.grid }),
      label(CENTRE_X + 3, CENTRE_Y + scale * size - 4, text, 'start', INK.muted),
    ]),
    label(CENTRE_X + RADIUS + 12, CENTRE_Y + 4, right, 'start', INK.muted),
    label(CENTRE_X, CENTRE_Y - RADIUS - 10, top, 'middle', INK.muted),
  ];

  const others = alternatives.slice(0, MOST_ALTERNATIVES);
  const taken = [
    textBox({ x: CENTRE_X + RADIUS + 12 + 3.9 * right.length, y: CENTRE_Y }, right),
    textBox({ x: CENTRE_X, y: CENTRE_Y - RADIUS - 15 }, top),
    ...[components, ...others].flat().map((component) => {
      const [x, y] = pointOf(component);
      return boxAround({ x, y }, 14, 14);
    }),
    ...rings.map(([size, text]) =>
      textBox({ x: CENTRE_X + 3 + 3.9 * text.length, y: CENTRE_Y + scale * size - 9 }, text),
    ),
  ];

  function marks(list: Component[], isCandidate: boolean): SVGElement[] {
    return list.flatMap((component, index) => {
      if (isCandidate && index === 0) return [];
      const [cx, cy] = pointOf(component);
      const levelDb = component.powerDbm - list[0].powerDbm;
      const [colour, r] = [index === 0 ? INK.first : INK.second, Math.max(3, 9 + levelDb / 8)];
      const text = index === 0 ? 'direct' : isCandidate ? `or ${index}` : `${index}: ${decimal(levelDb, 1)} dB`;
      // A line leaves open how far across it a wave leans.
      const chord = Math.sqrt(Math.max(0, RADIUS ** 2 - (cx - CENTRE_X) ** 2));
      const line = {
        x1: cx,
        x2: cx,
        y1: CENTRE_Y - chord,
        y2: CENTRE_Y + chord,
        stroke: colour,
        'stroke-dasharray': '3 4',
      };
      const place = freePlace({ x: cx, y: cy }, r, text, taken, { width: WIDTH, height: HEIGHT }, 'edge');
      return [
        ...(isLine && index > 0 ? [svg('line', line)] : []),
        svg('circle', { cx, cy, r, fill: isCandidate ? '#fff' : colour, stroke: colour, 'stroke-width': 1.5 }),
        label(place.x, place.y + 5, text, 'middle', isCandidate ? INK.muted : INK.text),
      ];
    });
  }

  const title = isOffsets ? 'Offsets' : isRange ? 'Along the boresight' : 'From above';
  return {
    name: 'directions',
    title,
    caption: [
      isOffsets
        ? 'From the direct wave, in direction cosines.'
        : isRange
          ? 'The rings are angles from the z axis.'
          : 'The outer ring is the horizon.',
      isLine && components.length > 1 ? 'A stray may lie anywhere on its dashed line.' : '',
      others.length > 0 ? 'The hollow marks fit as well as the filled ones.' : '',
    ].join(' '),
    picture: picture(
      title,
      WIDTH,
      HEIGHT,
      label(16, 18, title, 'start'),
      ...grid,
      // The strays' labels choose their places first, and are drawn last.
      ...[marks(components, false), ...others.map((list) => marks(list, true))].reverse().flat(),
    ),
    numbers: () => [
      ['candidate', 'wave', 'level_db', 'du', 'dv', 'azimuth_deg', 'elevation_deg', 'excess_path_m'],
      ...[components, ...others].flatMap((list, candidate) =>
        list.map(({ powerDbm, du, dv, azimuthDeg, elevationDeg, excessPathM }, wave) => [
          candidate + 1,
          wave,
          ...[powerDbm - list[0].powerDbm, du, dv, azimuthDeg, elevationDeg, excessPathM].map(
            (value) => value && Number(value.toFixed(4)),
          ),
        ]),
      ),
    ],
  };
}
