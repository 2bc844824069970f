import { offsetMsAt } from '@fringewatch/contracts';
import { DateTime } from 'luxon';

const DAY_MS = 86_400_000;
/** Each knows the abbreviations of its own part of the world. */
const ZONE_NAME_LOCALES = ['en-US', 'en-GB', 'en-IE', 'en-IN', 'en-AU', 'en-CA', 'en-ZA', 'en-SG'];

/** Only abbreviations that mean one offset the world over. */
export const ZONE_HOURS = new Map(
  Object.entries({
    ...{ z: 0, ut: 0, utc: 0, gmt: 0, wet: 0, west: 1, cet: 1, cest: 2, mez: 1, mesz: 2, eet: 2, eest: 3, jst: 9 },
    ...{ est: -5, edt: -4, mst: -7, mdt: -6, pst: -8, pdt: -7 },
  }),
);

/** Whether the zone's clocks go by this abbreviation at that instant, as London's go by BST in summer. */
export const isCalled = (abbreviation: string, zone: string, timeMs: number): boolean =>
  ZONE_NAME_LOCALES.some(
    (locale) => DateTime.fromMillis(timeMs, { zone, locale }).offsetNameShort?.toLowerCase() === abbreviation,
  );

/** Luxon asks Intl for every offset, which is slow, so each zone's offsets around the last day are kept. */
const lastDays = new Map<string, { day: number; offsetsMs: number[] }>();

/**
 * The instants at which the zone's clocks showed `wallMs`, earliest first: two in the repeated autumn hour.
 * A time in the skipped spring hour is from a clock that has not been put forward yet.
 */
export function instantsOfWallTime(wallMs: number, timeZone: string): number[] {
  const day = Math.floor(wallMs / DAY_MS);
  let last = lastDays.get(timeZone);
  if (last?.day !== day) {
    const offsetsMs = [...new Set([day - 1, day + 2].map((edge) => offsetMsAt(timeZone, edge * DAY_MS)))];
    lastDays.set(timeZone, (last = { day, offsetsMs }));
  }
  const candidates = last.offsetsMs.map((offsetMs) => wallMs - offsetMs);
  if (candidates.length === 1) return candidates;
  const real = candidates.filter((timeMs) => timeMs + offsetMsAt(timeZone, timeMs) === wallMs);
  return real.length > 0 ? real : [candidates[0]];
}
