import { DateTime, FixedOffsetZone } from 'luxon';
import type { WrittenTime } from './written.ts';

const DAY_MS = 86_400_000;
const OPTIONS = { zone: 'utc', setZone: true, locale: 'en-US' };

/** What reads times of one format, in Luxon's tokens. It gives null for a text that doesn't fit. */
export type TimeReader = (text: string) => WrittenTime | null;

const readers = new Map<string, TimeReader>();

export function readerOfFormat(format: string): TimeReader {
  if (!readers.has(format)) readers.set(format, newReader(format));
  return readers.get(format)!;
}

function newReader(format: string): TimeReader {
  const parser = DateTime.buildFormatParser(format, { locale: OPTIONS.locale });
  const tokens = format.replace(/'[^']*'/g, '');
  // Luxon would take a missing year or day from the clock, and a recording would then read differently each day.
  const [hasYear, hasDay, hasZone] = [/[ykDfF]/, /[doWDfF]/, /[zZ]/].map((token) => token.test(tokens));
  return (text) => {
    const time = DateTime.fromFormatParser(text.trim().replace(/\s+/g, ' '), parser, OPTIONS);
    if (!time.isValid) return null;
    const wall = time.setZone(FixedOffsetZone.utcInstance, { keepLocalTime: true });
    const wallMs = (hasYear ? wall : wall.set({ year: 1972 })).toMillis();
    const dayMs = DAY_MS * Math.floor(wallMs / DAY_MS);
    return {
      date: hasDay ? { dmy: dayMs, mdy: dayMs } : null,
      sinceMidnightMs: wallMs - dayMs,
      ...(hasZone && { offsetMinutes: time.offset }),
    };
  };
}
