// The power of every plane wave in values at scattered places, in up to four dimensions, by gridding and the FFT.
import FFT from 'fft.js';

/** Grid cells to a cycle of the fastest wave. At three, spreading a value over two cells loses a third of that wave. */
const CELLS_PER_CYCLE = 3;
/** The grid is at least this many times as wide as the places, so that no peak falls far between two bins. */
const PADDING = 1.5;
/** An axis along which the fastest wave turns by fewer cycles than this either way is not searched. */
const THINNEST_CYCLES = 0.2;

export interface PeriodogramAxis {
  /** The places lie between these. */
  low: number;
  high: number;
  /** Waves of up to this many cycles per unit are searched, either way. */
  reach: number;
}

export function binsAlong({ low, high, reach }: PeriodogramAxis): number {
  if ((high - low) * reach < 2 * THINNEST_CYCLES) return 1;
  return 2 ** Math.ceil(Math.log2(PADDING * ((high - low) * reach * CELLS_PER_CYCLE + 2)));
}

export const binsOf = (axes: readonly PeriodogramAxis[]): number =>
  axes.reduce((product, axis) => product * binsAlong(axis), 1);

export class Periodogram {
  private readonly sizes: number[];
  private readonly strides: number[];
  private readonly power: Float32Array;

  constructor(private readonly axes: readonly PeriodogramAxis[]) {
    this.sizes = axes.map(binsAlong);
    this.strides = axes.map((_, axis) => binsOf(axes.slice(0, axis)));
    this.power = new Float32Array(binsOf(axes));
  }

  /** Adds the power of one set of values, whose phase is unrelated to that of the others. */
  add(places: readonly ArrayLike<number>[], re: ArrayLike<number>, im: ArrayLike<number>): void {
    const grid = this.gridded(places, re, im);
    this.sizes.forEach((size, axis) => size > 1 && transformAlong(grid, size, this.strides[axis]));
    for (let bin = 0; bin < this.power.length; bin++) this.power[bin] += grid[2 * bin] ** 2 + grid[2 * bin + 1] ** 2;
  }

  /** The highest local maxima that `accepts` lets through, highest first, each in cycles per unit along every axis. */
  peaks(count: number, accepts: (wave: number[]) => boolean): number[][] {
    const { power, sizes, strides, axes } = this;
    const waves = sizes.map((size, axis) =>
      Array.from({ length: size }, (_, at) => ((at < size / 2 ? at : at - size) / size) * this.cellsPerUnit(axis)),
    );
    // What the spreading took from each wave is given back, and waves out of reach count for nothing.
    const gains = waves.map((list, axis) =>
      list.map((wave) => {
        const angle = (Math.PI * wave) / this.cellsPerUnit(axis);
        return Math.abs(wave) > 1.05 * axes[axis].reach ? 0 : angle === 0 ? 1 : (angle / Math.sin(angle)) ** 4;
      }),
    );
    const best: { height: number; wave: number[] }[] = [];
    const at = sizes.map(() => 0);
    const isTop = (bin: number): boolean =>
      sizes.every(
        (size, axis) =>
          power[bin] >= power[bin + (((at[axis] + 1) % size) - at[axis]) * strides[axis]] &&
          power[bin] >= power[bin + (((at[axis] + size - 1) % size) - at[axis]) * strides[axis]],
      );
    for (let bin = 0, least = 0; bin < power.length; bin++) {
      let height = power[bin];
      for (let axis = 0; axis < at.length; axis++) height *= gains[axis][at[axis]];
      if (height > least && isTop(bin)) {
        const wave = at.map((index, axis) => waves[axis][index]);
        if (accepts(wave)) best.push({ height, wave });
        best.sort((a, b) => b.height - a.height).splice(count);
        least = best[count - 1]?.height ?? 0;
      }
      for (let axis = 0; axis < at.length && ++at[axis] === sizes[axis]; axis++) at[axis] = 0;
    }
    return best.map(({ wave }) => wave);
  }

  private cellsPerUnit(axis: number): number {
    return CELLS_PER_CYCLE * this.axes[axis].reach;
  }

  /** Each value is shared between the cells on either side of it, along every axis. */
  private gridded(places: readonly ArrayLike<number>[], re: ArrayLike<number>, im: ArrayLike<number>): Float32Array {
    const grid = new Float32Array(2 * this.power.length);
    const searched = [...this.sizes.keys()].filter((axis) => this.sizes[axis] > 1);
    const bins = new Int32Array(1 << searched.length);
    const shares = new Float64Array(bins.length);
    for (let index = 0; index < re.length; index++) {
      bins[0] = 0;
      shares[0] = 1;
      for (let at = 0, corners = 1; at < searched.length; at++, corners *= 2) {
        const axis = searched[at];
        const place = (places[axis][index] - this.axes[axis].low) * this.cellsPerUnit(axis);
        const cell = Math.floor(place);
        const mask = this.sizes[axis] - 1;
        for (let corner = 0; corner < corners; corner++) {
          bins[corners + corner] = bins[corner] + ((cell + 1) & mask) * this.strides[axis];
          shares[corners + corner] = shares[corner] * (place - cell);
          bins[corner] += (cell & mask) * this.strides[axis];
          shares[corner] -= shares[corners + corner];
        }
      }
      for (let corner = 0; corner < bins.length; corner++) {
        grid[2 * bins[corner]] += shares[corner] * re[index];
        grid[2 * bins[corner] + 1] += shares[corner] * im[index];
      }
    }
    return grid;
  }
}

function transformAlong(grid: Float32Array, size: number, stride: number): void {
  const fft = new FFT(size);
  const [line, result] = [new Float64Array(2 * size), new Float64Array(2 * size)];
  for (let block = 0; block < grid.length; block += 2 * size * stride) {
    for (let first = block; first < block + 2 * stride; first += 2) {
      let isEmpty = true;
      for (let at = 0; at < size; at++) {
        line[2 * at] = grid[first + 2 * at * stride];
        line[2 * at + 1] = grid[first + 2 * at * stride + 1];
        isEmpty &&= line[2 * at] === 0 && line[2 * at + 1] === 0;
      }
      if (isEmpty) continue;
      fft.transform(result, line);
      for (let at = 0; at < size; at++) {
        grid[first + 2 * at * stride] = result[2 * at];
        grid[first + 2 * at * stride + 1] = result[2 * at + 1];
      }
    }
  }
}
