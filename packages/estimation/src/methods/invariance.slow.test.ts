import { seededRandom, shuffled, type Solution } from '@fringewatch/field';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { drawScene, drawSweeps } from '../design/scenes.ts';
import { siteOf, TEST_ANCHOR } from '../design/test-site.ts';
import { solve } from '../solve.ts';
import { evenLine, scattered } from '../testing/arrays.ts';

const ARRAYS = [siteOf(['star', 97]).ports, siteOf(['grid', 64]).ports, scattered(40, 3), evenLine(65, 0.25)];
const siteWith = (ports: (typeof ARRAYS)[number]) => siteOf(ports, { anchor: TEST_ANCHOR });

const frames = fc
  .record({ ports: fc.constantFrom(...ARRAYS), seed: fc.nat(), paths: fc.integer({ min: 1, max: 4 }) })
  .map(({ ports, seed, paths }) => {
    const site = siteWith(ports);
    const random = seededRandom(seed);
    const waves = drawScene(site, { paths, apart: 0.3 }, random);
    const [{ powersDbm }] = drawSweeps(site, waves, { readingNoiseDb: 0.1, snrDb: 40 }, random);
    return { ports, random, powersDbm, solution: solve(site, [{ powersDbm }]).solution };
  });
const check = <T extends [unknown, ...unknown[]]>(property: fc.IProperty<T>) =>
  fc.assert(property, { seed: 3, numRuns: 40 });

/** The fit stops within a small part of a sigma of its minimum, so that is how near two runs must agree. */
function expectSame(actual: Solution, expected: Solution, gainDb = 0) {
  expect([actual.status, actual.directions]).toEqual([expected.status, expected.directions]);
  expect(actual.components).toHaveLength(expected.components.length);
  expected.components.forEach(({ powerDbm, du, dv, sigma }, index) => {
    const other = actual.components[index];
    expect(Math.abs(other.powerDbm - gainDb - powerDbm)).toBeLessThanOrEqual(0.2 * sigma.powerDb!);
    expect(Math.abs(other.du - du)).toBeLessThanOrEqual(0.2 * (sigma.du ?? 0));
    expect(Math.abs((other.dv ?? 0) - (dv ?? 0))).toBeLessThanOrEqual(0.2 * (sigma.dv ?? 0));
  });
}

test("the array's origin changes nothing but the phases", () => {
  const metres = fc.double({ min: -5000, max: 5000, noNaN: true });
  check(
    fc.property(frames, metres, metres, ({ ports, powersDbm, solution }, east, north) => {
      const moved = siteWith(ports.map((port) => ({ ...port, x: port.x + east, y: port.y + north })));
      expectSame(solve(moved, [{ powersDbm }]).solution, solution);
    }),
  );
});

test('the order of the ports changes nothing', () => {
  check(
    fc.property(frames, ({ ports, random, powersDbm, solution }) => {
      const order = shuffled([...ports.keys()], random);
      const sweep = { powersDbm: order.map((port) => powersDbm[port]) };
      expectSame(solve(siteWith(order.map((port) => ports[port])), [sweep]).solution, solution);
    }),
  );
});

test('the overall level moves every level and nothing else', () => {
  check(
    fc.property(frames, fc.double({ min: -150, max: 200, noNaN: true }), ({ ports, powersDbm, solution }, gainDb) => {
      const sweep = { powersDbm: powersDbm.map((powerDbm) => powerDbm! + gainDb) };
      expectSame(solve(siteWith(ports), [sweep]).solution, solution, gainDb);
    }),
  );
});

test('a frame gives the very same solution whatever was solved before it', () => {
  check(
    fc.property(frames, frames, ({ ports, powersDbm, solution }) => {
      expect(solve(siteWith(ports), [{ powersDbm }]).solution).toEqual(solution);
    }),
  );
});

test('any readings at all give a solution of finite numbers, or an unsolved frame with its reason', () => {
  const reading = fc.oneof(
    fc.constantFrom(null, -60, NaN, Infinity, -1e300),
    fc.double({ min: -400, max: 400, noNaN: true }),
  );
  const site = siteWith(scattered(20, 2));
  const sweep = fc.record({ powersDbm: fc.array(reading, { minLength: 20, maxLength: 20 }) });
  check(
    fc.property(fc.array(sweep, { minLength: 1, maxLength: 2 }), (sweeps) => {
      const { solution } = solve(site, sweeps);
      expect(solution.components.length === 0).toBe(solution.status === 'unsolved');
      expect(solution.reasons.length === 0).toBe(solution.status === 'ok');
      JSON.stringify(solution, (key, value) => {
        if (typeof value === 'number') expect(Number.isFinite(value), key).toBe(true);
        return value;
      });
    }),
  );
});
