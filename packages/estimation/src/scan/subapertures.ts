// Ever smaller parts of a scan about its centre. A wave from close by is plane only over a part, and the periodogram of
// a very wide scan is too large, so waves are looked for in these and then followed outwards.
import { binsAlong, binsOf, type PeriodogramAxis } from '../numerics/periodogram.ts';
import { boundsOf, indexes } from '../numerics/statistics.ts';
import { MOST_BINS } from './constants.ts';
import { picked, type Readings, selection } from './readings.ts';
import { waveBases } from './terms.ts';

/** From one subaperture to the next. The phase of a curved front then doubles at the edge, which a fit can follow. */
const SHRINK = Math.SQRT1_2;
/** Subapertures go on for this many steps past the widest that can be searched. */
const STEPS = 4;
const LEAST = { readings: 16, wavelengths: 2 };

export interface Subaperture {
  readings: Readings;
  /** Its readings' indexes in the whole scan. */
  rows: number[];
  /** In radians per unit of offset, as the wave's bases are. */
  axes: PeriodogramAxis[];
  /** Every second subaperture is, from the widest that is small enough. */
  isSearched: boolean;
}

/** The whole scan first. `axisCount` says how many of a wave's axes are searched, so it may leave out the delay. */
export function subaperturesOf(readings: Readings, axisCount: number): Subaperture[] {
  const { frame, places } = readings;
  const coordinates = waveBases(frame)
    .slice(0, axisCount)
    .map((basis) => basis(readings));
  let rows = indexes(readings.count);
  let axes = coordinates.map((list, axis): PeriodogramAxis => {
    const [low, high] = boundsOf(list);
    return { low, high, reach: frame.reaches[axis] / (2 * Math.PI) };
  });
  // A ring has nothing at its centre, so subapertures close in on the reading that is nearest.
  const distanceOf = (row: number): number => places.reduce((sum, list) => sum + list[row] ** 2, 0);
  const middle = rows.reduce((best, row) => (distanceOf(row) < distanceOf(best) ? row : best));
  const isDelay = (axis: number): boolean => axis === places.length;

  const subapertures: Subaperture[] = [];
  for (let steps = 0; steps <= STEPS;) {
    const fits = binsOf(axes) <= MOST_BINS;
    const own = subapertures.length === 0 ? readings : selection(readings, rows);
    subapertures.push({ readings: own, rows, axes, isSearched: fits && steps % 2 === 0 });
    if (fits) steps++;
    const bins = axes.map(binsAlong);
    const widest = Math.max(...axes.map(({ low, high }, axis) => (isDelay(axis) ? 0 : high - low)));
    const shrinksBand = !fits && isDelay(bins.lastIndexOf(Math.max(...bins)));
    if (fits && widest * SHRINK < 2 * Math.PI * LEAST.wavelengths) break;
    axes = axes.map((each, axis) => {
      if (isDelay(axis) !== shrinksBand || (!shrinksBand && each.high - each.low < SHRINK * widest)) return each;
      const centre = shrinksBand ? 0 : 2 * Math.PI * places[axis][middle];
      const [low, high] = [each.low, each.high].map((edge) => centre + SHRINK * (edge - centre));
      return { ...each, low, high };
    });
    const isInside = (row: number): boolean =>
      axes.every(({ low, high }, axis) => coordinates[axis][row] >= low && coordinates[axis][row] <= high);
    rows = rows.filter(isInside);
    if (rows.length < LEAST.readings) break;
  }
  return subapertures;
}

/** Gives the subapertures the whole scan's latest weights. */
export function shareWeights([whole, ...parts]: readonly Subaperture[]): void {
  for (const { readings, rows } of parts) readings.weights = whole.readings.weights.map((list) => picked(list, rows));
}
