import { DateTime, type TokenParser } from 'luxon';

export type DateOrder = 'dmy' | 'mdy';

/** The start of the day in UTC under each order, or NaN where the calendar has no such day. Most dates have one meaning. */
export type WrittenDate = Record<DateOrder, number>;

/** In Luxon's tokens, for a date whose parts have single spaces between them. */
const NUMBERED = ['yyyy M d', 'yyyyMMdd', "kkkk 'w'WW c", 'yyyy ooo'];
const NAMED = ['MMM', 'MMMM', 'LLL'].flatMap((month) => [`d ${month} yy`, `${month} d yy`, `yyyy ${month} d`]);
const MONTH_LOCALES = ['en-US', 'en-GB', 'de', 'de-AT', 'fr', 'es', 'it', 'nl', 'pt'];
const SHAPE = /^(\d{8}|\d{4} \d{3}|(\d+|\p{L}+) (w?\d+|\p{L}+) (\d\d?|\d{4}))$/u;

const parsers = new Map<string, TokenParser>();

function midnightMs(text: string, format: string, locale = 'en-US'): number {
  const key = `${locale} ${format}`;
  if (!parsers.has(key)) parsers.set(key, DateTime.buildFormatParser(format, { locale }));
  return DateTime.fromFormatParser(text, parsers.get(key)!, { zone: 'utc', locale }).toMillis();
}

function dateOf(text: string): WrittenDate | null {
  // Excel's German for March is not Luxon's.
  const parts = text
    .replace(/[\s,./_年月日-]+/g, ' ')
    .trim()
    .replace('mrz', 'mär');
  if (!SHAPE.test(parts)) return null;
  if (/^\d\d? \d\d? (\d\d|\d{4})$/.test(parts)) {
    // 26-03-04 is as likely to start with the year as to end with it.
    if (text.includes('-') && !/\d{4}/.test(parts)) return null;
    const [dmy, mdy] = [midnightMs(parts, 'd M yy'), midnightMs(parts, 'M d yy')];
    // Nobody writes the month first with dots.
    return { dmy, mdy: /\d\. ?\d+\./.test(text) && !Number.isNaN(dmy) ? dmy : mdy };
  }
  const isNamed = /\p{L}{3}/u.test(parts);
  for (const locale of isNamed ? MONTH_LOCALES : MONTH_LOCALES.slice(0, 1)) {
    for (const format of isNamed ? NAMED : NUMBERED) {
      const dayMs = midnightMs(parts, format, locale);
      if (!Number.isNaN(dayMs)) return { dmy: dayMs, mdy: dayMs };
    }
  }
  return /^\d{4} \d\d? \d\d?$/.test(parts) ? { dmy: NaN, mdy: NaN } : null;
}

let last: { text?: string; date: WrittenDate | null } = { date: null };

/** Null when the text, which is in lower case, has the form of no date. Most calls are for the day of the call before. */
export function readDate(text: string): WrittenDate | null {
  if (text !== last.text) last = { text, date: dateOf(text) };
  return last.date;
}

/** The one order that this date can have, if it has only one. */
export const dateOrderOf = ({ dmy, mdy }: WrittenDate): DateOrder | undefined =>
  Number.isNaN(dmy) === Number.isNaN(mdy) ? undefined : Number.isNaN(dmy) ? 'mdy' : 'dmy';

/** Whether it matters which of day and month comes first. */
export const dependsOnOrder = ({ dmy, mdy }: WrittenDate): boolean => !Object.is(dmy, mdy);
