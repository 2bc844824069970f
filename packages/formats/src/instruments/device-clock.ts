import { messageOf, type Reading, quoted } from '@fringewatch/contracts';
import { parseTime } from '../time/parse.ts';
import type { TimeRules } from '../time/written.ts';
import type { Drop } from './drop.ts';

/** Clocks that were never set start from 1970 or 2000. */
const EARLIEST_MS = Date.UTC(2001, 0);
const LEAD_ALLOWED_MS = 60_000;

/** The instant that a device means, or undefined when its clock is plainly wrong. An old time is a backlog. */
export function deviceTime(
  text: string,
  rules: TimeRules,
  { nowMs, nearMs = nowMs }: { nowMs: number; nearMs?: number },
  drop: Drop,
): number | undefined {
  try {
    const timeMs = parseTime(text, rules, nearMs);
    if (timeMs < EARLIEST_MS) drop('clock-unset', `the device's time is ${quoted(text)}, so its clock is not set`);
    else if (timeMs <= nowMs + LEAD_ALLOWED_MS) return timeMs;
    else drop('clock-ahead', `the device's time ${quoted(text)} is in the future; check its clock, and timeZone`);
  } catch (error) {
    drop('bad-time', messageOf(error));
  }
  return undefined;
}

/** Times of arrival. Windowing takes a port's second reading with the same time for a repeat, so none is given one. */
export class ArrivalClock {
  private lastMs = -Infinity;
  private readonly channelsThen = new Set<string>();

  stamp(readings: readonly Pick<Reading, 'port' | 'frequencyHz'>[], nowMs: number): number {
    const channels = readings.map(({ port, frequencyHz }) => `${port}\n${frequencyHz}`);
    const caughtUp = nowMs > this.lastMs || nowMs < this.lastMs - LEAD_ALLOWED_MS;
    if (caughtUp || channels.some((channel) => this.channelsThen.has(channel))) {
      this.lastMs = caughtUp ? nowMs : this.lastMs + 1;
      this.channelsThen.clear();
    }
    for (const channel of channels) this.channelsThen.add(channel);
    return this.lastMs;
  }
}
