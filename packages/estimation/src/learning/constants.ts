// Every constant of the site model. A cost or a score is −2 ln of a probability. Powers are shares of a sweep's mean
// power. Radians are the RMS phase between two waves over the array, of which a beamwidth is about 1.5.

const costOf = (probability: number): number => -2 * Math.log(probability);

// The window, and when it is fitted.

/** Sweeps. A window holds about this many readings, within these bounds, which bounds a refit's time and the state. */
export const WINDOW = { readings: 16_384, least: 16, most: 512 };
/** Sweeps. Fewer can't tell a path that has gone from one in a fade, nor fix directions as well as the past did. */
export const SHORT_WINDOW = 48;
/** Sweeps. The first fit. Each later one has twice as many, but no more than so many more, until the window is full. */
export const FIRST_FIT = 8;
export const LONGEST_GROWTH = 128;
/** Readings. With fewer in the window, slopes and positions could take up a whole path. */
export const POLISHED_FROM = 700;
/** Readings in the window beyond those that its amplitudes use. On fewer, a wrong scene may foretell the next as well. */
export const LEAST_SPARE_READINGS = 260;
/** Directions hold for minutes, so a fast site is refitted once a minute, but at least every so many windows. */
export const REFIT = { seconds: 60, mostWindows: 16 };
/** Sweeps between a routine refit's last sweep and its taking effect, and the most that is of its window. Live, it runs meanwhile. */
export const REFIT_LEAD = { most: 12, share: 1 / 6 };
/** Sweeps. While refits find nothing new, their interval doubles up to this. The CUSUM watches for drift meanwhile. */
export const LONGEST_CALM = 1024;
/** Times the variance that a model leaves. The one before it, on fewer sweeps, must have foretold them within this. */
export const FORETOLD_RATIO = 2;
/** The cost of a refit grows with the cube of the ports' unknowns. Terms that would pass this many stay out. */
export const MOST_PORT_UNKNOWNS = 512;

/** Sweeps. No model is trusted on fewer, and one whose residuals last, as a missed path's do, on fewer than the second. */
export const CONFIRMED_FROM = { white: 16, correlated: 64 };
export const WHITE_CORRELATION = 0.35;
/** Sweeps. When this many give no usable model, learning starts again after the pause. */
export const HOPELESS = { sweeps: 32, pause: 128 };
/** Of the model's residual. Where single frames mostly leave less, each is a new scene, and they stand. */
export const SINGLE_FRAME_RESIDUAL = 0.5;

// Which model a window gets.

/** A site is refitted some hundred times a day, and noise should add a path or a term less than once in those. */
export const ADDITION_COST = costOf(1 / 400);
/** A rival is at least a thousandth as probable, since the choice stands for a whole window. */
export const RIVAL_GAP = costOf(1 / 1000);
/** Times the scatter that one beam collects. Scatter is uneven, and its bright patches reach about half of this. */
export const ABOVE_SCATTER = 10;
/** The same factor for a path that only the few sweeps since an alarm show. */
export const BRIEF_SCATTER = 3;
/** A patch of scatter at that limit should pass for a path less than once in this many tests. */
export const PATCH_COST = costOf(1 / 10_000);
/** Of that limit: what a patch adds to the power that noise gives a path. */
export const PATCH_SHARE = 0.25;
/** χ² per unknown and per further sweep that a residual lasts. Its mean is 1, and a fit of a few sweeps may find thrice that. */
export const SCATTER_MARGIN = 3;
export const BEAM_RADIANS = 1.5;
/** Radians. Closer than this, a wave whose phase keeps to its neighbour's is only a tilt or a drift of that one. A fixed link's unknown gains widen it to a beam. */
export const RESOLVED_RADIANS = { plain: 1, behindGains: BEAM_RADIANS };
/** The mean resultant of twice their phase difference, above which two waves keep in step. */
export const LOCKED_COHERENCE = 0.6;
/** Of the variance that a path's power would add to the readings. One that explains less is made of the others' errors. */
export const VISIBLE_SHARE = 0.15;
/** Power, −48 dB. No array is true enough for a weaker wave to be a path. */
export const LEAST_POWER = 1.6e-5;
/** Of a path's power. With less in its fading part, it is steady. */
export const STEADY_FADING_SHARE = 0.1;
/**
 * The least variance of the prior on the first path's amplitude. Amplitudes are counted in each sweep's mean power,
 * which swings as phases turn. A tight prior would blame that on the transmitter, and bend slopes and positions to suit.
 */
export const FIRST_PATH_VARIANCE = 0.1;
/** Power, −30 dB. A fading part under this moves the readings no more than the drift of the ports' gains does. */
export const FAINT_FADING = 0.001;
/** Power, −20 dB. Gains that drift by 0.2 dB can change a weaker path's level by 3 dB on two dozen ports. */
export const DRIFTING_POWER = 0.01;
/**
 * A path's level is held to the first path's from so many sweeps on. Its spread is at least a share of the level,
 * 0.25 dB, and a variance of so many times the noise's, which leaves the readings their share of each sweep's level.
 */
export const HELD_LEVEL = { leastSweeps: 6, leastSpread: 0.03, leastNoises: 0.15, leastKept: 0.05, sameSpread: 0.4 };
/** Shares of a held level: the spread at which starts may pass through it, and how well earlier sweeps know it. */
export const LEVEL_DOUBT = { ofStarts: 0.25, ofPast: 0.07 };
/** Relative variance of a path's share of the power. Rayleigh paths pass it, and steady ones in noise don't. */
export const DEEP_FADING_VARIANCE = 0.3;
/** Radians. Two fits whose paths all lie this close tell a user the same. */
export const SAME_PATH_RADIANS = 0.45;
/** Direction cosines. A path that jumps further is another path. */
export const LONGEST_MOVE = 0.3;
/** A path that is left with less of its power, as another comes close by, has become that one. */
export const REPLACED_SHARE = 0.1;
/** Of a term's prior sigma: how far the array drifts between refits, and what one sweep leaves unknown of it. */
export const ARRAY_DRIFT = { least: 0.05, ofOneSweep: 0.4 };
/** The ports' spread in a term is learnt, as if so many more had shown this share of its declared sigma. */
export const USUAL_SPREAD = { ports: 2, share: 0.5 };
/** Score. Laplace's approximation errs by up to about this in every sweep, so an addition must gain that much more. A path's grows steeply on fewer readings. */
export const LAPLACE_ERROR = { portTerm: 0.4, otherTerm: 2, path: 0.06, readings: 24 };
/** Geman-McClure's scale over a window, in variances. A tighter one would discount the faintest paths' evidence. */
export const WINDOW_CUTOFF_VARIANCES = 100;
/** The same as a squared amplitude, for a start far from the answer, to which a tighter one would leave no readings. */
export const FAR_START_CUTOFF = 0.5;
/** Direction cosines: the prior sigma of an offset, which lies within 2. */
export const DIRECTION_SIGMA = 1.5;
/** Of the ports. A pattern that never changes is one sweep's worth of readings, and paths must leave this many to check. */
export const STEADY_SPARE_SHARE = 0.4;
/** Variances. A reading further out, at five sigmas, is wild, and says nothing of the noise. */
export const WILD_SQUARE = 25;
/** dB of residual. Noise alone leaves 4, and detectors with scatter under 2. A model that leaves more is none. */
export const UNUSABLE_RESIDUAL_DB = 2.3;
/** Power, 0.001 dB: the least noise that single precision, or any detector, shows. */
export const LEAST_NOISE = 1e-8;

// The search. These trade time against the chance of a miss, and decide no answer that a longer search would not.

export const PEAKS_TRIED = 3;
/** A peak is tried when it stands so many sigmas above the peak of this rank. */
export const PEAK_SIGMAS = 1.5;
export const BACKGROUND_PEAK = 8;
/** Of the main lobe's power. In a higher side lobe, the first path takes up over two thirds of a wave's part in phase with it. */
export const HIDING_SIDELOBE = 1 / 3;
/** Readings of a sweep that the beats of all pairs of paths must leave over, for a scan of those to mean anything. */
export const BEAT_SPARE_READINGS = 3;
/** Sweeps that a second scan adds in phase, when the residual lasts from one to the next. */
export const LASTING_RUN = 4;
/** In a sweep. With fewer, side lobes often top the true peak, and a short window tries all of those peaks. */
export const FEW_READINGS = 40;
/** In a sweep. With fewer, many a wrong scene fits nearly as well as the true one. */
export const SCANT_READINGS = 20;
/** Sweeps. The terms that are out are tried again at intervals that grow from the first to the second. */
export const TERM_TRIALS = { least: 32, most: 4096 };
export const MOST_ROUNDS = 4;
/** Paths that are added although they don't stand out from what is left, since that may be further paths. */
export const DOUBTFUL_ADDITIONS = 2;
/** Such a path must leave no more than this of the variance. */
export const DOUBTFUL_VARIANCE_LEFT = 0.78;
/** Power. A weaker path is never a sweep's strongest, so no start needs it to be. */
export const MAY_LEAD = 0.03;

// Each sweep.

/** Sweeps over which a steady path's level is remembered. */
export const LEVEL_MEMORY = 32;
/** Times the noise's variance: what that many sweeps of a steady level may show by chance, at one sigma. */
export const CHANCE_VARIANCE = 1.25;
/** Sigmas. A level further from its past is taken as it is. */
export const LEVEL_JUMP_SIGMAS = 4;
/** Times the noise of one sweep's amplitude. A weaker path is given at its mean level. */
export const CLEAR_OF_NOISE = 4;
/** Of the ports. When more are wild, the scene has changed, and not they. */
export const MOST_WILD_SHARE = 0.15;

/** A sweep doesn't fit when its variance is this many times the usual one, and so many sigmas of χ² more. */
export const MISFIT = { ratio: 1.5, sigmas: 4 };

// Changes.

/** CUSUM on the residual's variance: the rises that its two sums look for. */
export const VARIANCE_RISES = [3, 1.5];
/** Log likelihood ratio. Noise alone reaches it about once in e to this power of sweeps, and then costs only a fit. */
export const ALARM_LEVEL = 12;
/** Times the usual variance. A model that leaves more has not explained the sweeps. */
export const EXPLAINED_RATIO = 1.5;
/** Half-way to that: the least by which a few sweeps can tell two fits apart. */
export const SLIGHT_RATIO = (1 + EXPLAINED_RATIO) / 2;
/** Of the power of a change: what faults of the array that it alone brings out may leave, or make a ghost of. */
export const FAULT_SHARE = 0.08;
/** The same on a fixed link, whose gains may hide a reflection with which the change beats. */
export const HIDDEN_SHARE = 0.22;
/** Of a path's power, 5 dB: more than a neighbour 8 dB down can add or cancel. */
export const STEP_RATIO = 3.2;
/** Times the usual variance. A sweep that leaves more is of another scene, or spoilt. */
export const WILD_MISFIT = 6;
/** Radians. A new or moved path is told of once its sigma is under this. */
export const SHARP_RADIANS = 0.12;
/** Sweeps. The fewest that are fitted by themselves. */
export const LEAST_SEGMENT = 3;
/** Sweeps. After so many, the best explanation of a change is taken, whatever its rivals. */
export const LONGEST_DOUBT = 24;
/** Sweeps. A change that fits no path, or any among fading paths or on a scant array, is told after so many: phases have turned and fades passed. */
export const PATTERN_SWEEPS = 12;
/** Of the variance that free gains remove. On two dozen ports, the best of all waves removes about half of a random pattern's. */
export const PATH_SHARE = 0.7;
/** Of the logarithm of its share of the power: an old path's stays within about 3 dB when another comes. */
export const OLD_LEVEL_VARIANCE = 0.5;
/** Of its present power. A path that had less in the earlier sweeps has arrived; otherwise it had been missed. */
export const ARRIVAL_SHARE = 0.25;
/** Sweeps before a change against which its explanation is checked. */
export const EARLIER_SWEEPS = 32;
