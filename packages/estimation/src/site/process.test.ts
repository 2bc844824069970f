import { seededRandom } from '@fringewatch/field';
import { expect, it } from 'vitest';
import { openProcess, type Process } from './model.ts';
import { priorCost, processOf } from './process.ts';

const SIGMA = 0.01;

function learnt(amplitudeOf: (normal: () => number, at: number) => [number, number]) {
  const random = seededRandom(1);
  const normal = () => random.normal();
  const amplitudes = Array.from({ length: 200 }, (_, at) => {
    const [re, im] = amplitudeOf(normal, at).map((part) => part + SIGMA * normal());
    return { reference: 1, re, im, noise: 2 * SIGMA ** 2, radialNoise: SIGMA ** 2, weight: 1 };
  });
  const meanOf = (part: 're' | 'im') => amplitudes.reduce((sum, each) => sum + each[part], 0) / amplitudes.length;
  return processOf(amplitudes, { ...openProcess(0.25), mean: [meanOf('re'), meanOf('im')] });
}

const polar = (radians: number): [number, number] => [0.5 * Math.cos(radians), 0.5 * Math.sin(radians)];

it('learns a path that turns as a whole ring', () => {
  expect(learnt((_, at) => polar(at))).toMatchObject({ isRing: true, arc: undefined, power: expect.closeTo(0.25, 2) });
});

it('learns a path that has turned a little as an arc', () => {
  expect(learnt((normal) => polar(0.4 * normal()))).toMatchObject({ isRing: true, arc: expect.closeTo(0.16, 1) });
});

it('learns a steady path as one that hardly varies', () => {
  const { variance, arc = 0, power } = learnt(() => polar(1));
  expect(variance / power + arc).toBeLessThan(0.005);
});

it('learns Rayleigh fading as scatter with all of the power', () => {
  const { isRing, variance, power } = learnt((normal) => [0.35 * normal(), 0.35 * normal()]);
  expect([isRing, variance / power]).toEqual([false, expect.closeTo(1, 0.7)]);
});

it('costs the same for the same movement along an arc, whatever size the fit tries for the path', () => {
  const costAt = (size: number) => {
    const process: Process = { isRing: true, mean: [size, 0], variance: 1e-4, arc: 0.04, power: 0.25 };
    return priorCost(process, 1, size * Math.cos(0.1 / size), size * Math.sin(0.1 / size));
  };
  expect(costAt(0.7)).toBeCloseTo(costAt(0.4), 6);
});
