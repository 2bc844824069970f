import type { PortReport, PortState, SolvedFrame } from '@fringewatch/contracts';
import type { Context } from '../context.ts';
import { clearLatch, forgetBlips, isAtRest, updateLatch, type Verdict } from './latch.ts';
import type { Notice } from '../events/notice.ts';
import type { MonitorState, PortMemory } from '../state.ts';
import { portFaultMessage, portRecoveredMessage } from '../events/wording.ts';

/** A port that is bad this often is at fault, even if never for long. */
const MOST_BAD_SHARE = 0.4;
/** This far below the ports' mean power, a dead port and a sound one read alike. */
const NULL_DEPTH_DB = 10;
/** On a small array a dead port can spoil the fit that should reject it. No misfit explains a reading this far down. */
const DEAD_DEPTH_DB = 35;

/** A smaller error may be the site model's own, at a port that it has learnt poorly. If it lasts, it is told as `changed`. */
const LEAST_FAULT_DB = 2.5;

export interface PortEvidence extends Pick<SolvedFrame, 'estimate' | 'ports' | 'measuredDbm' | 'fittedDbm'> {
  isFitSound: boolean;
  /** The site model leaves a faulty port out, and says only how far its reading may lie from the fit. */
  sigmaDbOf?: (index: number) => number;
}

/** Sigmas within which a faulty port's reading is sound again, and dB beyond which it is not, whatever the noise. */
const AGREEMENT = { sigmas: 2.5, mostDb: 2 };

export function watchPorts(
  memory: MonitorState['ports'],
  solved: PortEvidence,
  context: Context,
): { report: PortReport; notices: Notice[] } {
  const { ports, measuredDbm, fittedDbm, estimate, isFitSound, sigmaDbOf } = solved;
  const missing = new Set(estimate.ports.missing);
  const rejected = new Set(estimate.ports.rejected);
  const known = new Map(memory.troubled.map((entry) => [entry.port, entry]));
  const usualDbm = meanDbm(fittedDbm);
  const nullDbm = usualDbm - NULL_DEPTH_DB;
  const limits = { blips: memory, mostBadShare: MOST_BAD_SHARE };

  const isDead = (index: number): boolean =>
    !isFitSound && (fittedDbm[index] ?? -Infinity) - (measuredDbm[index] ?? Infinity) > DEAD_DEPTH_DB;

  /** The model's own error is an amplitude, which near a null is many dB. So it is judged against a usual port's. */
  const isPlain = (index: number): boolean => {
    const [measured, fitted] = [measuredDbm, fittedDbm].map((list) => 10 ** ((list[index]! - usualDbm) / 20));
    return Math.abs(measured - fitted) > (1 - 10 ** (-LEAST_FAULT_DB / 20)) * Math.max(measured, fitted, Math.SQRT1_2);
  };

  /** Undefined when the frame says nothing of this port. */
  const verdictOn = (entry: PortMemory, index: number): Verdict | undefined => {
    // With no reading at all the fault is the site's.
    if (missing.has(entry.port)) return missing.size < ports.length ? 'bad' : undefined;
    if (isDead(index)) return 'bad';
    const errorDb = Math.abs((measuredDbm[index] ?? 0) - (fittedDbm[index] ?? 0));
    if (rejected.has(entry.port)) return isFitSound && (!sigmaDbOf || isPlain(index)) ? 'bad' : undefined;
    if (entry.latch.raised && sigmaDbOf) {
      if (errorDb > 2 * AGREEMENT.sigmas * sigmaDbOf(index)) return 'bad';
      if (errorDb > Math.min(AGREEMENT.mostDb, AGREEMENT.sigmas * sigmaDbOf(index))) return undefined;
    }
    if (entry.rejectedDbm === undefined) return 'good';
    const isStuck = measuredDbm[index] === entry.rejectedDbm;
    const isClipped = estimate.ports.clipped?.includes(entry.port);
    return isFitSound && !isStuck && !isClipped && (fittedDbm[index] ?? -Infinity) > nullDbm ? 'good' : undefined;
  };

  const notices: Notice[] = [];
  memory.troubled = [];
  forgetBlips(memory);
  const states = ports.map((port, index): PortState => {
    const state = missing.has(port) ? 'missing' : rejected.has(port) ? 'rejected' : 'ok';
    if (state === 'ok' && !known.has(port) && !isDead(index)) return state;
    const entry = known.get(port) ?? { port, latch: clearLatch() };
    const verdict = verdictOn(entry, index);
    const turn = verdict && updateLatch(entry.latch, verdict, limits, context);
    if (verdict === 'bad' && state !== 'missing') entry.rejectedDbm = measuredDbm[index] ?? entry.rejectedDbm;
    if (verdict === 'good' && !entry.latch.raised) delete entry.rejectedDbm;

    if (turn === 'raised') {
      const message = portFaultMessage(port, state === 'missing', measuredDbm[index], fittedDbm[index]);
      notices.push({ type: 'port-fault', subject: port, port, message });
    } else if (turn === 'cleared') {
      notices.push({ type: 'port-recovered', subject: port, port, message: portRecoveredMessage(port) });
    }
    if (!isAtRest(entry.latch)) memory.troubled.push(entry);
    return entry.latch.raised ? 'fault' : state;
  });
  return { report: { ports, measuredDbm, fittedDbm, states }, notices };
}

function meanDbm(powersDbm: readonly (number | null)[]): number {
  const known = powersDbm.filter((powerDbm) => powerDbm !== null);
  return known.reduce((sum, powerDbm) => sum + powerDbm, 0) / (known.length || 1);
}
