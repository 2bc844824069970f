// How a simulated array and its surroundings differ from the site file. The same seed gives the same site.
import { seededRandom } from './random.ts';
import type { Port } from './setup.ts';
import type { Phasor } from './waves.ts';

export interface Imperfections {
  /** The standard deviation of the ports' gains. */
  gainErrorDb?: number;
  /** The same of their dB read per dB, about the strongest path's level: 0.03 is 3 %. */
  slopeError?: number;
  /** The same of their places, east and north; and up, unless all stand at one height. */
  positionErrorM?: number;
  /** The same of their antennas' gains in any one direction. Their phases differ by as much: 6.6° for each dB. */
  patternErrorDb?: number;
  /** With a band: the same of their gains at any one frequency, and likewise of their phases. */
  responseErrorDb?: number;
  /** The leak between the two nearest ports. Others' falls with their distance. */
  couplingDb?: number;
  /** A diffuse field from the whole sky, relative to the paths together. */
  scatterDb?: number;
  /** The RMS width of its Doppler spectrum; 0.2 by default. */
  scatterSpreadHz?: number;
}

export interface TruePort extends Port {
  gainDb: number;
  slope: number;
}

export const USUAL_SCATTER_SPREAD_HZ = 0.2;
/** More than a large array has beams, so that none of them stands out as a path. */
const SCATTERERS = 256;
/** In wavelengths. Antennas are no points, so the leak stops growing. */
const NEAREST_COUPLING = 0.05;
/** They part the streams of one seed. */
const STREAMS = { ports: 0x51ed270b, scatter: 0x2c1b3c6d };

export function truePorts(ports: readonly Port[], imperfections: Imperfections, seed: number): TruePort[] {
  const { gainErrorDb = 0, slopeError = 0, positionErrorM = 0 } = imperfections;
  const random = seededRandom(seed ^ STREAMS.ports);
  const errorOf = (sigma: number): number => sigma * random.normal();
  const heightErrorM = ports.every(({ z }) => z === ports[0].z) ? 0 : positionErrorM;
  return ports.map(({ id, x, y, z }) => ({
    id,
    x: x + errorOf(positionErrorM),
    y: y + errorOf(positionErrorM),
    z: z + errorOf(heightErrorM),
    gainDb: errorOf(gainErrorDb),
    slope: 1 + errorOf(slopeError),
  }));
}

/** At each ratio of frequencies, the field at each port of many like waves from above, of unit power together. */
export function diffuseFields(
  ports: readonly Port[],
  { wavelengthM, ratios, longestExcessM }: { wavelengthM: number; ratios: number[]; longestExcessM: number },
  spreadCycles: number,
  seed: number,
): Phasor[][] {
  const random = seededRandom(seed ^ STREAMS.scatter);
  const fields = ratios.map(() => ports.map(() => ({ re: 0, im: 0 })));
  const amplitude = 1 / Math.sqrt(SCATTERERS);
  for (let count = 0; count < SCATTERERS; count++) {
    const [up, bearing] = [random.uniform(), 2 * Math.PI * random.uniform()];
    const [east, north] = [Math.sin(bearing), Math.cos(bearing)].map((part) => part * Math.sqrt(1 - up * up));
    const [cycles, excessM] = [random.uniform() + spreadCycles * random.normal(), longestExcessM * random.uniform()];
    ratios.forEach((ratio, row) =>
      ports.forEach(({ x, y, z }, port) => {
        const leadM = ratio * (x * east + y * north + z * up) - (ratio - 1) * excessM;
        const radians = 2 * Math.PI * (cycles + leadM / wavelengthM);
        fields[row][port].re += amplitude * Math.cos(radians);
        fields[row][port].im += amplitude * Math.sin(radians);
      }),
    );
  }
  return fields;
}

/** Each antenna radiates again some of what it receives, once: a spherical wave, in quadrature as a short dipole's is. */
export function coupling(
  ports: readonly Port[],
  wavelengthM: number,
  couplingDb: number,
): (fields: readonly Phasor[], port: number, ratio: number) => Phasor {
  const apart = (a: Port, b: Port): number =>
    Math.max(NEAREST_COUPLING, Math.hypot(a.x - b.x, a.y - b.y, a.z - b.z) / wavelengthM);
  let nearest = Infinity;
  ports.forEach((one, at) => ports.slice(0, at).forEach((other) => (nearest = Math.min(nearest, apart(one, other)))));
  return (fields, port, ratio) => {
    const sum = { ...fields[port] };
    fields.forEach(({ re, im }, other) => {
      if (other === port) return;
      const distance = apart(ports[port], ports[other]);
      const [size, radians] = [
        (10 ** (couplingDb / 20) * nearest) / distance,
        -2 * Math.PI * (ratio * distance + 0.25),
      ];
      sum.re += size * (re * Math.cos(radians) - im * Math.sin(radians));
      sum.im += size * (re * Math.sin(radians) + im * Math.cos(radians));
    });
    return sum;
  };
}
