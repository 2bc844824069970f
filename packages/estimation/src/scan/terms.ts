// The terms of a scan's model. Each parameter scales one basis, in the logarithm of one wave or of all of them.
import { indexes } from '../numerics/statistics.ts';
import {
  CURVATURE_SIGMA,
  DRIFT_PRICE,
  DRIFT_SIGMA,
  STRAY_PRICE,
  TAPER_SIGMA,
  TERM_PRICE,
  WANDER_COSINES,
  WANDER_PRICE,
} from './constants.ts';
import type { Readings, ScanFrame } from './readings.ts';

export type Basis = (readings: Readings) => Float64Array;

/** A `level` is in nepers and a `phase` in radians. A number names the axis along which the antenna is displaced. */
export type Effect = 'level' | 'phase' | number;

export interface Parameter {
  effect: Effect;
  basis: Basis;
  /** Of a Gaussian prior about zero. */
  sigma: number;
  /** The prior is as wide as that, but uniform. */
  isFlat?: boolean;
}

export interface Shape {
  kind: 'wave' | 'tilt' | 'taper' | 'curvature' | 'spectrum' | 'drift' | 'phase-drift' | 'wander';
  degree: number;
  parameters: Parameter[];
  /** The evidence that it must earn beyond its Occam factor. */
  price: number;
}

function basisNamed(name: string, valueAt: (readings: Readings, row: number) => number): Basis {
  return (readings) => {
    let values = readings.bases.get(name);
    if (!values) {
      values = new Float64Array(readings.count);
      for (let row = 0; row < values.length; row++) values[row] = valueAt(readings, row);
      readings.bases.set(name, values);
    }
    return values;
  };
}

const ratioAt = ({ frame, frequency }: Readings, row: number): number => frame.ratios[frequency[row]];
const ONES = basisNamed('one', () => 1);

/** Radians per unit of an offset along each axis and then, with a band, per wavelength of delay. */
export function waveBases({ halfWidths, reaches }: ScanFrame): Basis[] {
  return reaches.map((_, axis) =>
    axis < halfWidths.length
      ? basisNamed(`axis ${axis}`, (readings, row) => 2 * Math.PI * ratioAt(readings, row) * readings.places[axis][row])
      : basisNamed('delay', (readings, row) => 2 * Math.PI * (1 - ratioAt(readings, row))),
  );
}

/** Where a stray's level, phase and first offset stand among the values of its `wave` term. */
export const [LEVEL, PHASE, OFFSET] = [0, 1, 2];

export function waveShape(frame: ScanFrame): Shape {
  const offsets = waveBases(frame).map((basis, axis): Parameter => {
    const isDelay = axis === frame.halfWidths.length;
    return { effect: 'phase', basis, sigma: isDelay ? frame.reaches[axis] : 1, isFlat: isDelay };
  });
  const level: Parameter = { effect: 'level', basis: ONES, sigma: 4 };
  const phase: Parameter = { effect: 'phase', basis: ONES, sigma: Math.sqrt(2 * Math.PI), isFlat: true };
  return { kind: 'wave', degree: 0, parameters: [level, phase, ...offsets], price: STRAY_PRICE };
}

/** The direct wave's own direction, which only phase shows. The strays' offsets count from it. */
export function tiltShape(frame: ScanFrame): Shape {
  const parameters = waveShape(frame).parameters.slice(OFFSET, OFFSET + frame.halfWidths.length);
  return { kind: 'tilt', degree: 0, parameters, price: 0 };
}

/** The powers of each axis in every monomial of a degree. An axis that is much the thinnest has none above the second. */
function monomials({ halfWidths }: ScanFrame, degree: number): number[][] {
  const thinnest = halfWidths.length === 3 ? halfWidths.indexOf(Math.min(...halfWidths)) : -1;
  const from = (axis: number, left: number): number[][] =>
    axis === halfWidths.length - 1
      ? [[left]]
      : indexes(left + 1).flatMap((rest) => from(axis + 1, rest).map((powers) => [left - rest, ...powers]));
  const isFlat = halfWidths[thinnest] < 0.1 * Math.max(...halfWidths);
  return from(0, degree).filter((powers) => !powers[thinnest] || degree <= (isFlat ? 1 : 2));
}

/** Places count in units of the widest half width, so that a coefficient is what it adds at the scan's edge. */
function polynomial(powers: number[], name: string, factor: (readings: Readings, row: number) => number): Basis {
  return basisNamed(`${name} ${powers.join()}`, (readings, row) => {
    const { places, frame } = readings;
    const unit = Math.max(frame.halfWidths[0], frame.halfWidths[1] ?? 0, frame.halfWidths[2] ?? 0);
    let value = factor(readings, row);
    for (let axis = 0; axis < powers.length; axis++)
      for (let power = 0; power < powers[axis]; power++) value *= places[axis][row] / unit;
    return value;
  });
}

const smooth = (kind: Shape['kind'], degree: number, effect: Effect, bases: Basis[], sigma: number): Shape => ({
  kind,
  degree,
  parameters: bases.map((basis) => ({ effect, basis, sigma })),
  price: TERM_PRICE,
});

export function taperShape(frame: ScanFrame, degree: number): Shape {
  const bases = monomials(frame, degree).map((powers) => polynomial(powers, 'taper', () => 1));
  return smooth('taper', degree, 'level', bases, TAPER_SIGMA);
}

/** A curved front is a difference of path, so its phase grows with the frequency. */
export function curvatureShape(frame: ScanFrame, degree: number): Shape {
  const bases = monomials(frame, degree).map((powers) => polynomial(powers, 'curvature', ratioAt));
  return smooth('curvature', degree, 'phase', bases, CURVATURE_SIGMA / (degree - 1) ** 2);
}

/** From −1 to 1 across the band. */
function detuningAt(readings: Readings, row: number): number {
  return (ratioAt(readings, row) - 1) / (1 - readings.frame.ratios[0]);
}

/** The source's beam narrows as the frequency rises. */
function beamSpectrumShape(frame: ScanFrame, degree: number): Shape {
  const powers = [1, 2].flatMap((each) => monomials(frame, each));
  const bases = powers.map((each) =>
    polynomial(each, `beam ${degree}`, (readings, row) => detuningAt(readings, row) ** degree),
  );
  return smooth('spectrum', degree, 'level', bases, TAPER_SIGMA);
}

/** An absorber or an edge reflects differently across the band. The first power of its phase is its delay. */
function straySpectrumShape(degree: number): Shape {
  const basis = basisNamed(`detuning ${degree}`, (readings, row) => detuningAt(readings, row) ** degree);
  const effects: Effect[] = degree > 1 ? ['level', 'phase'] : ['level'];
  const parameters = effects.map((effect) => ({ effect, basis, sigma: TAPER_SIGMA }));
  return { kind: 'spectrum', degree, parameters, price: TERM_PRICE };
}

/** Chebyshev polynomials of time, up to `degree`. A higher degree takes the place of a lower one, which is then dropped. */
function driftShape(effect: 'level' | 'phase', degree: number): Shape {
  const bases = indexes(degree + 1)
    .slice(1)
    .map((order) => basisNamed(`drift ${order}`, ({ time }, row) => Math.cos(order * Math.acos(time![row]))));
  const kind = effect === 'level' ? 'drift' : 'phase-drift';
  return { ...smooth(kind, degree, effect, bases, DRIFT_SIGMA), price: DRIFT_PRICE };
}

/** A slow error of the places with an RMS of `sigma` wavelengths, whose spectrum falls as a random walk's does. */
export function wanderShape({ halfWidths }: ScanFrame, sigma: number): Shape {
  const sizes = indexes(WANDER_COSINES).map((order) => 1 / Math.hypot(1, order / 3));
  const scale = (Math.SQRT2 * sigma) / Math.hypot(...sizes);
  const parameters = indexes(Math.min(2, halfWidths.length)).flatMap((axis) =>
    sizes.map((size, order) => ({
      effect: axis,
      basis: basisNamed(`wander ${order}`, ({ time }, row) => Math.cos(((order + 1) * Math.PI * (time![row] + 1)) / 2)),
      sigma: scale * size,
    })),
  );
  return { kind: 'wander', degree: 0, parameters, price: WANDER_PRICE };
}

const spectrumDegrees = ({ ratios }: ScanFrame): number[] => [1, 2, 3].filter((degree) => ratios.length > degree);

export function driftShapes({ time, phasor }: Readings): Shape[] {
  const effects = phasor ? (['level', 'phase'] as const) : (['level'] as const);
  return time ? effects.flatMap((effect) => [1, 2, 4, 8, 16].map((degree) => driftShape(effect, degree))) : [];
}

/** Without phase, the direct wave's curvature shows only as what several strays have in common. */
export function directShapes({ frame, phasor }: Readings, strays: number): Shape[] {
  return [
    ...[1, 2, 3, 4, 5, 6].map((degree) => taperShape(frame, degree)),
    ...(phasor ? [2, 3, 4, 5, 6] : strays > 1 ? [2] : []).map((degree) => curvatureShape(frame, degree)),
    ...spectrumDegrees(frame).map((degree) => beamSpectrumShape(frame, degree)),
  ];
}

export function strayShapes({ frame }: Readings): Shape[] {
  return [
    ...[1, 2].map((degree) => taperShape(frame, degree)),
    ...[2, 3, 4, 5].map((degree) => curvatureShape(frame, degree)),
    ...spectrumDegrees(frame).map(straySpectrumShape),
  ];
}
