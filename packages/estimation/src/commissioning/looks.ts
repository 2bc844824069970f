// A recording as a few looks at the field. A look is every port's reading in one sweep, at one frequency.
import { amplitudeOf, seededRandom, SPEED_OF_LIGHT_M_PER_S, type Sweep } from '@fringewatch/field';
import { calibrated } from '../calibrated.ts';
import { mean } from '../mean.ts';
import { indexes, median } from '../numerics/statistics.ts';
import type { PreparedSetup } from '../prepared.ts';
import { LOOKS, NOISE_MIX } from './constants.ts';

export interface Look {
  /** Its frequency over the site's own. */
  ratio: number;
  /** Per port, in units of `scale`. Zero where there is no reading. */
  amplitudes: number[];
  /** Per port: the inverse of the reading's sigma, but for a common factor. Zero where there is no reading. */
  weights: number[];
  scale: number;
}

export interface Recording {
  looks: Look[];
  /** Per port, calibrated: every reading that lies within the detectors' range. */
  readingsDbm: number[][];
  /** Per port: its mean power, against that of the median port. NaN without a reading. */
  levelsDb: number[];
}

/** The sweeps with the site's calibration applied, and without the readings that are at the detectors' limits. */
export function withinRange(setup: PreparedSetup, sweeps: readonly Sweep[]): Sweep['powersDbm'][] {
  const { floorDbm = -Infinity, ceilingDbm = Infinity } = setup.detector;
  return sweeps.map(({ powersDbm }) => {
    const kept = powersDbm.map((dbm) => (dbm !== null && dbm > floorDbm && dbm < ceilingDbm ? dbm : null));
    return calibrated(setup, { powersDbm: kept }).powersDbm;
  });
}

export const meanDbm = (readingsDbm: readonly number[]): number =>
  readingsDbm.length > 0 ? 10 * Math.log10(mean(readingsDbm.map((dbm) => 10 ** (dbm / 10)))) : NaN;

export function recordingOf(setup: PreparedSetup, sweeps: readonly Sweep[]): Recording {
  const { ports, band, wavelengthM } = setup;
  const ratios = band?.frequenciesHz.map((hz) => (hz * wavelengthM) / SPEED_OF_LIGHT_M_PER_S) ?? [1];
  const all = withinRange(setup, sweeps).flatMap((powersDbm) =>
    ratios.map((ratio, at) => ({ ratio, powersDbm: powersDbm.slice(at * ports.length, (at + 1) * ports.length) })),
  );
  const readingsDbm = ports.map((_, port) => all.map(({ powersDbm }) => powersDbm[port]).filter((dbm) => dbm !== null));
  const meansDbm = readingsDbm.map(meanDbm);
  const usualDbm = median(meansDbm.filter(Number.isFinite));

  // One look is drawn from each stretch of the recording, since an even step could keep pace with a turning path.
  const heard = meansDbm.filter(Number.isFinite).length;
  const usable = all.filter(({ powersDbm }) => powersDbm.filter((dbm) => dbm !== null).length > 0.6 * heard);
  const [random, count] = [seededRandom(1), Math.min(LOOKS, usable.length)];
  const edgeOf = (at: number): number => Math.floor((at * usable.length) / count);
  const looks = indexes(count).map((at): Look => {
    const { ratio, powersDbm } = usable[Math.floor(random.between(edgeOf(at), edgeOf(at + 1)))];
    const own = powersDbm.map((dbm, port) => (dbm === null ? 0 : amplitudeOf(dbm - meansDbm[port])));
    const scale = Math.sqrt(mean(own.filter(Boolean).map((amplitude) => amplitude ** 2)));
    const amplitudes = own.map((amplitude) => amplitude / scale);
    const weights = amplitudes.map((size) => size && Math.sqrt((NOISE_MIX + 1) / (NOISE_MIX + size * size)));
    return { ratio, amplitudes, weights, scale };
  });
  return { looks, readingsDbm, levelsDb: meansDbm.map((dbm) => dbm - usualDbm) };
}
