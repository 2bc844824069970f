// Covariances from the factors that the kernel holds: H = Uᵀ D⁻¹ U, with D the diagonal of U.
import { dot } from '../dot.ts';
import type { Layout } from '../model/layout.ts';
import type { Kernel } from './kernel.ts';
import type { Combination } from './optimiser.ts';

/** Forward substitution on the first `pivots` weights, which turns them into those of independent unit errors. */
function whiten(weights: number[], pivots: number, factors: Float64Array, first: number, width: number): void {
  for (let pivot = 0; pivot < pivots; pivot++) {
    if (weights[pivot] === 0) continue;
    const row = first + pivot * width;
    const share = weights[pivot] / factors[row + pivot];
    for (let column = pivot + 1; column < weights.length; column++) weights[column] -= share * factors[row + column];
    weights[pivot] /= Math.sqrt(factors[row + pivot]);
  }
}

export function kernelCovariance(kernel: Kernel, layout: Layout, combinations: readonly Combination[]): number[][] {
  const { exports } = kernel;
  const { samples } = layout.problem;
  const [own, dense] = [exports.ownColumns.value, exports.denseColumns.value];
  const [width, reducedWidth] = [exports.width.value, exports.reducedWidth.value];
  const shared = dense - own;
  const factors = kernel.doubles('factors', width * width * samples.sweeps);
  const reduced = kernel.doubles('reduced', reducedWidth * shared);
  const columnOf: number[] = [];
  for (let column = 0; column < dense; column++)
    columnOf[exports.parameterOf(column)] = column < own ? column : column - own;

  const errors = combinations.map((combination) => {
    const onShared = new Array<number>(shared).fill(0);
    const onSweeps = new Map<number, number[]>();
    for (const [index, weight] of combination) {
      const sweep = index < layout.sharedSize ? -1 : Math.floor((index - layout.sharedSize) / layout.ownSize);
      const column = columnOf[index - layout.ownSize * Math.max(0, sweep)];
      if (column === undefined) continue;
      if (sweep >= 0 && !onSweeps.has(sweep)) onSweeps.set(sweep, new Array<number>(dense).fill(0));
      (onSweeps.get(sweep) ?? onShared)[column] += weight;
    }
    // A sweep's parameter is part its own error, and part a consequence of the shared parameters' errors.
    for (const [sweep, weights] of onSweeps) {
      whiten(weights, own, factors, sweep * width * width, width);
      weights.splice(own).forEach((weight, column) => (onShared[column] += weight));
    }
    whiten(onShared, shared, reduced, 0, reducedWidth);
    return { onShared, onSweeps };
  });
  return errors.map((a) =>
    errors.map((b) => {
      let sum = dot(a.onShared, b.onShared);
      if (b.onSweeps.size > 0)
        for (const [sweep, weights] of a.onSweeps) sum += dot(b.onSweeps.get(sweep) ?? [], weights);
      return sum;
    }),
  );
}
