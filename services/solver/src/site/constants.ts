// Every constant that decides which track a path is, and which path is the anchor's.

/** A wave that lies more than this many beamwidths from a track is not that track's path. */
export const SAME_TRACK_BEAMWIDTHS = 0.5;
/** A path that keeps moving must go this many times as far before each further event. */
export const FURTHER_MOVE = 3;
/**
 * A track that only single frames have shown is forgotten after so many `frames` unseen. At most `unconfirmed` such
 * unseen tracks are kept, and at most `gone` tracks of paths that have gone.
 */
export const IDLE = { frames: 10, unconfirmed: 3, gone: 8 };
/**
 * Any fit finds a path that is within this of the anchor's path, or of the strongest. A fainter wave may be the array's
 * errors.
 */
export const PLAIN_DB = 15;

/** Among paths this close to the strongest, the anchor goes to one that leaves all the others in the sky. */
export const TIE_DB = 1.5;
/** Levels wobble by this much, so a smaller lead doesn't show which path the site file means. */
export const CONTEST_DB = 0.5;
/** If the anchor's path fades, which path is the strongest stays open for this many sweeps after the first model. */
export const ANCHOR_SWEEPS = 256;

/** After this many sweeps without a site model, single frames are all there will be, and their misfits count. */
export const LONGEST_LEARNING = 160;
/** Once the site model has estimated this many frames in a row, the next are no longer solved alone in advance. */
export const LEARNT_FRAMES = 16;
