import { expect, it } from 'vitest';
import { DIRECT, setup, sweepsOf } from '../testing/sites.ts';
import { freshSignal, hasFrozen, isAtFloor, receivedDbmOf, takeLevel } from './signal.ts';

it('gives the mean power of the ports that were read', () => {
  expect(receivedDbmOf([{ powersDbm: [-60, null, -200] }])).toBeCloseTo(-63.01, 2);
  expect(receivedDbmOf([{ powersDbm: [null] }])).toBeUndefined();
});

it('finds readings frozen within a few sweeps, where they had noise before', () => {
  const memory = freshSignal();
  const sweeps = sweepsOf(50, () => [DIRECT]);
  expect(sweeps.filter((sweep) => hasFrozen(memory, sweep))).toEqual([]);
  expect([1, 2, 3].map(() => hasFrozen(memory, sweeps[49]))).toEqual([false, true, true]);
});

it('never finds readings frozen that have always repeated', () => {
  const memory = freshSignal();
  const [sweep] = sweepsOf(1, () => [DIRECT]);
  expect(Array.from({ length: 200 }, () => hasFrozen(memory, sweep))).not.toContain(true);
});

it("finds a sweep at the detectors' floor only when nearly all of it is", () => {
  const floored = { ...setup, detector: { floorDbm: -80 } };
  const withAbove = (count: number) => ({ powersDbm: setup.ports.map((_, port) => (port < count ? -70 : -80)) });
  expect([2, 12].map((count) => isAtFloor(floored, withAbove(count)))).toEqual([true, false]);
});

it('does not take a deep fade for the usual level', () => {
  const memory = freshSignal();
  for (let at = 0; at < 5000; at++) takeLevel(memory, at < 100 ? -60 : -85);
  expect(memory.usualDbm).toBeCloseTo(-60, 5);
});
