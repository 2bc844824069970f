import { isSolid, type Layout, type PathSample } from '@fringewatch/contracts/history';
import { compassDeg, type Component, RADIANS_PER_DEGREE, type Sector } from '@fringewatch/field';
import { plain } from '../data/words.ts';
import { slotName, svg } from '../draw/dom.ts';
import { pathMarks, type PathScene, SIGMAS, textBox } from '../draw/path-marks.ts';
import { box, type Drawing, label, type Point, polyline, type Range, segment } from '../draw/plot.ts';

const COMPASS = ['N', 'E', 'S', 'W'];

/** Clockwise from straight up. */
const polar = (centre: Point, radius: number, degrees: number): Point => ({
  x: centre.x + radius * Math.sin(degrees * RADIANS_PER_DEGREE),
  y: centre.y - radius * Math.cos(degrees * RADIANS_PER_DEGREE),
});

const arc = (centre: Point, radius: number, fromDeg: number, toDeg: number): Point[] =>
  Array.from({ length: 61 }, (_, step) => polar(centre, radius, fromDeg + ((toDeg - fromDeg) * step) / 60));

const circle = ({ x, y }: Point, r: number, style: string): SVGElement =>
  svg('circle', { cx: x, cy: y, r, class: style });

/** Gives the radius of an elevation. */
type Radii = (elevationDeg: number) => number;

/** From 0 at the zenith to `rim` at the lowest elevation that is shown. */
const radiiOf =
  (rim: number, lowestDeg: number): Radii =>
  (elevationDeg) =>
    (rim * (90 - Math.max(lowestDeg, Math.min(90, elevationDeg)))) / (90 - lowestDeg);

const RING_DEG = 15;

/** The lowest elevation to show: the horizon, or a whole ring below it. Under half a degree, a path is on the horizon. */
const lowestOf = (elevationsDeg: readonly number[]): number =>
  2 * RING_DEG * Math.floor((Math.min(0, ...elevationsDeg) + 0.5) / (2 * RING_DEG));

/** The outline of the sky between two azimuths, clockwise, and two elevations. */
function patch(
  centre: Point,
  radiusAt: Radii,
  [fromDeg, toDeg]: Range,
  [lowDeg, highDeg]: Range,
  style: string,
): SVGElement {
  const outer = arc(centre, radiusAt(lowDeg), fromDeg, toDeg);
  return polyline([...outer, ...arc(centre, radiusAt(highDeg), toDeg, fromDeg), outer[0]], style);
}

function sectorPatch(
  centre: Point,
  radiusAt: Radii,
  { azimuthDeg = [0, 360], elevationDeg = [-90, 90] }: Sector,
): SVGElement {
  const [fromDeg, toDeg] = azimuthDeg;
  return patch(centre, radiusAt, [fromDeg, fromDeg + (compassDeg(toDeg - fromDeg) || 360)], elevationDeg, 'sector');
}

/** More names than this would bury the paths. */
const MOST_LANDMARKS = 8;
const LONGEST_LANDMARK = 18;

/** The sky as on a map: north up, east to the right, the zenith in the middle and elevation on an even scale. */
export const skyDrawing =
  (scene: PathScene, layout: Layout): Drawing =>
  (size) => {
    const { sector, landmarks } = layout;
    const centre = { x: size.width / 2, y: size.height / 2 };
    const rim = Math.max(10, Math.min(centre.x - 30, centre.y - 26));
    const shown = [
      ...scene.paths.flatMap(({ component, others }) => [component, ...others]),
      ...scene.rivals,
      ...scene.ghosts.map(({ component }) => component),
    ];
    // A solid array always has room below the horizon, so that its sky holds still as paths come and go.
    const lowestDeg = lowestOf([
      ...shown.map(({ elevationDeg }) => elevationDeg ?? 0),
      isSolid(layout) ? -RING_DEG : 0,
    ]);
    const radiusAt = radiiOf(rim, lowestDeg);

    const bearings = Array.from({ length: 36 }, (_, step) => step * 10).flatMap((degrees) => {
      const at = (radius: number): Point => polar(centre, radius, degrees);
      const tick = segment(at(rim), at(rim + 4), 'axis');
      if (degrees % 30 !== 0) return [tick];
      const name =
        degrees % 90 === 0
          ? label(at(rim + 17), COMPASS[degrees / 90], 'name middle')
          : label(at(rim + 20), `${degrees}°`);
      return [tick, segment(at(radiusAt(75)), at(rim), 'grid'), name];
    });
    const rings = Array.from(
      { length: (90 - lowestDeg) / RING_DEG - 1 },
      (_, ring) => lowestDeg + RING_DEG * (ring + 1),
    );
    const elevations = rings.map((degrees) => circle(centre, radiusAt(degrees), 'grid'));
    const scale = rings
      .filter((degrees) => degrees % (2 * RING_DEG) === 0)
      .map((degrees) => ({
        at: polar(centre, radiusAt(degrees), 180),
        text: degrees === 0 ? 'horizon' : `${plain(degrees)}°`,
      }));
    const named = (landmarks.length <= MOST_LANDMARKS ? landmarks : []).flatMap(
      ({ name, azimuthDeg, elevationDeg }) => {
        if (azimuthDeg === null) return [];
        const { x, y } = polar(centre, radiusAt(elevationDeg ?? 0), azimuthDeg);
        const text = name.length > LONGEST_LANDMARK ? `${name.slice(0, LONGEST_LANDMARK - 1)}…` : name;
        const margin = textBox({ x, y }, text).width / 2;
        return [
          {
            place: { x, y },
            at: { x: Math.max(margin, Math.min(size.width - margin, x)), y: y + (y < centre.y ? 21 : -21) },
            text,
          },
        ];
      },
    );

    const place = ({ azimuthDeg, elevationDeg }: Component): Point =>
      polar(centre, radiusAt(elevationDeg ?? 0), azimuthDeg ?? 0);
    const guides = (component: Component): SVGElement[] => {
      const [azimuthDeg, elevationDeg] = [component.azimuthDeg ?? 0, component.elevationDeg ?? 0];
      const acrossDeg = Math.min(180, SIGMAS * (component.sigma.azimuthDeg ?? 0));
      const upDeg = SIGMAS * (component.sigma.elevationDeg ?? 0);
      return [
        patch(
          centre,
          radiusAt,
          [azimuthDeg - acrossDeg, azimuthDeg + acrossDeg],
          [elevationDeg - upDeg, elevationDeg + upDeg],
          'spread',
        ),
        segment(centre, polar(centre, rim, azimuthDeg), 'ray'),
      ];
    };
    const compass = Array.from({ length: 12 }, (_, step) => ({ at: polar(centre, rim + 20, 30 * step), text: '000' }));
    const reserved = [...scale, ...named, ...compass].map(({ at, text }) => textBox(at, text));
    return [
      lowestDeg < 0 && circle(centre, rim, 'below'),
      circle(centre, radiusAt(0), 'disc'),
      sector && sectorPatch(centre, radiusAt, sector),
      ...elevations,
      ...bearings,
      ...scale.map(({ at, text }) => label(at, text, 'tick middle halo')),
      ...named.flatMap(({ place: { x, y }, at, text }) => [
        box({ x: x - 10, y: y - 10 }, { x: x + 10, y: y + 10 }, 'axis'),
        label(at, text, 'landmark middle halo'),
      ]),
      ...pathMarks(scene, { place, guides, reserved }, size),
    ];
  };

/** The sky at a glance, for a list of sites. Only fixed bearings have a mark. */
export function skyGlyph(paths: readonly PathSample[]): SVGElement | null {
  const [centre, rim] = [{ x: 50, y: 50 }, 44];
  const lowestDeg = lowestOf(paths.map((path) => path[6] ?? 0));
  const radiusAt = radiiOf(rim, lowestDeg);
  const marks = paths.flatMap(([, slot, , , , azimuthDeg, elevationDeg]) => {
    if (azimuthDeg === null || elevationDeg === null) return [];
    const mark = circle(polar(centre, radiusAt(elevationDeg), azimuthDeg), 3.8, 'mark');
    return svg('g', { class: `path ${slotName(slot)}` }, segment(centre, polar(centre, rim, azimuthDeg), 'ray'), mark);
  });
  if (marks.length === 0) return null;
  return svg(
    'svg',
    { viewBox: '0 0 100 100', 'aria-hidden': 'true' },
    lowestDeg < 0 && circle(centre, rim, 'below'),
    ...[0, 30, 60].map((degrees) => circle(centre, radiusAt(degrees), degrees === 0 ? 'disc' : 'grid')),
    segment(polar(centre, rim - 3, 0), polar(centre, rim + 4, 0), 'bar'),
    ...marks.reverse(),
  );
}
