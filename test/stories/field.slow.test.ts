// Fading paths and imperfect arrays. `npm run bench -- scorecard` runs more scenes.
import { defineSite } from '@fringewatch/contracts';
import { hopElevationDeg, seededRandom, truePorts } from '@fringewatch/field';
import { Smoother } from '@fringewatch/solver/offline';
import { describe, expect, it } from 'vitest';
import { FIELD_SITES, type FieldSite, mode, pathOf, recordingOf, sharesOf, skywaveSite } from './support/field.ts';
import { direct, secondOf, solvedAlone, watch } from './support/frames.ts';
import { siteOf } from './support/sites.ts';

const HF = FIELD_SITES['three Rayleigh modes'].conditions;

function watchField({ site, conditions, paths }: FieldSite, count: number) {
  const scene = paths(seededRandom(1));
  const recording = recordingOf(site, () => scene, conditions, count);
  return { ...recording, ...watch(site, recording.frames) };
}

it.each(Object.entries(FIELD_SITES))('%s: the learnt site is right, and raises nothing', (_, field) => {
  const { estimates, truth, told } = watchField(field, field.site.ports.length > 40 ? 120 : 330);
  const { right, wrong } = sharesOf(estimates.slice(70), truth);
  expect(right).toBeGreaterThan(0.85);
  expect(wrong).toBeLessThan(0.08);
  expect(told).toEqual([]);
});

it("learns the ports' gains to within their sigmas", () => {
  const field = FIELD_SITES['twelve uncalibrated detectors'];
  const { ports } = watchField(field, 260).results.findLast(({ frame }) => frame?.array)!.frame!.array!;
  const gainsDb = truePorts(field.site.ports, field.conditions, 1).map(({ gainDb }) => gainDb);
  const meanDb = gainsDb.reduce((sum, gainDb) => sum + gainDb) / gainsDb.length;
  const errors = ports.map(({ gainDb, sigma }, port) => (gainDb! - gainsDb[port] + meanDb) / sigma.gainDb!);
  expect(Math.hypot(...errors) / Math.sqrt(errors.length)).toBeLessThan(2.5);
  // A port's gain can be told only so far from its antenna's pattern towards the strongest path.
  expect(Math.max(...ports.map(({ sigma }) => sigma.gainDb!))).toBeLessThan(0.6);
});

it('gives a recording its first frames from the sweeps after them', () => {
  const field = FIELD_SITES['twelve uncalibrated detectors'];
  const paths = field.paths(seededRandom(1));
  const { frames, truth } = recordingOf(field.site, () => paths, field.conditions, 150);
  const smoother = new Smoother(field.site);
  const smoothed = [...frames.flatMap((frame) => smoother.add(frame)), ...smoother.finish()].map(
    (frame) => ('estimate' in frame ? frame : solvedAlone(field.site, [frame])[0]).estimate,
  );
  expect(smoothed.map(({ seq }) => seq)).toEqual([...frames.keys()]);
  expect(sharesOf(smoothed.slice(0, 15), truth).right).toBeGreaterThan(0.6);
  expect(sharesOf(smoothed, truth).right).toBeGreaterThan(0.85);
});

it.each([1, 2, 3, 4, 5, 6])('a path that jumps by a beamwidth has moved, and nothing else: scene %i', (seed) => {
  const site = siteOf('small');
  const [lead, stayer, mover] = FIELD_SITES['twelve uncalibrated detectors'].paths(seededRandom(seed));
  const pathsAt = (second: number) => [
    lead,
    stayer,
    { ...mover, azimuthDeg: mover.azimuthDeg + (second < 80 ? 0 : 10) },
  ];
  const { frames } = recordingOf(site, pathsAt, { gainErrorDb: 0.5, readingNoiseDb: 0.3, snrDb: 35, seed }, 130);
  expect(watch(site, frames).told).toEqual([expect.stringMatching(/^moved@(8[2-9]|9[0-7])$/)]);
});

it('a path under the noise of a sweep is found beside strong ones that take up part of it', () => {
  const site = siteOf('small');
  const found = [1, 2, 3, 4].filter((seed) => {
    const strong = FIELD_SITES['diffuse scatter'].paths(seededRandom(seed));
    const paths = [...strong, pathOf(300, 10 + 10 * seed, -35, { fading: 'wandering' })];
    const { frames } = recordingOf(site, () => paths, { gainErrorDb: 0.5, readingNoiseDb: 0.3, snrDb: 35, seed }, 330);
    const faint = watch(site, frames).estimates[329].components.at(3);
    return Math.abs((faint?.azimuthDeg ?? 0) - 300) < 3;
  });
  expect(found).toHaveLength(4);
});

it('in scatter, a real newcomer is told, and no patch of the scatter is', () => {
  const { site, conditions, paths } = FIELD_SITES['diffuse scatter'];
  const steady = paths(seededRandom(2));
  const guest = pathOf(300, 30, -11, { fading: 'wandering' });
  const pathsAt = (second: number) => [...steady, ...(second >= 300 && second < 420 ? [guest] : [])];
  const { events } = watch(site, recordingOf(site, pathsAt, { ...conditions, seed: 2 }, 520).frames);
  expect(events).toMatchObject([
    { type: 'appeared', after: { azimuthDeg: expect.closeTo(300, -0.7) } },
    { type: 'vanished' },
  ]);
});

it('leaves combined frames to their own fits, where each is a new scene', () => {
  const site = siteOf('small', { sweep: { combine: 20 } });
  const random = seededRandom(1);
  const turning = { fading: 'wandering', dopplerSpreadHz: 1 } as const;
  const scenes = Array.from({ length: 36 }, () =>
    [0, -10, -13].map((levelDb) => pathOf(random.between(0, 360), random.between(15, 60), levelDb, turning)),
  );
  const conditions = { readingNoiseDb: 0.3, snrDb: 35 };
  const { frames } = recordingOf(site, (second) => scenes[Math.floor(second / 20)], conditions, scenes.length);
  expect(watch(site, frames).estimates.filter(({ learnt }) => learnt)).toEqual([]);
});

describe('under Rayleigh fading', () => {
  it('a site that combines sweeps invents no path, and tells once of a mode that closes', () => {
    const site = skywaveSite(5);
    const { frames, truth } = recordingOf(
      site,
      (second) => [mode(22, 0), ...(second < 400 ? [mode(46, -3)] : [])],
      HF,
      100,
    );
    const { estimates, events } = watch(site, frames);
    expect(sharesOf(estimates.slice(10, 80), truth).right).toBeGreaterThan(0.9);
    expect(events).toMatchObject([
      { type: 'vanished', message: expect.stringContaining("Power can't tell two fading paths apart") },
    ]);
    expect(estimates[70].levelsMaySwap).toBe(true);
  });

  it.each([1, 2, 3, 4])('the weaker of two modes closes, which is no rise of the stronger: scene %i', (seed) => {
    const site = skywaveSite();
    const pathsAt = (second: number) => [mode(22, 0), ...(second < 240 ? [mode(46, -5, { dopplerSpreadHz: 1 })] : [])];
    const { events } = watch(site, recordingOf(site, pathsAt, { ...HF, seed }, 300).frames);
    expect(events.map(({ type }) => type)).toEqual(['vanished']);
  });

  it('the weakest of three modes falls and then closes, and the events are about that one', () => {
    const site = skywaveSite();
    const pathsAt = (second: number) => [
      mode(22, 0),
      mode(42, -2),
      ...(second < 750 ? [mode(68, second < 450 ? -4 : -16)] : []),
    ];
    const { events, estimates } = watch(site, recordingOf(site, pathsAt, HF, 850).frames);
    const weakest = estimates[700].components.toSorted((a, b) => a.fading!.meanPowerDbm - b.fading!.meanPowerDbm)[0];
    expect(events).toMatchObject([
      { type: 'level', track: weakest.track },
      { type: 'vanished', track: weakest.track },
    ]);
    expect(events.map(secondOf)).toEqual([expect.closeTo(510, -2.1), expect.closeTo(800, -2)]);
  });

  it('each path has its mean level, its Rice factor and its Doppler spread', () => {
    const site = siteOf('small');
    const paths = [
      { ...direct(), fading: 'wandering' as const },
      pathOf(120, 30, -8, { fading: 'rician', riceFactorDb: 6, dopplerSpreadHz: 0.08 }),
      pathOf(250, 50, -14, { fading: 'rayleigh', dopplerSpreadHz: 0.05 }),
    ];
    const { estimates, told } = watch(
      site,
      recordingOf(site, () => paths, { snrDb: 40, readingNoiseDb: 0.2 }, 700).frames,
    );
    const [steady, rician, rayleigh] = estimates[699].components
      .map(({ fading }) => fading!)
      .sort((a, b) => b.meanPowerDbm - a.meanPowerDbm);
    expect(told).toEqual([]);
    expect(steady).toMatchObject({ meanPowerDbm: expect.closeTo(-60, 0), riceFactorDb: 30 });
    expect(steady.dopplerSpreadHz).toBeUndefined();
    expect(rician).toMatchObject({ meanPowerDbm: expect.closeTo(-68, -0.3), riceFactorDb: expect.closeTo(6, -0.5) });
    expect(rayleigh.riceFactorDb).toBeLessThan(2);
    expect([rician.dopplerSpreadHz! / 0.08, rayleigh.dopplerSpreadHz! / 0.05]).toEqual([
      expect.closeTo(1, 0.3),
      expect.closeTo(1, 0.3),
    ]);
  });

  it("the lowest mode's elevation follows a layer that rises from 250 to 350 km", () => {
    const rangeM = 1_200_000;
    const site = defineSite({
      site: 'mesa',
      wavelengthM: 1,
      ports: siteOf('small').ports,
      anchor: { kind: 'hops', azimuthDeg: 62, rangeM },
    });
    const elevationAt = (second: number, hops: number) => hopElevationDeg(rangeM, hops, 250_000 + 100 * second);
    // A mode's fades follow from its direction, so they are drawn here for the day as a whole.
    const { truth } = recordingOf(site, () => [mode(20, 0), mode(40, -3)], {}, 1000);
    const pathsAt = (second: number) =>
      truth[second].map((wave, index) => ({
        ...wave,
        fading: 'still' as const,
        elevationDeg: elevationAt(second, index + 1),
      }));
    const { estimates } = watch(site, recordingOf(site, pathsAt, HF, 1000).frames);
    const placed = estimates.filter(({ status, directions }) => status === 'ok' && directions !== 'relative');
    const errorsDeg = placed.map(
      ({ components, seq }) => Math.min(...components.map(({ elevationDeg }) => elevationDeg!)) - elevationAt(seq, 1),
    );
    expect(placed.length).toBeGreaterThan(900);
    expect(Math.hypot(...errorsDeg) / Math.sqrt(errorsDeg.length)).toBeLessThan(1.5);
  });
});

describe('on a fixed link with uncalibrated detectors', () => {
  const site = siteOf('small');
  const conditions = { gainErrorDb: 1.5, slopeError: 0.03, readingNoiseDb: 0.3, snrDb: 35 };
  const eventsOf = (guest: ReturnType<typeof pathOf>, faults = conditions) =>
    watch(
      site,
      recordingOf(site, (second) => [direct(), ...(second >= 200 && second < 300 ? [guest] : [])], faults, 360).frames,
    ).events;

  it('a reflection 8 dB down comes and goes', () => {
    expect(eventsOf(pathOf(125, 20, -8))).toMatchObject([
      {
        type: 'appeared',
        after: { azimuthDeg: expect.closeTo(125, -0.5) },
        fade: { beforeDb: 0, afterDb: expect.closeTo(4.4, 0) },
      },
      { type: 'vanished' },
    ]);
  });

  it.each([conditions, { ...conditions, gainErrorDb: 0, slopeError: 0 }])(
    'one 3° beside the direct path comes and goes, with %j',
    (faults) => {
      expect(eventsOf(pathOf(43, 12, -8, { phaseDeg: 70 }), faults)).toMatchObject([
        { type: 'appeared', message: expect.stringMatching(/4[234]°, 1[123]° up/) },
        { type: 'vanished' },
      ]);
    },
  );
});
