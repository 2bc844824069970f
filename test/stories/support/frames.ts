import type { Estimate, Frame, Result, Site, SiteEvent, SolvedFrame } from '@fringewatch/contracts';
import { type Noise, seededRandom, simulateSweep, type Sweep, type Wave } from '@fringewatch/field';
import { prepareSite, solveFrame } from '@fringewatch/solver/offline';
import { replayerOf } from '../../../services/cli/src/learning/learnt.ts';
import { DIRECT } from './sites.ts';

const START_MS = Date.UTC(2026, 0, 1);

export const timeOf = (second: number): string => new Date(START_MS + 1000 * second).toISOString();
export const secondOf = ({ time }: SiteEvent): number => (Date.parse(time ?? '') - START_MS) / 1000;

export const path = (azimuthDeg: number, elevationDeg: number, levelDb: number): Wave => ({
  azimuthDeg,
  elevationDeg,
  powerDbm: -60 + levelDb,
  phaseDeg: 0,
});

export const direct = (levelDb = 0): Wave => path(DIRECT.azimuthDeg, DIRECT.elevationDeg, levelDb);

export function frameOf(site: Site, seq: number, sweeps: Sweep[], second = seq): Frame {
  const ports = site.ports.map(({ id }) => id);
  const frequenciesHz = site.band?.frequenciesHz;
  return {
    site: site.id,
    seq,
    timeMs: START_MS + 1000 * second,
    ports,
    sweeps,
    ...(frequenciesHz && { frequenciesHz }),
  };
}

/** Each frame by itself, as the live solver's threads would solve it. */
export function solvedAlone(site: Site, frames: readonly Frame[]): SolvedFrame[] {
  const prepared = prepareSite(site);
  return frames.map((frame) => solveFrame(prepared, frame, { budget: 'live' }));
}

export interface Conditions {
  noise?: Noise;
  /** The paths keep the phases that they are given. */
  isStill?: boolean;
  tamper?: (readings: Sweep['powersDbm'], seq: number) => void;
  second?: (seq: number) => number;
  seed?: number;
}

/** Simulated readings of these paths, whose phases turn at rates that follow from their elevations. */
export function framesOf(
  site: Site,
  count: number,
  pathsAt: (seq: number) => Wave[],
  conditions: Conditions = {},
): Frame[] {
  const { noise = { snrDb: 45, readingNoiseDb: 0.05 }, isStill, tamper, second, seed = 1 } = conditions;
  const random = seededRandom(seed);
  const { combine } = site.sweep;
  return Array.from({ length: count }, (_, seq) => {
    const sweeps = Array.from({ length: combine }, (__, index) => {
      const sweep = seq * combine + index;
      const waves = pathsAt(sweep).map((wave) =>
        isStill ? wave : { ...wave, phaseDeg: wave.phaseDeg + 1.3 * sweep * Math.round(wave.elevationDeg) },
      );
      const { powersDbm } = simulateSweep(site, waves, noise, random);
      tamper?.(powersDbm, sweep);
      return { powersDbm };
    });
    return frameOf(site, seq, sweeps, second?.(seq));
  });
}

export interface Watched {
  results: Result[];
  estimates: Estimate[];
  events: SiteEvent[];
  /** Such as `appeared@32`. */
  told: string[];
}

export function watchedOf(results: Result[]): Watched {
  const events = results.flatMap((result) => result.events.map(({ event }) => event));
  const estimates = results.flatMap(({ frame }) => frame?.estimate ?? []);
  return { results, estimates, events, told: events.map((event) => `${event.type}@${secondOf(event)}`) };
}

/** What the solver and the monitor make of the frames. */
export const watch = (site: Site, frames: readonly Frame[]): Watched => watchedOf(replayerOf(site)(frames));
