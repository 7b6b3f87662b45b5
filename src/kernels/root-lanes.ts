// The layout that `rootBatch` shares with its kernel, assembly/roots: a block of columns with a lane for each row.

/** Rows in a block: enough to spread the cost of a pass over the formula, few enough to stay in the cache. */
export const LANES = 512;

export const X = 0;
export const VALUE = 1;
export const FAR = 2;
export const FAR_VALUE = 3;
export const TRIAL = 4;
export const REPLY = 5;
/** Lanes move as others finish. This column, of 32-bit integers, holds the place in the block of each lane's row. */
export const PLACE = 6;
/** The lanes that finished in the last pass, as rising 32-bit integers, and then `LANES`. */
export const DONE = 7;

// The results are in the order of the rows.
/** NaN for a row that did not simply converge. */
export const ROOT = 8;
/** Of 32-bit integers. */
export const ITERATIONS = 9;
