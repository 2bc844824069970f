// Mutual coupling. With r = 2π × distance in wavelengths, and Gₙ the matrix of exp(−jr) / rⁿ off the diagonal,
//
//   ports = (I + γ₁G₁ + γ₂G₂ + γ₃G₃)⁻¹ (I + γ₀G₁) · plane wave.
//
// The inverse is the mutual impedance of short antennas, with its far, induction and static fields. The other factor is
// what leaks once and is not scattered on. Coupling depends on a wave's true direction, so it needs the anchor.
import { TAU } from '@fringewatch/field';
import { ComplexLu, type ComplexVector, complexVector, multiply } from '../complex-matrix.ts';
import { CLOSEST_COUPLING, COUPLING_SIGMA } from '../constants.ts';
import type { Geometry } from '../geometry.ts';
import type { Orientation, Parameter, Response, Table, TermFactory } from '../term.ts';

const POWERS = [1, 1, 2, 3];
/** One matrix serves a band no wider than this share of its centre. */
const WIDEST_BAND = 0.02;

interface Matrices {
  /** One for each γ. */
  kernels: ComplexVector[];
  places: number[][];
  inverse?: { of: string; lu: ComplexLu };
}

const cache = new WeakMap<Geometry, Matrices>();

function matricesOf(geometry: Geometry): Matrices {
  const known = cache.get(geometry);
  if (known) return known;
  const { ports, ratios, x, y, z } = geometry;
  const places = Array.from({ length: ports }, (_, port) => [x, y, z].map((axis) => (axis?.[port] ?? 0) / ratios[0]));
  const byPower = [1, 2, 3].map(() => complexVector(ports * ports));
  places.forEach((from, row) =>
    places.forEach((to, column) => {
      if (row === column) return;
      const r = TAU * Math.max(CLOSEST_COUPLING, Math.hypot(from[0] - to[0], from[1] - to[1], from[2] - to[2]));
      const [cos, sin] = [Math.cos(r), Math.sin(r)];
      for (let power = 0, size = 1 / r; power < byPower.length; power++, size /= r) {
        byPower[power].re[row * ports + column] = size * cos;
        byPower[power].im[row * ports + column] = -size * sin;
      }
    }),
  );
  const matrices = { kernels: POWERS.map((power) => byPower[power - 1]), places };
  cache.set(geometry, matrices);
  return matrices;
}

function addScaled(target: ComplexVector, { re, im }: ComplexVector, scaleRe: number, scaleIm: number): void {
  for (let at = 0; at < re.length; at++) {
    target.re[at] += scaleRe * re[at] - scaleIm * im[at];
    target.im[at] += scaleRe * im[at] + scaleIm * re[at];
  }
}

function impedanceOf(matrices: Matrices, gammas: ArrayLike<number>): ComplexLu {
  const key = Array.from(gammas).join();
  if (matrices.inverse?.of === key) return matrices.inverse.lu;
  const ports = matrices.places.length;
  const matrix = complexVector(ports * ports);
  for (let port = 0; port < ports; port++) matrix.re[port * (ports + 1)] = 1;
  for (let n = 1; n < POWERS.length; n++) addScaled(matrix, matrices.kernels[n], gammas[2 * n], gammas[2 * n + 1]);
  matrices.inverse = { of: key, lu: new ComplexLu(matrix, ports) };
  return matrices.inverse.lu;
}

function coupled(matrices: Matrices, gammas: ArrayLike<number>, open: ComplexVector): ComplexVector {
  const leaked = { re: open.re.slice(), im: open.im.slice() };
  addScaled(leaked, multiply(matrices.kernels[0], open), gammas[0], gammas[1]);
  return impedanceOf(matrices, gammas).solve(leaked);
}

function respondTo(
  path: number,
  response: Response,
  geometry: Geometry,
  matrices: Matrices,
  { origin, sign }: Orientation,
): void {
  const { rows, ports, portRows } = geometry;
  const gammas = response.valuesOf('coupling');
  const offset = response.valuesOf('direction', path);
  const cosines = origin.map((cosine, axis) => cosine + sign * (offset[axis] ?? 0));
  const cycles = matrices.places.map((place) => place[0] * cosines[0] + place[1] * cosines[1] + place[2] * cosines[2]);
  const open = {
    re: Float64Array.from(cycles, (each) => Math.cos(TAU * each)),
    im: Float64Array.from(cycles, (each) => Math.sin(TAU * each)),
  };
  const seen = coupled(matrices, gammas, open);

  // A fit that is the mirror image of the truth sees every phase negated.
  const add = (table: Table, port: number, nepers: number, radians: number): void => {
    for (let row = port; row < rows; row += portRows) {
      table[row] += nepers;
      table[rows + row] += (sign * radians) / TAU;
    }
  };
  const addRelative = (table: Table | undefined, change: ComplexVector, scaleRe: number, scaleIm: number): void => {
    for (let port = 0; table && port < ports; port++) {
      const power = seen.re[port] ** 2 + seen.im[port] ** 2;
      const re = (change.re[port] * seen.re[port] + change.im[port] * seen.im[port]) / power;
      const im = (change.im[port] * seen.re[port] - change.re[port] * seen.im[port]) / power;
      add(table, port, scaleRe * re - scaleIm * im, scaleRe * im + scaleIm * re);
    }
  };

  const value = response.value(path);
  for (let port = 0; port < ports; port++) {
    const re = seen.re[port] * open.re[port] + seen.im[port] * open.im[port];
    const im = seen.im[port] * open.re[port] - seen.re[port] * open.im[port];
    add(value, port, Math.log(re * re + im * im) / 2, Math.atan2(im, re));
  }
  for (let n = 0; n < POWERS.length; n++) {
    const [byRe, byIm] = [0, 1].map((part) => response.derivative('coupling', 2 * n + part, path));
    if (!byRe) continue;
    const change = impedanceOf(matrices, gammas).solve(multiply(matrices.kernels[n], n === 0 ? open : seen));
    addRelative(byRe, change, n === 0 ? 1 : -1, 0);
    addRelative(byIm, change, 0, n === 0 ? 1 : -1);
  }
  if (path === 0) return;
  for (let axis = 0; axis < offset.length; axis++) {
    const byOffset = response.derivative('direction', axis, path);
    if (!byOffset) continue;
    const weighted = (parts: Float64Array): Float64Array =>
      parts.map((part, port) => part * matrices.places[port][axis]);
    addRelative(byOffset, coupled(matrices, gammas, { re: weighted(open.re), im: weighted(open.im) }), 0, sign * TAU);
    // The plane wave's own turn is the direction term's.
    for (let port = 0; port < ports; port++) add(byOffset, port, 0, -sign * TAU * matrices.places[port][axis]);
  }
}

/** The parameters are the real and imaginary parts of γ₀ to γ₃. */
export const coupling: TermFactory = ({ geometry, orientation }) => {
  const { ratios } = geometry;
  if (!orientation || ratios[ratios.length - 1] - ratios[0] > WIDEST_BAND) return undefined;
  const parameters = new Array<Parameter>(2 * POWERS.length).fill({ effect: 'response', sigma: COUPLING_SIGMA });
  const respond = (response: Response): void => {
    for (let path = 0; path < response.paths; path++)
      respondTo(path, response, geometry, matricesOf(geometry), orientation);
  };
  return { name: 'coupling', scope: 'site', parameters, optional: true, uses: ['direction'], respond };
};
