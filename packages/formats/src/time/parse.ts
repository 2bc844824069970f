import { InputError, parseNumber } from '@fringewatch/contracts';
import { readerOfFormat } from './stated-format.ts';
import { instantsOf, isCompact, readWrittenTime, type TimeRules, type WrittenTime } from './written.ts';

const LATEST_MS = Date.UTC(9999, 0);

/** The instant of an epoch number in seconds, milli-, micro- or nanoseconds, told apart by size. */
export function epochMs(value: number): number {
  const size = Math.abs(value);
  const timeMs = size < 1e11 ? value * 1000 : size < 1e14 ? value : size < 1e17 ? value / 1e3 : value / 1e6;
  return Math.round(timeMs);
}

/**
 * Milliseconds since the epoch, from an epoch number or a date and time. Throws an InputError that gives the cause.
 * In the repeated autumn hour the instant nearer to `nearMs` is taken.
 */
export function parseTime(time: string | number, rules: TimeRules = {}, nearMs = -LATEST_MS): number {
  const text = String(time).slice(0, 101);
  const nearest = (written: WrittenTime | null): number => {
    const [earlier = NaN, later = earlier] = written ? instantsOf(written, text, rules) : [];
    return Math.abs(later - nearMs) < Math.abs(earlier - nearMs) ? later : earlier;
  };
  const { timeFormat } = rules;
  const count = typeof time === 'number' ? time : isCompact(text) ? NaN : parseNumber(text);
  const timeMs = timeFormat
    ? nearest(readerOfFormat(timeFormat)(text))
    : Number.isNaN(count)
      ? nearest(readWrittenTime(text))
      : epochMs(count);
  if (Math.abs(timeMs) < LATEST_MS) return timeMs;
  const advice = timeFormat ? ` of the form ${timeFormat}` : '; write it as 2026-01-31T12:00:00Z or as an epoch number';
  throw new InputError(`"${text}" is no time${advice}`);
}
