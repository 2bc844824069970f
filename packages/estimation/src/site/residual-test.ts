// Have the readings left the model? Page's CUSUM test for a rise in the variance of the sweeps' residuals, with one sum
// for a large rise and one for a slight.
import { ALARM_LEVEL, VARIANCE_RISES } from './constants.ts';

export interface Cusum {
  sum: number;
  /** The sweep at which it last left zero, which is the likeliest time of the change. */
  from: number;
}

export const freshCusums = (): Cusum[] => VARIANCE_RISES.map(() => ({ sum: 0, from: 0 }));

/** Adds one sweep to the sums. What it adds is capped, so that no change raises the alarm in fewer than `confirmSweeps`. */
export function accumulate(cusums: Cusum[], at: number, misfit: number, freedom: number, confirmSweeps: number): void {
  cusums.forEach((cusum, index) => {
    const { ratio, sweeps } = VARIANCE_RISES[index];
    const most = (1.001 * ALARM_LEVEL) / Math.max(sweeps, confirmSweeps);
    const logRatio = (freedom / 2) * (misfit * (1 - 1 / ratio) - Math.log(ratio));
    if (cusum.sum === 0) cusum.from = at;
    cusum.sum = Math.max(0, Math.min(ALARM_LEVEL, cusum.sum + Math.min(logRatio, most)));
  });
}

/** The first sweep of the change, while a sum stands at the alarm. */
export const onsetOf = (cusums: readonly Cusum[]): number | undefined =>
  cusums.find(({ sum }) => sum >= ALARM_LEVEL)?.from;
