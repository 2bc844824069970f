import type { ObservedFrame, PortReport, PortState } from '@fringewatch/contracts';
import type { Context } from '../context.ts';
import { clearLatch, forgetBlips, isAtRest, type Latch, updateLatch, type Verdict } from './latch.ts';
import type { Notice } from '../events/notice.ts';
import type { MonitorState, PortMemory } from '../state.ts';
import { portFaultMessage, portRecoveredMessage, portsFaultMessage, portsRecoveredMessage } from '../events/wording.ts';

/** A port that is bad in this share of the frames is at fault, even if never for long. */
const MOST_BAD_SHARE = 0.4;
/** This far below the ports' mean level, a dead port and a sound one read alike. */
const NULL_DEPTH_DB = 10;
/** On a small array a dead port can spoil the fit that should reject it. No misfit explains a reading this far down. */
const DEAD_DEPTH_DB = 35;

/** If at least this many ports fail in the same frames, they are reported as one fault. */
const LEAST_GROUP = 3;

const latchesOf = ({ latch, absence }: PortMemory): Latch[] => [latch, absence];
const isAtFault = (entry: PortMemory): boolean => latchesOf(entry).some(({ raised }) => raised);

/** Formats 1 and 2 kept one latch for each port, which missing readings raised too. */
export function migratePorts({ troubled }: MonitorState['ports']): void {
  for (const entry of troubled.filter(({ absence }) => !absence)) {
    entry.absence = clearLatch();
    if (entry.latch.raised && entry.rejectedDbm === undefined)
      [entry.absence, entry.latch] = [entry.latch, entry.absence];
  }
}

export function watchPorts(
  memory: MonitorState['ports'],
  frame: ObservedFrame,
  context: Context,
): { report: PortReport; notices: Notice[] } {
  const { ports, measuredDbm, fittedDbm, estimate, unjudged } = frame;
  const isFitSound = frame.fit === 'fits';
  const missing = new Set(estimate.ports.missing);
  const rejected = new Set(estimate.ports.rejected);
  const known = new Map(memory.troubled.map((entry) => [entry.port, entry]));
  const usualDbm = meanDbm(fittedDbm);
  const nullDbm = usualDbm - NULL_DEPTH_DB;
  const limits = { blips: memory, mostBadShare: MOST_BAD_SHARE };

  const isDead = (index: number): boolean =>
    !isFitSound && (fittedDbm[index] ?? -Infinity) - (measuredDbm[index] ?? Infinity) > DEAD_DEPTH_DB;

  /** Undefined when the frame doesn't show whether the port reads right. */
  const verdictOn = (entry: PortMemory, index: number): Verdict | undefined => {
    if (missing.has(entry.port)) return undefined;
    if (isDead(index)) return 'bad';
    if (unjudged?.includes(entry.port)) return undefined;
    if (rejected.has(entry.port)) return isFitSound ? 'bad' : undefined;
    if (entry.rejectedDbm === undefined) return 'good';
    const isStuck = measuredDbm[index] === entry.rejectedDbm;
    const isClipped = estimate.ports.clipped?.includes(entry.port);
    return isFitSound && !isStuck && !isClipped && (fittedDbm[index] ?? -Infinity) > nullDbm ? 'good' : undefined;
  };

  const turned = { raised: new Array<string>(), cleared: new Array<string>() };
  memory.troubled = [];
  forgetBlips(memory);
  const states = ports.map((port, index): PortState => {
    const state = missing.has(port) ? 'missing' : rejected.has(port) ? 'rejected' : 'ok';
    if (state === 'ok' && !known.has(port) && !isDead(index)) return state;
    const entry = known.get(port) ?? { port, latch: clearLatch(), absence: clearLatch() };
    const wasAtFault = isAtFault(entry);
    const verdict = verdictOn(entry, index);
    if (verdict) updateLatch(entry.latch, verdict, limits, context);
    // A port that comes back with wrong readings has not recovered, so the one fault lasts until the other is confirmed.
    const isAbsent = state === 'missing' || (entry.absence.raised && verdict === 'bad' && !entry.latch.raised);
    // With no reading at all the fault is the site's.
    if (missing.size < ports.length) updateLatch(entry.absence, isAbsent ? 'bad' : 'good', limits, context);
    if (verdict === 'bad') entry.rejectedDbm = measuredDbm[index] ?? entry.rejectedDbm;
    if (verdict === 'good' && !entry.latch.raised) delete entry.rejectedDbm;

    if (isAtFault(entry) !== wasAtFault) turned[wasAtFault ? 'cleared' : 'raised'].push(port);
    if (!latchesOf(entry).every(isAtRest)) memory.troubled.push(entry);
    return isAtFault(entry) ? 'fault' : state;
  });

  // Trouble that has lasted no longer than lost packets and bursts usually do is no sign of a fault.
  const isFailing = ({ contrary }: Latch): boolean => (contrary?.frames ?? 0) > Math.round(memory.longestBlip);
  const failing = memory.troubled.filter(
    (entry) =>
      !context.rules.ignore.ports.includes(entry.port) &&
      (isAtFault(entry) ? turned.raised.includes(entry.port) : latchesOf(entry).some(isFailing)),
  );
  const notices: Notice[] = [];
  if (failing.length >= LEAST_GROUP && failing.some(isAtFault)) {
    // Ports that are not confirmed yet join too. Otherwise one that lay in a null for a frame would follow as a second
    // fault.
    for (const entry of failing.filter((each) => !isAtFault(each))) {
      entry[isFailing(entry.latch) ? 'latch' : 'absence'] = { ...clearLatch(), raised: true };
      states[ports.indexOf(entry.port)] = 'fault';
    }
    const group = failing.map(({ port }) => port);
    memory.groups = [...(memory.groups ?? []), group];
    notices.push({
      type: 'port-fault',
      subject: group[0],
      port: group[0],
      ports: group,
      message: portsFaultMessage(group),
    });
  }
  const grouped = new Set(memory.groups?.flat());
  for (const port of turned.raised.filter((each) => !grouped.has(each))) {
    const index = ports.indexOf(port);
    const message = portFaultMessage(port, missing.has(port), measuredDbm[index], fittedDbm[index]);
    notices.push({ type: 'port-fault', subject: port, port, message });
  }
  for (const port of turned.cleared.filter((each) => !grouped.has(each)))
    notices.push({ type: 'port-recovered', subject: port, port, message: portRecoveredMessage(port) });
  for (const group of memory.groups ?? []) {
    if (group.some((port) => states[ports.indexOf(port)] === 'fault')) continue;
    memory.groups = memory.groups!.filter((other) => other !== group);
    notices.push({
      type: 'port-recovered',
      subject: group[0],
      port: group[0],
      ports: group,
      message: portsRecoveredMessage(group),
    });
  }
  return { report: { ports, measuredDbm, fittedDbm, states }, notices };
}

function meanDbm(powersDbm: readonly (number | null)[]): number {
  const known = powersDbm.filter((powerDbm) => powerDbm !== null);
  return known.reduce((sum, powerDbm) => sum + powerDbm, 0) / (known.length || 1);
}
