import { seededRandom } from '@fringewatch/field';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { referenceOptimiser } from '../../optimise/reference.ts';
import { openAtRandom, randomProblem } from '../../testing/problems.ts';
import { Layout } from '../layout.ts';
import { coupling } from './coupling.ts';
import { FRAME_TERMS } from './index.ts';

const STEP = 1e-6;

const shapes = fc.record({
  seed: fc.nat(),
  array: fc.constantFrom('line', 'plane', 'solid'),
  coherent: fc.boolean(),
  frequencies: fc.constantFrom(1, 3),
  sweeps: fc.constant(2),
  timed: fc.boolean(),
  paths: fc.integer({ min: 2, max: 3 }),
  ports: fc.constant(6),
});

it.each([
  ['a frame', FRAME_TERMS],
  ['coupled ports', [...FRAME_TERMS, coupling]],
])('gives every term of %s the Jacobian that finite differences give', (_, terms) => {
  const moved = new Set<string>();
  fc.assert(
    fc.property(shapes, (drawn) => {
      const shape = { ...drawn, coherent: drawn.coherent && terms === FRAME_TERMS };
      const optimiser = openAtRandom(
        referenceOptimiser,
        randomProblem(terms, shape),
        shape.paths,
        seededRandom(shape.seed),
      );
      const { layout, parameters, fitted, rootWeight, geometry } = optimiser;
      const { columns } = optimiser.jacobian(shape.paths, 1);
      const fittedWith = (index: number, change: number) => {
        parameters[index] += change;
        optimiser.evaluate(shape.paths);
        parameters[index] -= change;
        return fitted.slice(geometry.rows).map((value, row) => value * rootWeight[geometry.rows + row]);
      };
      for (const entry of layout.entries) {
        for (const index of layout.unknownsOf(entry, shape.paths, 1).slice(0, 3)) {
          const [above, below] = [fittedWith(index, STEP), fittedWith(index, -STEP)];
          const column = columns.get(index)!;
          const error = Math.max(
            ...above.map((value, row) => Math.abs((value - below[row]) / (2 * STEP) - column[row])),
          );
          expect(error, entry.term.name).toBeLessThan(1e-5);
          if (column.some((value) => Math.abs(value) > 1e-4)) moved.add(entry.term.name);
        }
      }
    }),
    { seed: 1, numRuns: 16 },
  );
  expect(moved.size, 'terms that moved a reading').toBe(terms.length);
});

it('counts the unknowns of K waves on a plane as 4K − 3, and those of each further sweep as K', () => {
  const countOf = (paths: number, sweeps: number) => {
    const problem = randomProblem(FRAME_TERMS, {
      seed: 1,
      array: 'plane',
      frequencies: 1,
      sweeps,
      timed: false,
      paths,
    });
    return new Layout(problem).count(paths, ({ name }) => !['curvature', 'trend', 'floor'].includes(name));
  };
  expect([countOf(1, 1), countOf(3, 1), countOf(3, 5)]).toEqual([1, 9, 21]);
});
