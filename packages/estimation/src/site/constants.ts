// The site model's constants. A cost or a score is −2 ln of a probability. Powers are shares of a sweep's mean
// power. Radians are the RMS phase between two waves over the array, of which a beamwidth is about 1.5.

const costOf = (probability: number): number => -2 * Math.log(probability);

// The priors, which say what is usual before any reading. The data soon outweighs them wherever it can.

/**
 * The usual sigmas of the ports' terms. `gain` (0.9 dB), `response` and `drift` are in nepers, and the drift is over
 * `DRIFT_SWEEPS`. `slope` is relative: log detectors' slopes differ by 2 %.
 */
export const PORT_SIGMAS = { gain: 0.1, slope: 0.02, drift: 0.015, response: 0.05 };
/** A gain's drift is measured over this many sweeps, or over all the keyframes if they span more. */
export const DRIFT_SWEEPS = 1000;
/** How far a good antenna's pattern strays, in nepers for its level and in radians for its phase. */
export const SIGNATURE_SIGMA = 0.04;
/** On a calibrated array in the open, the gains and signatures have this share of their usual variances. */
export const CALIBRATED_SHARE = 1 / 36;
/** When a variance is learnt, its usual value has the weight of this many more ports. */
export const USUAL_VALUES = 3;
/** The largest sigmas that can be learnt. `level` and `phase` are those of a signature. */
export const MOST_SIGMAS = { gain: 0.7, slope: 0.08, drift: 0.08, response: 0.7, level: 0.6, phase: 0.9 };
/** The number of cosine shapes in a port's frequency response. With more, it could imitate any reflection. */
export const RESPONSE_TERMS = 4;
/** The prior sigma of an offset, in direction cosines. No offset is larger than 2. */
export const OFFSET_SIGMA = 1.2;
/** The prior sigma of a path's mean amplitude, as a share of the reference's. */
export const MEAN_SIGMA = 0.4;
/** The prior sigma of the gain trend's coefficients, in nepers. It is so wide that it decides nothing. */
export const TREND_SIGMA = 2;
/** The prior sigma of the incoherent power. It too is so wide that it decides nothing. */
export const FLOOR_SIGMA = 1;
/** A search starts with this noise, which is so large that no reading is taken for an outlier. */
export const FIRST_NOISE = { variance: 0.02, knee: 0.45, correlation: 0 };
/** The values that are tried for the knee, which is the amplitude at which both kinds of noise are equal. */
export const KNEES = [0.25, 0.45, 0.8, 1.5, 3];
/** The least variance of the noise. It amounts to 0.001 dB RMS, which is less than any detector shows. */
export const LEAST_NOISE = 1e-8;
/** Even a steady path's amplitude varies by this share, which is 0.1 dB. */
export const LEAST_LEVEL_SPREAD = 0.012;
/** A ring needs a power of this many times the noise of one sweep's amplitude. A weaker path has no clear phase. */
export const RING_NOISES = 6;
/** A reading whose squared residual exceeds this many variances counts for less and less. */
export const WILD_SQUARE = 10;
/** The same limit for a path's amplitude against its process. */
export const WILD_LEVEL_SQUARE = 14;
/** A whole look counts for less once its mean squared residual exceeds this many variances. */
export const WILD_LOOK = 2;
/** The share of the noise that a keyframe's sweeps are taken to have in common, such as drift, which no mean removes. */
export const KEYFRAME_CORRELATION = 0.1;

// Keyframes, and when they are fitted.

/**
 * The keyframes hold about this many readings, and number from `least` to `most`. That bounds a fit's time and the state.
 */
export const KEYFRAMES = { readings: 4800, least: 24, most: 256 };
/** This share of the keyframes, up to `most`, are the latest sweeps as they came. A change is explained from those. */
export const RECENT = { share: 2 / 3, most: 48 };
/** Older keyframes are the first to be dropped, because over a longer time the gains' drift is no longer a straight line. */
export const LONGEST_MEMORY_MS = 6 * 3_600_000;
/** The model keeps so many ended paths, so that it can still fit the keyframes of their time. */
export const MOST_ENDED_PATHS = 2;
/**
 * The first fit comes after `first` sweeps, and later ones are from `least` to `most` sweeps apart. Within those limits,
 * the wait is a `share` of the time since the last change, or since the last surprise. A model that may hide a path is
 * refitted as often as `workPerSweep` multiplications a sweep allow.
 */
export const FITS = {
  first: 16,
  least: 16,
  most: 1024,
  share: { sure: 3, unsure: 0.6, surprised: 1.5 },
  workPerSweep: 3e5,
};
/**
 * A routine fit takes effect some sweeps after its last one, so that a live site can make it meanwhile. That lead is a
 * `share` of the time since the last change, up to `most` sweeps.
 */
export const FIT_LEAD = { most: 12, share: 1 / 8 };
/** After this many multiplications, which take a few seconds, a search makes do with what it has. */
export const MOST_WORK = 1e9;
/** A model that leaves a larger residual is not used. Noise alone leaves 4 dB, and detectors with scatter under 2 dB. */
export const UNUSABLE_RESIDUAL_DB = 2.3;
/**
 * If single frames leave less than this share of the model's residual, each is a new scene, and their own estimates are
 * used.
 */
export const SINGLE_FRAME_RESIDUAL = 0.5;
/** A model that is already in use is compared with a single frame only if its residual is larger than this. */
export const SINGLE_FRAME_LEAST_DB = 1.5;

// Evidence.

/**
 * The evidence that a new path needs. A site is refitted some hundred times a day, and noise should add a path less than
 * once in that time.
 */
export const ADDITION_COST = costOf(1 / 1000);
/** A path that is already in the model needs less evidence to stay, so that the model doesn't swing between two scenes. */
export const KEEPING_COST = ADDITION_COST / 4;
/** Another scene is a rival if it is a thousandth as probable. The gap is wide because the choice stands for many sweeps. */
export const RIVAL_GAP = costOf(1 / 1000);
/**
 * Scatter is uneven, and its bright patches reach five times what one beam collects, or a sixth of it all. A path must
 * have twice that: `beams` beams' worth, or `mostShare` of it all. It needs more if it has been seen for few `sweeps`, or
 * if the site is not much older than `youngSweeps`.
 */
export const ABOVE_SCATTER = { beams: 10, mostShare: 1 / 3, sweeps: 96, youngSweeps: 48 };
/** A path is steady if less than this share of its power varies against the reference. */
export const STEADY_SHARE = 0.1;
/** The least power of a path, −42 dB. A weaker wave may be one ray of scatter that changes too quickly to show as such. */
export const LEAST_POWER = 6.3e-5;
/** Two fits whose paths all lie this close mean the same to a user. */
export const SAME_PATH_RADIANS = 0.6;
/** Two waves are one reflector if they lie closer than `radians`, and the relative variance of either exceeds `variance`. */
export const WIDE_REFLECTOR = { radians: 1.6, variance: 0.05 };
/** If the sigma of a path's offset is larger than this, its direction can't be relied on. */
export const LOOSEST_RADIANS = 0.25;
/**
 * A path's direction isn't trusted if the variances of its signature and the reference's add up to more than this times
 * the number of independent ports.
 */
export const MOST_SIGNATURE = { steady: 1 / 240, varying: 1 / 40 };
/** A path shows that its level is constant only if its power is this many times the residual's variance, which is 15 dB. */
export const PROVING_NOISES = 30;
/**
 * A variance in square nepers (1.5 dB RMS). If no path has turned, a larger fixed pattern is as likely to be waves as
 * gains.
 */
export const MOST_PATTERN = 0.03;
/** The largest plausible sum of the paths' powers. The sum is about 1 unless the paths cancel. */
export const MOST_TOTAL_POWER = 2;
/** A path above this power, −20 dB, is strong. A doubt about a weaker path doesn't make the model unsure. */
export const STRONG_POWER = 0.01;
/** A model whose detection limit is above this power, −12 dB, may lack a path that matters. */
export const HIDDEN_POWER = 0.06;
/**
 * A share of the strongest path's power, −15 dB. A doubt about a stronger path makes the estimate doubtful, and a weaker
 * path that is in doubt is only left out.
 */
export const MATTERS_POWER = 0.03;

// The search. These trade time against the chance of a miss.

/** A fit has settled when a step changes its score by less than this, plus a little for each look. */
export const SETTLED_SCORE = 0.3;
/**
 * A move is first tried on a few `looks`. Up to about `finalists` moves that score within `margin` of the best are then
 * tried on all the looks.
 */
export const SCREEN = { looks: 24, margin: 25, finalists: 3 };
/** A signature with more variance than this, which is 0.4 RMS, may be making up for a mistake in the scene. */
export const STRAINED_SIGNATURE = 0.16;
/** While scenes are built up path by path, this many are kept for each count of paths. */
export const BEAM_WIDTH = 2;
export const PEAKS_TRIED = 3;
/** With fewer readings in a sweep, side lobes often top the true peak, so paths are also sought by their beats. */
export const FEW_READINGS = 20;
/**
 * A scan of the beats means something only if the beats of all pairs of paths leave this many of a sweep's readings over.
 */
export const BEAT_SPARE_READINGS = 3;
/** A path of less power is never a sweep's strongest, so no fit starts with it as the strongest. */
export const MAY_LEAD = 0.03;
/** If a sweep's cost is within this many sigmas of the χ² that is expected, no other starts are tried. */
export const PLAUSIBLE_SIGMAS = 2;

// Each sweep.

/** The number of sweeps over which a path's level is remembered. */
export const LEVEL_MEMORY = 32;
/** A level that is more than this many sigmas from the remembered one is reported without smoothing. */
export const LEVEL_JUMP_SIGMAS = 4;
/**
 * A level that has been known for `knownSweeps`, and then jumps by this `share` of its amplitude and so many `sigmas`, is
 * not believed until it has stayed for more than `sweeps`.
 */
export const BLIP = { share: 0.2, sigmas: 5, knownSweeps: 8, sweeps: 2 };
/**
 * A path whose power is less than this many times the noise of one sweep's amplitude is reported at its mean level, or
 * not at all.
 */
export const CLEAR_OF_NOISE = 4;
/**
 * Each path's rate of drift is chosen among `rates`, in radians per sweep, by the last `memory` sweeps. A rate other than
 * zero must win by `cost`. The filters expect a random walk, and trail a steady move. That makes the variance of their
 * error about `lag` times what they expect.
 */
export const DRIFT = { rates: [0, 0.002, 0.008, 0.03], memory: 128, lag: 3, cost: costOf(1 / 1000) };
/** A sweep doesn't fit when its variance is this many times the usual one, and so many sigmas of χ² more. */
export const MISFIT = { ratio: 1.5, sigmas: 4 };
/**
 * A port disagrees when it is off by `square` variances and by `leastDb`. If more than `mostShare` of the ports are, none
 * is blamed. The allowance for the model's own error shrinks once its newest path is `youngSweeps` old.
 */
export const DISAGREEMENT = { square: 25, leastDb: 2.5, mostShare: 0.15, youngSweeps: 128 };
/**
 * A port's strain is its mean residual over so many `sweeps`, in sigmas, with each residual capped at `mostSigmas`. A
 * strain of `gradual` or more shows that the port's error has grown by degrees.
 */
export const STRAIN = { sweeps: 8, mostSigmas: 4, gradual: 2.5 };
/** A port that reads this far under the typical port says little even if it is right, so it is judged and not fitted. */
export const DEAD_DB = 25;
/** A port that sinks that low, and lies within this of one of its last readings, has met a null, and has not failed. */
export const SUDDEN_DB = 10;
/** A port is left out once it has disagreed in `after` sweeps, and is taken back once it has agreed in `cleared` sweeps. */
export const SUSPECT = { after: 2, cleared: 6 };

// The signal.

/** A signal counts as lost when it is this far under its usual level and has lost its pattern too. */
export const LOST_DB = 10;
/** Readings that miss the fit by more than this RMS have lost their pattern. Noise alone misses any pattern by 4 to 6 dB. */
export const NOISE_MISS_DB = 3.3;
/** Sweeps over which the usual level follows a rise, and a fall. */
export const USUAL_LEVEL_SWEEPS = { rising: 256, falling: 2048 };
/** Readings that repeat for so long that chance would do it less often than this have frozen. */
export const FROZEN_COST = costOf(1e-12);

// Changes.

/**
 * The rises in the residual's variance that the two CUSUM sums look for, and the fewest sweeps in which each may raise
 * the alarm. The first sum takes its fewest sweeps from the site's `confirmSweeps` instead.
 */
export const VARIANCE_RISES = [
  { ratio: 3, sweeps: 1 },
  { ratio: 1.5, sweeps: 12 },
];
/**
 * The log likelihood ratio at which a sum raises the alarm. Noise alone reaches it about once in e to this power of
 * sweeps, and then costs only a fit.
 */
export const ALARM_LEVEL = 12;
/** A model that leaves more than this many times the usual variance has not explained the sweeps. */
export const EXPLAINED_RATIO = 1.8;
/**
 * A change that fits no path, and leaves less than this many times the usual variance, is taken for a swing of the noise
 * or the scatter.
 */
export const PLAIN_CHANGE_RATIO = 3;
/**
 * A step in the readings is measured between medians over so many `sweeps`. It confirms a change of the model if it is
 * `ratio` times the readings' usual change, and is reported by itself from `plainRatio` on. No step can show where the
 * usual change is more than the share `restless` of the amplitude.
 */
export const READING_STEP = { sweeps: [3, 10], ratio: 1.6, plainRatio: 2.4, restless: 0.12 };
/**
 * A sweep is a passing disturbance if it lies `ratio` times further than usual from the median of the sweeps around it,
 * up to `mostSweeps` on each side. None is marked if the usual distance is over `mostScale` of the amplitude.
 */
export const PASSING = { ratio: 1.6, mostScale: 0.14, mostSweeps: 12 };
/** After this many sweeps, the best explanation of a change is taken, whatever its rivals. */
export const LONGEST_DOUBT = 16;
/** A path has arrived only if the earlier looks show less than this share of its power. */
export const ABSENT_SHARE = 0.15;
/**
 * An arrival of less than `noises` times one sweep's noise is not reported in a site's first `quietSweeps`. A model that
 * is not proven must also have met no surprise for that long.
 */
export const FAINT_ARRIVAL = { noises: 14, quietSweeps: 256 };
/** A path that jumps further than this, in direction cosines, is another path. */
export const LONGEST_MOVE = 0.3;
/** The evidence that a change of level needs. Noise or fading alone passes for one with this chance per path and sweep. */
export const LEVEL_COST = costOf(1e-6);
/** Sweeps for which each path's powers are kept, and the most in which a change of level is looked for. */
export const LEVEL_SWEEPS = { kept: 512, tested: 192 };
/** A path fades if the relative variance of its power is above this. Rayleigh fading has 1. */
export const FADING_VARIANCE = 0.3;
/**
 * The transmitter is taken to step during one in 20 changes of a path, and then by about 3 dB. `variance` is that of the
 * natural logarithm of the step.
 */
export const TRANSMITTER = { stepCost: costOf(1 / 20), variance: 0.5 };
/** A path left with less than this share of its baseline has gone, even if some of the array's faults still pass for it. */
export const GONE_SHARE = 0.01;
