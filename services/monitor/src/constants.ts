// Every constant that decides an event about a path. Those of the ports' and the fit's health stand in health/.

// Levels.

/** Per path and sweep: how often noise or fading alone may pass for a change of level. At a sweep a second, once in 12 days. */
export const FALSE_ALARM_RATE = 1e-6;
/** Independent samples. A variance from fewer is far rougher than their count suggests, as their correlation is estimated too. */
export const ROUGH_SAMPLES = 15;
/** Sweeps. Each path's powers are kept for so long, and a change is looked for in up to a third of them. */
export const KEPT_SWEEPS = 768;
export const LONGEST_TEST = 256;
/** Sweeps. A baseline and its variance leave out the last third of what is known, up to this many, as a change may be under way. */
export const MOST_LAG = 128;
/** dB. A baseline with a smaller sigma stands still, so that slow drift adds up against it. */
export const SETTLED_SIGMA_DB = 0.1;
/** Sweeps. The least on which a baseline rests before it may stand still. */
export const LEAST_BASELINE = 12;
/** The transmitter steps during one change of a path in 20, which costs −2 ln of that, and then by about 3 dB: the variance of its logarithm. */
export const TRANSMITTER = { stepCost: 6, variance: 0.5 };
/** 2 ln of the odds, 50 to 1, by which a fading path must be likelier to have changed than any other. */
export const CLEAR_LEAD = 8;
/** Of a path's power. With more noise in each sweep, an error in the noise would pass for a change of level. */
export const MOST_NOISE = 0.6;
/** Times a path's usual noise. A sweep with more hardly fixes its level. */
export const BLIND_NOISE = 4;
/** Relative variance of power, 0.4 dB: what even a steady path's level does. */
export const LEAST_LEVEL_VARIANCE = 0.01;
/** Relative variance of power. Above it paths fade; Rayleigh fading has 1. */
export const FADING_VARIANCE = 0.3;
/** Independent samples in a fading path's window. In fewer, one long fade is likelier than the Gamma law says. */
export const LEAST_FADES = 3;
/** Sweeps. Fewer don't show how a path fades, so until then only its going is told. */
export const YOUNG_SWEEPS = 80;
/** On fewer readings than this, false minima and errors that follow the paths' phases last for about so many sweeps. */
export const SCANT = { readings: 16, lastingSweeps: 8 };
/** dB. Two fading paths that come this close may have traded places unseen. */
export const CROSSING_DB = 2;
/** Confirmations. More of the same within this time belongs to the change that was just told. */
export const SETTLING = 4;
/** Gradual changes back and forth, after which a level counts as fading. */
export const TURNS_TOLD = 2;

// Presence. Ratios are of a path's power in one sweep to what noise alone would give it.

/** Noise alone has a median of 0.7, and passes this in one sweep in ten. */
export const QUIET_RATIO = 2.3;
/** Noise alone passes this in one sweep in fifty, so three in a row about once in 100,000. */
export const CLEAR_RATIO = 4;
/** Of its baseline. A path that is left with less has gone, even if some of the array's faults still pass for it. */
export const GONE_SHARE = 0.01;
/** The same where what is left is near the site model's detection limit, as the error of the gains that were learnt with it is. */
export const FAINT_GONE_SHARE = 0.1;
/** What is left of a path must lie under these limits by so many sigmas, which noise alone does once in a hundred. */
export const GONE_SIGMAS = 2.3;
/** Sweeps. A path that was never far above the noise must be quiet for this long to have gone. */
export const QUIET_SWEEPS = 10;
/** Sweeps for which the ratios are kept, and after which a path that came only for a moment is forgotten. */
export const KEPT_RATIOS = 32;

// Tracks.

/** Beamwidths. A wave further than this from a track is not its path. */
export const SAME_TRACK_BEAMWIDTHS = 0.5;
export const DEFAULT_MOVED_COSINES = 0.05;
/** Frames for which a wave that only single frames showed keeps its number, and how many such waves and gone paths do. */
export const IDLE = { frames: 10, unconfirmed: 3, gone: 8 };
/** dB below the anchor's path. Any fit finds a stronger path, and the others' offsets depend on whether it has. */
export const PLAIN_DB = 15;
/** A weaker one that was never told of becomes news only above this, so that its wobble doesn't. */
export const UNTOLD_DB = 12;

// The anchor.

/** dB. Among paths this close to the strongest, the anchor goes to one that leaves all the others in the sky. */
export const TIE_DB = 1.5;
/** dB. Levels wobble by this much, so a lead that is any less doesn't show which path the site file means. */
export const CONTEST_DB = 0.5;

/** Sweeps. Faults of the ports and the fit are told after so many, even if no model has been learnt. */
export const LONGEST_LEARNING = 160;
/** Frames in a row that the site model must have estimated before the solver is told to defer the next. */
export const LEARNT_FRAMES = 16;
