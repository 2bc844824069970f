// Sites as they are in the field, a sweep a second, and how an estimate is judged against their truth.
import type { Estimate, Frame, Site } from '@fringewatch/contracts';
import {
  type Conditions,
  cosinesOf,
  fadingWave,
  type Random,
  seededRandom,
  type SimulatedPath,
  simulateSweep,
  type Wave,
} from '@fringewatch/field';
import { frameOf } from './frames.ts';
import { DIRECT, siteOf } from './sites.ts';

export interface FieldSite {
  site: Site;
  conditions: Conditions;
  paths: (random: Random) => SimulatedPath[];
}

export const pathOf = (
  azimuthDeg: number,
  elevationDeg: number,
  levelDb: number,
  more: Partial<SimulatedPath> = {},
): SimulatedPath => ({
  ...{ azimuthDeg, elevationDeg, powerDbm: -60 + levelDb, phaseDeg: azimuthDeg * elevationDeg },
  ...more,
});

/** The direct path and reflections at these levels, spread round the compass so that they are resolved. */
const reflections =
  (levelsDb: number[], fading: SimulatedPath['fading']) =>
  (random: Random): SimulatedPath[] => [
    pathOf(DIRECT.azimuthDeg, DIRECT.elevationDeg, 0, { fading }),
    ...levelsDb.map((levelDb, index) =>
      pathOf(90 + 90 * index + random.between(0, 50), random.between(15, 60), levelDb, { fading }),
    ),
  ];

export const mode = (elevationDeg: number, levelDb: number, more: Partial<SimulatedPath> = {}): SimulatedPath =>
  pathOf(62, elevationDeg, levelDb, { fading: 'rayleigh', ...more });

const SKYWAVE = {
  anchor: { kind: 'lowest', azimuthDeg: 62, elevationDeg: 22, sigmaElevationDeg: 3 },
  sector: { azimuthDeg: [40, 85], elevationDeg: [5, 80] },
} satisfies Parameters<typeof siteOf>[1];

export const skywaveSite = (combine = 1): Site => siteOf('small', { ...SKYWAVE, sweep: { combine } });

export const FIELD_SITES = {
  'three Rayleigh modes': {
    site: skywaveSite(),
    conditions: { gainErrorDb: 0.5, readingNoiseDb: 0.5, snrDb: 30 },
    paths: (random) => [mode(22, 0), mode(random.between(40, 46), -2), mode(random.between(64, 70), -6)],
  },
  'twelve uncalibrated detectors': {
    site: siteOf('dozen'),
    conditions: { gainErrorDb: 1, slopeError: 0.03, positionErrorM: 0.01, readingNoiseDb: 0.7, snrDb: 25 },
    paths: reflections([-5, -9], 'wandering'),
  },
  'coupled star': {
    site: siteOf('star'),
    conditions: {
      gainErrorDb: 1,
      slopeError: 0.02,
      positionErrorM: 0.02,
      couplingDb: -14,
      readingNoiseDb: 0.2,
      snrDb: 35,
    },
    paths: reflections([-5, -9], 'wandering'),
  },
  'diffuse scatter': {
    site: siteOf('small'),
    conditions: { gainErrorDb: 0.5, scatterDb: -15, scatterSpreadHz: 0.1, readingNoiseDb: 0.3, snrDb: 30 },
    paths: reflections([-5, -8], 'wandering'),
  },
} satisfies Record<string, FieldSite>;

export interface Recording {
  frames: Frame[];
  /** Per frame: its last sweep's waves. */
  truth: Wave[][];
}

export function recordingOf(
  site: Site,
  pathsAt: (second: number) => SimulatedPath[],
  conditions: Conditions,
  count: number,
): Recording {
  const { seed = 1 } = conditions;
  const random = seededRandom(seed);
  const { combine } = site.sweep;
  const frames = Array.from({ length: count }, (_, seq) => {
    const seconds = Array.from({ length: combine }, (__, index) => seq * combine + index);
    const sweeps = seconds.map((second) =>
      simulateSweep(site, pathsAt(second), conditions, random, { seconds: second }),
    );
    return frameOf(site, seq, sweeps, seconds[0]);
  });
  const lastOf = (seq: number): number => (seq + 1) * combine - 1;
  return {
    frames,
    truth: frames.map((_, seq) => pathsAt(lastOf(seq)).map((path) => fadingWave(path, seed)(lastOf(seq)))),
  };
}

/** Up to a shift and a mirror: each wave within 12 dB of the strongest is there, to 0.03 and 3 dB, and nothing is invented within 25 dB. */
export function isRight({ components }: Estimate, truth: readonly Wave[]): boolean {
  const topDbm = Math.max(...truth.map(({ powerDbm }) => powerDbm));
  const strong = truth.filter(({ powerDbm }) => powerDbm > topDbm - 12);
  const placings = [1, -1].flatMap((sign) => strong.map((wave) => ({ sign, origin: cosinesOf(wave) })));
  return placings.some(({ sign, origin }) => {
    const isAt = ({ du, dv }: Estimate['components'][number], wave: Wave): boolean => {
      const { u, v } = cosinesOf(wave);
      return (
        Math.hypot(
          origin.u + sign * (du - components[0].du) - u,
          origin.v + sign * ((dv ?? 0) - (components[0].dv ?? 0)) - v,
        ) <= 0.03
      );
    };
    return (
      strong.every((wave) =>
        components.some((each) => isAt(each, wave) && Math.abs(each.powerDbm - wave.powerDbm) <= 3),
      ) && components.every((each) => each.powerDbm < topDbm - 25 || truth.some((wave) => isAt(each, wave)))
    );
  });
}

/** The shares of these frames that are `ok` and right, and `ok` yet wrong. */
export function sharesOf(estimates: readonly Estimate[], truth: readonly Wave[][]): { right: number; wrong: number } {
  const ok = estimates.filter(({ status }) => status === 'ok');
  const right = ok.filter((estimate) => isRight(estimate, truth[estimate.seq])).length;
  return { right: right / estimates.length, wrong: (ok.length - right) / estimates.length };
}
