// The numbers in a scan's cells. Each reader gives NaN for a cell that says it has no value, and throws for the rest.
import {
  degreesPer,
  InputError,
  metresPer,
  parsePower,
  powerUnitOf,
  quoted,
  saysNoValue,
} from '@fringewatch/contracts';
import { isBlank, plainCell } from '../table/cells.ts';
import type { Column } from '../table/columns.ts';
import { type NumberStyle, type Quantity, quantityOf } from '../table/quantities.ts';

const PLAIN_NUMBER = /^-?\d+(\.\d+)?$/;

export function quantityIn(cell: string | undefined = '', column: Column, style?: NumberStyle): Quantity {
  if (style?.decimal !== ',' && PLAIN_NUMBER.test(cell)) return { value: Number(cell), unit: column.unit };
  if (isBlank(cell) || saysNoValue(plainCell(cell))) return { value: NaN, unit: column.unit };
  const quantity = quantityOf(cell, style);
  if (!quantity) throw new InputError(`${column.text} is ${quoted(cell.trim())}, which is no number`);
  return { value: quantity.value, unit: quantity.unit || column.unit };
}

export function metresOf({ value, unit }: Quantity, what: string, usualUnit?: string): number {
  if (Number.isNaN(value)) return NaN;
  if (!unit && !usualUnit)
    throw new InputError(`${what} has no unit; name one, as in "x (mm)" or x120mm.s2p, or give --length-unit`);
  const scale = metresPer(unit || usualUnit!);
  if (!scale) throw new InputError(`${quoted(unit || usualUnit!)} is no unit of length; use m, cm, mm, km, in or ft`);
  // Rounding to the picometre keeps 123.4 mm the same number as 0.1234 m.
  return Math.round(value * scale * 1e12) / 1e12;
}

export function degreesOf({ value, unit }: Quantity): number {
  const scale = unit ? degreesPer(unit) : 1;
  if (!scale) throw new InputError(`${quoted(unit)} is no unit of angle; use deg or rad`);
  return value * scale;
}

/** In 47°30'15.2"N or S 33.9: a hemisphere before or after degrees, minutes and seconds. */
const WRITTEN_OUT =
  /^([NSEW])?\s*(-?)([\d.,]+)\s*(?:[°ºo]\s*(?:([\d.,]+)\s*['′’]\s*(?:([\d.,]+)\s*(?:["″”]|['′]{2}))?)?)?\s*([NSEW])?$/;

/** A latitude or a longitude, in degrees within ± `most`. */
export function coordinateIn(cell: string | undefined = '', column: Column, most: number): number {
  const [, before, minus, degrees, minutes = '0', seconds = '0', after] =
    (/[NSEW'′’]/.test(cell) && WRITTEN_OUT.exec(plainCell(cell))) || [];
  const [whole, sixtieths, finest] = [degrees, minutes, seconds].map((part) => Number(part?.replace(',', '.')));
  const sign = minus || /[SW]/.test(before ?? after ?? '') ? -1 : 1;
  const written = sign * (whole + sixtieths / 60 + finest / 3600);
  const value = Number.isFinite(written) ? written : quantityIn(cell, column).value;
  if (Math.abs(value) > most)
    throw new InputError(`${column.text} is ${quoted(cell.trim())}; expected degrees from -${most} to ${most}`);
  return value;
}

const isAmplitudeUnit = (unit: string): boolean => /^(lin(ear)?( ?mag)?|u|[mµμu]?v(\/m)?)$/i.test(unit);

export const isLevelUnit = (unit: string): boolean =>
  isAmplitudeUnit(unit) || powerUnitOf(unit) !== undefined || /^db\S*$/i.test(unit);

/** Only ratios matter, so decibels against any reference will do. */
export function decibelsOf({ value, unit }: Quantity, usualUnit: string): number {
  const own = unit || usualUnit;
  if (isAmplitudeUnit(own)) return value > 0 ? 20 * Math.log10(value) : NaN;
  if (!isLevelUnit(own))
    throw new InputError(`${quoted(own)} is no unit of level; use dB, dBm, mW, or linear for an amplitude`);
  const powerDbm = parsePower(value, powerUnitOf(own));
  return typeof powerDbm === 'number' ? powerDbm : NaN;
}
