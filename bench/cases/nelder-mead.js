import { nelderMead } from 'nadir';
import { native, npm, scipy, WITHIN_THREE } from '../harness/peers.js';
import { onRosenbrock } from '../problems.js';

export const cases = [
  {
    ...onRosenbrock,
    name: 'Nelder-Mead, Rosenbrock',
    tolerance: 1e-6,
    nadir:
      ({ f, start }) =>
      () =>
        nelderMead(f, start),
    peers: [
      scipy(['minimize', 'nelder_mead'], { floor: 80, aim: 100 }),
      // fmin overwrites its start.
      npm(
        'fmin',
        ({ f, start }, fmin) =>
          () =>
            fmin.nelderMead(f, start.slice(), { minErrorDelta: 1e-7 }),
      ),
      native('GSL', ['simplex'], WITHIN_THREE),
      native('NLopt', ['simplex'], WITHIN_THREE),
    ],
  },
];
