// Paths that keep their levels: what that adds on a few ports, and what happens when a level does change.
import { cosinesOf, seededRandom } from '@fringewatch/field';
import { describe, expect, it } from 'vitest';
import { FIELD_SITES, pathOf, recordingOf } from './support/field.ts';
import { direct, watch } from './support/frames.ts';
import { DIRECT, siteOf } from './support/sites.ts';

const wandering = { fading: 'wandering' } as const;

describe('on twelve uncalibrated detectors', () => {
  const { site, conditions } = FIELD_SITES['twelve uncalibrated detectors'];
  const lead = { ...direct(), ...wandering };

  /** The direction in the sky that the array sees most as it sees the direct path. */
  function highestSidelobe() {
    const { u: u0, v: v0 } = cosinesOf(DIRECT);
    const directions = Array.from({ length: 180 * 40 }, (_, at) => {
      const direction = { azimuthDeg: 2 * (at % 180), elevationDeg: 2 * Math.floor(at / 180) };
      const { u, v } = cosinesOf(direction);
      const phases = site.ports.map(({ x, y }) => 2 * Math.PI * (x * (u - u0) + y * (v - v0)));
      const [re, im] = [Math.cos, Math.sin].map((part) => phases.reduce((sum, phase) => sum + part(phase), 0));
      return { ...direction, height: Math.hypot(u - u0, v - v0) > 0.3 ? Math.hypot(re, im) : 0 };
    });
    return directions.reduce((a, b) => (b.height > a.height ? b : a));
  }

  it.each([1, 2, 3])('a reflection in the highest side lobe has its place and its level: seed %i', (seed) => {
    const { azimuthDeg, elevationDeg } = highestSidelobe();
    const paths = [lead, pathOf(azimuthDeg, elevationDeg, -5, wandering), pathOf(250, 50, -10, wandering)];
    const { estimates } = watch(site, recordingOf(site, () => paths, { ...conditions, seed }, 280).frames);
    const [from, ...cosines] = paths.map(cosinesOf);
    const [main, ...learnt] = estimates[279].components.toSorted(
      (a, b) => b.fading!.meanPowerDbm - a.fading!.meanPowerDbm,
    );
    expect(
      learnt.map(({ du, dv, fading }) => [Math.hypot(du, dv!), fading!.meanPowerDbm - main.fading!.meanPowerDbm]),
    ).toEqual(
      cosines.map(({ u, v }, index) => [
        expect.closeTo(Math.hypot(u - from.u, v - from.v), 1.3),
        expect.closeTo(paths[index + 1].powerDbm - lead.powerDbm, 0),
      ]),
    );
  });

  it.each([1, 2, 3, 4, 5, 6])('a newcomer is told in its place, and only once: seed %i', (seed) => {
    const random = seededRandom(seed);
    const [steady, guest] = [100, 220].map((from) => pathOf(from + random.between(0, 90), 35, -8, wandering));
    const pathsAt = (second: number) => [lead, steady, ...(second >= 150 ? [guest] : [])];
    const { events } = watch(site, recordingOf(site, pathsAt, { ...conditions, seed }, 230).frames);
    expect(events).toMatchObject([{ type: 'appeared', after: { azimuthDeg: expect.closeTo(guest.azimuthDeg, -1) } }]);
  });
});

it.each([1, 2, 3])('the direct path is blocked and returns, and the weaker signal is no change: seed %i', (seed) => {
  const site = siteOf('small');
  const others = [pathOf(130, 30, -7, wandering), pathOf(250, 50, -9, wandering)];
  const frames = [0, 1, 2].flatMap((part) => {
    const paths = part === 1 ? others : [{ ...direct(), ...wandering }, ...others];
    // The receivers' noise stays as it is.
    const conditions = { readingNoiseDb: 0.3, snrDb: part === 1 ? 21 : 28, seed };
    return recordingOf(site, () => paths, conditions, 40 * part + 40).frames.slice(40 * part);
  });
  expect(watch(site, frames).told).toEqual([
    expect.stringMatching(/^vanished@4[2-5]$/),
    expect.stringMatching(/^appeared@8[2-6]$/),
  ]);
});

it.each([1, 2, 3])('on a fixed link whose gains drift, a faint reflection comes, halves and goes: seed %i', (seed) => {
  const site = siteOf('small');
  const guestsAt = (second: number) =>
    second < 200 || second >= 700 ? [] : [pathOf(200, 40, second < 400 ? -21 : -27)];
  const pathsAt = (second: number) => [direct(), pathOf(125, 20, -10), ...guestsAt(second)];
  const { frames } = recordingOf(site, pathsAt, { gainErrorDb: 1, readingNoiseDb: 0.3, snrDb: 35, seed }, 760);
  const random = seededRandom(seed);
  const driftsDb = site.ports.map(() => 0.25 * random.normal());
  for (const { seq, sweeps } of frames) {
    const [sweep] = sweeps;
    sweep.powersDbm = sweep.powersDbm.map((powerDbm, port) => powerDbm! + (driftsDb[port] * seq) / frames.length);
  }
  expect(watch(site, frames).told).toEqual([
    expect.stringMatching(/^appeared@2[0-3]\d$/),
    expect.stringMatching(/^level@4[0-3]\d$/),
    expect.stringMatching(/^vanished@7[0-4]\d$/),
  ]);
});
