// A sweep's readings as the site model takes them: one row for each port at each frequency.
import { type Sweep, TAU } from '@fringewatch/field';
import { type OffsetUnits, offsetUnitsOf } from '../diagnostics/scene.ts';
import { mean } from '../mean.ts';
import { type Geometry, geometryOf } from '../model/geometry.ts';
import { Layout } from '../model/layout.ts';
import { OffsetSpace } from '../model/offsets.ts';
import { NEPERS_PER_DB, type Samples, samplesOf } from '../model/samples.ts';
import { problemOf } from '../model/term.ts';
import { delay } from '../model/terms/delay.ts';
import { direction } from '../model/terms/direction.ts';
import { doppler } from '../model/terms/doppler.ts';
import type { PreparedSetup } from '../prepared.ts';
import { OFFSET_SIGMA, RESPONSE_TERMS } from './constants.ts';
import { PORT_TERMS } from './model.ts';

export interface Rows {
  setup: PreparedSetup;
  geometry: Geometry;
  count: number;
  ports: number;
  /** The number of independent values in a path's signature. It is less than `ports` if they stand close together. */
  independentPorts: number;
  frequencies: number;
  space: OffsetSpace;
  units: OffsetUnits;
  /**
   * Per axis of an offset: each row's phase per unit, in radians, and the prior sigma. For Doppler, each look has its own
   * phases.
   */
  axes: { radians: Float64Array; sigma: number }[];
  trends: Float64Array[];
  /** The shapes of a port's frequency response, over the frequencies. */
  responses: Float64Array[];
  termsPerPort: number;
}

/** A sweep, or the mean of several that were alike. */
export interface Look {
  sweep: Sweep;
  /** The number of its last sweep, and how many sweeps it holds. */
  at: number;
  sweeps: number;
  /** The readings' amplitudes over the RMS amplitude at their frequency, with NaN where there is no reading. */
  amplitudes: Float64Array;
  /** Marks clipped readings: −1 where the true amplitude is at most the one read, and 1 where it is at least that. */
  bounds?: Int8Array;
  unitsDbm: number[];
  scaleDbm: number;
  /** Its scale in nepers above the pivot. */
  level: number;
  /** The look's age for the gains' drift, from 0 for the newest to at most 1 for the oldest. */
  age: number;
  /** Where Doppler shifts are fitted: each row's phase per hertz, and the readings' mean delay. */
  dopplerRadians?: Float64Array;
  delaySeconds: number;
  /** The paths' odometers at this look, by id. A path without an entry reads zero. */
  odometers?: Record<number, number[]>;
  /** The readings as a fit last compared them, kept for the next. */
  compared?: { knee: number; values: Float64Array; cost: number; count: number };
}

/** A mean over the ports is taken from so many of them, to keep its cost linear. */
const SAMPLED_PORTS = 64;
const cache = new WeakMap<PreparedSetup, Rows>();

/** The kernel pads each frequency's rows. This is a row's place among those. */
export const paddedRow = ({ portRows, ports }: Geometry, row: number): number =>
  Math.floor(row / ports) * portRows + (row % ports);

function unpadded(geometry: Geometry, values: ArrayLike<number>, scale: number): Float64Array {
  return new Float64Array(geometry.ports * geometry.frequencies).map(
    (_, row) => scale * values[paddedRow(geometry, row)],
  );
}

/** The offsets that these sweeps can tell apart. Only the Doppler axis depends on the sweeps. */
export function spaceOf(
  setup: PreparedSetup,
  sweeps: readonly Sweep[],
): { space: OffsetSpace; timing: Samples['timing'] } {
  const geometry = geometryOf(setup, false);
  const hasDoppler = setup.model.maxDopplerHz > 0;
  const samples = samplesOf(setup, geometry, hasDoppler ? sweeps : []);
  // A path has the same axes in every fit, also where the readings carry no times.
  if (hasDoppler)
    samples.timing ??= { seconds: new Float32Array(geometry.rows * Math.max(1, sweeps.length)), meanDelaysSeconds: [] };
  const problem = problemOf([direction, doppler, delay], { setup, geometry, samples }, 1);
  return { space: new OffsetSpace(new Layout(problem)), timing: samples.timing };
}

/** Reverberation comes from all sides, so at two ports a distance d apart it has the correlation sin(kd) / kd. */
function independentPortsOf({ ports, wavelengthM }: PreparedSetup): number {
  const stride = Math.ceil(ports.length / SAMPLED_PORTS);
  const sharing = ports
    .filter((_, at) => at % stride === 0)
    .map((port) =>
      ports.reduce((sum, other) => {
        const radians = (TAU * Math.hypot(port.x - other.x, port.y - other.y, port.z - other.z)) / wavelengthM;
        return sum + (radians > 0 ? (Math.sin(radians) / radians) ** 2 : 1);
      }, 0),
    );
  return ports.length / mean(sharing);
}

export function rowsOf(setup: PreparedSetup): Rows {
  const known = cache.get(setup);
  if (known) return known;
  const { space } = spaceOf(setup, []);
  const { geometry } = space;
  const { ports, frequencies, ratios } = geometry;
  const span = ratios[frequencies - 1] - ratios[0];
  const responses = Array.from({ length: Math.min(RESPONSE_TERMS, frequencies >> 2) }, (_, order) =>
    Float64Array.from(ratios, (ratio) => Math.SQRT2 * Math.cos((Math.PI * (order + 1) * (ratio - ratios[0])) / span)),
  );
  const rows: Rows = {
    setup,
    geometry,
    count: ports * frequencies,
    ports,
    independentPorts: independentPortsOf(setup),
    frequencies,
    space,
    units: offsetUnitsOf(space, setup.wavelengthM),
    axes: space.axes.map(({ parameter: { basis, sigma, reach, unseen } }) => ({
      radians: unpadded(geometry, basis!, TAU),
      sigma: unseen ? 1e-9 : (sigma ?? reach ?? OFFSET_SIGMA),
    })),
    trends: geometry.trendBasis.map((basis) => unpadded(geometry, basis, 1)),
    responses,
    termsPerPort: PORT_TERMS.firstResponse + responses.length,
  };
  cache.set(setup, rows);
  return rows;
}

/** The sweep must be calibrated, and hold a reading. */
export function lookOf({ setup, geometry, count, ports }: Rows, sweep: Sweep, pivotDbm: number, at: number): Look {
  const { measured, underRange, overRange, unitsDbm, scalesDbm, timing } = samplesOf(setup, geometry, [sweep]);
  const amplitudes = new Float64Array(count);
  for (let row = 0; row < count; row++)
    amplitudes[row] = sweep.powersDbm[row] === null ? NaN : measured[paddedRow(geometry, row)];
  const bounds = underRange.length + overRange.length > 0 ? new Int8Array(count) : undefined;
  const rowOf = (padded: number): number =>
    Math.floor(padded / geometry.portRows) * ports + (padded % geometry.portRows);
  for (const padded of underRange) bounds![rowOf(padded)] = -1;
  for (const padded of overRange) bounds![rowOf(padded)] = 1;
  return {
    sweep,
    at,
    sweeps: 1,
    amplitudes,
    bounds,
    unitsDbm,
    scaleDbm: scalesDbm[0],
    level: NEPERS_PER_DB * (scalesDbm[0] - pivotDbm),
    age: 0,
    dopplerRadians: timing && unpadded(geometry, timing.seconds, TAU),
    delaySeconds: timing?.meanDelaysSeconds[0] ?? 0,
    odometers: undefined,
    compared: undefined,
  };
}

/** The sweeps from the first of these looks to the last. */
export const spanOf = (looks: readonly Look[]): number => looks[looks.length - 1].at - looks[0].at + looks[0].sweeps;
