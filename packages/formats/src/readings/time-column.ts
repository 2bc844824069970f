import { type Epoch, InputError, quoted, type RecordingRules } from '@fringewatch/contracts';
import { epochMs } from '../time/parse.ts';
import { readerOfFormat, type TimeReader } from '../time/stated-format.ts';
import { readWrittenTime } from '../time/written.ts';
import { isBlank, plainCell } from '../table/cells.ts';
import { type Column, columnsNamed, columnStated, millisecondsPer } from '../table/columns.ts';
import type { Header } from '../table/header.ts';
import { numberStyleOf, quantityOf } from '../table/quantities.ts';
import { checkCounts, usualStep } from './counts.ts';
import { EPOCH_RULES, epochOf } from './epochs.ts';
import { DATE_NAMES, TIME_NAMES } from './layout.ts';

/** Where a table's times are, and what its header says of them. */
export interface TimeColumn {
  /** A date and a time of day may have a column each. */
  at: number[];
  textOf(cells: readonly string[]): string;
  /** Of a time that is a number; undefined for any other. `local` when it is a wall clock's time. */
  numberOf(text: string): { timeMs: number; local: boolean } | undefined;
  /** Of a time that is no number. */
  read: TimeReader;
  /** A count of milli- or microseconds in 32 bits starts again after this long. */
  wrapMs?: number;
  /** The zone that the header names, as an offset. */
  offsetMinutes?: number;
  /** What was assumed about its numbers. */
  remark?: string;
  /** Throws an InputError if its numbers could be times of several kinds. `seriesOf` tells the ports' rows apart. */
  check?(seriesOf: (cells: readonly string[]) => string): void;
}

const DATE_PARTS = [/^(year|yyyy)$/, /^(month|mon)$/, /^(day|dd)$/];
const CLOCK_PARTS = [/^(hours?|hh)$/, /^(minutes?|min)$/, /^(seconds?|sec|ss)$/];
const BARE_CLOCK = /^([01]\d|2[0-3])([0-5]\d)([0-5]\d(?:[.,]\d+)?)$/;

/** Digits alone may be a date and time, as in 20260131120000. */
const COMPACT_DIGITS = /^20\d{12}(\.|$)/;
const OWN_TIME = /^\d{4}-\d\d-\d\dT[\d:.]+Z$/;
/** Arduino's names for its uptimes. */
const UNIT_OF_NAME = new Map(Object.entries({ millis: 1, micros: 1e-3, seconds: 1000 }));
const SAMPLE_ROWS = 50;

/** `free` are the columns that have no other part. */
export function timeColumnOf(
  header: Header,
  rows: readonly string[][],
  free: readonly number[],
  recording: RecordingRules = {},
): TimeColumn | undefined {
  const { columns } = header;
  const sample = (index: number): string[] => cellsAt(rows.slice(0, SAMPLE_ROWS), index);
  const most = (index: number, holds: (cell: string) => unknown): boolean =>
    2 * sample(index).filter(holds).length > sample(index).length;
  const filled = free.filter((index) => sample(index).length > 0);
  const named = (...patterns: RegExp[]): number[] =>
    patterns.flatMap((names) => columnsNamed(columns, names)).filter((index) => filled.includes(index));

  const formatted = recording.timeFormat && ofFormat(header, rows, filled, named, recording);
  if (formatted) return formatted;

  const isDated = (index: number): boolean => most(index, (cell) => readWrittenTime(cell)?.date);
  const hasClock = (index: number): boolean =>
    most(index, (cell) => /\d:\d\d/.test(cell) || readWrittenTime(cell)?.sinceMidnightMs);
  // Eight digits are a date only under that name; elsewhere they may be a logger's uptime.
  const isNumbered = (index: number): boolean =>
    !named(DATE_NAMES).includes(index) && most(index, (cell) => /^\d+$/.test(cell));
  const dates = filled.filter((index) => isDated(index) && !hasClock(index) && !isNumbered(index));
  const dateParts = named(...DATE_PARTS);
  const dateAt = dateParts.length === DATE_PARTS.length ? dateParts : dates.slice(0, 1);
  const isClock = (index: number): boolean =>
    most(index, (cell) => readWrittenTime(cell)?.date === null) ||
    (dateAt.length > 0 && !columns[index].unit && sample(index).every((cell) => BARE_CLOCK.test(cell)));

  // Whatever it is called, a column of dates with times, or of times of day, is the time.
  const stated = statedTimes(columns, recording).filter((index) => filled.includes(index));
  const candidates =
    stated.length > 0
      ? stated
      : [
          ...named(...TIME_NAMES, DATE_NAMES),
          ...filled.filter((index) => hasClock(index) && (isClock(index) || isDated(index))),
        ].filter((index) => dateAt !== dateParts || ![...dateParts, ...named(...CLOCK_PARTS)].includes(index));
  const whole = candidates.find((index) => !isClock(index) && !dates.includes(index));
  if (whole !== undefined) {
    const [date] = named(DATE_NAMES).filter((index) => index !== whole);
    return inOneColumn(header, rows, whole, recording, columns[date]?.text);
  }
  const clock = candidates.find(isClock);
  if (clock !== undefined) return inParts(header, dateAt, [clock]);
  if (dateAt !== dateParts && candidates.length === 0) return undefined;
  return inParts(header, dateAt, named(CLOCK_PARTS[0]).length > 0 ? named(...CLOCK_PARTS) : []);
}

const offsetOf = ({ name, unit }: Column): number | undefined =>
  /utc|gmt/.test(name) ? 0 : readWrittenTime(`0:00 ${unit}`)?.offsetMinutes;

const statedTimes = (columns: readonly Column[], { time = [] }: RecordingRules): number[] =>
  [time].flat().flatMap((name) => columnStated(columns, name).slice(0, 1));

const cellsAt = (rows: readonly string[][], at: number): string[] =>
  rows.map((cells) => plainCell(cells[at] ?? '')).filter(Boolean);

/** The columns that the site file names, or else the first column or pair of neighbours whose cells have the format. */
function ofFormat(
  { columns }: Header,
  rows: readonly string[][],
  filled: number[],
  named: (...patterns: RegExp[]) => number[],
  recording: RecordingRules,
): TimeColumn | undefined {
  const read = readerOfFormat(recording.timeFormat!);
  const [stated, dates, times] = [statedTimes(columns, recording), named(DATE_NAMES), named(...TIME_NAMES)];
  const likely = [
    ...dates.flatMap((date) => times.map((time) => [date, time])),
    ...[...times, ...dates].map((at) => [at]),
  ];
  const others = [...filled.map((at) => [at]), ...filled.slice(1).map((at, index) => [filled[index], at])];
  const textAt = (at: number[], cells: readonly string[]): string =>
    at
      .map((index) => plainCell(cells[index] ?? ''))
      .join(' ')
      .trim();
  const candidates =
    stated.length > 0 ? [stated] : likely.length > 0 ? [...likely, ...others.filter((at) => at.length > 1)] : others;
  const sample = rows.slice(0, SAMPLE_ROWS);
  const at = candidates.find((some) => {
    const texts = sample.map((cells) => textAt(some, cells)).filter(Boolean);
    return 2 * texts.filter(read).length > texts.length;
  });
  if (at)
    return {
      at,
      textOf: (cells) => textAt(at, cells),
      numberOf: () => undefined,
      read,
      offsetMinutes: offsetOf(columns[at[at.length - 1]]),
    };
  // The same site must read what fringewatch itself has written.
  if (sample.length === 0 || filled.some((index) => OWN_TIME.test(sample[0][index] ?? ''))) return undefined;
  const [first] = stated.length > 0 ? [stated] : likely;
  const where = first?.map((index) => quoted(columns[index].text)).join(' and ');
  const found = first ? `${quoted(textAt(first, sample[0]))} in ${where} does not have` : 'no column has';
  throw new InputError(`${found} the form ${quoted(recording.timeFormat!)} that recording.timeFormat gives`);
}

function inOneColumn(
  header: Header,
  rows: readonly string[][],
  at: number,
  recording: RecordingRules,
  dateName: string | undefined,
): TimeColumn {
  const column = header.columns[at];
  const unitMs =
    millisecondsPer(column.unit) ?? millisecondsPer(recording.timeUnit ?? '') ?? UNIT_OF_NAME.get(column.name);
  const sample = cellsAt(rows.slice(0, SAMPLE_ROWS), at);
  const { epoch, ...numbers } = numberReader(sample, header, column, unitMs, recording);
  const countIn = (cell = ''): number[] => {
    const quantity = COMPACT_DIGITS.test(cell) ? null : quantityOf(cell);
    return quantity && !quantity.unit ? [quantity.value] : [];
  };
  const check: TimeColumn['check'] = (seriesOf) => {
    const cells = cellsAt(rows, at).filter((cell) => countIn(cell).length > 0);
    if (2 * cells.length <= cellsAt(rows, at).length) return;
    const step = usualStep(rows.flatMap((row) => countIn(row[at]).map((value) => [seriesOf(row), value] as const)));
    checkCounts({ name: column.text, cells, values: cells.flatMap(countIn), step, dateName });
  };
  const isOpen = unitMs === undefined && !recording.epoch && (epoch === 'unix' || epoch === 'labview');
  return {
    at: [at],
    textOf: (cells) => cells[at] ?? '',
    ...numbers,
    read: readWrittenTime,
    wrapMs: unitMs === 1 || unitMs === 1e-3 ? 2 ** 32 * unitMs : undefined,
    offsetMinutes: offsetOf(column),
    check: isOpen ? check : undefined,
  };
}

/** A date and a time of day, each in one column, in a column for each of its numbers, or absent. */
function inParts({ columns }: Header, dateAt: number[], clockAt: number[]): TimeColumn {
  const at = [...dateAt, ...clockAt];
  const last = at[at.length - 1];
  const partsOf = (cells: readonly string[], indexes: number[]): string[] =>
    indexes.map((index) => plainCell(cells[index] ?? ''));
  const clockOf = (parts: string[]): string =>
    parts.length > 1
      ? parts.map((part) => part.replace(/^\d(?!\d)/, '0$&')).join(':')
      : parts.join().replace(BARE_CLOCK, '$1:$2:$3');
  return {
    at,
    textOf: (cells) =>
      isBlank(cells[last]) ? '' : `${partsOf(cells, dateAt).join('-')} ${clockOf(partsOf(cells, clockAt))}`.trim(),
    numberOf: () => undefined,
    read: readWrittenTime,
    offsetMinutes: offsetOf(columns[last]),
  };
}

function numberReader(
  sample: string[],
  header: Header,
  column: Column,
  columnUnitMs: number | undefined,
  recording: RecordingRules,
): Pick<TimeColumn, 'numberOf' | 'remark'> & { epoch: Epoch } {
  const style = numberStyleOf(sample, header.separator);
  const values = sample.flatMap((cell) => quantityOf(cell)?.value ?? []);
  if (
    values.length > 0 &&
    sample.every((cell) => /^\d[.,]\d{1,5}e\+?(0?9|1\d)$/i.test(cell)) &&
    new Set(values).size === 1
  ) {
    throw new InputError(
      `a spreadsheet has rounded the times to ${quoted(sample[0])}; format the column as a plain number and save it again`,
    );
  }

  const { epoch = 'unix', remark } = recording.epoch
    ? { epoch: recording.epoch }
    : epochOf(values, column, columnUnitMs);
  const { at1970, stepMs, local } = EPOCH_RULES[epoch];
  const numberOf: TimeColumn['numberOf'] = (text) => {
    const quantity = /^\d+(\.\d+)?$/.test(text) ? { value: Number(text), unit: '' } : quantityOf(text, style);
    const unitMs = quantity?.unit ? millisecondsPer(quantity.unit) : columnUnitMs;
    if (!quantity || (quantity.unit && !unitMs) || COMPACT_DIGITS.test(text)) return undefined;
    const { value } = quantity;
    const unixMs = unitMs && value * unitMs < 1e13 ? Math.round(value * unitMs) : epochMs(value);
    const timeMs = epoch === 'unix' ? unixMs : Math.round((value - at1970) * stepMs);
    return Math.abs(timeMs) < 2e14 ? { timeMs, local } : undefined;
  };
  return { numberOf, remark, epoch };
}
