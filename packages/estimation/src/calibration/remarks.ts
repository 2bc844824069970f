import { amplitudeOf, type Finding } from '@fringewatch/field';
import { fit } from '../methods/fit.ts';
import { NEPERS_PER_DB } from '../model/samples.ts';
import type { PreparedSetup } from '../prepared.ts';
import type { PortOffset } from './calibration.ts';
import { LEAST_REMARKABLE_WAVE_DB, MOST_SIGMA_DB } from './constants.ts';
import { meanOf } from './levels.ts';

/** RMS over the ports: what a reflection of this amplitude, of the strongest path's, does to their levels. */
export const rippleDbOf = (amplitude: number): number => amplitude / Math.SQRT2 / NEPERS_PER_DB;
export const dbDownOf = (amplitude: number): string => Math.max(0, -Math.log(amplitude) / NEPERS_PER_DB).toFixed(0);

const spreadDbOf = (offsets: PortOffset[]): number => Math.sqrt(meanOf(offsets.map(({ offsetDb }) => offsetDb ** 2)));

/** The offsets as if they were one sweep's standing wave. */
function fitPattern(setup: PreparedSetup, offsets: PortOffset[]): Finding {
  const pattern = {
    powersDbm: offsets.map(({ offsetDb, sigmaDb }) => (sigmaDb === null && offsetDb === 0 ? null : -offsetDb)),
  };
  return fit({ ...setup, band: undefined, detector: {} }, [pattern], { maxComponents: 4, coherent: false });
}

/** The amplitude under which a reflection doesn't stand out from the offsets. Those average 0 dB. */
export const hiddenInPattern = (setup: PreparedSetup, offsets: PortOffset[]): number =>
  amplitudeOf(fitPattern(setup, offsets).detectionLimitDbm ?? 0);

/** How far down the strongest reflection is that stands out from the offsets. */
export function standingWaveDbOf(setup: PreparedSetup, offsets: PortOffset[]): number | undefined {
  const [direct, reflection] = fitPattern(setup, offsets).scenes.at(0)?.waves ?? [];
  return reflection && direct.powerDbm - reflection.powerDbm;
}

export function standingWaveRemarks(setup: PreparedSetup, offsets: PortOffset[]): string[] {
  const downDb = standingWaveDbOf(setup, offsets) ?? Infinity;
  if (-downDb <= LEAST_REMARKABLE_WAVE_DB) return [];
  return [
    `The offsets form a standing wave, as a steady reflection ${downDb.toFixed(0)} dB below the strongest path would. If there was one, it is now part of the calibration.`,
  ];
}

/** `hidden` is as in `Fitted`. No reflection is stronger than would explain all of the offsets. */
export function hiddenRemarks(offsets: PortOffset[], hidden = 0): string[] {
  const amplitude = Math.min(hidden, spreadDbOf(offsets) / rippleDbOf(1));
  if (rippleDbOf(amplitude) <= MOST_SIGMA_DB) return [];
  return [
    `This recording can't tell the offsets from a steady reflection ${dbDownOf(amplitude)} dB or more below the strongest path. ` +
      `If the ports were on antennas and there was one, the offsets are wrong by up to ${rippleDbOf(amplitude).toFixed(1)} dB RMS, which the sigmas leave out.`,
  ];
}

export function unknownRemarks({ ports }: PreparedSetup, offsets: PortOffset[]): string[] {
  const unknown = ports.filter((_, port) => offsets[port].sigmaDb === null).map(({ id }) => id);
  if (unknown.length === offsets.length) return ['One sweep says nothing of the noise, so the offsets have no sigma.'];
  return unknown.length > 0
    ? [`Left at 0, as they gave no readings that follow the field: ${unknown.join(', ')}.`]
    : [];
}
