// Whether a column of bare numbers is surely a count of seconds, or a Unix time.
import { InputError, quoted } from '@fringewatch/contracts';
import { epochMs } from '../time/parse.ts';

/** Unix times between these are believed. Clocks that were never set start in 2000, if not in 1970. */
const CREDIBLE_MS = [Date.UTC(1990, 0), Date.UTC(2200, 0)];
/** Eleven days in seconds, but only a second in microseconds. */
const LONGEST_UPTIME = 1e6;
/** Sweeps further apart than this, in seconds, are believed only at whole minutes, as a scheduler would start them. */
const LONGEST_ODD_STEP = { uptime: 99, unix: 7200 };
const LONGEST_UPTIME_STEP = 3600;

const [HOURS, SIXTY] = ['([01]\\d|2[0-3])', '[0-5]\\d'];
/** A spreadsheet takes the leading zero off 093000. */
const CLOCK_DIGITS = new RegExp(`^(${HOURS}${SIXTY}|(${HOURS}|[1-9])${SIXTY}${SIXTY}([.,]\\d+)?)$`);
/** As a Unix time, yymmddhhmm would be after 2039. */
const DATE_DIGITS = new RegExp(`^(2[2-9]|[3-9]\\d)(0[1-9]|1[0-2])[0-3]\\d${HOURS}${SIXTY}$`);

export interface Counts {
  /** The column's name, as written. */
  name: string;
  cells: string[];
  values: number[];
  /** The usual rise from one of a port's rows to its next, if there are enough rows to tell. */
  step?: number;
  /** Another column, which is named as a date and is not used. */
  dateName?: string;
}

/** Throws an InputError, which names the keys that settle it, when the numbers may as well be something else. */
export function checkCounts({ name, cells, values, step = 0, dateName }: Counts): void {
  if (values.length === 0) return;
  const isUnix = values.some((value) => epochMs(value) > CREDIBLE_MS[0] && epochMs(value) < CREDIBLE_MS[1]);
  const example = `${quoted(cells[0])} in ${quoted(name)}`;
  const isClock = cells.every((cell) => CLOCK_DIGITS.test(cell) || DATE_DIGITS.test(cell));
  const isOdd = (longest: number): boolean => step > longest && Math.abs(step - 60 * Math.round(step / 60)) > 2;
  const isDoubtful = isUnix
    ? values[0] < 1e11 && isOdd(LONGEST_ODD_STEP.unix)
    : dateName !== undefined ||
      values.some((value) => Math.abs(value) >= LONGEST_UPTIME) ||
      step > LONGEST_UPTIME_STEP ||
      isOdd(LONGEST_ODD_STEP.uptime);
  if (!isClock && !isDoubtful) return;
  const beside = dateName === undefined ? '' : `, beside ${quoted(dateName)},`;
  throw new InputError(
    `${example}${beside} may be seconds, a count in a smaller unit, or the digits of a clock. Say which in the site file: ` +
      'recording.timeUnit (s, ms, us or ns), or recording.timeFormat (such as HHmmss.u or yyMMdd HHmm)',
  );
}

/** The median change from each value to the next of its series. Undefined where the rows are too few, or in no order. */
export function usualStep(values: readonly (readonly [series: string, value: number])[]): number | undefined {
  const latest = new Map<string, number>();
  const steps = values.flatMap(([series, value]) => {
    const step = value - (latest.get(series) ?? value);
    latest.set(series, value);
    return step === 0 ? [] : step;
  });
  const rises = steps.filter((step) => step > 0).length;
  if (steps.length < 2 || Math.max(rises, steps.length - rises) < 0.75 * steps.length) return undefined;
  return steps.map(Math.abs).sort((a, b) => a - b)[(steps.length - 1) >> 1];
}
