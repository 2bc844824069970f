// Ports whose readings must not be learnt from. They are left out of the fit and judged against it, so that a fault is
// never taken for the port's gain, and a port that has been mended is seen to agree again.
import type { Sweep } from '@fringewatch/field';
import { DEAD_DB, SUSPECT } from './constants.ts';
import type { SweepEstimate } from './sweep-fit.ts';

/** By port id: its recent disagreements, less its agreements. */
export type Suspects = Record<string, number>;

/** The suspects, and the ports that read far below the rest in this sweep. */
export function leftOutOf(suspects: Suspects, ports: readonly { id: string }[], { powersDbm }: Sweep): number[] {
  const highest = ports.map(() => -Infinity);
  powersDbm.forEach(
    (powerDbm, row) => (highest[row % ports.length] = Math.max(highest[row % ports.length], powerDbm ?? -Infinity)),
  );
  const read = Float64Array.from(highest.filter(Number.isFinite)).sort();
  const leastDbm = read[Math.floor(0.6 * read.length)] - DEAD_DB;
  const isOut = (port: number): boolean =>
    (suspects[keyOf(ports[port])] ?? 0) >= SUSPECT.after || highest[port] < leastDbm;
  const leftOut = [...ports.keys()].filter((port) => highest[port] > -Infinity && isOut(port));
  // When most ports are suspect, it is the model that is wrong.
  return leftOut.length < read.length / 2 ? leftOut : [];
}

/** A port's id may be any text, such as the name of one of an object's own properties. */
const keyOf = ({ id }: { id: string }): string => `:${id}`;

export function judge(
  suspects: Suspects,
  ports: readonly { id: string }[],
  { rejected, agreeing }: SweepEstimate,
  leftOut: readonly number[],
): void {
  for (const port of rejected) {
    const count = (suspects[keyOf(ports[port])] ?? 0) + 1;
    suspects[keyOf(ports[port])] = count >= SUSPECT.after ? SUSPECT.after + SUSPECT.cleared - 1 : count;
  }
  if (Object.keys(suspects).length === 0) return;
  ports.forEach((port, at) => {
    const key = keyOf(port);
    if (!(key in suspects) || rejected.includes(at) || (leftOut.includes(at) && !agreeing.includes(at))) return;
    if (--suspects[key] < SUSPECT.after) delete suspects[key];
  });
}
