// Every constant of placing waves in the sky. Sigmas and reaches are in direction cosines unless they say otherwise.

/** Sigmas. A true direction is ruled out about once in 2,000 tests. */
export const SIGMAS_TO_RULE_OUT = 3.5;
/** Beamwidths, or cells of a band's resolution: the sigma by which coupling and survey errors move a wave. */
export const ARRAY_ERROR = 0.03;
/** The same for a method that gives no covariance, where it has to cover the noise too. */
export const METHOD_ERROR = 0.05;
/** When nothing fits, the array is allowed this many times that error before the anchor is doubted. */
export const LENIENCE = 3;
/** dB. A wave this far below the strongest may be an artefact of the array, so it rules nothing out. */
export const FAINT_DB = 25;
/** dB and sigmas. Levels closer than either don't tell which wave is the stronger. */
export const LEAST_LEAD_DB = 0.2;
export const LEAST_LEAD_SIGMAS = 3;
/** Offsets reach 2, and estimates a little further. */
export const WIDEST_OFFSET = 2.1;
/** Cosines reach 1; a rough anchor can put an estimate well past that. */
export const WIDEST_COSINES = 1.5;
/** Sets of directions listed for the best scene and for each rival. Nobody reads more. */
export const MOST_LISTS_OF_BEST = 16;
export const MOST_LISTS_OF_RIVAL = 2;
/** Distances listed for a reflector that a repeating band can't place. The rest follow from the repeat. */
export const MOST_DISTANCES = 5;
/** Of a cosine that the ports don't measure: so large that it weighs nothing beside one that they do. */
export const UNKNOWN_VARIANCE = 1e4;

/** Gauss-Newton steps at most, and a step small enough to stop at. Each start is a closed form, so a few do. */
export const MOST_STEPS = 8;
export const LEAST_STEP = 1e-7;

/** Rise over length. A line that rises less is taken for level. */
export const LEAST_RISE = 0.01;
/** Degrees. A start further outside a `horizon` anchor's tolerance than noise could move it is not refined. */
export const HORIZON_START_MARGIN_DEG = 20;

/** Wavelengths. With less depth the array's own error alone is over 3.5° along it, and bearings need an anchor. */
export const LEAST_DEPTH = 0.5;
/** Three such sigmas bend a tangent off the sphere by 0.045. A less certain direction is not given as a bearing. */
export const MOST_UNANCHORED_SIGMA = 0.1;
/** Of the array's error. Keeps a covariance invertible where three waves fit the sphere exactly. */
export const LEAST_ERROR_SHARE = 0.1;
/** Of the array error's variance. It rules directions out, but the fit's own covariance weighs the waves. */
export const WEIGHED_ERROR_SHARE = 1e-4;
/** Sine of 45°. An array whose thin side faces further up than this lies on the ground, which hides its underside. */
export const LEAST_GROUND_RISE = Math.SQRT1_2;
/** χ². On such an array a wave is listed from below too only if that is 20 times likelier than from above. */
export const FROM_BELOW_GAIN = 2 * Math.log(20);

/** Metres: the virtual heights at which the ionosphere's layers reflect, and the height that divides their names. */
export const E_LAYER_M: [number, number] = [90_000, 130_000];
export const F_LAYER_M: [number, number] = [200_000, 500_000];
export const LOWEST_F_M = 160_000;
/** Degrees. Ground and terrain may hide a mode below this, so its absence says nothing. */
export const LOWEST_SURE_MODE_DEG = 3;
/** Modes tried past the one of fewest hops. Each hop loses several dB, at the ground and in the D layer. */
export const MOST_EXTRA_HOPS = 3;
/** Degrees: the sigma by which tilts of a layer turn one mode's azimuth from another's. */
export const MODE_AZIMUTH_SIGMA_DEG = 1.5;
/** A steeper mode goes deeper into its layer. Its virtual height may differ by this share and keep its name. */
export const MODE_HEIGHT_SHARE = 0.1;
/** Pieces into which a layer's heights are cut. An offset's curve bends too little in one to hide a second fit. */
export const HEIGHT_PIECES = 6;
/** In missing modes: what a naming pays for a second layer, for assuming that layer's height, and for a nameless wave. */
export const NAMING_COST = { secondLayer: 0.5, assumedHeight: 0.25, nameless: 1.5 };
