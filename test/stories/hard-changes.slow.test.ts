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

it.each([1, 2, 3, 4, 5, 6])('a port that loses 6 dB is one fault, whatever nulls pass over it: seed %i', (seed) => {
  const site = siteOf('small');
  const scene = [0, -3, -6].map((levelDb, at) => pathOf(40 + 110 * at, 12 + 15 * at, levelDb, { fading: 'wandering' }));
  const { frames } = recordingOf(site, () => scene, { gainErrorDb: 0.5, readingNoiseDb: 0.3, snrDb: 35, seed }, 600);
  for (const { sweeps } of frames.slice(200)) sweeps[0].powersDbm[5]! -= 6;
  expect(watch(site, frames).events.map(({ type }) => type)).toEqual(['port-fault']);
});
