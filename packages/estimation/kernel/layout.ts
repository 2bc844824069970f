// The table that describes a model to the kernel. Read by the kernel and by the TypeScript that drives it.

// Scopes, as in src/model/term.ts.
export const SITE = 0;
export const PATH = 1;
export const SWEEP = 2;
export const PATH_SWEEP = 3;
export const FREQUENCY = 4;

// Effects. The first four index a path's sensitivities.
export const IN_PHASE = 0;
export const QUADRATURE = 1;
export const TAPER = 2;
export const PHASE = 3;
export const TURN = 4;
export const GAIN = 5;
export const FLOOR = 6;
export const RESPONSE = 7;

// States.
export const OFF = 0;
export const FREE = 1;

// The table has an entry of these i32 fields for each component of each block.
export const SCOPE = 0;
export const EFFECT = 1;
/** Within the record of its scope. */
export const OFFSET = 2;
/** The address of an f32 per row. */
export const BASIS = 3;
/** Bytes from one sweep's basis to the next's; zero if they are the same. */
export const BASIS_STRIDE = 4;
export const FIRST_PATH = 5;
export const STATE = 6;
/** The address of its derivative of each path's response, or zero. */
export const DERIVATIVE = 7;
export const ENTRY_FIELDS = 8;

export const MAX_PEAKS = 256;
