import type { ObservedFrame } from '@fringewatch/contracts';
import type { Context } from '../context.ts';
import { type Notice, WHOLE_SITE } from '../events/notice.ts';
import { fitRecoveredMessage, poorFitMessage } from '../events/wording.ts';
import type { MonitorState } from '../state.ts';
import { forgetBlips, updateLatch } from './latch.ts';

/** Of the frames. A site that misfits this often is blind, even if never for long. */
const MOST_POOR_SHARE = 0.6;
/** In confirmations. A deep fade or a burst of interference spoils a few frames running. */
const CONFIRMATIONS = 3;

/** Only a misfit counts, and doubt doesn't. Beside a faulty port it is that fault's doing, unless it leaves the site blind. */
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
