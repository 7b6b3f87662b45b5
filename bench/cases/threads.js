import { minimizeGlobal } from 'nadir/async';
import { workerPool } from 'nadir/node';

const bounds = [0, 1].map(() => [-2, 2]);

function searchOn(threads) {
  // Idle threads do not keep the process alive, so the pool needs no closing.
  const pool = workerPool(new URL('../dear-objective.js', import.meta.url), { threads });
  return async () => {
    const options = { method: 'differential-evolution', maxEvaluations: 150, concurrency: 32 };
    const { value, evaluations } = await minimizeGlobal(pool, bounds, options);
    return { answer: [value], calls: evaluations };
  };
}

export const cases = [
  {
    name: 'Differential evolution of a 5 ms objective on two threads',
    floor: 1.7,
    nadir: () => searchOn(2),
    peers: { 'one thread': () => searchOn(1) },
    check: ([value]) => value < 1,
  },
];
