import { hasLasted } from '@fringewatch/contracts';
import type { Context } from '../context.ts';

/** An unbroken run of frames that say the same. */
export interface Run {
  frames: number;
  sinceMs: number | null;
}

type Clock = Pick<Context, 'rules' | 'timeMs'>;

export function extended(run: Run | undefined, { timeMs }: Clock): Run {
  return { frames: (run?.frames ?? 0) + 1, sinceMs: run ? run.sinceMs : timeMs };
}

export function isConfirmed(run: Run, { rules, timeMs }: Clock, leastFrames = 0): boolean {
  return (
    run.frames >= Math.max(rules.confirmSweeps, leastFrames) && hasLasted(run.sinceMs, timeMs, rules.confirmSeconds)
  );
}
