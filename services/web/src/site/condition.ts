import { portsOf } from '@fringewatch/alerts';
import type { Latest, LiveSite } from '@fringewatch/archive/keeper';
import { playsRecordings, type Site, topics } from '@fringewatch/contracts';
import { realPathsOf, receivedDbmOf } from '@fringewatch/contracts/history';
import { clockOf, counted, decimal, duration, isChange } from '@fringewatch/views';
import type { Condition, SiteSummary } from '../wire.ts';

/** Until the monitor knows the site's pace. */
const DEFAULT_SILENCE_SECONDS = 60;
/** Allows for an instrument's clock that is a little off. */
const CLOCK_ALLOWANCE_MS = 60_000;
/** An odd doubtful frame is usual, and must not shuffle the overview. */
const LASTING_DOUBT_FRAMES = 3;

const allowedSilenceMs = (latest: Latest): number => 1000 * (latest.silentAfterSeconds ?? DEFAULT_SILENCE_SECONDS);

/** Files may be of any age, so old times are no fault of such a site. */
const readsFiles = ({ sources }: Site): boolean =>
  sources.length > 0 &&
  sources.every((source) => source.kind !== 'serial' && 'path' in source && source.path !== undefined);

/** A sweep may have waited in the log before a silence, and be older than its arrival here. */
export const quietMsOf = ({ silent, receivedMs, timeMs }: Latest, site: Site, nowMs: number): number =>
  nowMs - (silent && !readsFiles(site) ? Math.min(receivedMs, timeMs) : receivedMs);

export function summaryOf(live: LiveSite, nowMs: number): SiteSummary {
  const [condition, detail] = conditionOf(live, nowMs);
  return { id: live.id, condition, detail };
}

function conditionOf({ latest, alerts, site }: LiveSite, nowMs: number): [Condition, string] {
  if (!latest) return ['waiting', `No sweep yet from ${topics.readings(site.id)}`];
  const quietMs = quietMsOf(latest, site, nowMs);
  const lagMs = latest.receivedMs - latest.timeMs;
  const isOld = lagMs > allowedSilenceMs(latest) + CLOCK_ALLOWANCE_MS;
  // It doesn't wait for a `silent` event, which a stopped monitor would never raise.
  if (latest.silent || quietMs > allowedSilenceMs(latest)) {
    const hasEnded =
      playsRecordings(site) || (isOld && readsFiles(site) && site.alerts.ignore.types.includes('silent'));
    return hasEnded ? ['recording', 'The recording has ended'] : ['stale', `No sweep for ${duration(quietMs)}`];
  }
  if (isOld && !readsFiles(site)) return ['behind', `The sweeps now arriving are ${duration(lagMs)} old`];
  if (-lagMs > CLOCK_ALLOWANCE_MS)
    return ['ahead', `The sweeps now arriving are dated ${duration(-lagMs)} ahead; a clock is wrong`];

  const { estimate, ports, learning, poorFit, signal } = latest.frame;
  const receivedDbm = signal ? receivedDbmOf(latest.frame) : null;
  const level = receivedDbm === null ? '' : `; the ports read ${decimal(receivedDbm, 0)} dBm`;
  if (signal === 'lost' && !site.alerts.intermittent) return ['signal-lost', `The signal is lost${level}`];
  const excused = [...site.alerts.ignore.ports, ...alerts.accepted.flatMap(portsOf)];
  const faulty = ports.ports.filter((id, index) => ports.states[index] === 'fault' && !excused.includes(id));
  if (faulty.length > 0) {
    return ['fault', faulty.length === 1 ? `Port ${faulty[0]} is faulty` : `${faulty.length} ports are faulty`];
  }
  const isPoorFitAccepted = alerts.accepted.some(({ type }) => type === 'poor-fit');
  if (poorFit && !isPoorFitAccepted) return ['fault', 'The fit has been poor for several sweeps'];
  // A low signal that someone has accepted, or that the rules ignore, has no open alert.
  if (alerts.open.some(({ event }) => event.type === 'signal-low')) return ['signal-low', `The signal is low${level}`];
  const change = alerts.open.findLast(({ event }) => isChange(event));
  if (change) return ['changed', (change.latest ?? change.event).message];
  if (signal && site.alerts.intermittent) return ['paused', `The transmitter has paused${level}`];
  if (latest.unsureFrames >= LASTING_DOUBT_FRAMES && !isPoorFitAccepted)
    return ['doubtful', estimate.reasons.at(0)?.message ?? 'The last sweep was not solved'];
  const paths = counted(realPathsOf(latest.frame).length, 'path');
  if (isOld)
    return ['recording', `${paths}, in a file from ${clockOf(site.timeZone ?? 'UTC')(latest.timeMs).slice(0, 10)}`];
  return learning ? ['learning', `${paths}; learning what is usual`] : ['live', paths];
}
