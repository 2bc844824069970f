import { hertzPer, InputError, quoted, type Site } from '@fringewatch/contracts';
import { HOLDS, isIdentityKey, isQuantityKey, quantityIn } from '../series/describe.ts';
import { columnsNamed, columnStated, FREQUENCY_NAMES, keyOfName } from '../table/columns.ts';
import type { Header } from '../table/header.ts';
import type { Block } from '../table/rows.ts';
import { onlyColumn } from '../table/small-table.ts';
import {
  type LongLayout,
  PHASE_NAMES,
  type ReadingsTable,
  SERIES_NAMES,
  SWEEP_NAMES,
  UNIT_NAMES,
  type WideLayout,
} from './layout.ts';
import { type TimeColumn, timeColumnOf } from './time-column.ts';

/** What each column under one header is for. */
export interface Roles {
  header: Header;
  layout: LongLayout | WideLayout;
  /** The whole rows from which the roles were worked out. */
  sample: string[][];
  port?: number;
  phase?: number;
  unit?: number;
  sweep?: number;
  frequency?: number;
  time?: TimeColumn;
  /** Columns that say what a row measures, or where. */
  labels: number[];
  unused: number[];
  /** False while no row has named a port, so that the port's column is a guess. */
  sure: boolean;
}

const SAMPLE_ROWS = 300;

/** Throws an InputError, without a place, when the header or the first rows leave the file's meaning open. */
export function rolesOf({ header, rows }: Block, table: ReadingsTable, site: Site, identityKeys: string[]): Roles {
  const { columns } = header;
  const { recording = {} } = site;
  const layout = table.layoutOf(columns)!;
  if (layout.shape === 'wide' && layout.refusal) throw new InputError(layout.refusal);
  const long = layout.shape === 'long';
  const sample = rows.filter(({ damage }) => !damage).map(({ cells }) => cells);

  const free = new Set(columns.keys());
  for (const at of layout.values) free.delete(at);
  const take = (what: string, ...ways: number[][]): number | undefined => {
    const found = ways.map((way) => way.filter((at) => free.has(at))).find((way) => way.length > 0);
    const at = onlyColumn(header, found ?? [], what);
    free.delete(at ?? -1);
    return at;
  };
  const stated = (name?: string): number[] => columnStated(columns, name);
  const named = (...names: RegExp[]): number[] => columnsNamed(columns, ...names);

  const phase = long ? take('the phase', stated(recording.phase), named(PHASE_NAMES)) : undefined;
  const unit = take('the unit', named(UNIT_NAMES));
  const sweep = take('the sweep', stated(recording.sweep), named(...SWEEP_NAMES));
  const inHertz = [...free].filter((at) => hertzPer(columns[at].unit) && /^f?$/.test(columns[at].name));
  const frequency = take('the frequency', stated(recording.frequency), named(FREQUENCY_NAMES), inHertz);
  const holders = long ? portColumns(header, sample, [...free], table) : [];
  const port = long ? take('the port', stated(recording.port), holders, named(...SERIES_NAMES)) : undefined;
  const time = timeColumnOf(header, sample, [...free], recording);
  time?.check?.((cells) => cells[port ?? -1] ?? '');
  for (const at of time?.at ?? []) free.delete(at);

  const wanted = [...identityKeys, ...Object.keys(recording.where ?? {}).map(keyOfName)];
  const isLabel = (at: number): boolean => {
    const key = keyOfName(columns[at].text);
    const cells = sample.slice(0, SAMPLE_ROWS).map((row) => row[at]?.trim() ?? '');
    if (wanted.includes(key)) return true;
    // A counter that is called "measurement" or "item" says nothing about its row.
    if (isQuantityKey(key) && cells.every((cell) => /^\d+$/.test(cell))) return false;
    return isIdentityKey(key) || (isQuantityKey(key) && cells.some((cell) => quantityIn(cell).holds !== HOLDS.unsaid));
  };
  const labels = [...free].filter(isLabel);
  const unused = [...free].filter((at) => !labels.includes(at));
  const sure = !long || holders.length > 0;
  return { header, layout, sample, port, phase, unit, sweep, frequency, time, labels, unused, sure };
}

/** The column that is called "port" if its cells name any, or else the one whose cells name the most. */
function portColumns({ columns }: Header, sample: string[][], free: number[], { names }: ReadingsTable): number[] {
  const scored = free.map((at) => {
    const tier = SERIES_NAMES.findIndex((pattern) => pattern.test(columns[at].name));
    // Any column of small numbers would pass for ports that are numbered.
    const cells = new Set(
      sample.map((row) => row[at] ?? '').filter((cell) => tier >= 0 || !/^[\s\d.,+-]*$/.test(cell)),
    );
    const found = [...cells].flatMap((cell) => names.find(cell) ?? []);
    const ports = new Set(found.map(({ port }) => port)).size;
    const order = [Number(tier === 0), ports, Number(found.some(({ exact }) => exact)), tier < 0 ? -99 : -tier];
    return { at, ports, order, tier };
  });
  const compare = (a: (typeof scored)[number], b: typeof a): number =>
    b.order.map((value, index) => value - a.order[index]).find(Boolean) ?? 0;
  const ranked = scored.filter(({ ports }) => ports > 0).sort(compare);
  // Two columns that name the same ports in each row are one.
  const agrees = (at: number): boolean =>
    sample.every((row) => names.find(row[at] ?? '')?.port === names.find(row[ranked[0].at] ?? '')?.port);
  return ranked
    .filter((one, index) => index === 0 || (compare(one, ranked[0]) === 0 && !agrees(one.at)))
    .map(({ at }) => at);
}

/** A remark on each column that the site file names and the header lacks. */
export function unstatedColumns({ columns }: Header, { recording = {} }: Site): string[] {
  return (['time', 'port', 'power', 'phase', 'sweep', 'frequency'] as const).flatMap((role) =>
    [recording[role] ?? []]
      .flat()
      .filter((name) => columnStated(columns, name).length === 0)
      .map((name) => `The file has no column ${quoted(name)}, which recording.${role} names.`),
  );
}
