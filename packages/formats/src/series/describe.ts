// What the labels of a series say about it: whether it holds power, in which unit, and at which frequency.
import { powerUnitOf } from '@fringewatch/contracts';
import { plainCell } from '../table/cells.ts';
import { columnOf, FREQUENCY_NAMES, isDetectorUnit, isUnit, keyOfName } from '../table/columns.ts';
import { folded } from '../table/port-names.ts';
import { FREQUENCY_IN_NAME, type NamedSite, PORT_MARK, type SeriesName, splitTags, wordsOf } from './names.ts';

/** A column's cell, or a tag. */
export interface Label {
  /** As written. */
  name: string;
  key: string;
  value: string;
  /** Two series of a port that differ in this label can't both be the port's power. */
  identifies: boolean;
}

/** How surely a series holds power, from least to most. */
export const HOLDS = { other: 0, doubtful: 1, unsaid: 2, power: 3, dbm: 4 } as const;
type Holds = (typeof HOLDS)[keyof typeof HOLDS];

export interface Series extends Pick<SeriesName, 'port' | 'exact'> {
  labels: Label[];
  holds: Holds;
  /** The label that `holds` was read from. */
  saidBy?: Label;
  unit?: string;
  frequency?: { text: string; unit: string };
  /** The label for which the site's `recording.where` leaves it out. */
  unwanted?: Label;
}

/** The key of the label that holds what is left of the name. */
export const NAME_KEY = '{name}';
export const SITE_KEYS = /^site(id|name)?$/;
/** Labels that say what is measured, the most telling first. */
const QUANTITY_KEYS = [
  /^(field|fieldname|quantity|parameter|param|variable|measurand|metric|metricname|deviceclass)$/,
  /^(\{name\}|series|seriesname|entity|entityid|statisticid|topic|target|item|tags?|labels)$/,
  /^(measurement|measure|unitofmeasurement)$/,
];
/** These may as well hold a remark, so only a cell of one word is believed. */
const LOOSE_QUANTITY_KEYS = /^(name|type|kind|key|property|attribute|datatype)$/;
/** Labels that say which transmitter was heard. */
export const SENDER_KEYS =
  /^((transmitter|beacon|sender|tx|src|source|peer)(id|mac|addr|address|call)|(mac|ble|bd)(addr|address)|transmitter|beacon|sender|mac|b?ssid|call(sign)?|dev(eui|addr)|icao|mmsi|prn|pci)$/;
const POLARISATION_KEYS = /^(polari[sz]ation|pol)$/;

const POWER_WORDS =
  /^(power|pwr|level|lvl|rssi|rsl|rsrp|prx|signal|amplitude|magnitude|detector|rxpower|rxlevel|signalstrength)$/;
const OTHER_WORDS = new RegExp(
  `^(${[
    'noise|nf|snr|sinr|cnr|ber|quality|linkquality|lqi|phase|doppler|swr|vswr|tx|txpower|gain|frequency|freq',
    'fault|alarm|flag|status|error|valid|online|count|samples|seq|uptime|time|timestamp|age|limit|threshold',
    'residual|fitted|offset|sigma|std|stdev|stddev|variance|spread',
    'temp|temperature|humidity|pressure|battery|batt|vbat|vcc|supply',
  ].join('|')})$`,
);
/** A node reports the strength of its own link too, which is the signal only if nothing else is. */
const LINK_WORDS = /^(wifi|wlan|ble|bluetooth|zigbee)$/;
const OTHER_UNITS = /^(°[cf]?|deg[cf]|%|[kmg]?hz|h?pa|m?a|lx|ppm)$/i;

export const isQuantityKey = (key: string): boolean =>
  LOOSE_QUANTITY_KEYS.test(key) || QUANTITY_KEYS.some((keys) => keys.test(key));

/** Whether a column of this name tells series apart, whatever the file's rows show. */
export const isIdentityKey = (key: string): boolean =>
  [SITE_KEYS, SENDER_KEYS, POLARISATION_KEYS, ...QUANTITY_KEYS].some((keys) => keys.test(key));

const isPowerOrVolts = (unit: string): boolean => powerUnitOf(unit) !== undefined || isDetectorUnit(unit);

export const isOtherUnit = (unit: string): boolean => !isPowerOrVolts(unit) && (isUnit(unit) || OTHER_UNITS.test(unit));

/** What a text such as `power_mw`, `fault` or `{port} (°C)` says. */
export function quantityIn(text: string): Pick<Series, 'holds' | 'unit'> {
  const written = isUnit(text) || OTHER_UNITS.test(text) ? text : columnOf(text).unit;
  const words = wordsOf(text.replaceAll(PORT_MARK, ' ').replace(/(?<=\p{Ll}{2})(?=\p{Lu}\p{Ll})/gu, ' '));
  const stated = written.includes(PORT_MARK) ? '' : written;
  if (words.some((word) => OTHER_WORDS.test(word))) return { holds: HOLDS.other };
  // A single letter in mid-name is seldom a unit.
  const unit = isPowerOrVolts(stated)
    ? stated
    : words.find((word) => word.length > 1 && isPowerOrVolts(word) && !/^(raw|adc|db)$/.test(word));
  if (words.some((word) => LINK_WORDS.test(word))) return { holds: HOLDS.doubtful, unit };
  if (unit) return { holds: /^dbm$/i.test(unit) ? HOLDS.dbm : HOLDS.power, unit };
  // The end of a name such as `mast_m` or `rssi_min` is no unit.
  const bracketed = /[)\]]$/.test(text);
  if (isOtherUnit(stated) && (bracketed || /^(deg|rad|°|%)/i.test(stated))) return { holds: HOLDS.other };
  if (words.some((word) => POWER_WORDS.test(word))) return { holds: HOLDS.power };
  return { holds: stated && bracketed ? HOLDS.doubtful : HOLDS.unsaid };
}

/** `column` is the name of the column that the series' name is in, and `cells` are its row's other labels. */
export function describeSeries(name: SeriesName, column: string, cells: Label[], site: NamedSite): Series {
  const series: Series = { port: name.port, exact: name.exact, labels: [], holds: HOLDS.unsaid };
  for (const cell of [{ name: column, key: NAME_KEY, value: name.pattern, identifies: true }, ...cells]) {
    const { rest, tags } = splitTags(plainCell(cell.value));
    const [frequency] = cell.key === NAME_KEY ? (FREQUENCY_IN_NAME.exec(rest) ?? []) : [];
    if (frequency) series.frequency = { text: frequency.replace('_', ' '), unit: '' };
    series.labels.push({ ...cell, value: frequency ? rest.replace(frequency, '') : rest });
    for (const [tag, value] of tags) {
      const { name: key, unit } = columnOf(tag);
      if (FREQUENCY_NAMES.test(key)) series.frequency = { text: value, unit };
      // Prometheus keeps a metric's name in a tag.
      else
        series.labels.push({ name: tag, key: tag === '__name__' ? 'metric' : keyOfName(tag), value, identifies: true });
    }
  }

  // A column that proved to tell series apart is believed likewise, where its cell is one word and perhaps a unit.
  const isLoose = ({ key, value, identifies }: Label): boolean =>
    LOOSE_QUANTITY_KEYS.test(key)
      ? !/\s/.test(value)
      : identifies &&
        !isIdentityKey(key) &&
        /^\p{L}{3,}$/u.test(columnOf(value).label) &&
        cells.some((cell) => cell.key === key);
  const telling = QUANTITY_KEYS.flatMap((keys) => series.labels.filter(({ key }) => keys.test(key)));
  for (const label of [...telling, ...series.labels.filter(isLoose)]) {
    const { holds, unit } = quantityIn(label.value);
    series.unit ??= unit;
    if (series.holds === HOLDS.unsaid && holds !== HOLDS.unsaid) [series.holds, series.saidBy] = [holds, label];
  }

  let isChosen = name.exact && name.pattern !== PORT_MARK && series.saidBy?.key === NAME_KEY;
  for (const [written, values] of Object.entries(site.recording?.where ?? {})) {
    for (const label of series.labels.filter((one) => keyOfName(one.name) === keyOfName(written))) {
      if (!values.some((value) => folded(value) === folded(label.value))) series.unwanted = label;
      isChosen ||= isQuantityKey(label.key) || label === series.saidBy;
      label.identifies = false;
    }
  }
  if (isChosen && series.holds === HOLDS.other) series.holds = HOLDS.unsaid;
  return series;
}
