// What is wrong with the ports that disagree with a field: they are swapped, misplaced, dead or faulty.
import { indexes } from '../numerics/statistics.ts';
import { FARTHEST_MOVE, LEAST_TURN, MENDS, SHOWS_WITHIN_DB, SUSPECT_MISFIT, WEAK_DB } from './constants.ts';
import { fitField } from './field-fit.ts';
import type { Explained } from './field-search.ts';
import { type Field, misfitAt, misfitTo, phasesAt, type Place, powersOf } from './field.ts';

export type Mistake =
  /** Each port reads the antenna of the next, and the last that of the first. */
  | { kind: 'swapped'; ports: number[] }
  /** `move` is in wavelengths along the aperture's axes. */
  | { kind: 'misplaced'; ports: [number]; move: number[] }
  | { kind: 'dead'; ports: [number]; cause: 'silent' | 'stuck' | 'noise' }
  | { kind: 'weak'; ports: [number]; levelDb: number }
  | { kind: 'faulty'; ports: [number] };

/** Cables that are mixed up in a ring of more than this many are named one by one. */
const LONGEST_RING = 4;
/** Wavelengths: the steps in which a misplaced port is looked for, each about the best of the one before. */
const STEPS = [0.06, 0.012, 0.003];
/** This many of the best places on the coarsest grid are refined. */
const REFINED_PLACES = 10;

/** Each mistake that the field shows among the `usable` ports, the clearest first. */
export function mistakesIn(explained: Explained, usable: readonly number[], levelsDb: readonly number[]): Mistake[] {
  const { problem, usualMisfit } = explained;
  const { looks, places } = problem;
  // A port that is not in the fit misses it by more than one that is, by about the square of this.
  const spread = 1 / (1 - (2 * explained.field.paths.length + 1) / problem.ports.length);
  const usualFor = (port: number): number => usualMisfit * (problem.ports.includes(port) ? 1 : spread ** 2);
  const excesses = new Map(
    usable.map((port) => [port, misfitAt(looks, explained.field, port, places[port]) / usualFor(port)]),
  );
  const suspects = usable
    .filter((port) => excesses.get(port)! > SUSPECT_MISFIT)
    .sort((a, b) => excesses.get(b)! - excesses.get(a)!);
  if (suspects.length === 0) return [];

  const trust = problem.trust.map((value, port) => (suspects.includes(port) ? 0 : value));
  const field = fitField({ ...problem, trust }, explained.field, 10);
  const misfit = (port: number, at: number): number => misfitAt(looks, field, port, places[at]);
  const expected = usualMisfit * spread ** 2;
  const mends = (port: number, after: number): boolean =>
    MENDS * after < misfit(port, port) && after < SUSPECT_MISFIT * expected;

  const mistakes: Mistake[] = [];
  const named = new Set<number>();
  const isFree = (port: number): boolean => !named.has(port);
  const add = (mistake: Mistake): void => {
    mistakes.push(mistake);
    for (const port of mistake.ports) named.add(port);
  };
  /** Every ring that goes on from these ports, in which each fits the next one's place better than its own. */
  function ringsFrom(ring: number[]): number[][] {
    const last = ring[ring.length - 1];
    const fits = (at: number): boolean =>
      ring.length === 1
        ? mends(last, misfit(last, at))
        : misfit(last, at) < Math.min(misfit(last, last), SUSPECT_MISFIT * expected);
    const others = ring.length === 1 ? usable : suspects.includes(last) && ring.length < LONGEST_RING ? suspects : [];
    return [
      ...(ring.length > 1 && fits(ring[0]) ? [ring] : []),
      ...others
        .filter((next) => isFree(next) && !ring.includes(next) && fits(next))
        .flatMap((next) => ringsFrom([...ring, next])),
    ];
  }
  const gainOf = (ring: number[]): number =>
    ring.reduce(
      (sum, port, at) => sum + Math.log(misfit(port, port) / misfit(port, ring[(at + 1) % ring.length])) - 0.5,
      0,
    );

  for (const port of suspects) {
    const [ring] = isFree(port) ? ringsFrom([port]).sort((a, b) => gainOf(b) - gainOf(a)) : [];
    if (ring) add({ kind: 'swapped', ports: ring });
  }
  for (const port of suspects.filter(isFree)) {
    const likely = likelyPlace((place) => misfitAt(looks, field, port, place), places[port]);
    const own = misfit(port, port);
    if (mends(port, misfitAt(looks, field, port, likely))) {
      const move = likely.map((place, axis) => place - places[port][axis]);
      if (turnBetween(field, places[port], likely) > LEAST_TURN) add({ kind: 'misplaced', ports: [port], move });
    } else if (levelsDb[port] < -WEAK_DB || misfitTo(looks, port, (look) => 1 / looks[look].scale) < own / 2) {
      add({ kind: 'dead', ports: [port], cause: 'noise' });
    } else if (own > 2 * SUSPECT_MISFIT * expected) add({ kind: 'faulty', ports: [port] });
  }
  return mistakes;
}

/**
 * Few paths leave a lattice of places that fit alike, so a farther one must fit better. The coarse grid meets each of them
 * more or less squarely, so they are compared only once they have been refined. Heights are not searched.
 */
function likelyPlace(misfitOf: (place: Place) => number, stated: Place): Place {
  const costOf = (place: Place): number => misfitOf(place) * (1 + 2 * distance(place, stated) ** 2);
  function bestFirst(centre: Place, stage: number): Place[] {
    const reach = Math.ceil((STEPS[stage - 1] ?? FARTHEST_MOVE) / STEPS[stage]);
    const shifts = indexes(2 * reach + 1).map((at) => (at - reach) * STEPS[stage]);
    return ranked(
      (stated.length > 1 ? shifts : [0]).flatMap((across) =>
        shifts.map((along) => centre.map((value, axis) => value + ([along, across][axis] ?? 0))),
      ),
    );
  }
  const ranked = (places: Place[]): Place[] =>
    places
      .map((place) => ({ place, cost: costOf(place) }))
      .sort((a, b) => a.cost - b.cost)
      .map(({ place }) => place);

  const candidates: Place[] = [];
  for (const place of bestFirst(stated, 0)) {
    if (candidates.every((other) => distance(place, other) > 2.5 * STEPS[0])) candidates.push(place);
    if (candidates.length === REFINED_PLACES) break;
  }
  return bestFirst(ranked(candidates.map((place) => bestFirst(place, 1)[0]))[0], 2)[0];
}

const distance = (a: Place, b: Place): number => Math.hypot(...a.map((value, axis) => value - b[axis]));

/**
 * Radians: the most that the move between two places turns any path that is strong enough to show it. Whole turns don't
 * count, since a far place at which every path has turned wholly reads as the stated one does.
 */
function turnBetween(field: Field, from: Place, to: Place): number {
  const powers = powersOf(field);
  const least = Math.max(...powers) * 10 ** (-SHOWS_WITHIN_DB / 10);
  const [before, after] = [phasesAt(field, from), phasesAt(field, to)];
  const turns = after.map((phase, path) => Math.acos(Math.cos(phase - before[path])));
  return Math.max(0, ...turns.filter((_, path) => powers[path + 1] > least));
}
