import { parseNumber, splitQuantity, withPlainMinus } from './numbers.ts';

const PLAIN_UNITS = ['dBm', 'dBW', 'dBuV', 'dBmV', 'W', 'mW', 'uW', 'nW', 'pW'] as const;
/** Radios report whole numbers of a part of a decibel, and some leave out the sign. */
export const SCALED_UNITS = ['0.1dBm', '0.01dBm', '-dBm', '-0.5dBm', '-0.1dBm'] as const;
/** `linearAmplitude` is a voltage or field strength on any scale, of which 1 is read as 0 dBm. */
export const POWER_UNITS = [...PLAIN_UNITS, ...SCALED_UNITS, 'linearAmplitude'] as const;
/** Grafana puts an SI prefix before dBm too, and so writes 0.97 dBm as 970 mdBm. */
export type PowerUnit = (typeof POWER_UNITS)[number] | 'mdBm' | 'udBm';

const DBM_PER_COUNT = {
  ...{ '0.1dBm': 0.1, '0.01dBm': 0.01, '-dBm': -1, '-0.5dBm': -0.5, '-0.1dBm': -0.1 },
  ...{ mdBm: 1e-3, udBm: 1e-6 },
};
const isScaled = (unit: PowerUnit): unit is keyof typeof DBM_PER_COUNT => unit in DBM_PER_COUNT;

/** Why a reading has no value. */
export type MissingCause = 'empty' | 'no-value' | 'overload' | 'unreadable';

/** Voltage levels are across 50 Ω. */
const DBM_AT_ONE_VOLT = 30 - 10 * Math.log10(50);
const REFERENCE_DBM: Record<(typeof PLAIN_UNITS)[number], number> = {
  dBm: 0,
  dBW: 30,
  dBuV: DBM_AT_ONE_VOLT - 120,
  dBmV: DBM_AT_ONE_VOLT - 60,
  W: 30,
  mW: 0,
  uW: -30,
  nW: -60,
  pW: -90,
};

const UNIT_OF_SPELLING = new Map<string, PowerUnit>([
  ...POWER_UNITS.map((unit): [string, PowerUnit] => [unit.toLowerCase(), unit]),
  // Only ratios matter to the methods, so a scale in dB with any reference will do.
  ...['db', 'dbfs', 'dbc', 'dbhz', 'db-hz', 'dbm/hz', 'dbmw'].map((unit): [string, PowerUnit] => [unit, 'dBm']),
  ['mdbm', 'mdBm'],
  ['mdb', 'mdBm'],
  ['udbm', 'udBm'],
  ['dbuv/m', 'dBuV'],
  ['watt', 'W'],
  ['watts', 'W'],
  ['milliwatt', 'mW'],
  ['milliwatts', 'mW'],
]);

/** No receiver reads beyond this, so such a number is a logger's mark for "none", such as −999. */
export const WIDEST_DBM = 300;
const NO_VALUE =
  /^([+-]?(nan(\(\w*\))?|inf(inity)?|∞|\d\.#\w+)|none|null|nil|na|n\/a|n\.a\.|undefined|unknown|unavailable|missing|err(or)?|#[a-z/0]+[!?]?|-+|\?+)$/i;

export const powerUnitOf = (text: string): PowerUnit | undefined =>
  UNIT_OF_SPELLING.get(
    text
      .toLowerCase()
      .replace(/[µμ]/, 'u')
      .replace(/[\s()]/g, ''),
  );

/** Whether this is how some program or person writes "no value". */
export const saysNoValue = (text: string): boolean => NO_VALUE.test(withPlainMinus(text.trim()));

/** Null for a linear power that is not positive. */
function toDbm(value: number, unit: PowerUnit): number | null {
  if (isScaled(unit)) return toDbm(value / (1 / DBM_PER_COUNT[unit]), 'dBm');
  if (unit === 'linearAmplitude') return toDbm(value * Math.abs(value), 'mW');
  const powerDbm = (unit.startsWith('dB') ? value : 10 * Math.log10(value)) + REFERENCE_DBM[unit];
  return Number.isFinite(powerDbm) ? powerDbm : null;
}

/** A power in dBm, or why there is none. A unit in the text overrides `unit`. */
export function parsePower(reading: string | number, unit: PowerUnit = 'dBm'): number | MissingCause {
  if (typeof reading === 'number') {
    // SCPI's overload is 9.9E37, and its "not a number" 9.91E37.
    if (Math.abs(Math.abs(reading) - 9.9e37) < 1e34) return 'overload';
    const powerDbm = toDbm(reading, unit);
    return powerDbm === null || Math.abs(powerDbm) > WIDEST_DBM ? 'no-value' : powerDbm;
  }
  if (reading.trim() === '') return 'empty';
  if (saysNoValue(reading)) return 'no-value';
  const quantity = splitQuantity(reading);
  if (!quantity) return 'unreadable';
  const value = parseNumber(quantity.digits);
  const ownUnit = quantity.unit ? powerUnitOf(quantity.unit) : unit;
  return ownUnit && !Number.isNaN(value) ? parsePower(value, ownUnit) : 'unreadable';
}
