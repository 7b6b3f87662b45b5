// The layout that `rootBatch` shares with its kernel, assembly/roots: a block of columns with a lane for each row.

/** Rows in a block: enough to spread the cost of a pass over the formula, few enough to stay in the cache. */
export const LANES = 256;

export const X = 0;
export const VALUE = 1;
export const FAR = 2;
export const FAR_VALUE = 3;
export const TRIAL = 4;
export const REPLY = 5;
export const ROW = 6;
/** Holds 0 while the lane is at work, and then one of the two outcomes below. */
export const OUTCOME = 7;

export const CONVERGED = 1;
export const DEFERRED = 2;
