import { expect, it } from 'vitest';
import { prepare } from '../prepared.ts';
import { setup } from '../testing/sites.ts';
import { rowsOf } from './rows.ts';

function independentShareOf(count: number, stepM: number): number {
  const ports = Array.from({ length: count }, (_, at) => ({ id: `p${at}`, x: at * stepM, y: 0, z: 0 }));
  return rowsOf(prepare({ ...setup, ports, offsetsDb: ports.map(() => 0) })).independentPorts / count;
}

it.each([40, 400])('a line of %i ports has one independent value for each half wavelength', (count) => {
  expect(independentShareOf(count, 0.5)).toBeCloseTo(1, 6);
  expect(independentShareOf(count, 0.25)).toBeCloseTo(0.5, 1);
  expect(independentShareOf(count, 0.1)).toBeCloseTo(0.2, 1);
});
