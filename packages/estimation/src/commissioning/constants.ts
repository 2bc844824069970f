// The constants that decide what commissioning finds. A misfit is a mean square error, in nepers².

/** The field is fitted to this many looks. More would cost time, and the ports' own errors don't average out. */
export const LOOKS = 56;
/** With fewer looks, the ports' gains can't be told from the paths. */
export const LEAST_LOOKS = 8;
/** Two paths take three unknowns, and ports must be left over to judge by. */
export const LEAST_PORTS = 6;
/** The field is fitted to at most this many ports, and the others are judged against it. */
export const FITTED_PORTS = 32;
/** Each look's own unknowns may be at most this share of the ports. */
export const MOST_UNKNOWNS_SHARE = 0.65;
export const MOST_PATHS = 6;
/** A path, or the fronts' curvature, must lower the logarithm of the misfit per degree of freedom by this much. */
export const LEAST_GAIN = 0.2;
/** Nepers and radians together, in the median port's worst path. Patterns that differ by 1 dB give about 0.3. */
export const MOST_ANTENNA_ERROR = 0.5;
/** Receiver noise over reading noise, in variance, at a look's RMS amplitude. It is high, so that nulls don't rule a search. */
export const NOISE_MIX = 4;
/** No reading is taken to be better than 0.05 dB. */
export const LEAST_MISFIT = 3e-5;
/** Nepers: the prior of a port's gain. It is wide, and only holds what a short recording leaves open. */
export const GAIN_SIGMA = 0.25;

/** The ports are judged only by a field that leaves at most this share of how their readings vary. */
export const MOST_UNEXPLAINED = 0.3;
/** A port is suspected when its misfit is this many times the median port's. */
export const SUSPECT_MISFIT = 4;
/** A mistake is named when putting it right divides the misfit by this. */
export const MENDS = 3;
/** Radians. A move that turns no path by this much may be the antenna's pattern, which the site model learns. */
export const LEAST_TURN = 0.55;
/** Wavelengths. A misplaced port is looked for within this distance of its stated place. */
export const FARTHEST_MOVE = 1.5;
/** dB under the median port, in mean power. Paths that turn give every port much the same mean. */
export const WEAK_DB = 12;
/** dB. Paths this far under the strongest show too little of a port's place, or of the array's turn. */
export const SHOWS_WITHIN_DB = 18;
/** In beamwidths: how well the offsets are taken to be known, with real antennas and reflectors that are near. */
export const OFFSET_SIGMA_BEAMS = 0.06;

/** With a band, an array of at most this many ports is judged by its still reflections first. */
export const MOST_BAND_PORTS = 12;
export const MOST_BAND_REFLECTIONS = 3;
/** The next three are steps in the logarithm of the misfit. A further reflection must gain this much. */
export const BAND_PATH_GAIN = 0.4;
/** A mistake is named when putting it right gains this much. */
export const BAND_MENDS = 0.7;
/** Two accounts of the ports are told apart when they differ by this much. */
export const BAND_RIVAL = 0.3;
/** The ports are judged only by a field that leaves at most this share of the ripple across the band. */
export const MOST_BAND_UNEXPLAINED = 0.15;
/** Of that ripple: real antennas leave about this much, so a field that leaves less is hardly the better for it. */
export const ANTENNAS_SHARE = 0.04;
