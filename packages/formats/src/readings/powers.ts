import {
  curveDbm,
  InputError,
  type MissingCause,
  parsePower,
  powerUnitOf,
  quoted,
  saysNoValue,
  SCALED_UNITS,
  type Site,
} from '@fringewatch/contracts';
import { quantityIn } from '../series/describe.ts';
import type { SeriesNames } from '../series/names.ts';
import { isBlank, plainCell } from '../table/cells.ts';
import { type Column, isDetectorUnit } from '../table/columns.ts';
import { NoSignal } from '../table/no-signal.ts';
import { type NumberStyle, numberStyleOf, quantityOf } from '../table/quantities.ts';
import { doubtOfScale } from './level-scale.ts';
import type { Pass } from './pass.ts';
import type { Roles } from './roles.ts';

/** A power in dBm, or why there is none. The unit is the row's own. */
type PowerReader = (cell: string, unit?: string) => number | MissingCause | 'out-of-range';

const SAMPLE_CELLS = 2000;
const PLAIN = /^[\d.]+$/;
const DETECTOR_NAMES = /^(voltage|volts|counts?|adc|raw)$/;
const CURVE_HINT = 'give the detector\'s curve in the site file, as "detector: { curve: … }"';

const isLevel = (unit: string): boolean => /^[mu]?dB/.test(powerUnitOf(unit) ?? '');

interface Context extends Pick<Pass, 'site'> {
  names: SeriesNames;
}

/** The first rows that are the site's, and those of them that name no unit. */
interface Samples {
  own: string[][];
  unitless: string[][];
}

/** A reader for each of the header's columns of powers. Throws an InputError when their unit is in doubt. */
export function powerReaders(roles: Roles, { own, unitless }: Samples, context: Context): PowerReader[] {
  const { site, names } = context;
  const { header, layout } = roles;
  let columns = layout.values.map((at, index): Column => {
    const column = header.columns[at];
    const point = layout.shape === 'long' ? layout.points?.[index] : undefined;
    if (point) return { ...column, unit: point.unit || column.unitBelow || (site.recording?.unit ?? '') };
    const series = layout.shape === 'wide' ? layout.series[index] : undefined;
    // The end of a port's name, as in north_w, is no unit. Nor is the end of a longer name, unless it is one of power.
    const isName = series && (!series.exact || names.find(column.text)?.exact);
    const unit = isName ? (series.unit ?? column.unitBelow) : column.unit || quantityIn(column.text).unit;
    return { ...column, unit: unit || (site.recording?.unit ?? '') };
  });
  const cellsOf = (rows: string[][]): string[] =>
    rows.slice(0, Math.ceil(SAMPLE_CELLS / columns.length)).flatMap((row) => layout.values.map((at) => row[at] ?? ''));
  const cells = cellsOf(own);
  for (const column of columns) checkUnit(column, site.detector);

  const bare = columns.find(({ unit }) => !unit);
  const other = columns.find(({ unit }) => unit && !/^dbm?$/i.test(unit));
  if (bare && other) {
    throw new InputError(`${quoted(other.text)} names a unit and ${quoted(bare.text)} does not; name it for each`);
  }
  const inDbm = columns.every(({ unit }) => /^dbm$/i.test(unit));
  const doubt =
    (bare ? !site.detector.curve : inDbm) && doubtOfScale(bareNumbers(cellsOf(unitless)), bare ? '' : 'dBm');
  const stated = site.recording?.unit;
  // A header's dBm gives way only where it can't be right, so that the same site reads its own exports.
  if (doubt && SCALED_UNITS.some((unit) => unit === stated))
    columns = columns.map((one) => ({ ...one, unit: stated! }));
  else if (doubt && stated !== 'dBm') {
    const where = layout.shape === 'wide' ? "the ports' columns" : quoted(columns[0].text);
    throw new InputError(`in ${where}, values ${doubt}`);
  }
  const style = numberStyleOf(cells, header.separator);
  const noSignal = new NoSignal(site.detector.floorDbm, site.recording?.noValueDbm);
  noSignal.foresee(cells.filter((cell) => /1\d\d/.test(cell)).map((cell) => quantityOf(cell)?.value ?? NaN));
  return columns.map(({ unit }) => powerReader(unit, style, site.detector, noSignal));
}

function checkUnit({ text, name, unit }: Column, { curve }: Site['detector']): void {
  if (isDetectorUnit(unit) || (!unit && DETECTOR_NAMES.test(name))) {
    if (!curve) throw new InputError(`${quoted(text)} is a detector's output, not a power; ${CURVE_HINT}`);
  } else if (unit && !powerUnitOf(unit)) {
    throw new InputError(
      `${quoted(unit)} in ${quoted(text)} is no unit of power; use dBm, dBW, dBµV, W, mW, 0.1 dBm, -dBm or linear amplitude`,
    );
  }
}

/** None if any cell names its own unit. */
function bareNumbers(cells: readonly string[]): number[] {
  const quantities = cells.flatMap((cell) => quantityOf(cell) ?? []);
  return quantities.some(({ unit }) => unit) ? [] : quantities.map(({ value }) => value);
}

/** Its reader throws an InputError for a number that could be read in two ways. */
function powerReader(
  columnUnit: string,
  style: NumberStyle,
  detector: Site['detector'],
  noSignal: NoSignal,
): PowerReader {
  const { curve } = detector;
  const inDbm = columnUnit ? powerUnitOf(columnUnit) === 'dBm' : !curve;

  const slowly: PowerReader = (cell, rowUnit) => {
    if (isBlank(cell)) return 'empty';
    const written = quantityOf(cell);
    if (!written) return saysNoValue(plainCell(cell)) ? 'no-value' : 'unreadable';
    const unit = written.unit || rowUnit || columnUnit || (curve ? 'raw' : 'dBm');
    const { value } = isLevel(unit) ? written : (quantityOf(cell, style) ?? written);
    const powerUnit = powerUnitOf(unit);
    if (powerUnit) return parsePower(value, powerUnit);
    if (!curve && unit === rowUnit && isDetectorUnit(unit)) {
      throw new InputError(`${quoted(unit)} is a detector's output, not a power; ${CURVE_HINT}`);
    }
    if (!curve || !isDetectorUnit(unit)) return 'unreadable';
    const powerDbm = curveDbm(curve, value, detector);
    return powerDbm === null ? 'out-of-range' : parsePower(powerDbm);
  };
  return (cell, rowUnit) => {
    // `Number` also reads a blank as 0, and hexadecimal; neither is ever negative.
    const value = inDbm && !rowUnit ? Number(cell) : NaN;
    const power = (value < 0 ? value > -300 : value < 300 && PLAIN.test(cell)) ? value : slowly(cell, rowUnit);
    return typeof power === 'number' && noSignal.isMark(power) ? 'no-value' : power;
  };
}
