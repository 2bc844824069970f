// Where each Touchstone file of a folder was taken: by its name, or by a table of names and places.
import { basename } from 'node:path';
import { InputError, quoted, suggestion } from '@fringewatch/contracts';
import { plainCell } from '../table/cells.ts';
import { columnsNamed } from '../table/columns.ts';
import type { TableKind } from '../table/header.ts';
import { onlyColumn } from '../table/small-table.ts';
import { metresOf } from './cell-values.ts';
import { MOST_READINGS } from './collected.ts';
import { readLongTable } from './every-row.ts';
import type { ScanFileOptions } from './options.ts';
import { isKnown, type Place, placeColumns, placeReader } from './places.ts';
import { timeColumn, timeIn } from './times.ts';
import { TOUCHSTONE_NAME } from './touchstone.ts';

export interface Stop {
  name: string;
  place: Place;
  time: number;
}

/** A `p` or a comma may stand for the decimal point, which some analysers don't allow in a name. */
const NUMBER = String.raw`([+-]?\d+(?:[.,p]\d+)?)[_ ]?`;
const LENGTH = String.raw`(mm|cm|um|m|in|ft)`;
const ALONG_AXIS = new RegExp(
  String.raw`(?:(?<![a-z])|(?<=\d${LENGTH}))([xyz])[=_ ]?${NUMBER}${LENGTH}?(?![a-w\d])`,
  'g',
);
const BARE_LENGTH = new RegExp(String.raw`(?<![\d.,])${NUMBER}${LENGTH}(?![a-z])`, 'g');
const ANGLE = new RegExp(String.raw`(?<![\d.,])${NUMBER}(?:deg|°)`);

const stemOf = (name: string): string => name.replace(TOUCHSTONE_NAME, '').toLowerCase();

/** As in `x-120mm.s2p`, `x12mm_y40mm.s2p`, `120mm.s2p` or `30deg.s2p`. Throws an InputError with the cause. */
export function placeInName(name: string, { lengthUnit }: ScanFileOptions): Place {
  const stem = stemOf(name);
  const numberOf = (digits: string): number => Number(digits.replace(/[,p]/, '.'));
  const lengthOf = (digits: string, unit = ''): number =>
    metresOf({ value: numberOf(digits), unit }, 'the place in this name', lengthUnit);
  const axes = [...stem.matchAll(ALONG_AXIS)].sort((a, b) => a[2].localeCompare(b[2]));
  const place: Place = Object.fromEntries(axes.map(([, , axis, digits, unit]) => [axis, lengthOf(digits, unit)]));
  const [, degrees] = ANGLE.exec(stem) ?? [];
  if (degrees && place.x === undefined && place.y === undefined) return { angle: numberOf(degrees), ...place };
  if (axes.length > 0 && Object.keys(place).length === axes.length) return place;
  const lengths = [...stem.matchAll(BARE_LENGTH)];
  if (axes.length === 0 && lengths.length === 1) return { x: lengthOf(lengths[0][1], lengths[0][2]) };
  throw new InputError(
    'this name gives no place; name the files as in x-120mm.s2p or x12mm_y40mm.s2p, or give --places a table such as file,x_mm,y_mm',
  );
}

const FILE_NAMES = /^(file|filename|name|touchstone|path)$/;

const PLACES_TABLE: TableKind = {
  expected: 'a header such as file,x_mm,y_mm',
  recognise(columns) {
    const values = placeColumns(columns).flatMap(([, found]) => found);
    const isOne = values.length > 0 && columnsNamed(columns, FILE_NAMES).length > 0;
    return isOne ? { known: values.length + 1, values } : null;
  },
};

/** In the table's order. It may name the files in any case, and with or without their folder and extension. */
export async function readStops(path: string, names: readonly string[], options: ScanFileOptions): Promise<Stop[]> {
  const stops: Stop[] = [];
  const byStem = new Map(names.map((name) => [stemOf(name), name]));
  const lines = new Map<string, number>();
  await readLongTable(path, PLACES_TABLE, MOST_READINGS, (block) => {
    const { header } = block;
    const nameAt = onlyColumn(header, columnsNamed(header.columns, FILE_NAMES), 'the file')!;
    const [placeIn, timeAt] = [placeReader(block, options), timeColumn(header.columns)];
    return ({ cells, line }) => {
      const written = basename(plainCell(cells[nameAt] ?? '').replaceAll('\\', '/'));
      const name = names.includes(written) ? written : byStem.get(stemOf(written));
      if (!name)
        throw new InputError(
          `the folder has no file ${quoted(written)}${names.length < 500 ? suggestion(written, names) : ''}`,
        );
      if (lines.has(name)) throw new InputError(`${quoted(name)} is already on line ${lines.get(name)}`);
      lines.set(name, line);
      const place = placeIn(cells);
      if (!isKnown(place)) throw new InputError(`${quoted(name)} has no place`);
      stops.push({ name, place, time: timeAt === undefined ? NaN : timeIn(cells[timeAt]) });
    };
  });
  return stops;
}
