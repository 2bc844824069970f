import { seededRandom } from '@fringewatch/field';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import type { TermFactory } from '../model/term.ts';
import { coupling } from '../model/terms/coupling.ts';
import { FRAME_TERMS } from '../model/terms/index.ts';
import { openAtRandom, randomProblem, type Shape } from '../testing/problems.ts';
import { kernelOptimiser } from './kernel-optimiser.ts';
import type { Combination, Optimiser } from './optimiser.ts';
import { referenceOptimiser } from './reference.ts';

const shapes = fc.record({
  seed: fc.nat(),
  array: fc.constantFrom('line', 'plane', 'solid'),
  coherent: fc.boolean(),
  frequencies: fc.constantFrom(1, 3),
  sweeps: fc.integer({ min: 1, max: 4 }),
  timed: fc.boolean(),
  paths: fc.integer({ min: 2, max: 3 }),
  ports: fc.constant(22),
});

/** Both optimisers, on readings that the model nearly fits, with one of them wild and one clipped. */
function withBoth(terms: TermFactory[], shape: Shape, use: (kernel: Optimiser, reference: Optimiser) => void) {
  const problem = randomProblem(terms, shape);
  const [kernel, reference] = [kernelOptimiser, referenceOptimiser].map((open) =>
    openAtRandom(open, problem, shape.paths, seededRandom(shape.seed)),
  );
  const random = seededRandom(shape.seed + 1);
  const { samples } = problem;
  reference.evaluate(shape.paths);
  for (const at of samples.exact) samples.measured[at] = reference.fitted[at] + 0.03 * random.normal();
  samples.measured[1] += 1;
  samples.underRange.push(2);
  for (const optimiser of [kernel, reference]) {
    const weights = optimiser.rootWeight.slice();
    optimiser.replaceSamples(samples);
    optimiser.rootWeight.set(weights);
    optimiser.expectNoise(0.001);
    // Weak waves hardly tell a floor from their own levels, and single precision can't hold so slight a difference.
    if (shape.paths < 3 || shape.sweeps < 3) optimiser.setState('floor', 'off');
  }
  use(kernel, reference);
  kernel.close();
}

const worstGap = (a: ArrayLike<number>, b: ArrayLike<number>) =>
  Math.max(...Array.from(a, (value, at) => Math.abs(value - b[at])));

describe.each([
  ['a frame', FRAME_TERMS],
  ['coupled ports', [...FRAME_TERMS, coupling]],
])('on the model of %s, the kernel', (_, terms) => {
  const holds = (check: (kernel: Optimiser, reference: Optimiser, shape: Shape) => void) =>
    fc.assert(
      fc.property(shapes, (drawn) => {
        const shape = { ...drawn, coherent: drawn.coherent && terms === FRAME_TERMS };
        withBoth(terms, shape, (kernel, reference) => check(kernel, reference, shape));
      }),
      { seed: 2, numRuns: 10 },
    );

  it('predicts the readings and derivatives of the reference', () =>
    holds((kernel, reference, { paths, sweeps }) => {
      expect(kernel.evaluate(paths) / reference.evaluate(paths)).toBeCloseTo(1, 3);
      expect(worstGap(kernel.fitted, reference.fitted)).toBeLessThan(2e-5);
      const [ours, theirs] = [kernel, reference].map((each) => each.jacobian(paths, sweeps - 1).columns);
      expect(ours.size).toBeGreaterThan(2 * paths);
      for (const [index, column] of ours) expect(worstGap(column, theirs.get(index)!)).toBeLessThan(3e-3);
    }));

  it('takes the same steps', () =>
    holds((kernel, reference, { paths, frequencies }) => {
      // The kernel damps a step after it has eliminated the frequencies' gains, so with a band only the minima agree.
      const stop = { steps: frequencies > 1 ? 80 : 4, tolerance: 1e-8 };
      const [before, start] = [reference.evaluate(paths), reference.parameters.slice()];
      const ours = kernel.refine(paths, stop);
      // Other steps may end in another minimum, so the reference goes on from the kernel's, and must find nothing lower.
      if (frequencies > 1) reference.parameters.set(kernel.parameters);
      const theirs = reference.refine(paths, stop);
      expect(theirs).toBeLessThan(before);
      expect(ours / theirs).toBeCloseTo(1, 2);
      if (frequencies > 1) return;
      expect(worstGap(kernel.parameters, reference.parameters)).toBeLessThan(
        0.05 * worstGap(start, reference.parameters),
      );
    }));

  it('has the same covariances and evidence', () =>
    holds((kernel, reference, { paths, sweeps, frequencies }) => {
      const { layout } = kernel;
      const dense = layout.entries.filter(({ term }) => term.scope !== 'frequency' && kernel.stateOf(term) === 'free');
      const indexes = dense.flatMap((entry) => layout.unknownsOf(entry, paths, sweeps - 1).slice(-1));
      const combinations: Combination[] = [
        ...indexes.map((index): Combination => [[index, 1]]),
        indexes.map((index) => [index, 0.5]),
      ];
      const [ours, theirs] = [kernel, reference].map((each) => (each.evaluate(paths), each.posterior(paths)));
      const [a, b] = [ours, theirs].map((each) => each.covariance(combinations));
      for (const [row, entries] of b.entries())
        for (const [column, entry] of entries.entries())
          expect(Math.abs(a[row][column] - entry) / Math.sqrt(b[row][row] * b[column][column])).toBeLessThan(0.05);
      if (frequencies === 1) expect(ours.logDeterminant()).toBeCloseTo(theirs.logDeterminant(), 0);
    }));
});

it('keeps two problems apart while both are open', () => {
  const shape: Shape = { seed: 1, array: 'plane', frequencies: 1, sweeps: 2, timed: false, paths: 2 };
  const open = (seed: number) =>
    openAtRandom(kernelOptimiser, randomProblem(FRAME_TERMS, { ...shape, seed }), 2, seededRandom(seed));
  const first = open(1);
  const loss = first.evaluate(2);
  expect(open(2).evaluate(2)).not.toBe(loss);
  expect(first.evaluate(2)).toBe(loss);
});

it('has no cap on unknowns', () => {
  const shape: Shape = { seed: 1, array: 'plane', frequencies: 1, sweeps: 300, timed: false, paths: 3, ports: 120 };
  const optimiser = openAtRandom(kernelOptimiser, randomProblem(FRAME_TERMS, shape), 3, seededRandom(1));
  expect(optimiser.layout.count(3, () => true)).toBeGreaterThan(900);
  const before = optimiser.evaluate(3);
  expect(optimiser.refine(3, { steps: 4, tolerance: 0 })).toBeLessThan(0.9 * before);
});
