// How simulated antennas differ from each other with direction and with frequency. The same seed gives the same antennas.
import { type Bearing, cosinesOf, RADIANS_PER_DEGREE } from './angles.ts';
import { type Random, seededRandom } from './random.ts';
import type { Wave } from './waves.ts';

/** Enough for their sum to be nearly Gaussian. */
const RIPPLES = 8;
/** RMS radians of ripple per radian of direction. A small antenna's pattern has only a few lobes. */
const PATTERN_RATE = 2;
/** RMS radians of ripple over the whole band: about one turn, as a mismatch at the end of a short cable gives. */
const RESPONSE_RATE = 2 * Math.PI;
/** An error of 1 dB in level goes with one of 6.6° in phase, since both are 0.115 of the field. */
const DEGREES_PER_DB = Math.LN10 / 20 / RADIANS_PER_DEGREE;
/** They part the streams of one seed. */
const STREAMS = { pattern: 0x3d4d51cb, response: 0x6a09e667 };

/** A smooth random function of a point, with a mean of 0 and a standard deviation of 1. */
function ripple(random: Random, dimensions: number, rate: number): (point: readonly number[]) => number {
  const tones = Array.from({ length: RIPPLES }, () => ({
    start: 2 * Math.PI * random.uniform(),
    rates: Array.from({ length: dimensions }, () => rate * random.normal()),
  }));
  return (point) =>
    Math.sqrt(2 / RIPPLES) *
    tones.reduce(
      (sum, { start, rates }) => sum + Math.cos(rates.reduce((angle, part, axis) => angle + part * point[axis], start)),
      0,
    );
}

function pointOf(bearing: Bearing): number[] {
  const { u, v } = cosinesOf(bearing);
  return [u, v, Math.sin(bearing.elevationDeg * RADIANS_PER_DEGREE)];
}

/** For each port, a wave as its antenna receives it: off in level and in phase, by an amount that depends on its direction. */
export function antennaPatterns(portCount: number, errorDb: number, seed: number): ((wave: Wave) => Wave)[] {
  const random = seededRandom(seed ^ STREAMS.pattern);
  return Array.from({ length: portCount }, () => {
    const [level, phase] = [ripple(random, 3, PATTERN_RATE), ripple(random, 3, PATTERN_RATE)];
    return (wave) => {
      const point = pointOf(wave);
      return {
        ...wave,
        powerDbm: wave.powerDbm + errorDb * level(point),
        phaseDeg: wave.phaseDeg + errorDb * DEGREES_PER_DB * phase(point),
      };
    };
  });
}

/** What each port adds to its readings at each frequency, in the order of a sweep. The frequencies ascend. */
export function portResponses(
  portCount: number,
  frequenciesHz: readonly number[],
  errorDb: number,
  seed: number,
): { gainDb: number; phaseDeg: number }[] {
  const random = seededRandom(seed ^ STREAMS.response);
  const ports = Array.from({ length: portCount }, () => [
    ripple(random, 1, RESPONSE_RATE),
    ripple(random, 1, RESPONSE_RATE),
  ]);
  const [lowHz, highHz] = [frequenciesHz[0], frequenciesHz[frequenciesHz.length - 1]];
  return frequenciesHz.flatMap((hz) => {
    const point = [(hz - lowHz) / (highHz - lowHz)];
    return ports.map(([level, phase]) => ({
      gainDb: errorDb * level(point),
      phaseDeg: errorDb * DEGREES_PER_DB * phase(point),
    }));
  });
}
