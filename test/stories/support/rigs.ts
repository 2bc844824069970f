import type { Site } from '@fringewatch/contracts';
import {
  bearingOf,
  type Cosines,
  cosinesOf,
  type Noise,
  RADIANS_PER_DEGREE,
  type Random,
  type Wave,
} from '@fringewatch/field';
import { DIRECT, siteOf } from './sites.ts';

/** A path in the direction cosines that its array sees. */
export interface Path extends Cosines {
  levelDb: number;
}

/** The paths that stories are told with: the anchor's, one that stays where it is, and one that comes and goes. */
export type Cast = [direct: Path, steady: Path, guest: Path];

/** A site, its detectors, and the scenes that suit it. */
export interface Rig {
  site: Site;
  noise: Noise;
  /** Of each detector's own offset, which nobody has calibrated. */
  offsetSigmaDb?: number;
  cast(random: Random): Cast;
  /** The path, moved by this much in direction cosines. */
  moved(path: Path, by: number): Path;
  waveOf(path: Path): Omit<Wave, 'phaseDeg'>;
}

const USUAL: Noise = { snrDb: 30, readingNoiseDb: 0.3 };
const NOISY: Noise = { snrDb: 25, readingNoiseDb: 0.5 };
const HIGH = { azimuthDeg: 40, elevationDeg: 65 };
const LEAST_APART = 0.35;

const levelled = (at: Cosines, random: Random): Path => ({ ...at, levelDb: random.between(-10, -6) });

/** Draws until the paths are apart. On a line so are their beats, which power alone could not tell from each other. */
function drawn(draw: () => Cast, period = Infinity): Cast {
  const wrapped = (value: number): number => (period < Infinity ? value - period * Math.round(value / period) : value);
  const length = (u: number, v: number): number => Math.hypot(wrapped(u), wrapped(v));
  for (;;) {
    const cast = draw();
    const isOnLine = cast.every(({ v }) => v === 0);
    const isApart = cast.every((a, index) => {
      const [b, c] = [cast[(index + 1) % 3], cast[(index + 2) % 3]];
      return Math.min(length(a.u - b.u, a.v - b.v), isOnLine ? length(2 * a.u - b.u - c.u, 0) : 1) >= LEAST_APART;
    });
    if (isApart) return cast;
  }
}

function plane(site: Site, noise: Noise, { direct = DIRECT, period = Infinity, elevationsDeg = [20, 70] } = {}): Rig {
  const [lowDeg, highDeg] = elevationsDeg;
  const any = (random: Random): Path =>
    levelled(cosinesOf({ azimuthDeg: random.between(0, 360), elevationDeg: random.between(lowDeg, highDeg) }), random);
  return {
    site,
    noise,
    cast: (random) => drawn(() => [{ ...cosinesOf(direct), levelDb: 0 }, any(random), any(random)], period),
    moved({ u, v, levelDb }, by) {
      // Round in azimuth, so that a path on the horizon stays there.
      const turn = 2 * Math.asin(by / Math.hypot(u, v) / 2);
      return { u: u * Math.cos(turn) + v * Math.sin(turn), v: v * Math.cos(turn) - u * Math.sin(turn), levelDb };
    },
    waveOf: (path) => ({ ...bearingOf(path), powerDbm: -60 + path.levelDb }),
  };
}

function line(site: Site, draw: (random: Random) => Cast): Rig {
  const isMast = site.anchor?.kind === 'ground';
  return {
    site,
    noise: USUAL,
    cast: (random) => drawn(() => draw(random)),
    moved: (path, by) => ({ ...path, u: path.u - Math.sign(path.u) * by }),
    waveOf: ({ u, levelDb }) => ({
      ...(isMast ? { azimuthDeg: 0, elevationDeg: Math.asin(u) / RADIANS_PER_DEGREE } : bearingOf({ u, v: 0 })),
      powerDbm: -60 + levelDb,
    }),
  };
}

const along = (random: Random): Path => levelled({ u: random.between(-0.9, 0.9), v: 0 }, random);

export const RIGS = {
  star: plane(siteOf('star'), USUAL),
  uncalibrated: { ...plane(siteOf('star'), USUAL), offsetSigmaDb: 0.6 },
  'no-anchor': plane(siteOf('star', { anchor: undefined }), USUAL),
  lowest: plane(siteOf('star', { anchor: { kind: 'lowest', ...DIRECT } }), USUAL),
  horizon: plane(siteOf('star', { anchor: { kind: 'horizon', azimuthDeg: DIRECT.azimuthDeg } }), USUAL, {
    direct: { ...DIRECT, elevationDeg: 0 },
    elevationsDeg: [0, 0],
  }),
  'open-grid': plane(siteOf('grid', { anchor: { kind: 'strongest', ...HIGH } }), USUAL, { direct: HIGH, period: 2 }),
  small: plane(siteOf('small'), USUAL),
  'small-noisy': plane(siteOf('small'), NOISY),
  combined: plane(siteOf('tiny', { sweep: { combine: 5 } }), NOISY),
  line: line(siteOf('line'), (random) => [{ u: cosinesOf(DIRECT).u, v: 0, levelDb: 0 }, along(random), along(random)]),
  mast: line(siteOf('mast'), (random) => {
    const u = random.between(0.18, 0.25);
    return [{ u, v: 0, levelDb: 0 }, { u: -u, v: 0, levelDb: -4 }, along(random)];
  }),
} satisfies Record<string, Rig>;
