import type { Estimate, PortState, TrackedFrame } from '@fringewatch/contracts';
import type { Component } from '@fringewatch/field';

/** Two accounts of one path differ by less than these together. */
const SAME_PATH = { db: 6, cosines: 0.15 };

/** Between the distances of two paths from the strongest, which neither an anchor nor a mirror image changes. */
function difference(own: Component, ownFirst: Component, other: Component, otherFirst: Component): number {
  const offset = (path: Component, first: Component): [number, number] => [
    path.du - first.du,
    (path.dv ?? 0) - (first.dv ?? 0),
  ];
  const [[u, v], [otherU, otherV]] = [offset(own, ownFirst), offset(other, otherFirst)];
  const cosines = Math.min(Math.hypot(u - otherU, v - otherV), Math.hypot(u + otherU, v + otherV));
  return Math.abs(own.powerDbm - other.powerDbm) / SAME_PATH.db + cosines / SAME_PATH.cosines;
}

/** The estimate that `solve` printed, with nothing of the monitor's but the track that each path belongs to. */
export function asPrinted(frame: TrackedFrame, printed: Estimate): TrackedFrame {
  const [own, tracked] = [printed.components, frame.estimate.components];
  const pairs = own
    .flatMap((path, index) =>
      tracked.map((other, match) => ({ index, match, cost: difference(path, own[0], other, tracked[0]) })),
    )
    .filter(({ cost }) => cost < 1)
    .sort((a, b) => a.cost - b.cost);
  const matches = new Map<number, number>();
  for (const { index, match } of pairs)
    if (!matches.has(index) && ![...matches.values()].includes(match)) matches.set(index, match);
  const components = own.map((path, index) =>
    matches.has(index) ? { ...path, track: tracked[matches.get(index)!].track } : path,
  );
  const { missing, rejected } = printed.ports;
  const states = frame.ports.ports.map((id, index): PortState =>
    frame.ports.states[index] === 'fault'
      ? 'fault'
      : missing.includes(id)
        ? 'missing'
        : rejected.includes(id)
          ? 'rejected'
          : 'ok',
  );
  return {
    ...frame,
    ports: { ...frame.ports, states },
    estimate: { ...printed, components },
    slots: own.map((_, index) => frame.slots[matches.get(index) ?? -1] ?? -1),
  };
}
