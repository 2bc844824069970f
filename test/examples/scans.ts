// What is really there in each example scan, and how its table is made.
import { evenly, onHorizon, raster, scanOf, towards } from '../../packages/estimation/src/testing/scans.ts';

const csv = (rows: unknown[][]): string => rows.map((row) => `${row.join()}\n`).join('');

export function zoneTable(): string {
  const { x, y, powersDbm, phasesDeg } = scanOf({
    places: raster(41, 41, 0.012),
    frequenciesHz: [10e9],
    sources: [
      { at: towards(0, 0, 12), levelDb: 0 },
      { at: towards(0.5, 0.1, 14), levelDb: -26 },
      { at: towards(-0.15, -0.65, 9), levelDb: -35 },
    ],
    taperDb: ([east, north]) => (-0.5 * (east * east + north * north)) / 0.24 ** 2,
    driftDb: (share) => 0.2 * (1 - Math.exp(-3 * share)),
    hasPhase: true,
  });
  const rows = x.map((_, at) => [
    ...[x, y].map((list) => Math.round(1000 * list[at])),
    powersDbm[at].toFixed(3),
    phasesDeg![at].toFixed(2),
  ]);
  return csv([['X (mm)', 'Y (mm)', 'S21 (dB)', 'Phase (deg)'], ...rows]);
}

/** As a spreadsheet saves it where the decimal mark is a comma, with a title, and a stop that was not read. */
export function railTable(): string {
  const { x, powersDbm } = scanOf({
    places: raster(61, 1, 0.02),
    frequenciesHz: [5.8e9],
    sources: [
      { at: towards(0, 0, 8), levelDb: 0 },
      { at: towards(0.4226, 0, 9), levelDb: -22 },
    ],
    taperDb: ([along]) => -0.8 * (along / 0.6) ** 2,
    readingNoiseDb: 0.04,
  });
  const rows = x.map((along, at) =>
    at === 17
      ? `${2 * at};;cable snagged`
      : `${Math.round(100 * (along - x[0]))};${powersDbm[at].toFixed(2).replace('.', ',')};`,
  );
  return ['Probe on the rail at 5,8 GHz;;', ';;', 'Position (cm);Level (dBm);Remarks', ...rows, ''].join('\n');
}

/** Metres to a degree of latitude and of longitude, at 47° north on WGS 84. */
const PER_DEGREE = [111_170.8, 76_056.0];

export function flightTable(): string {
  const { x, y, powersDbm } = scanOf({
    places: evenly(1200, 0, 1199).map((at) => [12 * Math.sin(at / 24), at / 50 - 12, 0]),
    frequenciesHz: [144e6],
    sources: [
      { at: onHorizon(40, 900), levelDb: 0 },
      { at: onHorizon(115, 400), levelDb: -8 },
      { at: onHorizon(250, 300), levelDb: -13 },
    ],
    errorM: (share) => [0.03 * Math.sin(9 * share), 0.03 * Math.cos(14 * share), 0],
    snrDb: 35,
    readingNoiseDb: 0.5,
  });
  const rows = x.map((east, at) => [
    new Date(Date.UTC(2026, 5, 1, 9) + 200 * at).toISOString(),
    (47 + y[at] / PER_DEGREE[0]).toFixed(8),
    (8 + east / PER_DEGREE[1]).toFixed(8),
    '430.0',
    Math.round(powersDbm[at] - 20),
  ]);
  return csv([['time', 'latitude', 'longitude', 'altitude_m', 'rssi'], ...rows]);
}
