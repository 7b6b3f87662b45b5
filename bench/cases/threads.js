import { minimizeGlobal } from 'nadir/async';
import { workerPool } from 'nadir/node';
import dearRosenbrock from '../dear-objective.js';

const bounds = [0, 1].map(() => [-2, 2]);

const searchOn =
  (threads) =>
  ({ module }) => {
    // Idle threads do not keep the process alive, so the pool needs no closing.
    const pool = workerPool(module, { threads });
    return () =>
      minimizeGlobal(pool, bounds, { method: 'differential-evolution', maxEvaluations: 150, concurrency: 32 });
  };

export const cases = [
  {
    name: 'Differential evolution of a 5 ms objective, on two threads',
    problem: () => ({ module: new URL('../dear-objective.js', import.meta.url) }),
    nadir: searchOn(2),
    peers: [{ name: 'nadir on one thread', floor: 1.7, prepare: searchOn(1) }],
    // Both make the same few calls, which reach the valley but not its lowest point, 0.
    error: dearRosenbrock,
    tolerance: 1,
  },
];
