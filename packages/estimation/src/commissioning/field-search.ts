// Finds the field in a recording from an array that may have mistakes. Ports that disagree with the rest lose their say.
import { type Random, seededRandom, shuffled } from '@fringewatch/field';
import { mean } from '../mean.ts';
import { NEPERS_PER_DB } from '../model/samples.ts';
import { indexes, median } from '../numerics/statistics.ts';
import { FITTED_PORTS, LEAST_GAIN, MOST_ANTENNA_ERROR, MOST_PATHS, MOST_UNKNOWNS_SHARE } from './constants.ts';
import { fitField, ownEquations, phasesOf, type Problem, rowsOf, squaresOf, squaresOfLook } from './field-fit.ts';
import { type Field, misfitAt, type Place } from './field.ts';
import type { Look, Recording } from './looks.ts';
import { OffsetGrid } from './offsets.ts';
import { withSignatures } from './signatures.ts';

/**
 * The offsets that are tried as a new path: beats, each on either side, and peaks in what the field leaves. Each gets a
 * few steps, and the best are kept for a whole fit.
 */
const SEARCHES = {
  quick: { beats: 5, leftovers: 3, steps: 3, kept: 2 },
  wide: { beats: 10, leftovers: 10, steps: 4, kept: 6 },
};
/** A port or a look counts in full until its misfit is this many times the median. */
const TRUSTED_MISFIT = 2;
/** Fresh starts for each look that fits badly, and the steps that each gets. */
const RESTARTS = { count: 4, steps: 8 };

export interface Explained {
  /** Its looks' weights leave out bursts of interference, and its `trust` the ports that disagree. */
  problem: Problem;
  field: Field;
  /** The median port's misfit. */
  usualMisfit: number;
  /** The logarithm of the misfit per degree of freedom, in which a bad port counts for little. */
  score: number;
}

/** Also gives the share of the variation from look to look that the field leaves unexplained. */
export function explain(
  { looks, levelsDb }: Recording,
  places: readonly Place[],
  usable: readonly number[],
  breadth: keyof typeof SEARCHES = 'quick',
): Explained & { unexplained: number } {
  const search = SEARCHES[breadth];
  const random = seededRandom(1);
  const problem: Problem = {
    looks,
    places,
    ports: shuffled(usable, random).slice(0, FITTED_PORTS),
    trust: places.map(() => 1),
    usualGains: levelsDb.map((levelDb) => -NEPERS_PER_DB * levelDb || 0),
  };
  const settled = (field: Field, from: Problem, rounds: number): Explained =>
    settle(looks, from, field, rounds, random);
  const flat = settled({ paths: [], amplitudes: looks.map(() => [1]), gains: places.map(() => 0) }, problem, 1);
  const lowest = (tried: Explained[]): Explained => tried.reduce((a, b) => (b.score < a.score ? b : a));
  const grid = new OffsetGrid(problem);
  const beats = grid.beats(problem, search.beats);

  function grow({ field, problem: from }: Explained): Explained | undefined {
    // The first path's two sides are mirror images.
    const sides = field.paths.length > 0 ? [1, -1] : [1];
    const offsets = [
      ...sides.flatMap((side) => beats.map((beat) => beat.map((value) => side * value))),
      ...grid.leftovers(from, field, search.leftovers),
    ];
    const tried = offsets
      .filter((offset, at) => grid.isApart(offset, [...field.paths, ...offsets.slice(0, at)]))
      .map((offset) => scored(from, fitField(from, withPath(field, offset), search.steps)))
      .sort((a, b) => a.score - b.score)
      .slice(0, search.kept)
      .map((each) => settled(each.field, from, breadth === 'wide' ? 2 : 1));
    if (tried.length === 0) return undefined;
    let grown = lowest(tried);
    for (const path of indexes(field.paths.length))
      grown = lowest([grown, settled(flipped(grown.field, path), grown.problem, 0)]);
    return settled(grown.field, grown.problem, 1);
  }

  // A side lobe that was taken early becomes needless once the true paths are in.
  function pruned(whole: Explained): Explained {
    if (whole.field.paths.length < 2) return whole;
    const less = lowest(whole.field.paths.map((_, path) => settled(withoutPath(whole.field, path), whole.problem, 0)));
    return less.score < whole.score + LEAST_GAIN ? pruned(less) : whole;
  }

  let best = flat;
  const unknownsOf = ({ field }: Explained): number => 2 * field.paths.length + 1;
  for (let from = flat; unknownsOf(from) + 2 < problem.ports.length && from.field.paths.length < MOST_PATHS;) {
    const grown = grow(from);
    if (grown && grown.score < best.score - LEAST_GAIN) {
      if (from === best && isOnlyAntennas(best, grown.score)) break;
      const lean = pruned(grown);
      from = best = lean.score < best.score - LEAST_GAIN / 2 ? lean : grown;
    }
    // One path among several of like strength explains little, so the first gets a second chance.
    else if (grown && from === flat) from = grown;
    else break;
  }
  // With enough paths, any readings can be fitted.
  const isOverfitted =
    unknownsOf(best) > MOST_UNKNOWNS_SHARE * problem.ports.length || best.field.paths.length === MOST_PATHS;
  if (isOverfitted) return { ...flat, unexplained: 1 };
  best = settled(best.field, best.problem, 1);
  if (best.field.paths.length > 0) {
    const squares = places[0].length === 1 ? [0] : [0, 0, 0];
    const curved = settled(
      { ...best.field, paths: best.field.paths.map((path) => [...path, ...squares]) },
      best.problem,
      1,
    );
    if (curved.score < best.score - 2 * LEAST_GAIN) best = curved;
  }
  return { ...best, unexplained: Math.exp(best.score - flat.score) };
}

/** Fits the field, and then in each round weighs the ports and the looks anew and fits it again. */
function settle(given: readonly Look[], start: Problem, from: Field, rounds: number, random: Random): Explained {
  let problem = start;
  let field = fitField(problem, from, 10);
  const trustFor = (misfit: number, usual: number): number => Math.min(1, Math.sqrt((TRUSTED_MISFIT * usual) / misfit));
  for (let round = 0; round < rounds; round++) {
    field = withLooksRestarted(problem, field, random);
    const squares = squaresOf({ ...problem, looks: given }, field).map((value) => value + 1e-12);
    const usualSquares = 2 * median(squares);
    const looks = given.map((look, at) => ({
      ...look,
      weights: look.weights.map((weight) => weight * trustFor(squares[at], usualSquares)),
    }));
    problem = { ...problem, looks };
    const misfits = misfitsOf(problem, field);
    const [trust, usual] = [[...problem.trust], median(misfits)];
    problem.ports.forEach((port, at) => (trust[port] = trustFor(misfits[at], usual) ** 1.5));
    problem = { ...problem, trust };
    field = fitField(problem, field, 10);
  }
  return scored(problem, field);
}

const misfitsOf = ({ looks, ports, places }: Problem, field: Field): number[] =>
  ports.map((port) => misfitAt(looks, field, port, places[port]));

function scored(problem: Problem, field: Field): Explained {
  const misfits = misfitsOf(problem, field);
  const freedom = 1 - (2 * field.paths.length + 1) / problem.ports.length;
  return { problem, field, usualMisfit: median(misfits), score: scoreOf(misfits, freedom) };
}

function scoreOf(misfits: number[], freedom: number): number {
  const floor = median(misfits) / 2;
  return mean(misfits.map((misfit) => Math.log((misfit + floor) / freedom)));
}

/** Whether small errors of the antennas explain the readings as well as one more path, which has this score. */
function isOnlyAntennas({ problem, field }: Explained, score: number): boolean {
  if (field.paths.length === 0) return false;
  const { misfits, error } = withSignatures(problem, field);
  const unknowns = 2 * field.paths.length + 1;
  const freedom = (1 - unknowns / problem.ports.length) * (1 - unknowns / problem.looks.length);
  return error < MOST_ANTENNA_ERROR && scoreOf(misfits, freedom) < score;
}

/** A look's amplitudes have local minima of their own, which show as a misfit above that of the other looks. */
function withLooksRestarted(problem: Problem, field: Field, random: Random): Field {
  const squares = squaresOf(problem, field);
  const [phases, most] = [phasesOf(problem, field), TRUSTED_MISFIT * median(squares)];
  const amplitudes = field.amplitudes.map((present, at) => {
    const look = problem.looks[at];
    let best = { own: present, squares: squares[at] };
    for (let start = 0; start < RESTARTS.count && best.squares > most && present.length > 1; start++) {
      let own = present.map((_, part) => (part === 0 ? 0.8 : 0.35 * random.normal()));
      for (let step = 0; step < RESTARTS.steps; step++) {
        const { factors, gradient } = ownEquations(rowsOf(problem, look, own, field.gains, phases), 0.05);
        const change = factors.solve(gradient);
        own = own.map((value, part) => value + change[part]);
      }
      const reached = squaresOfLook(problem, look, own, field.gains, phases);
      if (reached < best.squares) best = { own, squares: reached };
    }
    return best.own;
  });
  return { ...field, amplitudes };
}

/** The field with one path on the other side of the reference, with which it beats alike. */
function flipped({ paths, amplitudes, gains }: Field, path: number): Field {
  return {
    paths: paths.with(
      path,
      paths[path].map((value) => -value),
    ),
    amplitudes: amplitudes.map((own) => own.with(2 * path + 2, -own[2 * path + 2])),
    gains,
  };
}

const withPath = ({ paths, amplitudes, gains }: Field, offset: number[]): Field => ({
  paths: [...paths, offset],
  amplitudes: amplitudes.map((own) => [...own, 0, 0]),
  gains,
});

const withoutPath = ({ paths, amplitudes, gains }: Field, path: number): Field => ({
  paths: paths.toSpliced(path, 1),
  amplitudes: amplitudes.map((own) => own.toSpliced(2 * path + 1, 2)),
  gains,
});
