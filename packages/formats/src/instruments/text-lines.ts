import { type ColumnRole, parseNumber, type Reading, saysNoValue, quoted } from '@fringewatch/contracts';
import { withStampAsCell } from '../table/console-lines.ts';
import { keyOfName } from '../table/columns.ts';
import { frequencyOf } from '../table/frequencies.ts';
import { type Column, ColumnNames, isLong, type NameRules } from './columns.ts';
import type { Drop } from './drop.ts';
import { cellsOf, type Fields, jsonFields, labelledFields, looksLikeTime } from './line-shapes.ts';
import type { Scale } from './scale.ts';
import { isAmong, SenderWatch } from './senders.ts';

export interface ParsedLine {
  readings: Reading[];
  /** As the device wrote it. */
  time?: string;
}

export interface LineRules extends NameRules {
  /** Whether other names are to be expected, because the source says which ports it wants. */
  selective: boolean;
  /** Settles the unit of a frequency that names none. */
  siteHz: number;
  /** The values that named fields must have. */
  where?: Record<string, string[]>;
  scale: Scale;
  drop: Drop;
}

const COMMENT = /^\s*(#|\/\/)(?!N\/A)/;
const isValue = (cell: string): boolean => /^[+\u2212-]?\.?\d/.test(cell) || saysNoValue(cell);

/** Reads an instrument's lines one by one. Its only memory is the last header. */
export class TextLineParser {
  private readonly names: ColumnNames;
  private readonly senders: SenderWatch;
  /** A line that names a few ports, and may only be a remark about them. */
  private possibleHeader?: string[];

  constructor(
    private readonly rules: LineRules,
    public header?: string[],
  ) {
    this.names = new ColumnNames(rules);
    this.senders = new SenderWatch(rules.drop);
  }

  /** Undefined for a header, a comment, or a line that cannot be read, which is counted. */
  parse(written: string): ParsedLine | undefined {
    const line = withStampAsCell(written);
    const comment = COMMENT.exec(line);
    if (!comment && !this.rules.columns) {
      const fields = line.trimStart().startsWith('{') ? jsonFields(line) : labelledFields(line);
      if (!fields) return this.refuse(line, 'is not valid JSON');
      const columns = this.columnsOf(fields.map(([name]) => name));
      if (isLong(columns) || columns.some(({ port }) => port)) return this.read(line, fields, true);
    }
    const cells = cellsOf(line.slice(comment?.[0].length));
    // A serial monitor stamps the header too.
    const names = line === written ? cells : ['time', ...cells.slice(1)];
    return this.noteHeader(names) || comment ? undefined : this.readCells(line, cells);
  }

  /** Whether the cells are names. */
  private noteHeader(cells: string[]): boolean {
    const { wires } = this.rules;
    if (cells.some((cell) => isValue(cell) && !this.names.portOf(cell))) return false;
    const columns = this.columnsOf(cells);
    const portCount = new Set(columns.flatMap(({ port }) => port ?? [])).size;
    if (isLong(columns) || (portCount === wires.length && portCount > 2)) {
      [this.header, this.possibleHeader] = [cells, undefined];
    } else if (portCount >= Math.min(2, wires.length)) this.possibleHeader = cells;
    else return false;
    return true;
  }

  private readCells(line: string, cells: string[]): ParsedLine | undefined {
    if (!cells.some(isValue) && !cells.some((cell) => this.names.portOf(cell))) {
      return this.refuse(line, 'holds no value');
    }
    const fits = (names?: string[]): boolean =>
      names?.length === cells.length || (names?.length === cells.length - 1 && cells.at(-1) === '');
    if (fits(this.possibleHeader)) this.header = this.possibleHeader;
    const names = this.rules.columns ?? this.header;
    if (names && !fits(names)) {
      return this.refuse(line, `does not fit the ${this.rules.columns ? 'columns' : 'header'} ${quoted(names.join())}`);
    }
    const fields = names?.map((name, index): Fields[number] => [name, cells[index]]);
    const parsed = fields ? this.read(line, fields, false) : this.readUnnamed(line, cells);
    if (parsed) this.possibleHeader = undefined;
    return parsed;
  }

  /** After a time, if there is one: a port and its power, or a value for each port. */
  private readUnnamed(line: string, cells: string[]): ParsedLine | undefined {
    const { wires, byChannel, scale, where } = this.rules;
    if (where) return this.refuse(line, 'names no fields, which where needs; list them in columns');
    const time = looksLikeTime(cells[0]) ? cells[0] : undefined;
    const values = cells.slice(time ? 1 : 0);
    if (values.at(-1) === '' && values.length !== wires.length) values.pop();
    const [first = '', second] = values;
    // With two ports, a first cell that is a number is a reading even if a port is named so.
    const named = isValue(first) ? wires.length !== 2 && this.names.portOf(first) !== undefined : first !== '';
    if (values.length === 2 && named && (isValue(second) || this.names.portOf(first))) {
      const parsed = this.read(line, Object.entries({ port: first, power: second }), false);
      return parsed && { ...parsed, time };
    }
    const words = values.filter((value) => value !== '' && !isValue(value));
    if (values.length !== wires.length || 2 * words.length >= values.length || this.names.portOf(words[0] ?? '')) {
      return this.refuse(line, `names no port, and is not ${wires.length} values; say what it holds in columns`);
    }
    if (byChannel) return this.refuse(line, 'names no channel; give the order of its values in columns');
    return { readings: wires.map(({ port }, index) => ({ port, powerDbm: scale(port, values[index]) })), time };
  }

  /** A name that is not known is counted only where the line gave it: a header's would be counted on every line. */
  private read(line: string, fields: Fields, labelled: boolean): ParsedLine | undefined {
    const { scale, drop, selective } = this.rules;
    const columns = this.columnsOf(fields.map(([name]) => name));
    const place = (role: ColumnRole): number => columns.findIndex((column) => column.role === role);
    const valueOf = (role: ColumnRole): string => fields[place(role)]?.[1] ?? '';
    const unknown = (name: string): void => {
      if (!selective) drop('unknown-port', `the site has no port ${quoted(name)}`);
    };

    const where = Object.entries(this.rules.where ?? {});
    const isChosen = (name: string): boolean => where.some(([key]) => keyOfName(key) === keyOfName(name));
    for (const [key, wanted] of where) {
      const [, value] = fields.find(([name]) => keyOfName(name) === keyOfName(key)) ?? [];
      if (value === undefined) return this.refuse(line, `has no field ${quoted(key)}, which where names`);
      if (!isAmong(value, wanted)) return void drop('other-sender', `${quoted(key)} is ${quoted(value)}`);
    }

    const readings: Reading[] = [];
    const long = isLong(columns);
    const port = long ? this.names.portOf(valueOf('port')) : undefined;
    if (long && !port) {
      unknown(valueOf('port'));
    } else if (port) {
      const phaseDeg = parseNumber(valueOf('phase'));
      const powerDbm = scale(port, valueOf('power'), columns[place('power')].unit);
      readings.push({ port, powerDbm, ...(Number.isFinite(phaseDeg) && { phaseDeg }) });
    }
    for (const [index, { port, role, unit }] of columns.entries()) {
      if (port) readings.push({ port, powerDbm: scale(port, fields[index][1], unit) });
      else if (!role && !long && labelled && !isChosen(fields[index][0])) unknown(fields[index][0]);
    }
    // Two lines run together when a device restarts in the middle of one.
    if (new Set(readings.map(({ port }) => port)).size < readings.length) return this.refuse(line, 'has a port twice');
    const others = fields.filter(([name], index) => !columns[index].port && !isChosen(name));
    if (readings.length > 0 && !this.senders.admits(readings[0].port, others)) return undefined;
    if (valueOf('frequency') !== '') {
      const frequencyHz = frequencyOf(valueOf('frequency'), columns[place('frequency')].unit ?? '', this.rules.siteHz);
      if (frequencyHz === undefined) return this.refuse(line, 'has a frequency that cannot be read');
      for (const reading of readings) reading.frequencyHz = frequencyHz;
    }
    const sweep = parseNumber(valueOf('sweep'));
    if (Number.isSafeInteger(sweep)) for (const reading of readings) reading.sweep = sweep;
    return { readings, time: fields[place('time')]?.[1] };
  }

  private columnsOf(names: string[]): Column[] {
    return names.map((name) => this.names.columnOf(name));
  }

  private refuse(line: string, why: string): undefined {
    this.rules.drop('unreadable', `the line ${quoted(line)} ${why}`);
    return undefined;
  }
}
