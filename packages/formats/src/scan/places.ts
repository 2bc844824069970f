// The columns that say where the antenna was, and the places in metres that they give.
import { InputError, metresPer, type ScanKind, type ScanReadings } from '@fringewatch/contracts';
import geodesic from 'geographiclib-geodesic';
import { type Column, columnsNamed } from '../table/columns.ts';
import type { Block } from '../table/rows.ts';
import { numberStyleOf } from '../table/quantities.ts';
import { onlyColumn } from '../table/small-table.ts';
import { coordinateIn, degreesOf, metresOf, quantityIn } from './cell-values.ts';
import type { ScanFileOptions } from './options.ts';

const axis = (letter: string): RegExp =>
  new RegExp(`^(probe|scanner|stage|actual)?(pos|position|axis)?${letter}(pos|position|axis|coord|coordinate)?$`);

const NAMES = {
  latitude: [/^(gps|gnss)?(lat|latitude|breite)$/],
  longitude: [/^(gps|gnss)?(lon|lng|long|longitude|länge)$/],
  east: [/^x?(east|easting)$/],
  north: [/^y?(north|northing)$/],
  x: [axis('x'), /^(probe|rail)?(pos|position|distance|travel|horizontal)$/],
  y: [axis('y'), /^vertical$/],
  z: [axis('z'), /^(gps|gnss)?(alt|altitude|height|up|höhe)(msl|amsl|agl|ellipsoid)?$/, /^(ele|elev)$/],
  angle: [/^(turn)?(table)?(angle|azimuth|az|rotation|theta|phi|winkel)$/, /^turntable$/],
  radius: [/^(arm)?(radius|r)$/],
};
export type PlaceName = keyof typeof NAMES;

/** Lengths in metres and angles in degrees. What the input doesn't give is absent. */
export type Place = Partial<Record<PlaceName, number>>;

/** A flight log has many columns, so the first of these sets whose first name it has is the one that is read. */
const SYSTEMS: PlaceName[][] = [
  ['latitude', 'longitude', 'z'],
  ['east', 'north', 'z'],
  ['x', 'y', 'z'],
  ['y', 'z'],
  ['angle', 'radius', 'z'],
  ['z'],
];

function named(columns: readonly Column[], name: PlaceName): number[] {
  return columnsNamed(columns, ...NAMES[name]);
}

/** Each name with the columns that may be it. Empty when the columns give no place. */
export function placeColumns(columns: readonly Column[]): [PlaceName, number[]][] {
  const system = SYSTEMS.find(([first]) => named(columns, first).length > 0) ?? [];
  return system
    .map((name): [PlaceName, number[]] => [name, named(columns, name)])
    .filter(([, found]) => found.length > 0);
}

/** The numbers' style is judged on this many rows. */
const FIRST_ROWS = 2000;

/** Gives the function that reads a row's place. A value is NaN where its cell has none. */
export function placeReader({ header, rows }: Block, { lengthUnit }: ScanFileOptions): (cells: string[]) => Place {
  const found = placeColumns(header.columns)
    .map(([name, indexes]): [PlaceName, number] => [name, onlyColumn(header, indexes, name)!])
    // A template's column of heights may be left empty.
    .filter(([name, at]) => name !== 'z' || rows.some(({ cells }) => cells[at]?.trim()));
  const has = (name: PlaceName): boolean => found.some(([other]) => other === name);
  if (has('latitude') && !has('longitude')) throw new InputError('there is a latitude, but no longitude');
  const style = numberStyleOf(
    rows.slice(0, FIRST_ROWS).flatMap(({ cells }) => cells),
    header.separator,
  );
  const usualUnit = lengthUnit ?? (has('latitude') ? 'm' : undefined);
  const readers = found.map(([name, at]): ((cells: string[]) => number) => {
    const column = header.columns[at];
    if (name === 'latitude' || name === 'longitude')
      return (cells) => coordinateIn(cells[at], column, name === 'latitude' ? 90 : 360);
    if (name === 'angle') return (cells) => degreesOf(quantityIn(cells[at], column));
    const read = (cells: string[]): number => metresOf(quantityIn(cells[at], column, style), column.text, usualUnit);
    // A unit that is missing or unknown is the header's fault, and is reported once.
    if (!metresPer(column.unit) && !rows.some(({ cells }) => /\d\s*\p{L}+\s*$/u.test(cells[at] ?? '')))
      metresOf({ value: 0, unit: column.unit }, column.text, usualUnit);
    return read;
  });
  return (cells) => {
    const place: Place = {};
    found.forEach(([name], at) => (place[name] = readers[at](cells)));
    return place;
  };
}

/** A satellite receiver with no fix reports 0° north, 0° east. */
export const isKnown = (place: Place): boolean =>
  Object.values(place).every(Number.isFinite) && !(place.latitude === 0 && place.longitude === 0);

type Coordinates = Pick<ScanReadings, 'x' | 'y' | 'z'> & { kind: ScanKind };

/** Throws an InputError with the cause. */
export function coordinatesOf(places: readonly Place[], { radiusM, onRemark }: ScanFileOptions): Coordinates {
  const [first] = places;
  const namesOf = (place: Place): string => Object.keys(place).join(', ');
  const names = namesOf(first);
  const other = places.find((place) => namesOf(place) !== names);
  if (other) throw new InputError(`some places are given by ${names}, and others by ${namesOf(other)}`);
  const list = (name: PlaceName): Float64Array => Float64Array.from(places, (place) => place[name] ?? 0);

  if (first.latitude !== undefined) return { kind: 'outdoors', ...localOf(places), z: list('z') };
  if (first.east !== undefined) return { kind: 'outdoors', x: list('east'), y: list('north'), z: list('z') };
  if (first.angle !== undefined) {
    if ((radiusM ?? first.radius) === undefined)
      throw new InputError("a turntable's angles need the antenna's distance from the axis; give --radius");
    const along = (part: (radians: number) => number): Float64Array =>
      Float64Array.from(places, ({ angle, radius }) => (radiusM ?? radius!) * part((angle! * Math.PI) / 180));
    return { kind: 'turntable', x: along(Math.sin), y: along(Math.cos), z: list('z') };
  }
  // The axes along which the antenna moved come first, so that a scan in x and z is a plane that faces the source.
  const moving = (['x', 'y', 'z'] as const).filter((name) => places.some((place) => place[name] !== first[name]));
  if (!'xyz'.startsWith(moving.join('')))
    onRemark?.(
      `The antenna moves along ${moving.join(' and ')}, which the results call ${['x', 'x and y'][moving.length - 1]}.`,
    );
  const [x = list('x'), y, z] = moving.map(list);
  return { kind: 'range', x, y, z };
}

/** Metres east and north of the middle reading, along the geodesics of WGS 84. */
function localOf(places: readonly Place[]): { x: Float64Array; y: Float64Array } {
  const { latitude, longitude } = places[places.length >> 1];
  const [x, y] = [new Float64Array(places.length), new Float64Array(places.length)];
  places.forEach((place, at) => {
    const { s12 = 0, azi1 = 0 } = geodesic.Geodesic.WGS84.Inverse(
      latitude!,
      longitude!,
      place.latitude!,
      place.longitude!,
    );
    x[at] = s12 * Math.sin((azi1 * Math.PI) / 180);
    y[at] = s12 * Math.cos((azi1 * Math.PI) / 180);
  });
  return { x, y };
}
