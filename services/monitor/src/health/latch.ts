import type { Context } from '../context.ts';
import { extended, isConfirmed, type Run } from './run.ts';

/** An alarm that is raised once and cleared once, however its cause flickers. */
export interface Latch {
  raised: boolean;
  /** The current run of frames that speak against `raised`. */
  contrary?: Run;
  /** The recent share of bad frames. */
  badShare: number;
  /** The longest recent run of good frames after which the trouble came back. A recovery has to outlast it. */
  longestLull: number;
  /** Good frames since the trouble stopped, while a return would still count as the same trouble. */
  calmFrames?: number;
}

/** `mild` trouble raises the alarm only by its share of the frames. */
export type Verdict = 'good' | 'mild' | 'bad';

/** The longest recent run of bad frames that ended by itself. Trouble has to outlast it. */
interface Blips {
  longestBlip: number;
}

/** `badShare` is a mean over about this many frames. */
const SHARE_FRAMES = 30;
const LULL_MEMORY_FRAMES = 500;
const BLIP_MEMORY_FRAMES = 2000;
/** Trouble that returns within this many times `confirmSweeps` never went away. */
const RELAPSE = 10;

export const clearLatch = (): Latch => ({ raised: false, badShare: 0, longestLull: 0 });

export const isAtRest = (latch: Latch): boolean =>
  !latch.raised && latch.badShare < 0.01 && latch.longestLull < 1 && latch.calmFrames === undefined;

/** Lets the longest blip fade. Call it once per frame. */
export function forgetBlips(blips: Blips): void {
  blips.longestBlip = blips.longestBlip < 0.5 ? 0 : blips.longestBlip * (1 - 1 / BLIP_MEMORY_FRAMES);
}

export function updateLatch(
  latch: Latch,
  verdict: Verdict,
  limits: { blips: Blips; mostBadShare: number; leastFrames?: number },
  context: Context,
): 'raised' | 'cleared' | undefined {
  latch.badShare += ((verdict === 'good' ? 0 : 1) - latch.badShare) / SHARE_FRAMES;
  if (latch.raised) return clears(latch, verdict, context) ? 'cleared' : undefined;
  const relapseFrames = RELAPSE * context.rules.confirmSweeps;
  const leastFrames = Math.max(limits.leastFrames ?? 0, framesToOutlast(limits.blips));

  if (verdict === 'good') {
    if (latch.contrary && !isConfirmed(latch.contrary, context, leastFrames))
      limits.blips.longestBlip = Math.max(limits.blips.longestBlip, Math.min(latch.contrary.frames, relapseFrames));
    delete latch.contrary;
    latch.longestLull *= 1 - 1 / LULL_MEMORY_FRAMES;
    if (latch.calmFrames !== undefined && ++latch.calmFrames > relapseFrames + 2 * latch.longestLull)
      delete latch.calmFrames;
    return undefined;
  }
  if (verdict === 'bad') latch.contrary = extended(latch.contrary, context);
  const isUnbroken = latch.contrary !== undefined && isConfirmed(latch.contrary, context, leastFrames);
  // An unbroken run must last as long as the user's rules ask, so the share counts only for mild or intermittent trouble.
  const isFrequent = latch.badShare > limits.mostBadShare && (verdict === 'mild' || isIntermittent(latch));
  if (context.learning || !(isUnbroken || isFrequent)) return undefined;

  const lull = Math.max(latch.calmFrames ?? 0, isUnbroken ? 0 : relapseFrames / 2);
  latch.longestLull = Math.max(latch.longestLull, Math.min(lull, LULL_MEMORY_FRAMES));
  latch.raised = true;
  delete latch.contrary;
  delete latch.calmFrames;
  return 'raised';
}

const framesToOutlast = ({ longestBlip }: Blips): number => (longestBlip > 0 ? 2 * Math.round(longestBlip) + 2 : 0);

/** The current run accounts for well under all of the bad share. */
const isIntermittent = ({ contrary, badShare }: Latch): boolean =>
  1 - (1 - 1 / SHARE_FRAMES) ** (contrary?.frames ?? 0) < badShare / 2;

function clears(latch: Latch, verdict: Verdict, context: Context): boolean {
  if (verdict !== 'good') {
    latch.longestLull = Math.max(latch.longestLull, Math.min(latch.contrary?.frames ?? 0, LULL_MEMORY_FRAMES));
    delete latch.contrary;
    return false;
  }
  latch.contrary = extended(latch.contrary, context);
  if (!isConfirmed(latch.contrary, context, 2 * latch.longestLull + 1)) return false;
  latch.raised = false;
  latch.badShare = 0;
  latch.calmFrames = latch.contrary.frames;
  delete latch.contrary;
  return true;
}
