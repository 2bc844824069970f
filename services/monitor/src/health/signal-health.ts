import type { ObservedFrame } from '@fringewatch/contracts';
import type { Context } from '../context.ts';
import { type Notice, WHOLE_SITE } from '../events/notice.ts';
import { signalLostMessage, signalLowMessage, signalRestoredMessage } from '../events/wording.ts';
import type { MonitorState, SignalState } from '../state.ts';
import { extended, isConfirmed } from './run.ts';

/** A low signal must rise this far above its limit again, so that a signal that hovers at the limit gives one alert. */
const HYSTERESIS_DB = 3;
/** A signal must be low for this many frames. Paths that fade take it down for a moment, which is no outage. */
const LEAST_LOW_FRAMES = 10;

export function watchSignal(memory: MonitorState['signal'], frame: ObservedFrame, context: Context): Notice[] {
  const { signalLowDb, signalLowDbm = -Infinity, intermittent } = context.rules;
  const { isSignalLost } = frame;
  // The usual level slowly follows a weak signal down, which must neither hide that nor end its alert.
  if (memory.usualDbm === undefined || (memory.state === 'normal' && !memory.next)) memory.usualDbm = frame.usualDbm;
  const { usualDbm } = memory;
  const { receivedDbm } = frame.estimate;
  if (receivedDbm === undefined) return [];
  const limitDbm = Math.max(signalLowDbm, (usualDbm ?? -Infinity) - signalLowDb);
  const isLow = receivedDbm < limitDbm + (memory.state === 'normal' ? 0 : HYSTERESIS_DB);
  const seen: SignalState = isSignalLost ? 'lost' : isLow ? 'low' : 'normal';
  // A lost signal is over only once it is back, and not while it flickers at the edge of the noise.
  if (seen === memory.state || (memory.state === 'lost' && seen === 'low')) {
    delete memory.next;
    return [];
  }
  const isSame =
    memory.next?.state === seen || (memory.state === 'normal' && seen === 'low' && memory.next !== undefined);
  const run = extended(isSame ? memory.next!.run : undefined, context);
  memory.next = { state: seen, run };
  if (context.learning || !isConfirmed(run, context, seen === 'low' ? LEAST_LOW_FRAMES : 0)) return [];
  memory.state = seen;
  delete memory.next;
  if (intermittent) return [];
  const notice = (type: Notice['type'], message: string): Notice[] => [{ type, subject: WHOLE_SITE, message }];
  if (seen === 'lost') return notice('signal-lost', signalLostMessage(receivedDbm, usualDbm));
  return seen === 'low'
    ? notice('signal-low', signalLowMessage(receivedDbm, usualDbm))
    : notice('signal-restored', signalRestoredMessage(receivedDbm));
}
