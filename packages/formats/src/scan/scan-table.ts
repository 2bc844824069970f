// A table of places and levels: a row for each reading, a column for each frequency, or a grid of levels.
import { hertzPer, InputError, quoted } from '@fringewatch/contracts';
import { type Column, columnsNamed, columnStated, FREQUENCY_NAMES } from '../table/columns.ts';
import { frequencyOf } from '../table/frequencies.ts';
import type { TableKind } from '../table/header.ts';
import { numberStyleOf, quantityOf } from '../table/quantities.ts';
import type { Block, TableRow } from '../table/rows.ts';
import { onlyColumn } from '../table/small-table.ts';
import { decibelsOf, metresOf, quantityIn } from './cell-values.ts';
import { Collected, MOST_READINGS } from './collected.ts';
import { readLongTable } from './every-row.ts';
import type { ScanFileOptions } from './options.ts';
import { placeColumns, placeReader } from './places.ts';
import { levelUnitOf, type SignalColumn, signalColumns, signalsOf } from './signals.ts';
import { timeColumn, timeIn } from './times.ts';

const ERROR_NAMES = /^(hacc|eph|(horizontal|position|pos)?accuracy|(position|pos)(error|sigma))$/;
/** A grid's corner names its rows and then its columns, as in "y \ x (mm)". */
const GRID_CORNER = /^([xyz])(?!\1)([xyz])$/;
/** A bare number this large is in hertz, since no table in megahertz reaches it. */
const SURELY_HERTZ = 1e6;

const gridColumns = (columns: readonly Column[]): number[] =>
  GRID_CORNER.test(columns[0].name) ? [...columns.keys()].filter((at) => quantityOf(columns[at].text)) : [];

function rolesOf(columns: readonly Column[]): { places: number[]; others: number[]; signals: SignalColumn[] } {
  const places = placeColumns(columns).flatMap(([, found]) => found);
  const others = [...columnsNamed(columns, FREQUENCY_NAMES), ...columnsNamed(columns, ERROR_NAMES)];
  return { places, others, signals: signalColumns(columns, [...places, ...others]) };
}

export function scanTable(level?: string): TableKind {
  return {
    expected: 'a header with a place and a level, such as "x (mm),y (mm),S21 (dB)" or "latitude,longitude,rssi"',
    recognise(columns) {
      const grid = gridColumns(columns);
      if (grid.length > 1) return { known: grid.length + 1, values: grid };
      const { places, others, signals } = rolesOf(columns);
      const levels = [...new Set([...signals.map(({ at }) => at), ...columnStated(columns, level)])];
      if (places.length === 0 || levels.length === 0) return null;
      return { known: places.length + others.length + levels.length, values: [...places, ...levels] };
    },
  };
}

export async function readScanTable(path: string, options: ScanFileOptions): Promise<Collected> {
  const collected = new Collected();
  await readLongTable(path, scanTable(options.level), MOST_READINGS, (block) =>
    (gridColumns(block.header.columns).length > 1 ? gridReader : rowReader)(block, path, collected, options),
  );
  return collected;
}

type Reader = (block: Block, path: string, collected: Collected, options: ScanFileOptions) => (row: TableRow) => void;

const rowReader: Reader = (block, path, collected, options) => {
  const { header } = block;
  const { columns } = header;
  const placeIn = placeReader(block, options);
  const signals = signalsOf(block, rolesOf(columns).signals, options);
  const frequencyIn = frequencyReader(block, options);
  const [timeAt, [errorAt]] = [timeColumn(columns), columnsNamed(columns, ERROR_NAMES)];
  collected.hasPhase &&= signals.every(({ hasPhase }) => hasPhase);
  return ({ cells, line }) => {
    const where = (): string => `${path}:${line}`;
    const [place, rowHz] = [placeIn(cells), frequencyIn?.(cells)];
    if (Number.isNaN(rowHz)) return collected.skip('frequency', where);
    const time = timeAt === undefined ? NaN : timeIn(cells[timeAt]);
    if (errorAt !== undefined)
      collected.errorsM.push(
        metresOf(quantityIn(cells[errorAt], columns[errorAt]), 'the error', options.lengthUnit ?? 'm'),
      );
    for (const signal of signals) {
      const { powerDbm, phaseDeg } = signal.read(cells);
      collected.add({ place, frequencyHz: signal.frequencyHz ?? rowHz ?? NaN, powerDbm, phaseDeg, time }, where);
    }
  };
};

function frequencyReader(
  { header, rows }: Block,
  { frequencyHz }: ScanFileOptions,
): ((cells: string[]) => number) | undefined {
  const at = onlyColumn(header, columnsNamed(header.columns, FREQUENCY_NAMES), 'the frequency');
  if (at === undefined) return undefined;
  const column = header.columns[at];
  const style = numberStyleOf(
    rows.slice(0, 2000).flatMap(({ cells }) => cells),
    header.separator,
  );
  const hertzIn = (cell: string): number => {
    const { value, unit } = quantityIn(cell, column, frequencyHz ? undefined : style);
    if (Number.isNaN(value)) return NaN;
    if (!unit && !frequencyHz && value < SURELY_HERTZ)
      throw new InputError(`${column.text} is ${value} with no unit; name one, as in "frequency (GHz)"`);
    const hertz = frequencyHz ? frequencyOf(cell, column.unit, frequencyHz) : value * (hertzPer(unit || 'Hz') ?? NaN);
    if (!(hertz! > 0)) throw new InputError(`${column.text} is ${quoted(cell.trim())}, which is no frequency`);
    return Number(hertz!.toPrecision(14));
  };
  const known = new Map<string, number>();
  return (cells) => {
    const cell = cells[at] ?? '';
    if (!known.has(cell)) known.set(cell, hertzIn(cell));
    return known.get(cell)!;
  };
}

const gridReader: Reader = (block, path, collected, options) => {
  const { columns, separator } = block.header;
  const [corner] = columns;
  const [, down, across] = GRID_CORNER.exec(corner.name)!;
  const ats = gridColumns(columns);
  const style = numberStyleOf(
    [...columns.map(({ text }) => text), ...block.rows.flatMap(({ cells }) => cells)],
    separator,
  );
  const lengthIn = (cell: string): number => metresOf(quantityIn(cell, corner, style), corner.text, options.lengthUnit);
  const lengthsM = ats.map((at) => lengthIn(columns[at].text));
  const levels = { ...corner, text: 'the level', unit: '' };
  const unit = levelUnitOf(block, ats, levels, options);
  collected.hasPhase = collected.isInOrder = false;
  return ({ cells, line }) => {
    const downM = lengthIn(cells[0]);
    ats.forEach((at, index) => {
      const powerDbm = decibelsOf(quantityIn(cells[at], levels), unit);
      const place = { [across]: lengthsM[index], [down]: downM };
      collected.add({ place, frequencyHz: NaN, powerDbm, phaseDeg: 0, time: NaN }, () => `${path}:${line}`);
    });
  };
};
