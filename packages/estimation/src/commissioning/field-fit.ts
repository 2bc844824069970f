// Levenberg-Marquardt on a field. Each look's amplitudes are eliminated by a Schur complement.
import { dot } from '../dot.ts';
import { Cholesky } from '../numerics/cholesky.ts';
import { GAIN_SIGMA, LEAST_MISFIT } from './constants.ts';
import { type Field, phasesAt, type Place, ratesAt, sizeAt } from './field.ts';
import type { Look } from './looks.ts';

/** A fit ends when a step takes less than this share off the squares. */
const SETTLED = 0.005;

export interface Problem {
  looks: readonly Look[];
  /** Per port. */
  places: readonly Place[];
  /** The ports that are fitted. */
  ports: readonly number[];
  /** Per port: how much its readings count, from 0 to 1. */
  trust: readonly number[];
  /** Per port: the gain that it would have if every detector and antenna were alike. */
  usualGains: readonly number[];
}

export interface Row {
  residual: number;
  /** The derivatives by the look's own amplitudes, by each path's phase, and by the port's gain. */
  byAmplitudes: number[];
  byPhases: number[];
  byGain: number;
  /** What a new path of unit amplitude would add to the fit, if it were in phase with the reference here. */
  byNewPath: [re: number, im: number];
}

/** One look's readings, in the order of the fitted ports. `phases` has each of those ports' `phasesAt`. */
export function rowsOf(
  problem: Problem,
  look: Look,
  own: readonly number[],
  gains: readonly number[],
  phases: readonly number[][],
): Row[] {
  return problem.ports.map((port, at): Row => {
    const byAmplitudes = [1];
    let [re, im] = [own[0], 0];
    const units = phases[at].map((phase) => [Math.cos(look.ratio * phase), Math.sin(look.ratio * phase)]);
    units.forEach(([cos, sin], path) => {
      re += own[2 * path + 1] * cos - own[2 * path + 2] * sin;
      im += own[2 * path + 1] * sin + own[2 * path + 2] * cos;
    });
    const weight = problem.trust[port] * look.weights[port];
    const [size, gain] = [Math.sqrt(re * re + im * im + 1e-12), weight * Math.exp(gains[port])];
    const [alongRe, alongIm] = [(gain * re) / size, (gain * im) / size];
    byAmplitudes[0] = alongRe;
    const byPhases = units.map(([cos, sin], path) => {
      const [byRe, byIm] = [alongRe * cos + alongIm * sin, alongIm * cos - alongRe * sin];
      byAmplitudes.push(byRe, byIm);
      return look.ratio * (own[2 * path + 1] * byIm - own[2 * path + 2] * byRe);
    });
    const residual = weight * look.amplitudes[port] - gain * size;
    return { residual, byAmplitudes, byPhases, byGain: gain * size, byNewPath: [alongRe, alongIm] };
  });
}

export const phasesOf = ({ ports, places }: Problem, field: Field): number[][] =>
  ports.map((port) => phasesAt(field, places[port]));

export function squaresOfLook(
  { ports, trust }: Problem,
  look: Look,
  own: readonly number[],
  gains: readonly number[],
  phases: readonly number[][],
): number {
  return ports.reduce((sum, port, at) => {
    const error = look.amplitudes[port] - Math.exp(gains[port]) * sizeAt(own, phases[at], look.ratio);
    return sum + (trust[port] * look.weights[port] * error) ** 2;
  }, 0);
}

/** Per look. */
export function squaresOf(problem: Problem, field: Field): number[] {
  const phases = phasesOf(problem, field);
  return problem.looks.map((look, at) => squaresOfLook(problem, look, field.amplitudes[at], field.gains, phases));
}

/** The factors of one look's own normal equations, and their right side. */
export function ownEquations(rows: readonly Row[], damping: number): { factors: Cholesky; gradient: number[] } {
  const size = rows[0].byAmplitudes.length;
  const productOf = (a: number, b: number): number => {
    let sum = 0;
    for (const { byAmplitudes } of rows) sum += byAmplitudes[a] * byAmplitudes[b];
    return a === b ? (sum + 1e-6) * (1 + damping) : sum;
  };
  const gradient = rows[0].byAmplitudes.map((_, at) =>
    rows.reduce((sum, row) => sum + row.byAmplitudes[at] * row.residual, 0),
  );
  return { factors: new Cholesky(size, productOf), gradient };
}

export function fitField(problem: Problem, start: Field, mostSteps: number): Field {
  const { looks, ports, usualGains } = problem;
  const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);
  let field = start;
  let squares = sum(squaresOf(problem, field));
  for (let steps = 0, damping = 1e-3; steps < mostSteps && damping < 100; steps++) {
    const prior = (squares / (looks.length * ports.length) + LEAST_MISFIT) / GAIN_SIGMA ** 2;
    const penaltyOf = ({ gains }: Field): number =>
      prior * sum(ports.map((port) => (gains[port] - usualGains[port]) ** 2));
    const next = stepped(problem, field, prior, damping);
    const nextSquares = sum(squaresOf(problem, next));
    const fall = squares + penaltyOf(field) - nextSquares - penaltyOf(next);
    if (!(fall > 0)) {
      damping *= 10;
      continue;
    }
    [field, squares, damping] = [next, nextSquares, damping / 5];
    if (fall < SETTLED * squares) break;
  }
  return field;
}

/** The shared unknowns are the paths' numbers, and then the fitted ports' gains. */
function stepped(problem: Problem, field: Field, prior: number, damping: number): Field {
  const { looks, ports, places, usualGains } = problem;
  const width = field.paths[0]?.length ?? 0;
  const first = field.paths.length * width;
  const size = first + ports.length;
  const rates = ports.map((port) => ratesAt(places[port], width));
  const phases = phasesOf(problem, field);
  const [matrix, gradient, diagonal] = [size * size, size, size].map((length) => new Float64Array(length));
  const shared = new Float64Array(first + 1);

  const eliminated = looks.map((look, index) => {
    const rows = rowsOf(problem, look, field.amplitudes[index], field.gains, phases);
    const { factors, gradient: ownGradient } = ownEquations(rows, damping);
    const cross = Array.from({ length: size }, () => new Array<number>(factors.size).fill(0));
    rows.forEach(({ residual, byAmplitudes, byPhases, byGain }, at) => {
      for (let item = 0; item < first; item++)
        shared[item] = byPhases[Math.floor(item / width)] * rates[at][item % width];
      shared[first] = byGain;
      for (let item = 0; item <= first; item++) {
        const row = item < first ? item : first + at;
        gradient[row] += shared[item] * residual;
        diagonal[row] += shared[item] ** 2;
        for (let other = 0; other < item; other++) matrix[row * size + other] += shared[item] * shared[other];
        for (let own = 0; own < factors.size; own++) cross[row][own] += shared[item] * byAmplitudes[own];
      }
    });
    const solved = cross.map((column) => factors.solve(column));
    for (let row = 0; row < size; row++) {
      gradient[row] -= dot(solved[row], ownGradient);
      for (let column = 0; column <= row; column++) {
        let product = 0;
        for (let own = 0; own < factors.size; own++) product += solved[row][own] * cross[column][own];
        matrix[row * size + column] -= product;
      }
    }
    return { solved, alone: factors.solve(ownGradient) };
  });

  ports.forEach((port, at) => {
    diagonal[first + at] += prior;
    gradient[first + at] -= prior * (field.gains[port] - usualGains[port]);
  });
  const step = new Cholesky(
    size,
    (row, column) => matrix[row * size + column] + (row === column ? (diagonal[row] + 1e-9) * (1 + damping) : 0),
  ).solve(gradient);
  const gains = [...field.gains];
  ports.forEach((port, at) => (gains[port] += step[first + at]));
  return {
    paths: field.paths.map((path, index) => path.map((value, at) => value + step[index * width + at])),
    amplitudes: field.amplitudes.map((own, look) => {
      const { solved, alone } = eliminated[look];
      return own.map((value, at) =>
        solved.reduce((rest, column, row) => rest - column[at] * step[row], value + alone[at]),
      );
    }),
    gains,
  };
}
