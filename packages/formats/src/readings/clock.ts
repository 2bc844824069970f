import { EARLIEST_CREDIBLE_MS } from '@fringewatch/contracts';
import { instantsOf, readWrittenTime, type TimeRules } from '../time/written.ts';
import { instantsOfWallTime } from '../time/zones.ts';
import { plainCell } from '../table/cells.ts';
import type { TimeColumn } from './time-column.ts';

export interface ClockRules extends TimeRules {
  newestFirst?: boolean;
}

/** The instants that a cell may mean. A time of day alone has one, on the first day of 1970. */
interface Meaning {
  instants: number[];
  dated: boolean;
}

/** A port's latest time, and how long after its previous one that was. */
interface Step {
  timeMs: number;
  stepMs: number;
}

const HOUR_MS = 3_600_000;
const DAY_MS = 24 * HOUR_MS;
/** Readings may be logged this far out of order. */
export const JITTER_MS = 60_000;
const AROUND_SECONDS = /^(.*\d:\d\d):([0-5]\d(?:\.\d+)?)(?![\d,:])(.*)$/;

/** A count that falls from the last such share of its range to the first has wrapped. Any other fall is a restart. */
const WRAP_SHARE = 1 / 8;

/** The time of a counter that wraps, given the time of its last reading. */
function unwrapped(countMs: number, lastMs: number, wrapMs: number): number {
  // A clock that is set, and then loses its time, has not wrapped.
  if (lastMs >= EARLIEST_CREDIBLE_MS) return countMs;
  const turns = Math.round((lastMs - countMs) / wrapMs);
  const nearestMs = Math.round(countMs + turns * wrapMs);
  if (Math.abs(nearestMs - lastMs) < WRAP_SHARE * wrapMs) return nearestMs;
  const sameTurnMs = Math.round(countMs + Math.max(0, Math.floor(lastMs / wrapMs)) * wrapMs);
  return sameTurnMs >= lastMs ? sameTurnMs : countMs;
}

/** Turns a file's times into instants, following each port through midnight and the repeated autumn hour. */
export class Clock {
  /** What had to be assumed so far. */
  readonly assumed = { utc: false, date: false };
  private readonly series: (Step | undefined)[] = [];
  private cell: { text?: string; meaning?: Meaning } = {};
  /** Most cells differ from the one before only in their seconds. */
  private minute: { before?: string; after?: string; meaning?: Meaning } = {};

  constructor(private readonly rules: ClockRules) {}

  /** Undefined when the text is no time. Throws an InputError when it could mean several. */
  read(text: string, column: TimeColumn, channel: number): number | undefined {
    if (text !== this.cell.text) this.cell = { text, meaning: this.meaningOf(plainCell(text), column) };
    const { meaning } = this.cell;
    if (!meaning) return undefined;
    const own = this.series[channel];
    let timeMs = meaning.dated && meaning.instants.length === 1 ? meaning.instants[0] : this.choose(meaning, own);
    if (column.wrapMs && own && timeMs < column.wrapMs) timeMs = unwrapped(timeMs, own.timeMs, column.wrapMs);
    this.series[channel] = { timeMs, stepMs: Math.abs(timeMs - (own?.timeMs ?? timeMs)) };
    return timeMs;
  }

  private choose({ instants, dated }: Meaning, own: Step | undefined): number {
    const direction = this.rules.newestFirst ? -1 : 1;
    const [sooner, later] = direction > 0 ? instants : instants.toReversed();
    if (!own) return sooner;
    // A time of day that is over two hours behind is of the next day.
    if (!dated) return sooner + DAY_MS * Math.round((own.timeMs + direction * 10 * HOUR_MS - sooner) / DAY_MS);
    const hourly = sooner === own.timeMs && own.stepMs >= HOUR_MS / 2;
    return hourly || direction * (sooner - own.timeMs) < -JITTER_MS ? later : sooner;
  }

  private meaningOf(text: string, column: TimeColumn): Meaning | undefined {
    const parts = column.read === readWrittenTime ? AROUND_SECONDS.exec(text) : null;
    if (!parts) {
      const number = column.numberOf(text);
      if (!number) return this.written(text, text, column);
      const { timeZone } = this.rules;
      this.assumed.utc ||= number.local && !timeZone;
      return {
        dated: true,
        instants: number.local && timeZone ? instantsOfWallTime(number.timeMs, timeZone) : [number.timeMs],
      };
    }
    const [, before, seconds, after] = parts;
    if (before !== this.minute.before || after !== this.minute.after) {
      this.minute = { before, after, meaning: this.written(`${before}:00${after}`, text, column) };
    }
    const { meaning } = this.minute;
    const sinceMs = Math.round(1000 * Number(seconds));
    return meaning && { dated: meaning.dated, instants: meaning.instants.map((timeMs) => timeMs + sinceMs) };
  }

  private written(text: string, shown: string, column: TimeColumn): Meaning | undefined {
    const written = column.read(text);
    if (!written) return undefined;
    written.offsetMinutes ??= column.offsetMinutes;
    this.assumed.date ||= !written.date;
    if (!written.date) return { dated: false, instants: [written.sinceMidnightMs] };
    this.assumed.utc ||= written.offsetMinutes === undefined && !this.rules.timeZone;
    const instants = instantsOf(written, shown, this.rules);
    return instants.length > 0 ? { dated: true, instants } : undefined;
  }
}
