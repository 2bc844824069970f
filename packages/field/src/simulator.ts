import { RADIANS_PER_DEGREE, SPEED_OF_LIGHT_M_PER_S } from './angles.ts';
import { fadingWave, type SimulatedFading } from './fading.ts';
import { coupling, diffuseFields, type Imperfections, truePorts, USUAL_SCATTER_SPREAD_HZ } from './imperfections.ts';
import { antennaPatterns, portResponses } from './patterns.ts';
import type { Random } from './random.ts';
import type { Setup, Sweep } from './setup.ts';
import { amplitudeOf, dbmOfAmplitude, fieldAt, type Phasor, type Wave } from './waves.ts';

export interface Schedule {
  fromSeconds?: number;
  untilSeconds?: number;
  /** The coming and going starts over after this long. */
  repeatSeconds?: number;
}

/** A wave that comes and goes. Its phase turns at its `dopplerHz`. */
export type SimulatedPath = Wave & Schedule & SimulatedFading;

export interface Noise {
  /** Receiver noise, below the strongest path. None when absent. */
  snrDb?: number;
  /** Standard deviation of each reading. */
  readingNoiseDb?: number;
  /** Standard deviation of each phase reading. Phases are reported only when this is given. */
  phaseNoiseDeg?: number;
}

export interface SweepTiming {
  seconds?: number;
  /** Per port, for a switch that reads them one by one. */
  delaysMs?: number[];
}

export function pathsAt<Path extends Schedule>(paths: readonly Path[], seconds: number): Path[] {
  return paths.filter(({ fromSeconds = 0, untilSeconds = Infinity, repeatSeconds }) => {
    const moment = repeatSeconds ? seconds % repeatSeconds : seconds;
    return moment >= fromSeconds && moment < untilSeconds;
  });
}

export interface Conditions extends Noise, Imperfections {
  /** Of the imperfections and the fades, which last from sweep to sweep; 1 by default. */
  seed?: number;
}

type SimulatedSetup = Pick<Setup, 'ports' | 'wavelengthM' | 'band'>;

/**
 * What each antenna gives when it is read, frequency by frequency. The diffuse field holds still during a scan. It is
 * random from port to port already, so the antennas' patterns apply to the paths alone.
 */
function antennaFields(
  { ports, wavelengthM, band }: SimulatedSetup,
  paths: readonly SimulatedPath[],
  { patternErrorDb, couplingDb, scatterDb, scatterSpreadHz = USUAL_SCATTER_SPREAD_HZ, seed = 1 }: Conditions,
  { seconds = 0, delaysMs }: SweepTiming,
): Phasor[] {
  const ratios = band?.frequenciesHz.map((hz) => (hz * wavelengthM) / SPEED_OF_LIGHT_M_PER_S) ?? [1];
  const present = pathsAt(paths, seconds);
  const fadings = present.map((path) => fadingWave(path, seed));
  const longestExcessM = band?.longestExcessM ?? 0;
  const diffuse =
    scatterDb === undefined
      ? undefined
      : diffuseFields(ports, { wavelengthM, ratios, longestExcessM }, scatterSpreadHz * seconds, seed);
  const diffuseAmplitude = Math.hypot(...present.map(({ powerDbm }) => amplitudeOf(powerDbm + (scatterDb ?? 0))));
  const coupled = couplingDb === undefined ? undefined : coupling(ports, wavelengthM, couplingDb);
  const patterns = patternErrorDb ? antennaPatterns(ports.length, patternErrorDb, seed) : undefined;

  return ratios.flatMap((ratio, row) => {
    let moment: { seconds: number; waves: Wave[]; fields?: Phasor[] } | undefined;
    return ports.map((_, index) => {
      const readSeconds = seconds + (delaysMs?.[index] ?? 0) / 1000;
      if (moment?.seconds !== readSeconds)
        moment = { seconds: readSeconds, waves: fadings.map((waveAt) => waveAt(readSeconds)) };
      const { waves } = moment;
      const arriving = (port: number): Phasor => {
        const received = patterns ? waves.map(patterns[port]) : waves;
        const { re, im } = fieldAt(ports[port], received, wavelengthM, readSeconds, ratio);
        const added = diffuse?.[row][port] ?? { re: 0, im: 0 };
        return { re: re + diffuseAmplitude * added.re, im: im + diffuseAmplitude * added.im };
      };
      return coupled ? coupled((moment.fields ??= [...ports.keys()].map(arriving)), index, ratio) : arriving(index);
    });
  });
}

/** Receiver noise adds to the field; the detector's errors then add to the power in dB. A port with no field is missing. */
export function simulateSweep(
  { ports: stated, wavelengthM, band }: SimulatedSetup,
  paths: readonly SimulatedPath[],
  conditions: Conditions,
  random: Random,
  timing: SweepTiming = {},
): Sweep {
  const { snrDb = Infinity, readingNoiseDb = 0, phaseNoiseDeg, responseErrorDb, seed = 1 } = conditions;
  const { delaysMs } = timing;
  const ports = truePorts(stated, conditions, seed);
  const strongestDbm = Math.max(...paths.map((path) => path.powerDbm));
  const receiverSigma = amplitudeOf(strongestDbm - snrDb) / Math.SQRT2;
  const fields = antennaFields({ ports, wavelengthM, band }, paths, conditions, timing).map(({ re, im }) => ({
    re: re + receiverSigma * random.normal(),
    im: im + receiverSigma * random.normal(),
  }));
  const responses =
    band && responseErrorDb ? portResponses(ports.length, band.frequenciesHz, responseErrorDb, seed) : undefined;
  const sweep: Sweep = {
    powersDbm: fields.map(({ re, im }, at) => {
      const { gainDb, slope } = ports[at % ports.length];
      const trueDbm = dbmOfAmplitude(Math.hypot(re, im)) + (responses?.[at].gainDb ?? 0);
      const powerDbm = trueDbm + gainDb + (slope - 1) * (trueDbm - strongestDbm) + readingNoiseDb * random.normal();
      return Number.isFinite(powerDbm) ? powerDbm : null;
    }),
  };
  if (phaseNoiseDeg !== undefined) {
    sweep.phasesDeg = fields.map(
      ({ re, im }, at) =>
        Math.atan2(im, re) / RADIANS_PER_DEGREE + (responses?.[at].phaseDeg ?? 0) + phaseNoiseDeg * random.normal(),
    );
  }
  if (delaysMs) sweep.delaysMs = fields.map((_, at) => delaysMs[at % ports.length]);
  return sweep;
}
