// Every constant that decides which track a path is, and which path is the anchor's.

/** Beamwidths. A wave further than this from a track is not its path. */
export const SAME_TRACK_BEAMWIDTHS = 0.5;
export const DEFAULT_MOVED_COSINES = 0.05;
/** A path that keeps moving must go this many times as far before each further event. */
export const FURTHER_MOVE = 3;
/** Frames for which a wave that only single frames showed keeps its number, and how many such waves and gone paths do. */
export const IDLE = { frames: 10, unconfirmed: 3, gone: 8 };
/** dB below the anchor's path. Any fit finds a stronger path, and the others' offsets depend on whether it has. */
export const PLAIN_DB = 15;

/** dB. Among paths this close to the strongest, the anchor goes to one that leaves all the others in the sky. */
export const TIE_DB = 1.5;
/** dB. Levels wobble by this much, so a lead that is any less doesn't show which path the site file means. */
export const CONTEST_DB = 0.5;
/** Sweeps. Which path is the strongest stays open for so long while paths fade, or while the model is in doubt. */
export const ANCHOR_SWEEPS = 256;

/** Sweeps. After so many without a site model, single frames are all there will be, and their misfits count. */
export const LONGEST_LEARNING = 160;
/** Frames in a row that the site model must have estimated before the next are no longer solved alone in advance. */
export const LEARNT_FRAMES = 16;
