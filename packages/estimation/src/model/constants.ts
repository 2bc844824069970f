// What the model takes for usual, before any reading. Each is the sigma of a Gaussian prior unless it says otherwise.

/** Nepers across the array, RMS: how much the wave of a source close by tapers. */
export const TAPER_SIGMA = 0.12;
/** Cycles across the array, RMS: how much its wavefront curves. */
export const CURVATURE_SIGMA = 0.05;
/** Direction cosines. Two unit vectors differ by about this, which holds an offset along an axis of little depth. */
export const OFFSET_SIGMA = 1;
/** Nepers. Readings are scaled by frequency first, so this only pins what is left to a mean of zero. */
export const SPECTRUM_SIGMA = 0.5;
/** Of each coefficient of coupling. Resonant whips reach about 1. */
export const COUPLING_SIGMA = 1;
/** Wavelengths. Ports closer than this are taken to couple as at this distance, where the series in 1/r still holds. */
export const CLOSEST_COUPLING = 0.05;

/** Receiver noise over reading noise, in variance, at a sweep's RMS amplitude: the mixes that are tried. */
export const NOISE_MIXES = [0.01, 0.04, 0.12, 0.35, 1, 3, 12];
/** The median of that mix's log-normal prior, and its sigma in natural logarithms. */
export const USUAL_MIX = 0.4;
export const MIX_SIGMA = 1.6;
/** The mix while searching. It is high, so that a null that the fit hasn't found yet doesn't rule it. */
export const SEARCH_MIX = 1;
/** A deep array's scan has thousands of false peaks, which even weights keep lowest: its misfit is missing waves. */
export const DEEP_SEARCH_MIX = 12;
/** Phase noise has a variance of its own, within this factor of the amplitude's. */
export const MOST_PHASE_VARIANCE_RATIO = 400;
/** Geman-McClure's scale, in variances: a reading five sigmas out has a quarter of its weight. */
export const CUTOFF_VARIANCES = 25;

/** dB. Readings are kept within this of their sweep's median, so that a wild one can't overflow single precision. */
export const WILDEST_DB = 60;
/** dB. A sweep's scale ignores what lies further than this above its median: a few lying ports must not set it. */
export const SCALE_CEILING_DB = 8;
/** dB. Coupling and uneven gains make waves up to about this far down, so weaker ones decide no doubt. */
export const STRONG_WITHIN_DB = 25;
