// Time and memory at ten times the size. Besides the smaller case's own fields, each of these has:
//   tenfold      the larger case
//   timeLimit    (small, large) => the most that the time may grow, from the two measurements
//   memoryLimit  (small) => the most megabytes that the larger solve may add to its process
import { assignmentCase } from './assignment.js';
import { decayCase, peaksCase } from './fit.js';
import { valleysCase } from './lbfgsb.js';
import { productCase } from './linalg.js';
import { keplerCase } from './scalar.js';
import { bratuCase } from './systems.js';

/** The larger problem no longer fits in the caches, so it may take this much more than its arithmetic needs. */
const ALLOWANCE = 1.5;
/** A small solve reuses memory that building its problem has freed, which the peak does not show. */
const UNSEEN_MEGABYTES = 5;

const growth = (small, tenfold, limits) => ({
  ...small,
  peers: [],
  tenfold,
  timeLimit: () => 10 * ALLOWANCE,
  memoryLimit: ({ megabytes }) => 10 * (megabytes + UNSEEN_MEGABYTES),
  ...limits,
});

/** A formula's Jacobian is never stored. */
const residualsAnd50Megabytes = (rows) => ({ memoryLimit: () => (8 * rows) / 1e6 + 50 });
/** Ten times the entries of a square matrix, under an algorithm that is cubic in its side. */
const cubic = { timeLimit: () => 10 ** 1.5 * ALLOWANCE };
/** A finer grid is worse conditioned, and so needs more calls. */
const linearInEachCall = { timeLimit: (small, large) => (10 * ALLOWANCE * large.calls) / small.calls };

export const cases = [
  growth(decayCase(1e6, 'formula'), decayCase(1e7, 'formula'), residualsAnd50Megabytes(1e7)),
  growth(peaksCase(1e5), peaksCase(1e6), residualsAnd50Megabytes(1e6)),
  growth(decayCase(1e6, 'plain function'), decayCase(1e7, 'plain function')),
  growth(keplerCase(1e6, 'formula'), keplerCase(1e7, 'formula')),
  growth(valleysCase(1e5, null), valleysCase(1e6, null)),
  growth(bratuCase(75), bratuCase(240), linearInEachCall),
  growth(assignmentCase(632), assignmentCase(2000), cubic),
  growth(productCase(512), productCase(1619), cubic),
];
