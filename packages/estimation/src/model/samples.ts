import { RADIANS_PER_DEGREE, type Sweep } from '@fringewatch/field';
import type { PreparedSetup } from '../prepared.ts';
import { SCALE_CEILING_DB, WILDEST_DB } from './constants.ts';
import type { Geometry } from './geometry.ts';

export const NEPERS_PER_DB = Math.LN10 / 20;

/** Readings as the model takes them. Lists are by sweep, then row. */
export interface Samples {
  sweeps: number;
  /** Amplitudes, in units of the RMS of their sweep at their frequency. */
  measured: Float32Array;
  /** The samples that hold a value, as against none or only a bound. */
  exact: number[];
  /** Those that say only that the amplitude is no more, or no less. */
  underRange: number[];
  overRange: number[];
  /** Per sweep and frequency: the level of unit amplitude. */
  unitsDbm: number[];
  /** Per sweep: the mean of those. */
  scalesDbm: number[];
  /** With phase readings: the unit phasor on which each row projects the field. */
  phasors?: { re: Float32Array; im: Float32Array };
  /** Present when Doppler shifts are fitted. Times count from each sweep's mean delay. */
  timing?: { seconds: Float32Array; meanDelaysSeconds: number[] };
}

export const hasReading = ({ powersDbm }: Sweep): boolean => powersDbm.some((powerDbm) => powerDbm !== null);

/** The sweeps must be calibrated, and each hold a reading. */
export function samplesOf(setup: PreparedSetup, geometry: Geometry, sweeps: readonly Sweep[]): Samples {
  const { rows, ports, portRows, frequencies, coherent } = geometry;
  const samples: Samples = {
    sweeps: sweeps.length,
    measured: new Float32Array(rows * sweeps.length),
    exact: [],
    underRange: [],
    overRange: [],
    unitsDbm: [],
    scalesDbm: [],
  };
  const { floorDbm = -Infinity, ceilingDbm = Infinity } = setup.detector;
  sweeps.forEach(({ powersDbm }, sweep) => {
    const unitsDbm = geometry.ratios.map((_, frequency) => unitDbmOf(powersDbm, frequency * ports, ports));
    const known = unitsDbm.filter((unitDbm) => !Number.isNaN(unitDbm));
    const scaleDbm = known.reduce((sum, unitDbm) => sum + unitDbm) / known.length;
    samples.scalesDbm.push(scaleDbm);
    for (let frequency = 0; frequency < frequencies; frequency++) {
      const unitDbm = Number.isNaN(unitsDbm[frequency]) ? scaleDbm : unitsDbm[frequency];
      samples.unitsDbm.push(unitDbm);
      for (let port = 0; port < ports; port++) {
        const powerDbm = powersDbm[frequency * ports + port];
        if (powerDbm === null) continue;
        const at = sweep * rows + frequency * portRows + port;
        const least = floorDbm + setup.offsetsDb[port];
        const most = ceilingDbm + setup.offsetsDb[port];
        const levelDb = Math.min(Math.max(powerDbm, least), most) - unitDbm;
        samples.measured[at] = Math.exp(NEPERS_PER_DB * Math.min(levelDb, WILDEST_DB));
        (powerDbm <= least ? samples.underRange : powerDbm >= most ? samples.overRange : samples.exact).push(at);
        if (coherent) samples.exact.push(at + ports);
      }
    }
  });
  if (coherent) samples.phasors = phasorsOf(geometry, sweeps);
  if (setup.model.maxDopplerHz > 0 && sweeps.some(({ delaysMs }) => delaysMs?.some(Boolean)))
    samples.timing = timingOf(geometry, sweeps);
  return samples;
}

/** NaN without a reading. */
function unitDbmOf(powersDbm: Sweep['powersDbm'], from: number, count: number): number {
  let read = 0;
  const all = new Float64Array(count);
  for (let at = from; at < from + count; at++) if (powersDbm[at] !== null) all[read++] = powersDbm[at] as number;
  const levels = (read === count ? all : all.subarray(0, read)).sort();
  const medianDbm = levels[read >> 1];
  let sum = 0;
  for (let at = 0; at < read; at++)
    sum += Math.exp(2 * NEPERS_PER_DB * Math.min(levels[at] - medianDbm, SCALE_CEILING_DB));
  return medianDbm + 10 * Math.log10(sum / read);
}

function phasorsOf({ rows, ports, portRows }: Geometry, sweeps: readonly Sweep[]): Samples['phasors'] {
  const [re, im] = [new Float32Array(rows * sweeps.length), new Float32Array(rows * sweeps.length)];
  sweeps.forEach(({ phasesDeg }, sweep) =>
    phasesDeg?.forEach((phaseDeg, reading) => {
      const at = sweep * rows + Math.floor(reading / ports) * portRows + (reading % ports);
      const radians = (phaseDeg ?? 0) * RADIANS_PER_DEGREE;
      re[at] = im[at + ports] = Math.cos(radians);
      im[at] = Math.sin(radians);
      re[at + ports] = -im[at];
    }),
  );
  return { re, im };
}

function timingOf({ rows, ports, portRows }: Geometry, sweeps: readonly Sweep[]): Samples['timing'] {
  const seconds = new Float32Array(rows * sweeps.length);
  const meanDelaysSeconds = sweeps.map(({ delaysMs = [] }, sweep) => {
    const known = delaysMs.filter((delayMs) => delayMs !== null);
    const meanMs = known.reduce((sum, delayMs) => sum + delayMs, 0) / Math.max(1, known.length);
    for (let row = 0; row < rows; row++) {
      const reading = Math.floor(row / portRows) * ports + ((row % portRows) % ports);
      seconds[sweep * rows + row] = ((delaysMs[reading] ?? meanMs) - meanMs) / 1000;
    }
    return meanMs / 1000;
  });
  return { seconds, meanDelaysSeconds };
}
