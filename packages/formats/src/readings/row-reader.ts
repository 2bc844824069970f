import { degreesPer, firstFew, InputError, quoted, type Reading, type Row, saysNoValue } from '@fringewatch/contracts';
import { ruledOutBy } from '../series/choose.ts';
import { isOtherUnit, type Series } from '../series/describe.ts';
import { isBlank, plainCell } from '../table/cells.ts';
import { bareUnit, keyOfName } from '../table/columns.ts';
import type { Header } from '../table/header.ts';
import { quantityOf } from '../table/quantities.ts';
import type { Block, TableRow } from '../table/rows.ts';
import { onlyColumn } from '../table/small-table.ts';
import type { Channels } from './channels.ts';
import type { Clock } from './clock.ts';
import type { LongLayout, ReadingsTable, WideLayout } from './layout.ts';
import type { SkipCause } from './listener.ts';
import type { Entry, Pass } from './pass.ts';
import { powerReaders } from './powers.ts';
import { type Roles, rolesOf, unstatedColumns } from './roles.ts';
import { type RowSeries, rowSeriesOf } from './row-series.ts';

type Skip = (cause: SkipCause, detail: string) => undefined;

/** What lasts from one header of a file to the next. */
export interface FileState {
  table: ReadingsTable;
  clock: Clock;
  channels: Channels;
}

/** Reads the rows under one header. */
export class RowReader {
  readonly header: Header;
  readonly portAt?: number;
  /** A row with fewer cells than this lacks one that is used. */
  readonly width: number;
  /** False when none of the first rows was the site's, so that later ones must show how values are written. */
  readonly settled: boolean;
  private readonly roles: Roles;
  private readonly seriesOf: ReturnType<typeof rowSeriesOf>;
  private readonly powers: ReturnType<typeof powerReaders>;
  private readonly phaseAt?: number;
  private readonly sweepsMerged: boolean;
  /** A wide file's ports, when each row is a sweep. Otherwise its cells are readings by themselves. */
  private readonly rowPorts?: string[];
  private timeText = '';
  private sweepText = '';

  /** Throws an InputError, without a place, when the header or the first rows leave the file's meaning open. */
  constructor(
    block: Block,
    private readonly file: FileState,
    private readonly pass: Pass,
  ) {
    const { site, selection } = pass;
    const roles = (this.roles = rolesOf(block, file.table, site, selection.identityKeys));
    const { header, layout, port, phase, unit, sweep, frequency, time, labels } = roles;
    [this.header, this.portAt] = [header, port];
    this.seriesOf = rowSeriesOf(roles, file.table.names, site, selection);
    const own = roles.sample.filter((cells) => this.isOwn(this.seriesOf(cells)));
    this.settled = own.length > 0;

    // An editor that trims the ends of lines takes an empty last column with them.
    const isThere = (at = Infinity): boolean => roles.sample.some((cells) => cells.length > at);
    this.phaseAt = isThere(phase) ? phase : undefined;
    const used = [port, this.phaseAt, unit, sweep, frequency, ...labels.filter(isThere), ...(time?.at ?? [])];
    this.width = Math.max(...layout.values, ...used.map((at) => at ?? 0)) + 1;
    const sweeps = sweep === undefined ? [] : roles.sample.map((cells) => cells[sweep] ?? '');
    this.sweepsMerged = layout.shape === 'long' && sweeps.length > 0 && isGivenOnce(sweeps);

    const unitless = unit === undefined ? own.filter((cells) => !this.seriesOf(cells)?.unit) : [];
    this.powers = powerReaders(roles, { own, unitless }, { ...pass, names: file.table.names });
    if (this.settled) remarksOn(roles, this.seriesOf(own[0])!, pass).forEach((remark) => pass.onRemark?.(remark));
    if (layout.shape === 'long') {
      if (!layout.points) onlyColumn(header, layout.values, 'the power');
      else checkPoints(layout, header, phase);
      this.checkPhases(own);
      return;
    }
    const ports = portsOf(layout, header, pass);
    const cells = own.flatMap((row) => layout.values.map((at) => row[at]));
    const isSparse = cells.filter(isBlank).length >= cells.length / 2 && own.length > 1 && isStaggered(own, layout);
    const hasFrequency = frequency !== undefined || layout.series.some((series) => series.frequency);
    if (!isSparse && !hasFrequency && !site.recording?.holdSeconds) this.rowPorts = ports;
  }

  /** Adds the row's readings to `entries`. */
  read({ cells, line }: TableRow, skip: Skip, entries: Entry[]): void {
    const { layout, port, unit } = this.roles;
    const series = this.seriesOf(cells);
    if (!series || (layout.shape === 'long' && port === undefined)) {
      const detail =
        port === undefined ? 'no column names a port' : `the site has no port ${quoted(plainCell(cells[port]))}`;
      return skip('unknown-port', detail);
    }
    if (!this.isOwn(series)) {
      const { name, value } = ruledOutBy(series) ?? this.pass.selection.leftOut.get(series.id)!;
      return skip('other-series', `${quoted(name)} is ${quoted(value)}`);
    }
    const rowUnit = (unit === undefined ? '' : bareUnit(cells[unit])) || series.unit;
    if (rowUnit && unit !== undefined && isOtherUnit(rowUnit))
      return skip('other-series', `the unit is ${quoted(rowUnit)}`);

    if (this.rowPorts) {
      const arrival: Row = { ports: this.rowPorts, powersDbm: [], whole: true };
      if (!this.stamp(arrival, cells, 0, skip)) return;
      if (!this.pass.timesOnly)
        arrival.powersDbm = this.rowPorts.map((id, column) => this.powerAt(column, cells, id, rowUnit, skip));
      entries.push({ line, channel: 0, arrival });
      return;
    }
    for (let column = 0; column < layout.values.length; column++) {
      const own = layout.shape === 'wide' ? layout.series[column] : series;
      if (layout.shape === 'wide' && isBlank(cells[layout.values[column]])) continue;
      const arrival: Reading = { port: this.pass.site.ports[own.port].id, powerDbm: null };
      const point = layout.shape === 'long' ? layout.points?.[column] : own;
      if (!this.addFrequency(arrival, cells, point?.frequency ?? series.frequency, skip)) return;
      const channel = this.file.channels.of(own.port, arrival.frequencyHz, this.roles.time !== undefined);
      if (!this.stamp(arrival, cells, channel, skip)) return;
      arrival.powerDbm = this.powerAt(column, cells, arrival.port, rowUnit, skip);
      if (this.phaseAt !== undefined && !this.pass.timesOnly)
        addPhase(arrival, cells[this.phaseAt], this.header.columns[this.phaseAt].unit, skip);
      entries.push({ line, channel, arrival });
    }
  }

  private isOwn(series: RowSeries | undefined): boolean {
    const { leftOut } = this.pass.selection;
    return series !== undefined && !ruledOutBy(series) && (leftOut.size === 0 || !leftOut.has(series.id));
  }

  /** Says false when the row names a frequency that can't be read. */
  private addFrequency(reading: Reading, cells: string[], named: Series['frequency'], skip: Skip): boolean {
    const at = this.roles.frequency;
    if (at === undefined && !named) return true;
    const { text, unit } = named ?? { text: cells[at!], unit: this.header.columns[at!].unit };
    if (isBlank(text)) return true;
    reading.frequencyHz = this.file.channels.frequencyOf(text, unit);
    return reading.frequencyHz !== undefined || (skip('bad-frequency', `${quoted(text)} is no frequency`) ?? false);
  }

  /** Adds the time and the sweep's number, or says false. */
  private stamp(arrival: Reading | Row, cells: string[], channel: number, skip: Skip): boolean {
    const { time, sweep, layout } = this.roles;
    if (time) {
      const text = time.textOf(cells);
      // A spreadsheet's merged cell gives the time only in the first row of its sweep.
      if (layout.shape === 'wide' || !isBlank(text)) this.timeText = text;
      arrival.timeMs = this.file.clock.read(this.timeText, time, channel);
      if (arrival.timeMs === undefined)
        return (
          skip('bad-time', `${quoted(text)} in ${quoted(this.header.columns[time.at[0]].text)} is no time`) ?? false
        );
    }
    if (sweep === undefined) return true;
    if (!this.sweepsMerged || !isBlank(cells[sweep])) this.sweepText = cells[sweep];
    if (isBlank(this.sweepText)) return true;
    arrival.sweep = wholeNumberOf(this.sweepText);
    return arrival.sweep !== undefined || (skip('bad-sweep', `${quoted(this.sweepText)} is no whole number`) ?? false);
  }

  private powerAt(column: number, cells: string[], port: string, unit: string | undefined, skip: Skip): number | null {
    const cell = cells[this.roles.layout.values[column]];
    const power = this.powers[column](cell, unit);
    if (typeof power === 'number') return power;
    if (power !== 'empty') skip(power, `${quoted(cell)} at port ${port}`);
    return null;
  }

  private checkPhases(sample: string[][]): void {
    const at = this.phaseAt;
    if (at === undefined) return;
    const { unit } = this.header.columns[at];
    if (unit && !degreesPer(unit)) throw new InputError(`${quoted(unit)} is no unit of phase; use deg or rad`);
    if (unit || !lookLikeRadians(sample.map((cells) => cells[at] ?? ''))) return;
    this.pass.onRemark?.(
      'The phases name no unit and were read as degrees; if they are radians, name the column phase_rad.',
    );
  }
}

function checkPoints({ values, points = [] }: LongLayout, header: Header, phase?: number): void {
  if (phase !== undefined && values.length > 1) {
    const name = quoted(header.columns[phase].text);
    throw new InputError(`${name} is one phase for several frequencies; give each frequency its own row`);
  }
  const columnOfFrequency = new Map<string | undefined, number>();
  points.forEach(({ frequency }, index) => {
    const earlier = columnOfFrequency.get(frequency?.text);
    if (earlier !== undefined) onlyColumn(header, [earlier, values[index]], 'one frequency');
    columnOfFrequency.set(frequency?.text, values[index]);
  });
}

/** As when series with their own times are joined: most rows lack the ports of the row above. */
function isStaggered(rows: string[][], { values }: WideLayout): boolean {
  const shares = (row: string[], at: number): boolean =>
    at > 0 && values.some((column) => !isBlank(row[column]) && !isBlank(rows[at - 1][column]));
  return 2 * rows.filter(shares).length < rows.length - 1;
}

/** As in merged cells, where only a sweep's first row has its number. */
function isGivenOnce(cells: readonly string[]): boolean {
  const given = cells.filter((cell) => !isBlank(cell));
  return !isBlank(cells[0]) && given.every((cell, at) => cell !== given[at - 1]);
}

function wholeNumberOf(cell: string): number | undefined {
  // With three digits after it, either mark parts thousands.
  const value = /^\d+$/.test(cell) ? Number(cell) : quantityOf(cell.replace(/[.,](?=\d{3}\b)/g, ''))?.value;
  return Number.isSafeInteger(value) ? value : undefined;
}

function lookLikeRadians(cells: readonly string[]): boolean {
  const quantities = cells.flatMap((cell) => quantityOf(cell) ?? []);
  return quantities.length > 0 && quantities.every(({ value, unit }) => !unit && Math.abs(value) <= 2 * Math.PI);
}

function addPhase(reading: Reading, cell: string, columnUnit: string, skip: Skip): void {
  if (isBlank(cell)) return;
  const quantity = quantityOf(cell);
  const phaseDeg = quantity ? quantity.value * (degreesPer(quantity.unit || columnUnit || 'deg') ?? NaN) : NaN;
  if (Math.abs(phaseDeg) < 1e9) reading.phaseDeg = phaseDeg;
  else if (reading.powerDbm !== null || !saysNoValue(cell))
    skip('bad-phase', `${quoted(cell)} at port ${reading.port}`);
}

const listed = (names: string[]): string => firstFew(names.map(quoted), 5);

function remarksOn({ header, unused, layout, time }: Roles, first: Series, { site, selection }: Pass): string[] {
  const ignored = unused.map((at) => header.columns[at].text).filter(Boolean);
  const labels = [first, ...(layout.shape === 'wide' ? layout.series.slice(0, 1) : [])].flatMap((one) => one.labels);
  const unmet = Object.keys(site.recording?.where ?? {}).filter((key) =>
    labels.every(({ name }) => keyOfName(name) !== keyOfName(key)),
  );
  return [
    ignored.length > 0 && `Ignored columns: ${listed(ignored)}.`,
    unmet.length > 0 && `The file has no column or tag ${listed(unmet)}, which recording.where names.`,
    ...unstatedColumns(header, site),
    layout.shape === 'wide' && layout.remark,
    selection.remark,
    time?.remark,
  ].filter((remark) => typeof remark === 'string');
}

function portsOf({ series, values }: WideLayout, header: Header, { site, onRemark }: Pass): string[] {
  const columnOfChannel = new Map<string, number>();
  series.forEach(({ port, frequency }, column) => {
    const channel = `${port} ${frequency?.text}`;
    const earlier = columnOfChannel.get(channel);
    if (earlier !== undefined) onlyColumn(header, [earlier, values[column]], 'one port');
    columnOfChannel.set(channel, values[column]);
  });
  const ports = series.map(({ port }) => site.ports[port].id);
  const present = new Set(ports);
  const absent = site.ports.map(({ id }) => id).filter((id) => !present.has(id));
  if (absent.length > 0) onRemark?.(`Ports without a column: ${listed(absent)}.`);
  return ports;
}
