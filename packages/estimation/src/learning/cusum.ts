// Page's CUSUM test for a rise in the variance of the sweeps' residuals: one sum for a large rise and one for a slight.
import { ALARM_LEVEL, LEAST_SEGMENT, LONGEST_DOUBT, VARIANCE_RISES } from './constants.ts';
import type { StoredSweep } from './stored-sweeps.ts';
import type { SweepEstimate } from './sweep-fit.ts';

export interface Cusum {
  sum: number;
  /** Sweeps since it was last zero, which is the likeliest time of the change. */
  run: number;
  /** What the last few sweeps added, as a share of the most that they could. */
  pace?: number;
}

/** The fewest sweeps in which each sum can reach the alarm, so that a glitch can't. */
const LEAST_RUNS = [3, 12];

/** Sweeps over which the pace is taken. A rise then shows within three. */
const PACE_SWEEPS = 4;

export const freshCusums = (): Cusum[] => VARIANCE_RISES.map(() => ({ sum: 0, run: 0 }));

export function accumulate(
  cusums: Cusum[],
  { misfit, dof }: Pick<SweepEstimate, 'misfit' | 'dof'>,
  confirmSweeps: number,
): void {
  cusums.forEach((cusum, index) => {
    const rise = VARIANCE_RISES[index];
    const most = ALARM_LEVEL / (index === 0 ? Math.min(confirmSweeps, LEAST_RUNS[0]) : LEAST_RUNS[index]);
    const logRatio = (dof / 2) * (misfit * (1 - 1 / rise) - Math.log(rise));
    cusum.sum = Math.max(0, Math.min(ALARM_LEVEL, cusum.sum + Math.min(logRatio, most)));
    cusum.pace = (cusum.pace ?? 0) * (1 - 1 / PACE_SWEEPS) + Math.max(-1, Math.min(1, logRatio / most)) / PACE_SWEEPS;
    cusum.run = cusum.sum > 0 ? cusum.run + 1 : 0;
  });
}

/** Sweeps since the change, while a sum stands at the alarm. */
export const alarmRunOf = (cusums: readonly Cusum[]): number | undefined =>
  cusums.find(({ sum }) => sum >= ALARM_LEVEL)?.run;

export const wildRunOf = (window: readonly StoredSweep[]): number =>
  window.length - 1 - window.findLastIndex(({ isWild }) => !isWild);

/** A plain change begins with its first wild sweep, and not with the noise that had raised the CUSUM before. */
export function sweepsSinceChange(cusums: readonly Cusum[], window: readonly StoredSweep[]): number | undefined {
  const run = alarmRunOf(cusums);
  if (run === undefined) return undefined;
  const wild = wildRunOf(window);
  const isPlain = wild > 0 && window.slice(-run, -wild).every(({ isWild }) => !isWild);
  return isPlain && Math.min(run, cusums[0].run) - wild < 2 * LEAST_SEGMENT ? Math.min(run, wild) : run;
}

/** The last sweeps fit so badly that an alarm may follow. `slightly` counts a slight rise too, but not the creep of drifting gains. */
export function isRising([large, slight]: readonly Cusum[], slightly = false): boolean {
  const share = slight.sum / ALARM_LEVEL;
  // At this rate it would reach the alarm within twice the time that an explanation may take.
  const isClimbing = share * LEAST_RUNS[1] > LEAST_RUNS[0] - 1 && slight.run < 2 * LONGEST_DOUBT * share;
  return large.sum >= ALARM_LEVEL / LEAST_RUNS[0] || (slightly && (isClimbing || (slight.pace ?? 0) > 1 / 3));
}
