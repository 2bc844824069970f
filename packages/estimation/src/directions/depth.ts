import { type Aperture, type Vector } from '@fringewatch/field';
import { EigenvalueDecomposition } from 'ml-matrix';
import { LEAST_DEPTH } from './constants.ts';
import { AXES, type Covariance, IDENTITY, NO_ERROR, withError } from './covariance.ts';
import { mean } from '../mean.ts';

/** The array across its thinnest side. */
export interface Depth {
  /** In wavelengths: the thickness of an evenly filled slab with the same second moment. 0 unless it is solid. */
  wavelengths: number;
  /** Along the aperture's axes. */
  normal: Vector;
  /** Whether that is enough to give bearings with no anchor. */
  fixesBearings: boolean;
  /** The squared beamwidth in each direction, over the narrowest. */
  beam: Covariance;
}

const FLAT: Depth = { wavelengths: 0, normal: AXES[2], fixesBearings: false, beam: IDENTITY };
const known = new WeakMap<Aperture, Depth>();

export function depthOf(aperture: Aperture): Depth {
  if (aperture.kind !== 'solid') return FLAT;
  if (!known.has(aperture)) known.set(aperture, measured(aperture));
  return known.get(aperture)!;
}

function measured({ x, y, z = [] }: Aperture): Depth {
  const places = [x, y, z].map((values) => {
    const centre = mean(values);
    return values.map((value) => value - centre);
  });
  const moments = places.map((a) => places.map((b) => mean(a.map((value, port) => value * b[port]))));
  // A symmetric matrix's eigenvalues come in ascending order.
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(moments, { assumeSymmetric: true });
  const [least, , most] = realEigenvalues;
  const axes = realEigenvalues.map((_, index): Vector => {
    const [u, v, w] = eigenvectorMatrix.getColumn(index);
    return { u, v, w };
  });
  const wavelengths = Math.sqrt(12 * Math.max(0, least));
  const beam = axes.reduce(
    (sum, axis, index) => withError(sum, axis, most / Math.max(realEigenvalues[index], 1e-8 * most)),
    NO_ERROR,
  );
  return { wavelengths, normal: axes[0], fixesBearings: wavelengths >= LEAST_DEPTH, beam };
}
