// The pairs of ports whose swap is worth a search of its own, when a field shows no one clear mistake.
import { fitField, squaresOf } from './field-fit.ts';
import type { Explained } from './field-search.ts';
import { misfitAt } from './field.ts';

/** So many of the ports that fit worst are each tried against every other, with a fit of a few steps. */
const SCREENING = { suspects: 3, steps: 4 };
const MOST_SWAPS = 3;

/** The likeliest first. `named` are the ports that have been found at fault so far, the clearest first. */
export function likelySwaps({ problem, field }: Explained, named: readonly number[]): number[][] {
  const { looks, places, ports } = problem;
  const misfitOf = (port: number): number => misfitAt(looks, field, port, places[port]);
  const suspects = ports.toSorted((a, b) => misfitOf(b) - misfitOf(a)).slice(0, SCREENING.suspects);
  const pairs = suspects.flatMap((port, rank) =>
    ports.filter((other) => !suspects.slice(0, rank + 1).includes(other)).map((other) => [port, other]),
  );
  const squaresWith = ([a, b]: number[]): number => {
    const swapped = { ...problem, places: places.with(a, places[b]).with(b, places[a]), trust: places.map(() => 1) };
    return squaresOf(swapped, fitField(swapped, field, SCREENING.steps)).reduce((sum, squares) => sum + squares);
  };
  const screened = pairs.map((pair) => ({ pair, squares: squaresWith(pair) })).sort((a, b) => a.squares - b.squares);
  const first = named.length >= 2 ? [named.slice(0, 2)] : [];
  const isNew = (pair: number[]): boolean => !first.some((other) => other.every((port) => pair.includes(port)));
  return [...first, ...screened.map(({ pair }) => pair).filter(isNew)].slice(0, MOST_SWAPS);
}
