import { InputError } from '@fringewatch/contracts';
import { type DateOrder, dateOrderOf, dependsOnOrder, readDate, type WrittenDate } from './dates.ts';
import { instantsOfWallTime, isCalled, ZONE_HOURS } from './zones.ts';

/** How to read times that don't say. */
export interface TimeRules {
  /** UTC when absent. */
  timeZone?: string;
  dateOrder?: DateOrder;
  /** In Luxon's tokens, in place of the forms that are recognised. */
  timeFormat?: string;
}

/** A date and time as written, before any rule is applied. */
export interface WrittenTime {
  /** Null for a time of day alone. */
  date: WrittenDate | null;
  sinceMidnightMs: number;
  offsetMinutes?: number;
  /** An abbreviation such as BST, which has a meaning only within a known zone. */
  zoneName?: string;
}

/** The time of day and its zone. The date may stand on both sides of them, as `date` prints it. */
const CLOCK =
  /(?<![\d:+])(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,:](\d+))?)?(?:\s*([ap])\.?m\.?)?\s*(?:([a-z]{1,4})(?![a-z]))?\s*(?:([+-])(\d\d?)(?::?(\d\d))?)?(?:\s*(?:\(.*\)|\[.*\]|[a-z]{3,4}$))?/;
const COMPACT = /^((?:19|20)\d\d)-?(\d\d)-?(\d\d)[t_ -]?(\d\d)[.-]?(\d\d)[.-]?(\d\d)(?=$|[.,z+-])/;
const WEEKDAY = /^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+/;

/** Whether these digits are a date and time, as 20260131120000 is. */
export const isCompact = (text: string): boolean => COMPACT.test(text);

/** Null when the text is no date or time that we know. */
export function readWrittenTime(text: string): WrittenTime | null {
  if (text.length > 100) return null;
  const plain = text
    .trim()
    .toLowerCase()
    .replace(/\s+/g, ' ')
    .replace(WEEKDAY, '')
    .replace(COMPACT, '$1-$2-$3 $4:$5:$6');
  const clock = CLOCK.exec(plain);
  const dateText = (clock ? plain.replace(clock[0], ' ') : plain).replace(
    /(?<=\d)(t|st|nd|rd|th)\b|\b(at|of|de)\b/g,
    '',
  );
  const date = dateText.trim() ? readDate(dateText) : null;
  if (!date && (dateText.trim() || !clock)) return null;
  if (!clock) return { date, sinceMidnightMs: 0 };

  const [, hours, minutes, seconds = '0', fraction = '0', half, zone, sign, zoneHours, zoneMinutes = '0'] = clock;
  if (+hours > (half ? 12 : 24) || +minutes > 59 || +seconds > 60) return null;
  const hour = half ? (+hours % 12) + (half === 'p' ? 12 : 0) : +hours;
  const sinceMidnightMs = Math.round(((hour * 60 + +minutes) * 60 + Number(`${seconds}.${fraction}`)) * 1000);
  if (sign) return { date, sinceMidnightMs, offsetMinutes: Number(`${sign}1`) * (60 * +zoneHours + +zoneMinutes) };
  if (!zone) return { date, sinceMidnightMs };
  const offsetHours = ZONE_HOURS.get(zone);
  if (offsetHours === undefined && (!date || zone.length < 3)) return null;
  return offsetHours === undefined
    ? { date, sinceMidnightMs, zoneName: zone }
    : { date, sinceMidnightMs, offsetMinutes: 60 * offsetHours };
}

/**
 * The instants that a written time may mean, earliest first. There are none where it names a zone that is not the
 * site's. Throws an InputError when its date is in doubt.
 */
export function instantsOf(written: WrittenTime, text: string, { timeZone, dateOrder }: TimeRules): number[] {
  const { date, sinceMidnightMs, offsetMinutes, zoneName } = written;
  if (!date) throw new InputError(`"${text}" has no date`);
  const order = dateOrder ?? dateOrderOf(date);
  if (!order && dependsOnOrder(date)) {
    throw new InputError(
      `in "${text}", does the day or the month come first? Say so in the site file: "dateOrder: dmy" or "dateOrder: mdy"`,
    );
  }
  const wallMs = date[order ?? 'dmy'] + sinceMidnightMs;
  if (Number.isNaN(wallMs)) {
    const how = dependsOnOrder(date) ? ` with the ${order === 'dmy' ? 'day' : 'month'} first` : '';
    throw new InputError(`"${text}" is no date${how}`);
  }
  if (offsetMinutes !== undefined) return [wallMs - offsetMinutes * 60_000];
  if (!timeZone) return zoneName ? [] : [wallMs];
  return instantsOfWallTime(wallMs, timeZone).filter((timeMs) => !zoneName || isCalled(zoneName, timeZone, timeMs));
}
