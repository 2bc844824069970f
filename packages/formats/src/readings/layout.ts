import { powerUnitOf, quoted } from '@fringewatch/contracts';
import { type Choice, chooseSeries } from '../series/choose.ts';
import { describeSeries, HOLDS, quantityIn, type Series } from '../series/describe.ts';
import { FREQUENCY_IN_NAME, type NamedSite, PORT_MARK, SeriesNames } from '../series/names.ts';
import { type Column, columnsNamed, columnStated, PORT_NAMES } from '../table/columns.ts';
import type { TableKind } from '../table/header.ts';

const POWER_NAMES = [
  /^power$/,
  /^(rx|received|measured|rf|port|signal)?(power|pwr|level|lvl|powerlevel)$/,
  /^(rssi|rsl|prx|signal|signalstrength|amplitude|magnitude|mag|reading|value|voltage|volts|counts?|adc|raw|p)$/,
];
/** What a query or a history calls its one value. */
const VALUE_NAMES = [/^(state|val|payload)$/, /^(mean|avg|average|median|last|first)(value)?$/];
export const TIME_NAMES = [
  /^time$/,
  /^(utc|gmt|local|unix|epoch|iso)?(timestamp|datetime|dateandtime|datetimestamp|time)(utc|gmt|local|unix|epoch|iso)?$/,
  /^(t|ts|epoch|unix|utc|elapsed|elapsedtime|uptime|millis|micros|seconds|zeit|uhrzeit|heure|hora|xvalue|datenum|mjd|jd)$/,
  /^(last(changed|updated|reported)|(created|recorded|received|measured)at|clock)(ts)?$/,
];
export const DATE_NAMES = /^(date|day|datum|fecha)(utc|local)?$/;
export const SWEEP_NAMES = [/^sweep(id|no|nr|number|index|count)?$/, /^(scan|frame)(id|no|nr|number|index)?$/];
export const PHASE_NAMES = /^(phase|phaseangle)$/;
export const UNIT_NAMES = /^(power)?units?$|^unitofmeasurement$/;
/** Columns that may hold a port's name, the likeliest first. */
export const SERIES_NAMES = [
  ...PORT_NAMES.slice(0, -2),
  /^(series|seriesname|entity|entityid|statisticid|tags?|labels|topic|target|metric|item)$/,
  ...PORT_NAMES.slice(-2),
];
const ROLE_NAMES = [...TIME_NAMES, DATE_NAMES, ...SWEEP_NAMES];
/** No column is named by a date or an epoch number, so a line with one is a row. */
const INSTANT = /^(\d{4}-\d\d-\d\d[T ]\d\d:\d\d[\d:.,Z+-]*|\d{10,})$/i;

type TracePoint = Pick<Series, 'frequency' | 'unit'>;

/** A row is of one port. Where several columns could be the power, all are listed. */
export interface LongLayout {
  shape: 'long';
  values: number[];
  /** Where a row is a trace, what the name of each of `values` says. */
  points?: TracePoint[];
}

/** A row holds several ports. `series` describes each of `values`. */
export interface WideLayout extends Pick<Choice, 'refusal' | 'remark'> {
  shape: 'wide';
  series: Series[];
  values: number[];
}

export interface ReadingsTable extends TableKind {
  layoutOf(columns: readonly Column[]): LongLayout | WideLayout | null;
  names: SeriesNames;
}

function powerColumns(columns: readonly Column[], stated?: string): number[] {
  const having = (holds: (column: Column) => unknown): number[] =>
    [...columns.keys()].filter((at) => holds(columns[at]));
  const said = ({ text }: Column): number => quantityIn(text).holds;
  const ways = [
    () => columnStated(columns, stated),
    () => columnsNamed(columns, ...POWER_NAMES),
    () => having((column) => powerUnitOf(column.unit) && said(column) !== HOLDS.other),
    () => having((column) => !/\s.*\s/.test(column.text) && said(column) >= HOLDS.power),
    () => columnsNamed(columns, ...VALUE_NAMES),
  ];
  const found = ways.reduce((first: number[], way) => (first.length > 0 ? first : way()), []);
  // A logger may give one power in several units.
  const inDbm = found.filter((index) => powerUnitOf(columns[index].unit) === 'dBm');
  return inDbm.length > 0 ? inDbm : found;
}

/** A column such as `433.9 MHz` or `power_433.9MHz (dBm)`. */
function tracePointOf({ text }: Column): TracePoint | undefined {
  const [frequency] = FREQUENCY_IN_NAME.exec(text) ?? [];
  if (!frequency) return undefined;
  const rest = text.replace(frequency, '').replace(/^[\s_@]+|[\s_@]+$/g, '');
  const { holds, unit } = quantityIn(rest);
  return !rest || holds >= HOLDS.power
    ? { frequency: { text: frequency.replace('_', ' '), unit: '' }, unit }
    : undefined;
}

export function readingsTable(site: NamedSite): ReadingsTable {
  const names = new SeriesNames(site);
  const { recording = {} } = site;

  function seriesOf({ text, label, name, unit }: Column, at: number, columns: readonly Column[]): Series | undefined {
    const hasRole = ROLE_NAMES.some((role) => role.test(name));
    // Where a port is called "time", the first of two such columns is the time.
    if (hasRole && columns.some((other, index) => index > at && other.text === text)) return undefined;
    const port = names.exactPort(text) === undefined ? names.exactPort(label) : undefined;
    const found = port === undefined ? names.find(text) : { port, pattern: `${PORT_MARK} (${unit})`, exact: true };
    if (!found || (hasRole && !found.exact)) return undefined;
    const series = describeSeries(found, '', [], site);
    // `a0_deg` is no power, though the site file did not choose it.
    return port !== undefined && quantityIn(found.pattern).holds === HOLDS.other ? undefined : series;
  }

  function wideLayout(columns: readonly Column[]): WideLayout | null {
    const all = columns.map(seriesOf);
    const found = all.filter((series) => series !== undefined);
    if (new Set(found.map(({ port }) => port)).size < 2) return null;
    const { leftOut, refusal, remark } = chooseSeries(found, site);
    const values = [...all.keys()].filter((at) => all[at] && (refusal || !leftOut.has(all[at])));
    return { shape: 'wide', values, series: values.map((at) => all[at]!), refusal, remark };
  }

  function longLayout(columns: readonly Column[]): LongLayout | null {
    if (columns.some(({ text }) => INSTANT.test(text))) return null;
    const powers = powerColumns(columns, recording.power);
    const points = columns.map(tracePointOf);
    const trace = [...columns.keys()].filter((at) => points[at] && (!recording.power || powers.includes(at)));
    const isTrace = trace.length > 0 && powers.every((at) => points[at]);
    const values = isTrace ? trace : powers;
    const hasPort =
      [...columnStated(columns, recording.port), ...columnsNamed(columns, ...SERIES_NAMES)].length > 0 ||
      // Whatever else stands beside a time and a power may prove to hold the ports.
      (columns.length > 2 && columnsNamed(columns, ...TIME_NAMES).length > 0);
    if (!hasPort || values.length === 0) return null;
    return { shape: 'long', values, points: isTrace ? values.map((at) => points[at]!) : undefined };
  }

  const layoutOf: ReadingsTable['layoutOf'] = (columns) => {
    const [wide, long] = [wideLayout(columns), longLayout(columns)];
    // Ports may be called "time" and "port" too.
    const isPlainLong =
      long &&
      columns.length <= 6 &&
      ['port', 'power_dbm'].every((text) => columns.some((column) => column.text === text));
    return isPlainLong ? long : (wide ?? long);
  };

  const examples = site.ports.slice(0, 2).map(({ id }) => quoted(id));
  return {
    names,
    layoutOf,
    expected: `a header such as time,port,power_dbm, or one with a column for each of the site's ports (${examples.join(', ')}, …), or the columns that the site file's "recording" names`,
    recognise(columns) {
      const layout = layoutOf(columns);
      if (!layout) return null;
      const roles = [TIME_NAMES, SWEEP_NAMES, [DATE_NAMES], [PHASE_NAMES], layout.shape === 'long' ? SERIES_NAMES : []];
      const others = roles.filter((role) => columnsNamed(columns, ...role).length > 0);
      return { values: layout.values, known: (layout.shape === 'long' ? 1 : layout.values.length) + others.length };
    },
  };
}
