// Matching pursuit's scan: the residual correlated with a wave from every offset, to see where one more would help most.
import type { Phasor } from '@fringewatch/field';
import { MAX_PEAKS } from '../../kernel/layout.ts';
import type { Geometry } from '../model/geometry.ts';
import type { Offset, OffsetSpace } from '../model/offsets.ts';
import { Kernel } from '../optimise/kernel.ts';
import type { Optimiser } from '../optimise/optimiser.ts';
import { LEAST_PEAK_SHARE, MOST_SLICES, RADIANS_PER_SLICE, SAME_PEAK_RADIANS } from './constants.ts';
import { type ScanGrid, scanGridOf } from './scan-grid.ts';

export interface Peak {
  /** |correlation|², summed over the sweeps. */
  height: number;
  offset: Offset;
}

/** What a scan needs of a fit: per sweep, how the misfit falls with the field at each row. */
export interface Residuals {
  samples: Pick<Optimiser['samples'], 'sweeps' | 'timing'>;
  fieldGradient(sweep: number, re: Float32Array, im: Float32Array): unknown;
}

/** The offsets, with their two direction cosines zero, about each of which those two are scanned. */
export function slicesOf({ axes, moments, planeAxes, periods }: OffsetSpace): number[][] {
  let slices = [[0, 0]];
  for (let axis = 2; axis < planeAxes; axis++) {
    const step = RADIANS_PER_SLICE / Math.sqrt(moments[axis][axis]);
    const values = [0];
    const reach = Math.min(axes[axis].parameter.reach ?? 0, periods[axis] / 2);
    const count = Math.min(Math.round(reach / step), MOST_SLICES);
    for (let slice = 1; slice <= count; slice++) values.push(slice * step, -slice * step);
    slices = slices.flatMap((slice) => values.map((value) => [...slice, value]));
  }
  return slices;
}

const scanners = new WeakMap<Geometry, Scanner>();

/** Its tables depend on the array alone, so all fits of one site share it. */
export function scannerOf(geometry: Geometry): Scanner {
  if (!scanners.has(geometry)) scanners.set(geometry, new Scanner(geometry));
  return scanners.get(geometry)!;
}

export class Scanner {
  readonly grid: ScanGrid;
  private readonly kernel = new Kernel();
  private readonly gradientRe: Float32Array;
  private readonly gradientIm: Float32Array;
  private readonly rowCycles: Float32Array;
  private readonly found: Float64Array;
  private readonly correlation: Float64Array;

  constructor(private readonly geometry: Geometry) {
    const { kernel } = this;
    const { portRows, rows, ratios, frequencies, spread, aliases, coherent } = geometry;
    const { subBandOf, subBandRatios } = subBandsOf(geometry);
    const placesOf = (axis: Float32Array): Float32Array =>
      Float32Array.from(
        { length: portRows * subBandRatios.length },
        (_, row) => (axis[row % portRows] * subBandRatios[Math.floor(row / portRows)]) / ratios[0],
      );
    const [x, y] = [placesOf(geometry.x), placesOf(geometry.y)];
    const grid = (this.grid = scanGridOf(y, spread, aliases, coherent ? 1 : 2));
    kernel.exports.shapeCorreland(portRows, frequencies, subBandRatios.length);
    kernel.exports.shapeScan(grid.uSteps, grid.uStepsAtV.length, grid.bandY.length);
    kernel.integers('targetOfFrequency', frequencies).set(subBandOf);
    kernel.floats('scanX', x.length).set(x);
    kernel.floats('scanY', y.length).set(y);
    kernel.integers('bandOfRow', y.length).set(grid.bandOfRow);
    kernel.floats('bandY', grid.bandY.length).set(grid.bandY);
    kernel.integers('uStepsAtV', grid.uStepsAtV.length).set(grid.uStepsAtV);
    kernel.exports.tabulate(grid.uStep, grid.vStep);
    this.gradientRe = kernel.floats('gradientRe', rows);
    this.gradientIm = kernel.floats('gradientIm', rows);
    this.rowCycles = kernel.floats('rowCycles', rows);
    this.found = kernel.doubles('peaks', 3 * MAX_PEAKS);
    this.correlation = kernel.doubles('correlations', 2);
  }

  /**
   * The highest distinct peaks of the fit last evaluated. A `symmetric` scan is its own mirror image, and gives one side.
   * Each `run` of sweeps is added in phase first, which lifts a wave that lasts that long out of the noise.
   */
  peaks(
    optimiser: Residuals,
    space: OffsetSpace,
    slices: readonly Offset[],
    wanted: number,
    symmetric: boolean,
    run = 1,
  ): Peak[] {
    const { grid, found } = this;
    const { exports } = this.kernel;
    const { sweeps } = optimiser.samples;
    const asked = Math.min(MAX_PEAKS, wanted * grid.copies * (symmetric ? 2 : 1));
    // A peak shows in up to three slices along each further axis.
    const kept = asked * 3 ** (space.planeAxes - 2);
    let candidates: Peak[] = [];
    if (sweeps === 1) optimiser.fieldGradient(0, this.gradientRe, this.gradientIm);
    for (const slice of slices) {
      const first = slice.find((value) => value !== 0) ?? 0;
      if (symmetric && first < 0) continue;
      exports.clearMap();
      for (let sweep = 0; sweep + run <= sweeps; sweep += run) {
        if (sweeps > 1) this.sumGradients(optimiser, sweep, run);
        if (first !== 0 && (sweep === 0 || optimiser.samples.timing)) this.fillCycles(space, slice, sweep);
        exports.scan(first !== 0);
      }
      const least = Math.max(candidates[kept - 1]?.height ?? 0, LEAST_PEAK_SHARE * (candidates[0]?.height ?? 0));
      const count = exports.findPeaks(asked, LEAST_PEAK_SHARE, least);
      for (let at = 0; at < 3 * count; at += 3) {
        const offset = [found[at + 1] * grid.uStep, found[at + 2] * grid.vStep, ...slice.slice(2)];
        candidates.push({ height: found[at], offset });
      }
      if (count > 0 && slices.length > 1) candidates = candidates.sort((a, b) => b.height - a.height).slice(0, kept);
    }
    const chosen: Peak[] = [];
    for (const peak of candidates) {
      if (chosen.length === wanted) break;
      const near = (other: Peak, side: number): boolean =>
        space.separation(peak.offset, other.offset, side) < SAME_PEAK_RADIANS;
      if (!chosen.some((other) => near(other, 1) || (symmetric && near(other, -1)))) chosen.push(peak);
    }
    return chosen;
  }

  /** The offsets of the array's own pattern's highest peaks that have this share of the main lobe's power, without that lobe. */
  sidelobes(space: OffsetSpace, wanted: number, leastShare: number): Offset[] {
    const { grid, found, geometry } = this;
    const { exports } = this.kernel;
    this.gradientRe.forEach((_, row) => (this.gradientRe[row] = Number(row % geometry.portRows < geometry.ports)));
    this.gradientIm.fill(0);
    exports.clearMap();
    exports.scan(false);
    const count = exports.findPeaks(wanted + 1, leastShare, 0);
    return Array.from({ length: count }, (_, peak) =>
      space
        .zero()
        .map((zero, axis) => [found[3 * peak + 1] * grid.uStep, found[3 * peak + 2] * grid.vStep][axis] ?? zero),
    ).filter((offset) => space.separation(offset, space.zero()) > SAME_PEAK_RADIANS);
  }

  /** The complex amplitude at this offset that best explains a sweep's residual to first order, and its information. */
  project(optimiser: Optimiser, space: OffsetSpace, offset: Offset, sweep: number): Phasor & { information: number } {
    const information = optimiser.fieldGradient(sweep, this.gradientRe, this.gradientIm) + 1e-30;
    this.fillCycles(space, offset, sweep);
    this.kernel.exports.correlate();
    return { re: this.correlation[0] / information, im: this.correlation[1] / information, information };
  }

  private sumGradients(optimiser: Residuals, first: number, run: number): void {
    const { gradientRe, gradientIm } = this;
    optimiser.fieldGradient(first, gradientRe, gradientIm);
    for (let sweep = first + 1; sweep < first + run; sweep++) {
      const [re, im] = [gradientRe.slice(), gradientIm.slice()];
      optimiser.fieldGradient(sweep, gradientRe, gradientIm);
      for (let row = 0; row < re.length; row++) {
        gradientRe[row] += re[row];
        gradientIm[row] += im[row];
      }
    }
  }

  private fillCycles({ axes }: OffsetSpace, offset: Offset, sweep: number): void {
    const { rowCycles } = this;
    const { rows } = this.geometry;
    rowCycles.fill(0);
    offset.forEach((value, axis) => {
      const { basis } = axes[axis].parameter;
      if (value === 0 || !basis) return;
      const start = basis.length > rows ? sweep * rows : 0;
      for (let row = 0; row < rows; row++) rowCycles[row] += value * basis[start + row];
    });
  }
}

/** Runs of frequencies that see the array at so nearly one scale that the scan can sum them first. */
function subBandsOf({ ratios, spread }: Geometry): { subBandOf: number[]; subBandRatios: number[] } {
  const radiansPerRatio = 2 * Math.sqrt(Math.max(spread.uu, spread.vv));
  const runs: number[][] = [];
  const subBandOf = ratios.map((ratio) => {
    const run = runs.at(-1);
    if (run && (ratio - run[0]) * radiansPerRatio <= RADIANS_PER_SLICE) run.push(ratio);
    else runs.push([ratio]);
    return runs.length - 1;
  });
  return { subBandOf, subBandRatios: runs.map((run) => (run[0] + run[run.length - 1]) / 2) };
}
