// The model from which the search starts: the direct wave alone.
import { Periodogram } from '../numerics/periodogram.ts';
import { fit, withGainsSettled } from './fit.ts';
import { DIRECT, type Model, termOf, withShape } from './model.ts';
import { type Readings, runsOf } from './readings.ts';
import { curvatureShape, tiltShape, waveBases } from './terms.ts';
import { type Subaperture, subaperturesOf } from './subapertures.ts';

/** The direct wave's direction is looked for at up to this many frequencies. */
const FREQUENCIES = 4;

export function startOf(readings: Readings): Model {
  const { frame } = readings;
  const gains = [0, 1].map(() => new Float64Array(frame.ratios.length)) as Model['gains'];
  const bare = withGainsSettled(readings, { parts: [[], []], gains });
  if (!readings.phasor) return bare;

  const subapertures = subaperturesOf(readings, frame.halfWidths.length);
  const fits = subapertures.flatMap((subaperture, index) => {
    if (!subaperture.isSearched) return [];
    const tilt = { shape: tiltShape(frame), values: strongestDirection(subaperture) };
    let model = withShape({ ...bare, parts: [[tilt], []] }, DIRECT, curvatureShape(frame, 2));
    for (const wider of subapertures.slice(1, index + 1).reverse())
      model = fit(wider.readings, withGainsSettled(wider.readings, model)).model;
    return fit(readings, withGainsSettled(readings, model));
  });
  if (fits.length === 0) return { ...bare, parts: [[termOf(tiltShape(frame))], []] };
  return fits.reduce((best, other) => (other.cost < best.cost ? other : best)).model;
}

function strongestDirection({ readings, axes }: Subaperture): number[] {
  const { frame, phasor } = readings;
  const periodogram = new Periodogram(axes);
  const bases = waveBases(frame).map((basis) => basis(readings));
  const runs = runsOf(readings);
  for (const { from, to } of runs.filter((_, at) => at % Math.ceil(runs.length / FREQUENCIES) === 0)) {
    const own = (list: Float64Array): Float64Array => list.subarray(from, to);
    periodogram.add(bases.map(own), own(phasor!.re), own(phasor!.im));
  }
  const [peak = axes.map(() => 0)] = periodogram.peaks(1, (wave) => 2 * Math.PI * Math.hypot(...wave) < 1.2);
  return frame.wrapped(peak.map((cycles) => 2 * Math.PI * cycles));
}
