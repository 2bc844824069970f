// Ports whose readings must not be learnt from. They are left out of the fit and judged against it, so that a fault is
// never taken for the port's gain, and a port that has been mended is seen to agree again.
import type { Sweep } from '@fringewatch/field';
import { DEAD_DB, PASSING, SUDDEN_DB, SUSPECT } from './constants.ts';
import { type Keyframe, sweepOf } from './keyframes.ts';
import type { SweepEstimate } from './sweep-fit.ts';

/**
 * By port id: a count that rises when the port disagrees and falls when it agrees. From `SUSPECT.after` on, it is left
 * out.
 */
export type Suspects = Record<string, number>;

/** Per port: its highest reading. */
function highestOf(ports: number, { powersDbm }: Sweep): Float64Array {
  const highest = new Float64Array(ports).fill(-Infinity);
  for (let row = 0; row < powersDbm.length; row++)
    highest[row % ports] = Math.max(highest[row % ports], powersDbm[row] ?? -Infinity);
  return highest;
}

/** A port's reading is compared with so many before it, because a lost packet or a burst may have spoilt some of them. */
const EARLIER_SWEEPS = 4;

/** The suspects, and the ports that have dropped far below the rest, and below their own latest readings. */
export function leftOutOf(
  suspects: Suspects,
  ports: readonly { id: string }[],
  sweep: Sweep,
  keyframes: readonly Keyframe[],
): number[] {
  const highest = highestOf(ports.length, sweep);
  const hasSuspects = Object.keys(suspects).length > 0;
  if (!hasSuspects && spanOf(highest) <= DEAD_DB) return [];
  const read = highest.filter(Number.isFinite).sort();
  const leastDbm = read[Math.floor(0.6 * read.length)] - DEAD_DB;
  // A null comes over a port by degrees, and the fit needs that reading most of all.
  const earlier = keyframes.slice(-EARLIER_SWEEPS).map((keyframe) => highestOf(ports.length, sweepOf(keyframe)));
  const isDead = (port: number): boolean =>
    highest[port] < leastDbm && !earlier.some((before) => Math.abs(before[port] - highest[port]) < SUDDEN_DB);
  const isOut = (port: number): boolean =>
    isDead(port) || (hasSuspects && (suspects[keyOf(ports[port])] ?? 0) >= SUSPECT.after);
  const leftOut = [...ports.keys()].filter((port) => highest[port] > -Infinity && isOut(port));
  // When most ports are suspect, it is the model that is wrong.
  return leftOut.length < read.length / 2 ? leftOut : [];
}

function spanOf(values: Float64Array): number {
  let [least, most] = [Infinity, -Infinity];
  for (const value of values) {
    least = Math.min(least, value);
    most = Math.max(most, value);
  }
  return most - least;
}

/** The prefix is needed because a port's id may be any text, such as `constructor`, which every object has as a property. */
const keyOf = ({ id }: { id: string }): string => `:${id}`;

/** The port is left out until it has agreed in `SUSPECT.cleared` sweeps. */
export function leaveOut(suspects: Suspects, port: { id: string }): void {
  suspects[keyOf(port)] = SUSPECT.after + SUSPECT.cleared - 1;
}

export function judge(
  suspects: Suspects,
  ports: readonly { id: string }[],
  { rejected, unjudged }: SweepEstimate,
  confirmSweeps: number,
): void {
  // Where the rules wait for passing traffic, a port is left out only once it has disagreed for longer than that takes.
  const strike = SUSPECT.after / Math.max(SUSPECT.after, Math.min(confirmSweeps - 1, PASSING.mostSweeps));
  for (const port of rejected) {
    const count = (suspects[keyOf(ports[port])] ?? 0) + strike;
    if (count >= SUSPECT.after) leaveOut(suspects, ports[port]);
    else suspects[keyOf(ports[port])] = count;
  }
  if (Object.keys(suspects).length === 0) return;
  ports.forEach((port, at) => {
    const key = keyOf(port);
    if (!(key in suspects) || rejected.includes(at) || unjudged.includes(at)) return;
    if (--suspects[key] < SUSPECT.after) delete suspects[key];
  });
}
