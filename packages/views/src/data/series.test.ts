import { layoutOf, type PathSample, type Sample } from '@fringewatch/contracts/history';
import { compassDeg } from '@fringewatch/field';
import { starSite } from '../../../../test/support/made-up-results.ts';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { compassCutDeg, directionsIn, seriesOf, withGaps } from './series.ts';

const sample = (at: number, value = 0, track: number | null = 1, unsure = 0): Sample => [
  at,
  unsure,
  0.1,
  [[track, 0, value, 0, 0, null, null, null]],
];
const level = (path: PathSample) => path[2];

it('cuts the compass away from a path that wanders, wherever it is', () => {
  const property = fc.property(fc.integer({ min: 0, max: 359 }), (middleDeg) => {
    const azimuths = [-20, -5, 0, 5, 20].map((offset) => compassDeg(middleDeg + offset));
    const cutDeg = compassCutDeg([...azimuths, middleDeg + 100]);
    const drawn = azimuths.map((degrees) => compassDeg(degrees - cutDeg));
    expect(drawn.map((degrees) => degrees - drawn[0])).toEqual([0, 15, 20, 25, 40]);
  });
  fc.assert(property, { seed: 1, examples: [[0], [359]] });
});

it('breaks a line that leaps, as a path that goes right round must somewhere', () => {
  const samples = [340, 355, 5, 20].map((degrees, at) => sample(at, degrees));
  expect(seriesOf(samples, level, 180)[0].values).toEqual([340, 355, null, 20]);
});

it('does not join two tracks that held one slot', () => {
  const [series] = seriesOf([sample(0, 1, 1), sample(1, 2, 9), sample(2, 3, 9)], level);
  expect(series).toMatchObject({ values: [1, null, 3], tracks: [1, 9, 9] });
});

it('keeps doubtful values out of a track’s line', () => {
  expect(seriesOf([sample(0, 1), sample(1, 50, 1, 1), sample(2, 3)], level)).toMatchObject([
    { sound: false, values: [null, 50, null] },
    { sound: true, values: [1, null, 3] },
  ]);
});

it('sorts samples, drops repeats and leaves a hole for an outage', () => {
  const filled = withGaps([3, 1, 2, 2, 60, 61, 62].map((at) => sample(at)));
  expect(filled.map(([at]) => at)).toEqual([1, 2, 3, 4, 60, 61, 62]);
  expect(seriesOf(filled, level)[0].values).toEqual([0, 0, 0, null, 0, 0, 0]);
});

it('plots directions as most sound samples allow', () => {
  const layout = layoutOf(starSite());
  const sample = (unsure: number, azimuthDeg: number | null): Sample => [
    0,
    unsure,
    0.1,
    [
      [0, 0, -60, 0, 0, 40, 12, null],
      [1, 1, -66, 0.2, 0.1, azimuthDeg, azimuthDeg && 30, null],
    ],
  ];
  const [fixed, mirrored, doubtful] = [sample(0, 75), sample(0, null), sample(1, null)];
  expect(directionsIn([mirrored, mirrored, fixed], layout)).toBe('offsets');
  expect(directionsIn([mirrored, fixed, fixed], layout)).toBe('bearings');
  expect(directionsIn([doubtful, doubtful, fixed], layout)).toBe('bearings');
  expect([layout, { ...layout, anchor: null }].map((each) => directionsIn([], each))).toEqual(['bearings', 'offsets']);
});
