// The site model's constants. A cost or a score is −2 ln of a probability. Powers are shares of a sweep's mean
// power. Radians are the RMS phase between two waves over the array, of which a beamwidth is about 1.5.

const costOf = (probability: number): number => -2 * Math.log(probability);

// What is usual before any reading. The data soon outweighs these wherever it can tell.

/** Nepers for gains, which is 0.9 dB, and for their drift over `DRIFT_SWEEPS`. Log detectors' slopes differ by 2 %. */
export const PORT_SIGMAS = { gain: 0.1, slope: 0.02, drift: 0.015, response: 0.05 };
/** Or over all the keyframes, if they span more. */
export const DRIFT_SWEEPS = 1000;
/** Nepers and radians: how far a good antenna's pattern strays. */
export const SIGNATURE_SIGMA = 0.04;
/** An array may instead be calibrated, and stand in the open. The variances of its gains and signatures are then this share. */
export const CALIBRATED_SHARE = 1 / 36;
/** Each of those is believed as firmly as so many more ports would show it, and can't be learnt as more than these. */
export const USUAL_VALUES = 3;
export const MOST_SIGMAS = { gain: 0.7, slope: 0.08, drift: 0.08, response: 0.7, level: 0.6, phase: 0.9 };
/** Cosine shapes in a port's frequency response. With more, it could imitate any reflection. */
export const RESPONSE_TERMS = 4;
/** Direction cosines: an offset lies within 2. */
export const OFFSET_SIGMA = 1.2;
/** Of a path's mean amplitude, against the reference's. */
export const MEAN_SIGMA = 0.4;
/** Nepers and a power, both so wide that they decide nothing. */
export const TREND_SIGMA = 2;
export const FLOOR_SIGMA = 1;
/** So much noise that a search starts with no reading out of reach. */
export const FIRST_NOISE = { variance: 0.02, knee: 0.45, correlation: 0 };
/** The amplitudes that are tried as the one at which both kinds of noise are equal. */
export const KNEES = [0.25, 0.45, 0.8, 1.5, 3];
/** 0.001 dB, which is less than any detector shows. */
export const LEAST_NOISE = 1e-8;
/** Of its amplitude, 0.1 dB: what even a steady path's level does. */
export const LEAST_LEVEL_SPREAD = 0.012;
/** Times the noise of one sweep's amplitude. A weaker path has no phase to speak of, and so no ring. */
export const RING_NOISES = 6;
/** Variances. A reading, or an amplitude against its process, that lies further out counts for less and less. */
export const WILD_SQUARE = 10;
export const WILD_LEVEL_SQUARE = 14;
/** Variances per reading, from which a whole look counts for less. */
export const WILD_LOOK = 2;
/** The share of the noise that a keyframe's sweeps are taken to have in common, such as drift, which no mean removes. */
export const KEYFRAME_CORRELATION = 0.1;

// Keyframes, and when they are fitted.

/** They hold about this many readings, within these counts, which bounds a fit's time and the state. */
export const KEYFRAMES = { readings: 4800, least: 24, most: 256 };
/** The share of them that are the latest sweeps as they came, against which a change is explained, and the most. */
export const RECENT = { share: 2 / 3, most: 48 };
/** Over longer than this, the gains' drift is no longer a straight line. */
export const LONGEST_MEMORY_MS = 6 * 3_600_000;
/** Ended paths that the model keeps for the sake of the keyframes of their time. */
export const MOST_ENDED_PATHS = 1;
/** Sweeps: the first fit, and the least and most between two. Within those, fits are a share of the scene's age apart. */
export const FITS = {
  first: 16,
  least: 16,
  most: 1024,
  share: { sure: 3, unsure: 0.6, surprised: 1.5 },
  workPerSweep: 3e5,
};
/** Sweeps between a routine fit's last sweep and its taking effect. Live, the fit runs meanwhile. */
export const FIT_LEAD = { most: 12, share: 1 / 8 };
/** Multiplications, after which a search makes do with what it has. That is a few seconds. */
export const MOST_WORK = 1e9;
/** dB. Noise alone leaves 4, and detectors with scatter under 2. A model that leaves more is none. */
export const UNUSABLE_RESIDUAL_DB = 2.3;
/** Of the model's residual. Where single frames mostly leave less, each is a new scene, and they stand. */
export const SINGLE_FRAME_RESIDUAL = 0.5;
/** dB. A model that is already in use is compared with a single frame only if it leaves more than this. */
export const SINGLE_FRAME_LEAST_DB = 1.5;

// Evidence.

/** A site is refitted some hundred times a day, and noise should add a path less than once in those. */
export const ADDITION_COST = costOf(1 / 1000);
export const KEEPING_COST = ADDITION_COST / 4;
/** A rival is at least a thousandth as probable, since the choice stands for many sweeps. */
export const RIVAL_GAP = costOf(1 / 1000);
/** Scatter is uneven, and its bright patches reach five times what one beam collects, or a sixth of it all. */
export const ABOVE_SCATTER = { beams: 10, mostShare: 1 / 3, sweeps: 96, youngSweeps: 48 };
/** A path is steady if less than this share of its power varies against the reference. */
export const STEADY_SHARE = 0.1;
/** Power, −48 dB. No array is true enough for a weaker wave to be a path. */
export const LEAST_POWER = 1.6e-5;
/** Radians. Two fits whose paths all lie this close mean the same to a user. */
export const SAME_PATH_RADIANS = 0.6;
/** Waves that lie closer than these radians, and of which one has more than this relative variance, are one reflector. */
export const WIDE_REFLECTOR = { radians: 1.6, variance: 0.05 };
/** Radians. A strong path whose sigma is larger has no direction that could be relied on. */
export const LOOSEST_RADIANS = 0.25;
/** Per port of the array: the most variance of level and phase by which a signature may differ from the reference's. */
export const MOST_SIGNATURE = { steady: 1 / 240, varying: 1 / 40 };
/** Square nepers, 1.5 dB RMS. Where no path has turned, a larger fixed pattern is as likely to be waves as gains. */
export const MOST_PATTERN = 0.03;
/** Of all the paths together. Unless they cancel, it is about 1. */
export const MOST_TOTAL_POWER = 2;
/** Power, −20 dB. A doubt about a weaker path is no doubt about the estimate. */
export const STRONG_POWER = 0.01;
/** Power, −12 dB. A model whose detection limit is higher may lack a path that matters. */
export const HIDDEN_POWER = 0.06;
/** Of the strongest path's power, −15 dB. A weaker path that is in doubt is only left out of the estimate. */
export const MATTERS_POWER = 0.03;

// The search. These trade time against the chance of a miss.

export const SETTLED_SCORE = 0.3;
/** Looks on which a move is tried first, and how much worse than the best it may score there and still be tried on all. */
export const SCREEN = { looks: 24, margin: 25, finalists: 3 };
export const BEAM_WIDTH = 2;
export const PEAKS_TRIED = 3;
/** In a sweep. With fewer readings, side lobes often top the true peak, so paths are also sought by their beats. */
export const FEW_READINGS = 20;
/** Readings of a sweep that the beats of all pairs of paths must leave over, for a scan of those to mean anything. */
export const BEAT_SPARE_READINGS = 3;
/** Power. A weaker path is never a sweep's strongest, so no start needs it to be. */
export const MAY_LEAD = 0.03;
/** Sigmas of χ². A sweep that fits no worse is taken without trying other starts. */
export const PLAUSIBLE_SIGMAS = 2;

// Each sweep.

/** Sweeps over which a path's level is remembered, and sigmas from that memory beyond which it is taken as it is. */
export const LEVEL_MEMORY = 32;
export const LEVEL_JUMP_SIGMAS = 4;
/** A level that leaves its memory by this share and so many sigmas is not believed until it has stayed for more `sweeps`. */
export const BLIP = { share: 0.2, sigmas: 5, knownSweeps: 8, sweeps: 2 };
/** Times the noise of one sweep's amplitude. A weaker path is given at its mean level, or not at all. */
export const CLEAR_OF_NOISE = 4;
/**
 * Radians per sweep: the rates of drift among which each path's is learnt, and the sweeps over which it is. The filters
 * expect a random walk, and trail a steady move. That makes the variance of their error about `lag` times what they expect.
 */
export const DRIFT = { rates: [0, 0.002, 0.008, 0.03], memory: 128, lag: 3, cost: costOf(1 / 1000) };
/** A sweep doesn't fit when its variance is this many times the usual one, and so many sigmas of χ² more. */
export const MISFIT = { ratio: 1.5, sigmas: 4 };
/** A port disagrees when it is so many variances and dB off, unless more than this share are. */
export const DISAGREEMENT = { square: 25, leastDb: 2.5, mostShare: 0.15, youngSweeps: 128 };
/** A port's mean residual over so many sweeps, in sigmas. From `gradual` on, its error has grown by degrees. */
export const STRAIN = { sweeps: 8, mostSigmas: 4, gradual: 2.5 };
/** dB under the median port. A reading so low says little even if it is true, so it is judged and not fitted. */
export const DEAD_DB = 25;
/** dB from one sweep to the next. A port that sinks so low in smaller steps has met a null, and has not failed. */
export const SUDDEN_DB = 10;
/** Sweeps. A port is left out after disagreeing in so many, and taken back after agreeing in so many. */
export const SUSPECT = { after: 2, cleared: 6 };

// The signal.

/** dB under its usual level, from which a signal that has lost its pattern counts as lost. */
export const LOST_DB = 10;
/** dB. Noise alone strays from any pattern by 4 to 6. */
export const NOISE_MISS_DB = 3.3;
/** Sweeps over which the usual level follows a rise, and a fall. */
export const USUAL_LEVEL_SWEEPS = { rising: 256, falling: 2048 };
/** Readings that repeat for so long that chance would do it less often than this have frozen. */
export const FROZEN_COST = costOf(1e-12);

// Changes.

/** CUSUM on the residual's variance: the rises that its two sums look for, and the fewest sweeps in which each may. */
export const VARIANCE_RISES = [
  { ratio: 3, sweeps: 3 },
  { ratio: 1.5, sweeps: 12 },
];
/** Log likelihood ratio. Noise alone reaches it about once in e to this power of sweeps, and then costs only a fit. */
export const ALARM_LEVEL = 12;
/** Times the usual variance. A model that leaves more has not explained the sweeps. */
export const EXPLAINED_RATIO = 1.8;
/** Times the usual variance. A smaller change that fits no path is taken for a swing of the noise or scatter. */
export const PLAIN_CHANGE_RATIO = 3;
/**
 * The readings' own step, from medians over so many `sweeps`: how many times their usual change it must be to confirm a
 * change of the model, and to be news by itself. Where the usual change is a `restless` share of the amplitude, none shows.
 */
export const READING_STEP = { sweeps: [3, 10], ratio: 1.6, plainRatio: 2.4, restless: 0.12 };
/** A sweep is passing if it lies so many times further than usual from the median of those around it, unless the usual is large. */
export const PASSING = { ratio: 1.6, mostScale: 0.14, mostSweeps: 12 };
/** Sweeps. After so many, the best explanation of a change is taken, whatever its rivals. */
export const LONGEST_DOUBT = 16;
/** Of a path's power: with less before, it has arrived, and with less afterwards it has been replaced. */
export const ABSENT_SHARE = 0.15;
/** Times one sweep's noise. A weaker arrival is news only under a model that had foretold so many sweeps before it. */
export const FAINT_ARRIVAL = { noises: 14, quietSweeps: 256 };
/** Direction cosines. A path that jumps further is another path. */
export const LONGEST_MOVE = 0.3;
/** Per path and sweep: how often noise or fading alone may pass for a change of level. */
export const LEVEL_COST = costOf(1e-6);
/** Sweeps for which each path's powers are kept, and the most in which a change of level is looked for. */
export const LEVEL_SWEEPS = { kept: 512, tested: 192 };
/** Relative variance of power. Above it a path fades; Rayleigh fading has 1. */
export const FADING_VARIANCE = 0.3;
/** The transmitter steps during one change of a path in 20, and then by about 3 dB: the variance of its logarithm. */
export const TRANSMITTER = { stepCost: costOf(1 / 20), variance: 0.5 };
/** Of its baseline. A path that is left with less has gone, even if some of the array's faults still pass for it. */
export const GONE_SHARE = 0.01;
