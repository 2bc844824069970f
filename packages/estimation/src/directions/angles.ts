import type { Assumable, Vector } from '@fringewatch/field';
import type { Covariance } from './covariance.ts';

/** What isn't fixed is null. */
export interface Angles {
  azimuthDeg: number | null;
  elevationDeg: number | null;
  sigmaAzimuthDeg?: number;
  sigmaElevationDeg?: number;
  assumed?: Assumable[];
}

export const NO_ANGLES: Angles = { azimuthDeg: null, elevationDeg: null };

/**
 * The directions that a wave with these cosines may have at a site: none if it lies outside the sky or the sector.
 * `systematic` is a further covariance, for the errors of a real array that the fit's leaves out. The sigmas of
 * the angles come from `reported`, which is `covariance` by default.
 */
export type Sky = (at: Vector, covariance: Covariance, systematic: Covariance, reported?: Covariance) => Angles[];
