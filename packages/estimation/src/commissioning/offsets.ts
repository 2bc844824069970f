// The offsets at which a field may lack a path. An array of few ports has side lobes as high as a true peak, so the
// sums here are exact, and there are two ways of looking.
import { dot } from '../dot.ts';
import { Cholesky } from '../numerics/cholesky.ts';
import { indexes, peakToPeak } from '../numerics/statistics.ts';
import { phasesOf, type Problem, rowsOf } from './field-fit.ts';
import type { Field } from './field.ts';

/** Two unit vectors differ by up to 2, and a peak at the edge needs a neighbour beyond it. */
const REACH = 2.1;
const STEPS_PER_BEAMWIDTH = 3;
/** The grid's offsets. A wider array is searched more coarsely, down to one step a beamwidth. */
const MOST_OFFSETS = 60_000;
/** Offsets times looks, in the match with what a fit leaves. */
const MOST_WORK = 200_000;
/** Of the mean power: what is added to each port's own, so that gain errors and a bad port don't blunt the peaks. */
const LOADING = 0.02;

export class OffsetGrid {
  private readonly widths: number[];
  private readonly sizes: number[];
  readonly offsets: number[][];

  constructor(private readonly problem: Pick<Problem, 'ports' | 'places'>) {
    const { ports, places } = problem;
    this.widths = places[0].map((_, axis) => peakToPeak(ports.map((port) => places[port][axis])));
    const beams = this.widths.reduce((product, width) => product * Math.max(1, 2 * REACH * width), 1);
    const fineness = Math.min(STEPS_PER_BEAMWIDTH, (MOST_OFFSETS / beams) ** (1 / this.widths.length));
    this.sizes = this.widths.map((width) => 2 * Math.floor(REACH * width * fineness) + 1);
    const count = fineness < 1 ? 0 : this.sizes.reduce((product, size) => product * size);
    this.offsets = indexes(count).map((cell) =>
      this.sizes.map(
        (size, axis) =>
          ((Math.floor(cell / this.strideOf(axis)) % size) - (size - 1) / 2) / (fineness * this.widths[axis] || 1),
      ),
    );
  }

  /** Whether an offset is over half a beamwidth from the reference and from each of the paths. */
  isApart(offset: readonly number[], paths: readonly number[][]): boolean {
    return [[], ...paths].every(
      (path) => Math.hypot(...this.widths.map((width, axis) => width * (offset[axis] - (path[axis] ?? 0)))) > 0.5,
    );
  }

  /** The beats in how the ports' powers vary, by Capon's method. Each stands for its opposite too. */
  beats(problem: Problem, count: number): number[][] {
    const covariance = covarianceOf(problem);
    const heights = this.offsets.map((offset) => {
      const { cos, sin } = this.waveAt(offset, 1);
      return 1 / (dot(cos, covariance.solve(cos)) + dot(sin, covariance.solve(sin)));
    });
    return this.peaksOf(
      heights,
      count,
      (offset) => (offset.find((value) => value !== 0) ?? 0) > 0 && this.isApart(offset, []),
    );
  }

  /**
   * The two ports whose change of places makes the beats sharpest. No field is fitted, so a swap can't hide by bending
   * one.
   */
  swapByBeats(problem: Problem): number[] {
    const { ports } = problem;
    const inverse = covarianceOf(problem).inverse();
    const pairs = ports.flatMap((_, a) => indexes(a).map((b) => ({ a, b, sharpness: 0 })));
    for (const offset of this.offsets.filter((each) => each[0] >= 0 && this.isApart(each, []))) {
      const { cos, sin } = this.waveAt(offset, 1);
      const [byCos, bySin] = [cos, sin].map((part) => inverse.map((row) => dot(row, part)));
      const stated = dot(cos, byCos) + dot(sin, bySin);
      for (const pair of pairs) {
        const { a, b } = pair;
        const cosStep = cos[b] - cos[a];
        const sinStep = sin[b] - sin[a];
        const linear = cosStep * (byCos[a] - byCos[b]) + sinStep * (bySin[a] - bySin[b]);
        const square = (cosStep ** 2 + sinStep ** 2) * (inverse[a][a] + inverse[b][b] - 2 * inverse[a][b]);
        pair.sharpness += 1 / (stated + 2 * linear + square) ** 2;
      }
    }
    const { a, b } = pairs.reduce((best, pair) => (pair.sharpness > best.sharpness ? pair : best));
    return [ports[a], ports[b]];
  }

  /** The offsets that best match what a field leaves, in all the looks together. */
  leftovers(problem: Problem, field: Field, count: number): number[][] {
    const phases = phasesOf(problem, field);
    const stride = Math.min(
      Math.ceil((problem.looks.length * this.offsets.length) / MOST_WORK),
      Math.ceil(problem.looks.length / 6),
    );
    const residuals = problem.looks
      .flatMap((look, at) => {
        if (at % stride !== 0) return [];
        const rows = rowsOf(problem, look, field.amplitudes[at], field.gains, phases);
        const [re, im] = [0, 1].map((part) =>
          Float64Array.from(rows, ({ residual, byNewPath }) => residual * byNewPath[part]),
        );
        return { ratio: look.ratio, re, im };
      })
      .sort((a, b) => a.ratio - b.ratio);
    const heights = this.offsets.map((offset) => {
      let [height, wave] = [0, this.waveAt(offset, residuals[0].ratio)];
      for (const { ratio, re, im } of residuals) {
        if (ratio !== wave.ratio) wave = this.waveAt(offset, ratio);
        let [inPhase, quadrature] = [0, 0];
        for (let at = 0; at < re.length; at++) {
          inPhase += re[at] * wave.cos[at] + im[at] * wave.sin[at];
          quadrature += im[at] * wave.cos[at] - re[at] * wave.sin[at];
        }
        height += inPhase * inPhase + quadrature * quadrature;
      }
      return height;
    });
    return this.peaksOf(heights, count, (offset) => this.isApart(offset, field.paths));
  }

  private strideOf(axis: number): number {
    return this.sizes.slice(0, axis).reduce((product, size) => product * size, 1);
  }

  private waveAt(offset: number[], ratio: number): { ratio: number; cos: number[]; sin: number[] } {
    const { ports, places } = this.problem;
    const phases = ports.map((port) => 2 * Math.PI * ratio * dot(offset, places[port]));
    return { ratio, cos: phases.map(Math.cos), sin: phases.map(Math.sin) };
  }

  private peaksOf(heights: number[], count: number, accepts: (offset: number[]) => boolean): number[][] {
    const strides = this.sizes.flatMap((size, axis) => (size > 1 ? this.strideOf(axis) : []));
    const isTop = (cell: number): boolean =>
      strides.every((stride) => !(heights[cell - stride] > heights[cell] || heights[cell + stride] > heights[cell]));
    return indexes(heights.length)
      .filter((cell) => isTop(cell) && Math.hypot(...this.offsets[cell]) <= REACH && accepts(this.offsets[cell]))
      .sort((a, b) => heights[b] - heights[a])
      .slice(0, count)
      .map((cell) => this.offsets[cell]);
  }
}

function covarianceOf({ looks, ports }: Problem): Cholesky {
  const powers = ports.map((port) =>
    looks.map(({ amplitudes, weights }) => (weights[port] > 0 ? amplitudes[port] ** 2 : 1)),
  );
  return new Cholesky(ports.length, (a, b) => dot(powers[a], powers[b]) / looks.length + (a === b ? LOADING : 0));
}
