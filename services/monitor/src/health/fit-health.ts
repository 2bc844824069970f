import type { ObservedFrame } from '@fringewatch/contracts';
import type { Context } from '../context.ts';
import { type Notice, WHOLE_SITE } from '../events/notice.ts';
import { fitRecoveredMessage, poorFitMessage } from '../events/wording.ts';
import type { MonitorState } from '../state.ts';
import { forgetBlips, updateLatch } from './latch.ts';

/** A site that misfits in this share of its frames is blind, even if never for long. */
const MOST_POOR_SHARE = 0.6;
/**
 * A misfit must last this many times `confirmSweeps`, because a deep fade or a burst of interference spoils a few frames
 * in a row.
 */
const CONFIRMATIONS = 3;

/**
 * Only a misfit counts, and doubt doesn't. While a port is at fault, misfits are blamed on it, and raise the alarm only
 * if they are so frequent that the site is blind.
 */
export function watchFit(
  memory: MonitorState['fit'],
  { fit, estimate }: ObservedFrame,
  hasFaultyPort: boolean,
  context: Context,
): Notice[] {
  if (fit === 'open') return [];
  forgetBlips(memory);
  const verdict = fit === 'fits' ? 'good' : hasFaultyPort ? 'mild' : 'bad';
  const limits = {
    blips: memory,
    mostBadShare: MOST_POOR_SHARE,
    leastFrames: CONFIRMATIONS * context.rules.confirmSweeps,
  };
  const turn = updateLatch(memory.latch, verdict, limits, context);
  if (turn === 'raised') return [{ type: 'poor-fit', subject: WHOLE_SITE, message: poorFitMessage(estimate) }];
  if (turn === 'cleared')
    return [{ type: 'fit-recovered', subject: WHOLE_SITE, message: fitRecoveredMessage(estimate) }];
  return [];
}
