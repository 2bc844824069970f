import { curveSchema, type ScaleConfig, type Site } from '@fringewatch/contracts';
import { expect, it } from 'vitest';
import { scaleOf } from './scale.ts';

function read(config: ScaleConfig, value: string, detector: Site['detector'] = {}, port = 'a0') {
  let cause: string | undefined;
  return scaleOf(config, { detector }, (why) => (cause = why))(port, value) ?? cause;
}
const ad8318 = { slopePerDb: -0.025, interceptDbm: 20 };
const table = curveSchema.parse({
  table: [
    [3000, -60],
    [1000, -10],
    [2000, -40],
  ],
});

it.each([
  [undefined, '-30', -30],
  ['dBW', '-60', -30],
  ['W', '1.0E-06', -30],
  ['mW', '0.001', -30],
  ['dBuV', '76.99', -30],
  ['dBµV', '76.99', -30],
  ['W', '-30 dBm', -30],
  ['0.1dBm', '-633', -63.3],
  ['-dBm', '63', -63],
  ['linearAmplitude', '0.1', -20],
] as const)('in %s reads %s as %d dBm', (unit, value, powerDbm) => {
  expect(read({ unit }, value)).toBeCloseTo(powerDbm, 2);
});

it.each([
  ['+9.91E+37', 'no-value'],
  ['+9.90000000E+037', 'overload'],
  ['-9.9E+37', 'overload'],
  ['nan', 'no-value'],
  ['-inf', 'no-value'],
  ['-1.#J', 'no-value'],
  ['None', 'no-value'],
  ['', 'empty'],
  ['-61.2.3', 'unreadable'],
])('takes %j for a missing reading, in any unit', (value, cause) => {
  for (const config of [{}, { unit: 'W' as const }, { curve: ad8318 }]) expect(read(config, value)).toBe(cause);
});

it('follows a slope and intercept, and a port’s own curve before the shared one', () => {
  const config = { curve: ad8318, curves: { a1: { slopePerDb: 0.025, interceptDbm: -84 } } };
  expect(read(config, '1.5')).toBeCloseTo(-40);
  expect(read(config, '1.5 V')).toBeCloseTo(-40);
  expect(read(config, '1.5', {}, 'a1')).toBeCloseTo(-24);
  expect(read(config, '-33 dBm')).toBe(-33);
  expect(read(config, '1500')).toBe('beyond-curve');
  expect(read(config, '1.5 °C')).toBe('unreadable');
  expect(read({}, '1.5 V')).toBe('needs-curve');
});

it('falls back on the site’s curve unless the source states a unit', () => {
  expect(read({}, '1.5', { curve: ad8318 })).toBeCloseTo(-40);
  expect(read({ unit: 'dBm' }, '1.5', { curve: ad8318 })).toBe(1.5);
});

it('interpolates a table, and goes beyond it only to a stated limit', () => {
  expect(['1000', '1500', '2500', '3000'].map((value) => read({ curve: table }, value))).toEqual([-10, -25, -50, -60]);
  expect(['999', '4095'].map((value) => read({ curve: table }, value))).toEqual(['beyond-curve', 'beyond-curve']);
  expect(['999', '4095'].map((value) => read({ curve: table }, value, { floorDbm: -60 }))).toEqual([
    'beyond-curve',
    -60,
  ]);
});
