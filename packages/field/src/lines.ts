import { dot, type Point } from './points.ts';
import type { Line, Port } from './setup.ts';

/** Three ports line up by chance, and the paper's procedure needs four for one periodicity. */
const FEWEST_PORTS = 4;
/** In steps. A run grows this loosely, so that a curve or a drifting spacing is seen whole and then refused. */
const REACH = 0.15;
/** In steps: how far a port may lie from its even place, which allows for rounded coordinates. */
const EVENNESS = 0.05;

interface Run extends Line {
  stepM: number;
}

/** The ports in order along a direction that no likely array follows, so that near ports are near in the list. */
interface PortIndex {
  ports: readonly Port[];
  order: number[];
  keys: number[];
}

/**
 * The straight, evenly spaced runs of an array: a grid gives its rows and columns but no diagonals. Runs that hold
 * fewer than half of the ports between them are taken for chance. A line is named after its ends, as in `a0..a32`.
 */
export function findLines(ports: readonly Port[]): Line[] {
  const linesAt = ports.map((): Run[] => []);
  const lines = evenRuns(ports)
    .sort((a, b) => Math.fround(a.stepM) - Math.fround(b.stepM) || byId(a, b))
    .filter((run) => {
      const met = run.ports.flatMap((port) => linesAt[port]);
      const retraces = new Set(met).size < met.length;
      const crossings = run.ports.filter((port) => linesAt[port].length >= 2).length;
      if (retraces || 2 * crossings > run.ports.length) return false;
      for (const port of run.ports) linesAt[port].push(run);
      return true;
    });
  const covered = linesAt.filter((through) => through.length > 0).length;
  return 2 * covered > ports.length ? lines.sort(byId).map(({ id, ports }) => ({ id, ports })) : [];
}

function evenRuns(ports: readonly Port[]): Run[] {
  const order = ports.map((_, port) => port).sort((a, b) => keyOf(ports[a]) - keyOf(ports[b]));
  const index = { ports, order, keys: order.map((port) => keyOf(ports[port])) };
  const linkOf = (a: number, b: number): number => Math.min(a, b) * ports.length + Math.max(a, b);
  const walked = new Set<number>();
  const runs: Run[] = [];
  for (const port of order) {
    for (const neighbour of neighboursOf(index, port)) {
      if (walked.has(linkOf(port, neighbour))) continue;
      const members = extended(index, extended(index, [port, neighbour]).reverse());
      members.slice(1).forEach((member, place) => walked.add(linkOf(members[place], member)));
      const run = members.length >= FEWEST_PORTS ? asEvenRun(ports, members) : null;
      if (run) runs.push(run);
    }
  }
  return runs;
}

/** The nearest port, and the nearest one off to the side of that. */
function neighboursOf(index: PortIndex, port: number): number[] {
  const here = index.ports[port];
  const first = nearest(index, here, Infinity, (other) => squaredDistance(other, here) > 0);
  if (first === undefined) return [];
  const step = between(here, index.ports[first]);
  const isAside = (other: Point): boolean =>
    (dot(other, step) - dot(here, step)) ** 2 < 0.8 * dot(step, step) * squaredDistance(other, here);
  const second = nearest(index, here, Infinity, isAside);
  return second === undefined ? [first] : [first, second];
}

function extended(index: PortIndex, members: number[]): number[] {
  const taken = new Set(members);
  for (;;) {
    const [before, last] = members.slice(-2).map((port) => index.ports[port]);
    const step = between(before, last);
    const next = nearest(index, moved(last, step, 1), REACH * Math.sqrt(dot(step, step)), () => true);
    if (next === undefined || taken.has(next)) return members;
    members.push(next);
    taken.add(next);
  }
}

function asEvenRun(ports: readonly Port[], members: number[]): Run | null {
  const [first, last] = [ports[members[0]], ports[members[members.length - 1]]];
  const length = between(first, last);
  const steps = members.length - 1;
  const stepM = Math.sqrt(dot(length, length)) / steps;
  const isInPlace = (port: number, place: number): boolean =>
    squaredDistance(ports[port], moved(first, length, place / steps)) <= (EVENNESS * stepM) ** 2;
  if (!members.every(isInPlace)) return null;
  const lead = [length.z, length.x, length.y].find((part) => Math.abs(part) > 0.3 * stepM * steps) ?? 0;
  return lead > 0
    ? { id: `${first.id}..${last.id}`, ports: members, stepM }
    : { id: `${last.id}..${first.id}`, ports: members.toReversed(), stepM };
}

function nearest(
  { ports, order, keys }: PortIndex,
  target: Point,
  reachM: number,
  accepts: (port: Point) => boolean,
): number | undefined {
  const key = keyOf(target);
  let start = 0;
  for (let end = keys.length; start < end;) {
    const middle = (start + end) >> 1;
    if (keys[middle] < key) start = middle + 1;
    else end = middle;
  }
  let best: number | undefined;
  let bestSquared = reachM ** 2;
  const isWorthSeeing = (at: number): boolean => at >= 0 && at < keys.length && (keys[at] - key) ** 2 <= bestSquared;
  const see = (at: number): void => {
    if (!isWorthSeeing(at)) return;
    const squared = squaredDistance(ports[order[at]], target);
    if (squared < bestSquared && accepts(ports[order[at]])) [best, bestSquared] = [order[at], squared];
  };
  for (let up = start, down = start - 1; isWorthSeeing(up) || isWorthSeeing(down); up++, down--) {
    see(up);
    see(down);
  }
  return best;
}

const keyOf = ({ x, y, z }: Point): number => 0.7314 * x + 0.4472 * y + 0.5147 * z;
const between = (from: Point, to: Point): Point => ({ x: to.x - from.x, y: to.y - from.y, z: to.z - from.z });
const squaredDistance = (a: Point, b: Point): number => (a.x - b.x) ** 2 + (a.y - b.y) ** 2 + (a.z - b.z) ** 2;
const moved = (from: Point, step: Point, times: number): Point => ({
  x: from.x + times * step.x,
  y: from.y + times * step.y,
  z: from.z + times * step.z,
});

/** Shorter names first, so that `r2c0` comes before `r10c0`. */
const byId = (a: Line, b: Line): number => a.id.length - b.id.length || (a.id < b.id ? -1 : 1);
