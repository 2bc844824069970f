// Every constant that decides whether a frame is doubted. Scores are −2 ln probability. Radians are the RMS phase
// between two waves over the array, of which a beamwidth is about 1.5.

/** Radians, and a ratio of amplitudes. Fits closer than this tell a user the same, and differ within their sigmas. */
export const SAME_SCENE = { radians: 0.3, ratio: 1.2 };
/** Score. A rival is at least a thirty-third as probable as the best fit. */
export const RIVAL_GAP = 2 * Math.log(33);
/** Score. The cost of a wave already leans against it, so one wave more or less must be over a fifth as probable. */
export const OTHER_COUNT_GAP = 2 * Math.log(4.5);
/** χ², two sigmas. Fits this close are a tie, whatever the prior makes of their levels. */
export const TIE_GAP = 4;
/** Bounds the size of an estimate. */
export const MOST_RIVALS = 3;

/** dB. More misfit than noisy, uncalibrated detectors explain. */
export const POOR_FIT_DB = 1.5;
/** Of the readings. Some ports fail; when this share disagrees, the model more likely does. */
export const MANY_OUTLIERS_SHARE = 0.15;
/** Degrees of freedom. With fewer, or fewer than there are unknowns, a wrong scene may fit as well as the right one. */
export const LEAST_DOF = 8;
/** Degrees of freedom, and dB. With so few, so large a residual is as likely a wave too dear to prove as noise. */
export const SCANT_DOF = 20;
export const HIDING_RESIDUAL_DB = 0.8;
/** Degrees of freedom under which a message advises more ports. It changes no status. */
export const ADVISED_DOF = 40;
/** Of the variance of the readings' times. With less unexplained by their places, Doppler can't be told from direction. */
export const LEAST_FREE_TIME_SHARE = 0.05;
/** The length of the mean unit phasor, for phases that spread over less than about a third of a turn. */
export const STEADY_PHASES = 0.85;
/** Sigmas of χ². A symptom of combined sweeps costs only a second fit, so noise may show one in a hundred frames. */
export const SYMPTOM_SIGMAS = 3;
/** Of the residual that shared levels leave. A site model that leaves more has missed a path. */
export const FAILED_STRETCH_RESIDUAL = 1.3;
/** Of a sweep's power, 12 dB down. A path this strong matters to every user, so an estimate that may hide one is doubted. */
export const HIDDEN_PATH_SHARE = 1 / 16;
/** Of the paths' power. With less that turns from sweep to sweep, the sweeps are one pattern. */
export const STILL_SHARE = 0.01;
/** dB. Levels that differ by less raise no alert. */
export const RIVAL_LEVEL_DB = 3;

/** χ². Coupling's eight parameters, in either of two mirror images, gain this from noise in one frame of a thousand. */
export const COUPLING_GAIN = 28;
/** Coupling that invents a wave has gained that within so many steps. Each costs the cube of the ports, hence their limit. */
export const COUPLING_STEPS = 4;
export const MOST_COUPLED_PORTS = 256;

/** dB. Past this a level's sigma says only that the level is unknown. */
export const MOST_SIGMA_DB = 20;
/** A variance that is itself estimated widens a 95 % interval's square by this over the degrees of freedom: Student's t. */
export const STUDENT_WIDENING = 2.5;
/** Sigmas. A path at the detection limit stands this far above the threshold, and is found 99 times in 100. */
export const DETECTION_SIGMAS = 2.33;
/** Of a port's readings in a frame. Noise spoils one now and then; a port is named when this share disagrees. */
export const NAMED_SHARE = 1 / 3;
