// Changes that noise, scatter or fading nearly hides. Each is reported once, and nothing else is.
import { seededRandom, type SimulatedPath } from '@fringewatch/field';
import { describe, expect, it } from 'vitest';
import { FIELD_SITES, type FieldSite, pathOf, recordingOf } from './support/field.ts';
import { secondOf, watch } from './support/frames.ts';
import { siteOf } from './support/sites.ts';

function play(
  { site, conditions, paths }: FieldSite,
  seed: number,
  sweeps: number,
  edit: (scene: SimulatedPath[], second: number) => SimulatedPath[],
) {
  const scene = paths(seededRandom(seed));
  return watch(site, recordingOf(site, (second) => edit(scene, second), { ...conditions, seed }, sweeps).frames);
}

describe('in scatter that lasts from sweep to sweep', () => {
  const field = FIELD_SITES['diffuse scatter'];
  const slow = { ...field, conditions: { ...field.conditions, scatterSpreadHz: 0.06 } };
  const newcomer = pathOf(290, 30, -11, { fading: 'wandering' });

  it.each([1, 2])('an old model still finds a newcomer promptly: seed %i', (seed) => {
    const { events } = play(slow, seed, 1260, (scene, second) => (second < 1200 ? scene : [...scene, newcomer]));
    expect(events.map(({ type }) => type)).toEqual(['appeared']);
    expect(secondOf(events[0])).toBeGreaterThanOrEqual(1200);
  });

  it.each([1, 5, 7, 8])('its swells raise nothing, and do not hide a faint newcomer: seed %i', (seed) => {
    const strong = { ...field, conditions: { ...field.conditions, scatterDb: -14, scatterSpreadHz: 0.05 } };
    const faint = { ...newcomer, powerDbm: -72 };
    const { told } = play(strong, seed, 480, (scene, second) => (second < 400 ? scene : [...scene, faint]));
    expect(told).toEqual([expect.stringMatching(/^appeared@4\d\d$/)]);
  });
});

it.each([1, 2, 3])('one of three Rayleigh modes falls by 10 dB: seed %i', (seed) => {
  const { events } = play(FIELD_SITES['three Rayleigh modes'], seed, 620, ([low, middle, high], second) => [
    low,
    { ...middle, powerDbm: middle.powerDbm - (second < 400 ? 0 : 10) },
    high,
  ]);
  expect(events.map(({ type }) => type)).toEqual(['level']);
  expect(events[0].message).toMatch(/fell by ([6-9]|1\d) dB/);
});

it('a Rayleigh mode that fades to nothing for a few sweeps has not gone', () => {
  expect(play(FIELD_SITES['three Rayleigh modes'], 415, 1000, (scene) => scene).told).toEqual([]);
});

it.each([1, 2, 3, 4, 5, 6])('a port that loses 6 dB is one fault, whatever nulls pass over it: seed %i', (seed) => {
  const site = siteOf('small');
  const scene = [0, -3, -6].map((levelDb, at) => pathOf(40 + 110 * at, 12 + 15 * at, levelDb, { fading: 'wandering' }));
  const { frames } = recordingOf(site, () => scene, { gainErrorDb: 0.5, readingNoiseDb: 0.3, snrDb: 35, seed }, 600);
  for (const { sweeps } of frames.slice(200)) sweeps[0].powersDbm[5]! -= 6;
  expect(watch(site, frames).events.map(({ type }) => type)).toEqual(['port-fault']);
});

const YARD = { gainErrorDb: 1, slopeError: 0.02, readingNoiseDb: 0.3, snrDb: 30 };
const WALLS = [pathOf(40, 12, 0), pathOf(100, 8, -6), pathOf(175, 15, -9)];

it.each([12, 20, 30, 45])('a reflection that sinks away over %i sweeps is reported as gone', (sweeps) => {
  const scene = WALLS.map((path) => ({ ...path, fading: 'wandering' as const }));
  const shipAt = (second: number) =>
    second < 200 || second > 400 + sweeps
      ? []
      : [pathOf(290, 10, -8 - (30 * Math.max(0, second - 400)) / sweeps, { fading: 'wandering' })];
  const site = siteOf('small');
  const { frames } = recordingOf(site, (second) => [...scene, ...shipAt(second)], { ...YARD, seed: sweeps }, 560);
  const types = watch(site, frames).events.map(({ type }) => type);
  expect(types.filter((type) => type !== 'level')).toEqual(['appeared', 'vanished']);
});

it.each(['diffuse scatter', 'coupled star'] as const)('a young model raises nothing: %s', (name) => {
  const field = FIELD_SITES[name];
  const slow = { ...field, conditions: { ...field.conditions, scatterSpreadHz: 0.04 } };
  expect([2, 3, 5].flatMap((seed) => play(slow, seed, 80, (scene) => scene).told)).toEqual([]);
});

it.each([1, 2, 3])('a reflection that comes right beside another is reported: seed %i', (seed) => {
  const field = { ...FIELD_SITES['twelve uncalibrated detectors'], site: siteOf('small'), conditions: YARD };
  const { told } = play(field, seed, 240, (scene, second) =>
    second < 200 ? scene : [...scene, { ...scene[2], azimuthDeg: scene[2].azimuthDeg + 8, powerDbm: -71 }],
  );
  expect(told[0]).toMatch(/^(appeared|changed|level|moved)@2[0-3]\d$/);
});

it.each([4, 5, 6])('a vehicle that passes while a newcomer is being confirmed does not hide it: seed %i', (seed) => {
  const site = siteOf('small', { alerts: { confirmSeconds: 30 } });
  const weather = { fading: 'wandering', dopplerSpreadHz: 0.002 } as const;
  const pathsAt = (second: number) => [
    ...[pathOf(40, 12, 0, weather), pathOf(100, 8, -8, weather), pathOf(175, 15, -9, weather)],
    ...(second >= 400 ? [pathOf(290, 10, -10, weather)] : []),
    ...(second >= 408 && second < 417 ? [pathOf(200 + 9 * (second - 408), 3, -15, { fading: 'wandering' })] : []),
  ];
  const conditions = { gainErrorDb: 2, patternErrorDb: 0.7, readingNoiseDb: 0.6, snrDb: 30, seed };
  const { events } = watch(site, recordingOf(site, pathsAt, conditions, 460).frames);
  expect(events).toMatchObject([{ type: 'appeared', after: { azimuthDeg: expect.closeTo(290, -0.7) } }]);
});

describe('on twelve noisy ports', () => {
  const field = FIELD_SITES['twelve uncalibrated detectors'];

  it.each([406, 408, 409, 411])('a first model that proves wrong is mended without an event: seed %i', (seed) => {
    expect(play(field, seed, 110, (scene) => scene).told).toEqual([]);
  });

  it.each([
    [413, 520],
    [416, 130],
  ])('a mix of phases in which other levels fit as well is no change: seed %i', (seed, sweeps) => {
    expect(play(field, seed, sweeps, (scene) => scene).told).toEqual([]);
  });

  it.each([1, 2, 3])('a reflection that falls by 6 dB is still reported promptly: seed %i', (seed) => {
    const { told } = play(field, seed, 330, ([direct, near, far], second) => [
      direct,
      { ...near, powerDbm: near.powerDbm - (second < 300 ? 0 : 6) },
      far,
    ]);
    expect(told).toEqual([expect.stringMatching(/^level@3[01]\d$/)]);
  });
});
