// Real antennas give each path a small error of its own at each port, which further plane waves would imitate. A fit
// in which those errors are free shows whether a field lacks a path, or only has real antennas.
import { dot } from '../dot.ts';
import { Cholesky } from '../numerics/cholesky.ts';
import { indexes, median } from '../numerics/statistics.ts';
import { LEAST_MISFIT } from './constants.ts';
import { phasesOf, type Problem } from './field-fit.ts';
import type { Field } from './field.ts';

/** The ports and the looks are fitted in turn, this many times. */
const ROUNDS = 8;
/** Against the readings' own weight: what holds a step back, so that the freedom that no reading sees stays still. */
const DAMPING = 0.02;

/** Real and imaginary parts in turn, a pair for each path. */
type Complexes = number[];

interface Reading {
  /** What the unknowns are multiplied by. */
  partner: Complexes;
  amplitude: number;
  weight: number;
}

const times = (a: Complexes, b: Complexes): Complexes =>
  a.map((_, at) => (at % 2 === 0 ? a[at] * b[at] - a[at + 1] * b[at + 1] : a[at - 1] * b[at] + a[at] * b[at - 1]));

/** The weighted error of |Σ own × partner|, and its derivatives. */
function rowOf(own: Complexes, { partner, amplitude, weight }: Reading): { residual: number; slopes: number[] } {
  let [re, im] = [0, 0];
  times(own, partner).forEach((value, at) => (at % 2 === 0 ? (re += value) : (im += value)));
  const size = Math.hypot(re, im) + 1e-9;
  const slopes = partner.map((value, at) =>
    at % 2 === 0
      ? (weight * (re * value + im * partner[at + 1])) / size
      : (weight * (im * partner[at - 1] - re * value)) / size,
  );
  return { residual: weight * (amplitude - size), slopes };
}

function stepped(own: Complexes, readings: readonly Reading[]): Complexes {
  const rows = readings.map((reading) => rowOf(own, reading));
  const columns = own.map((_, at) => rows.map(({ slopes }) => slopes[at]));
  const residuals = rows.map(({ residual }) => residual);
  const sizeOf = (at: number): number => dot(columns[at], columns[at]) + dot(columns[at ^ 1], columns[at ^ 1]) + 1e-6;
  const factors = new Cholesky(own.length, (a, b) => dot(columns[a], columns[b]) + (a === b ? DAMPING * sizeOf(a) : 0));
  const step = factors.solve(columns.map((column) => dot(column, residuals)));
  return own.map((value, at) => value + step[at]);
}

/** Each fitted port's misfit with its errors free, and the median size of those errors, in nepers and radians together. */
export function withSignatures(problem: Problem, field: Field): { misfits: number[]; error: number } {
  const { looks, ports, trust } = problem;
  const phases = phasesOf(problem, field);
  const waves = looks.map(({ ratio }) =>
    phases.map((list) => [0, ...list].flatMap((phase) => [Math.cos(ratio * phase), Math.sin(ratio * phase)])),
  );
  let amplitudes = field.amplitudes.map((own) => own.toSpliced(1, 0, 0));
  let signatures = ports.map((port) => amplitudes[0].map((_, at) => (at % 2 === 0 ? Math.exp(field.gains[port]) : 0)));
  const readingOf = (look: number, at: number, other: Complexes, share = 1): Reading => ({
    partner: times(waves[look][at], other),
    amplitude: looks[look].amplitudes[ports[at]],
    weight: share * looks[look].weights[ports[at]],
  });
  const readingsOf = (at: number): Reading[] =>
    indexes(looks.length).map((look) => readingOf(look, at, amplitudes[look]));
  for (let round = 0; round < ROUNDS; round++) {
    signatures = signatures.map((own, at) => stepped(own, readingsOf(at)));
    amplitudes = amplitudes.map((own, look) =>
      stepped(
        own,
        ports.map((port, at) => readingOf(look, at, signatures[at], trust[port])),
      ),
    );
  }
  const misfits = signatures.map((own, at) => {
    const residuals = readingsOf(at)
      .filter(({ weight }) => weight > 0)
      .map((reading) => rowOf(own, reading).residual);
    return dot(residuals, residuals) / Math.max(1, residuals.length) + LEAST_MISFIT;
  });
  const errors = signatures.map(
    ([re, im, ...others]) =>
      Math.max(
        ...indexes(others.length / 2).map((path) => Math.hypot(others[2 * path] - re, others[2 * path + 1] - im)),
      ) / Math.hypot(re, im),
  );
  return { misfits, error: median(errors) };
}
