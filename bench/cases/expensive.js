import { BUDGET, excessOf, runsFor } from '../../conformance/expensive.js';
import { median } from '../harness/measure.js';
import { optuna } from '../harness/peers.js';

const runs = runsFor(1).filter((_, k) => k % 2 === 1);

// What counts here is the error, the median excess over the minimum. The time is the optimizer's own, which an
// expensive function dwarfs. conformance/sets/surrogate.js compares the excesses problem by problem.
export const cases = [
  {
    name: `Surrogate, ${runs.length} problems in 3 to 6 variables with ${BUDGET} evaluations each`,
    problem: () => ({ runs }),
    nadir: (problem) => () => ({ x: problem.runs.map(excessOf) }),
    peers: [optuna(['expensive', 'excesses', runs, BUDGET])],
    error: (excesses) => median([...excesses]),
    tolerance: 100,
  },
];
