// The constants that decide a scan's answer. Evidence is in nats.
import { NEGLIGIBLE_DB } from '@fringewatch/field';

/** Waves and terms are chosen on this many readings first, since each choice takes several fits. */
export const FIRST_READINGS = 6000;
/** More readings than this would lower the weakest stray that is found by little, so the rest are left out. */
export const MOST_READINGS = 200_000;
/** Each frequency has a gain of its own, so a selection of readings keeps at least this many at each. */
export const READINGS_PER_FREQUENCY = 100;
/** Fewer readings than this can't tell a stray from a taper. */
export const LEAST_READINGS = 12;
/** Products in the normal equations. The search stops after this many, which take some tens of seconds. */
export const MOST_WORK = 2e10;
/** The periodogram's bins. A wider scan is searched near its centre, and what is found there is followed outwards. */
export const MOST_BINS = 2 ** 20;

/** In amplitude against the direct wave. No weaker stray is looked for. */
export const WEAKEST_STRAY = 10 ** (-NEGLIGIBLE_DB / 20);
/** Nepers². No reading is taken to be better than 0.003 dB, so that rounding in a computed field makes no waves. */
export const LEAST_VARIANCE = 1e-7;
/** A reading that misses by more sigmas than this counts as if it missed by this many. */
export const OUTLIER_SIGMAS = 4;

/** Nepers at the scan's edge, for each coefficient of a taper. */
export const TAPER_SIGMA = 0.5;
/** Radians at the scan's edge, for each coefficient of a curvature. A source at 2D²/λ gives 0.4. */
export const CURVATURE_SIGMA = 4;
/** Nepers or radians, for each coefficient of the instrument's drift. */
export const DRIFT_SIGMA = 0.1;
/** Wavelengths: the sizes of slow position error that are tried. */
export const WANDER_SIGMAS = [0.015, 0.1];
/** The cosines of time that describe that error, along each axis. */
export const WANDER_COSINES = 16;

/** What a stray must earn beyond its Occam factor, which leaves about one false stray in a thousand scans. */
export const STRAY_PRICE = 3;
/** The same for a smooth term. */
export const TERM_PRICE = 1;
/** A scanner's time runs along one of its axes, where drift looks like taper. It is taper unless shown not to be. */
export const DRIFT_PRICE = 10;
/** Position errors can mimic strays, so they too must be shown. */
export const WANDER_PRICE = 5;
/** A stray's side is known when its mirror image has this much less evidence. */
export const SIDE_EVIDENCE = 5;

/** Beamwidths. Nearer than this to the direct wave, a stray can't be told from a taper. */
export const NEAREST_TO_DIRECT = 0.8;
/** Beamwidths. Two strays nearer than this only shape one wave between them. */
export const NEAREST_STRAYS = 0.35;
/** Beamwidths. Before a stray this near another wave is accepted, that wave is given every term that helps. */
export const BESIDE = 3;
/** Beamwidths. Two strays nearer than this are reported, in doubt. */
export const RESOLVED = 0.7;
/** dB below the strongest stray. Weaker strays decide no doubt. */
export const MATTERS_WITHIN_DB = 15;
/** Radians, RMS. Position errors that turn a fringe by more lower its stray by over 1 dB, and make others beside it. */
export const MOST_FRINGE_ERROR = 0.5;
/** dB below the strongest stray. Where the positions are that poor, weaker strays are not believed. */
export const SIDEBAND_DB = 8;
/** Radians, RMS. A phase that misses the fit by more follows no wave. */
export const INCOHERENT_PHASE = 0.8;
/** The fit is poor when the pattern that it leaves is this share of the strays' ripple, in amplitude, … */
export const POOR_PATTERN_SHARE = 0.3;
/** … and over this many nepers, which is the ripple of a stray 47 dB down. */
export const LEAST_POOR_PATTERN = 0.003;
/** dB. A residual of any kind above this is a poor fit. */
export const POOR_RESIDUAL_DB = 2.5;
