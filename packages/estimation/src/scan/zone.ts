// The figures by which a quiet zone is judged, and the field from which its maps are drawn.
import { RADIANS_PER_DEGREE, type ScanField, type ScanSummary } from '@fringewatch/field';
import { dot } from '../dot.ts';
import { NEPERS_PER_DB } from '../model/samples.ts';
import { Cholesky } from '../numerics/cholesky.ts';
import { indexes, peakToPeak } from '../numerics/statistics.ts';
import { predict, sumOf } from './forward.ts';
import type { ScanLayout } from './layout.ts';
import { COMMON, DIRECT, type Model, termOfKind } from './model.ts';
import { atFrequency } from './readings.ts';
import type { Shape } from './terms.ts';
import { wanderOf } from './wander.ts';

type Figures = Pick<ScanSummary, 'zone' | 'driftDb' | 'driftDeg' | 'positionErrorM'>;

export function zoneOf(
  { readings: all, setup, unitDbm }: ScanLayout,
  model: Model,
): { figures: Figures; field: ScanField } {
  const readings = atFrequency(all, all.frame.central);
  const { waves, total, factor } = predict(readings, model);
  const [direct] = waves;
  const rows = indexes(readings.count);
  const dbmOf = (amplitude: number): number => unitDbm + Math.log(amplitude + 1e-30) / NEPERS_PER_DB;
  const alone = rows.map((row) => ({
    re: direct.re[row] * factor.re[row] - direct.im[row] * factor.im[row],
    im: direct.re[row] * factor.im[row] + direct.im[row] * factor.re[row],
  }));
  const field: ScanField = {
    placesM: readings.places
      .slice(0, { line: 1, plane: 2, solid: 3 }[setup.aperture.kind])
      .map((list) => Array.from(list, (place) => place * setup.wavelengthM)),
    measuredDbm: Array.from(readings.amplitude, dbmOf),
    fittedDbm: rows.map((row) => dbmOf(Math.hypot(total.re[row], total.im[row]))),
    directDbm: alone.map(({ re, im }) => dbmOf(Math.hypot(re, im))),
  };

  const figures: Figures = {
    zone: {
      taperDb: peakToPeak(sumOf(readings, model.parts[DIRECT], 'level')) / NEPERS_PER_DB,
      rippleDb: peakToPeak(rows.map((row) => field.fittedDbm[row] - field.directDbm[row])),
    },
  };
  if (readings.phasor) {
    const turns = alone.map(({ re, im }, row) =>
      Math.atan2(total.im[row] * re - total.re[row] * im, total.re[row] * re + total.im[row] * im),
    );
    figures.zone.phaseTaperDeg = peakToPeak(sumOf(readings, model.parts[DIRECT], 'phase')) / RADIANS_PER_DEGREE;
    figures.zone.phaseRippleDeg = peakToPeak(turns) / RADIANS_PER_DEGREE;
  }
  const driftOf = (kind: Shape['kind'], effect: 'level' | 'phase'): number => {
    const terms = model.parts[COMMON].filter(({ shape }) => shape.kind === kind);
    return peakToPeak(sumOf(readings, terms, effect));
  };
  const [drift, phaseDrift] = [driftOf('drift', 'level'), driftOf('phase-drift', 'phase')];
  if (drift > 0) figures.driftDb = drift / NEPERS_PER_DB;
  if (phaseDrift > 0) figures.driftDeg = phaseDrift / RADIANS_PER_DEGREE;
  if (termOfKind(model.parts[COMMON], 'wander')) figures.positionErrorM = setup.wavelengthM * wanderOf(readings, model);
  return { figures, field };
}

/** The distance of a point source whose front curves as the direct wave's does, where phase shows that it curves. */
export function sourceRangeM({ readings: all, setup }: ScanLayout, { parts }: Model): number | undefined {
  const tilt = termOfKind(parts[COMMON], 'tilt');
  if (!tilt || !termOfKind(parts[DIRECT], 'curvature')) return undefined;
  const readings = atFrequency(all, all.frame.central);
  const { places } = readings;
  // In wavelengths, the phase falls by π × the square of the distance across the wave's way, over the range.
  const fall = places[0].map((_, row) => {
    const place = places.map((list) => list[row]);
    return -Math.PI * (dot(place, place) - dot(place, tilt.values) ** 2);
  });
  const columns = [fall, fall.map(() => 1), ...places];
  const phase = sumOf(readings, parts[DIRECT], 'phase');
  const normal = new Cholesky(columns.length, (row, column) => dot(columns[row], columns[column]));
  const [inverseRange] = normal.solve(columns.map((column) => dot(column, phase)));
  return inverseRange > 0 ? setup.wavelengthM / inverseRange : undefined;
}
