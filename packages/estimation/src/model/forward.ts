// The one forward model, in plain float64. The kernel computes the same, faster, and is tested against this.
//
//   field    E = Σ over paths of (inPhase + j quadrature) · exp(j 2π turn) · exp(taper + j 2π phase)
//   length   L = √(|E|² + floor), or with phase readings the part of E along the row's phasor
//   reading      exp(gain) · L
//
// Each name on the right is a sum of parameters times their bases, and a response adds to taper and phase.
import { TAU } from '@fringewatch/field';
import { type Entry, isPerPath, type Layout } from './layout.ts';
import type { Effect } from './term.ts';

/** Keeps the slope finite in a perfect null. */
const NULL_DEPTH = 1e-10;

type Sums = Record<Effect, number>;

const noSums = (): Sums => ({
  'in-phase': 0,
  quadrature: 0,
  turn: 0,
  phase: 0,
  taper: 0,
  gain: 0,
  floor: 0,
  response: 0,
});

export interface Point {
  layout: Layout;
  /** Those of the terms that are in. */
  entries: readonly Entry[];
  parameters: Float64Array;
  paths: number;
  /** Per path, as in `Response`. */
  responses?: readonly Float64Array[];
}

export interface Prediction {
  amplitude: number;
  /** Its derivative by the real and the imaginary part of the field. */
  byField: [number, number];
  /** Its derivative by each sum: those of the whole reading, and those of each path. */
  bySum: Sums;
  byPathSum: Sums[];
}

export function basisAt({ parameter: { basis } }: Entry, rows: number, sweep: number, row: number): number {
  return basis ? basis[basis.length > rows ? sweep * rows + row : row] : 1;
}

/** The value that a row takes of an entry that has one per frequency. */
export function placeOf({ term }: Entry, portRows: number, row: number): number {
  return term.scope === 'frequency' ? Math.floor(row / portRows) : 0;
}

export function predict(
  { layout, entries, parameters, paths, responses }: Point,
  sweep: number,
  row: number,
): Prediction {
  const { geometry, samples } = layout.problem;
  const { rows, portRows } = geometry;
  const sumsOf = (path?: number): Sums => {
    const sums = noSums();
    for (const entry of entries) {
      if (isPerPath(entry.term) !== (path !== undefined)) continue;
      const value = parameters[layout.indexOf(entry, path, sweep) + placeOf(entry, portRows, row)];
      sums[entry.parameter.effect] += value * basisAt(entry, rows, sweep, row);
    }
    return sums;
  };

  const waves = Array.from({ length: paths }, (_, path) => {
    const sums = sumsOf(path);
    const size = Math.exp(sums.taper + (responses?.[path][row] ?? 0));
    const angle = TAU * (sums.turn + sums.phase + (responses?.[path][rows + row] ?? 0));
    return {
      inPhase: sums['in-phase'],
      quadrature: sums.quadrature,
      cos: size * Math.cos(angle),
      sin: size * Math.sin(angle),
    };
  });
  const re = waves.reduce((sum, wave) => sum + wave.inPhase * wave.cos - wave.quadrature * wave.sin, 0);
  const im = waves.reduce((sum, wave) => sum + wave.inPhase * wave.sin + wave.quadrature * wave.cos, 0);

  const { gain, floor } = sumsOf();
  const magnitude = Math.sqrt(re * re + im * im + floor + NULL_DEPTH);
  const at = sweep * rows + row;
  const along = samples.phasors ? [samples.phasors.re[at], samples.phasors.im[at]] : [re / magnitude, im / magnitude];
  const length = samples.phasors ? re * along[0] + im * along[1] : magnitude;
  const scale = Math.exp(gain);
  const amplitude = scale * length;

  const [byRe, byIm] = [scale * along[0], scale * along[1]];
  const byPathSum = waves.map(({ inPhase, quadrature, cos, sin }) => {
    const [byInPhase, byQuadrature] = [byRe * cos + byIm * sin, byIm * cos - byRe * sin];
    const phase = TAU * (inPhase * byQuadrature - quadrature * byInPhase);
    const taper = inPhase * byInPhase + quadrature * byQuadrature;
    return { ...noSums(), 'in-phase': byInPhase, quadrature: byQuadrature, turn: phase, phase, taper };
  });
  const bySum = { ...noSums(), gain: amplitude, floor: scale / (2 * magnitude) };
  return { amplitude, byField: [byRe, byIm], bySum, byPathSum };
}
