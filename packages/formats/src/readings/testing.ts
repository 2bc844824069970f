// One small recording, as readings and as a table of each shape.
import { PORTS } from '../testing.ts';

export const START_MS = Date.UTC(2026, 2, 14, 13);
const SWEEPS = [0, 1, 2, 3];
export const iso = (timeMs: number): string => new Date(timeMs).toISOString();
export const CLEAN = SWEEPS.flatMap((sweep) =>
  PORTS.map((port, at) => ({ port, timeMs: START_MS + 1000 * sweep, powerDbm: -61.125 - sweep - 4.25 * at })),
);
export const LONG = [
  ['time', 'port', 'power_dbm'],
  ...CLEAN.map((one) => [iso(one.timeMs), one.port, String(one.powerDbm)]),
];
export const WIDE = [
  ['time', ...PORTS],
  ...SWEEPS.map((sweep) => [LONG[1 + 3 * sweep][0], ...[1, 2, 3].map((row) => LONG[row + 3 * sweep][2])]),
];
export const SHAPES = [
  ['long', LONG],
  ['wide', WIDE],
] as const;
