import { minimize } from 'nadir';
import { native, npm, scipy, WITHIN_THREE } from '../harness/peers.js';
import { onRosenbrock } from '../problems.js';

const TARGETS = { floor: 110, aim: 250 };

function conjugateGradients({ f, gradient, start }, fmin) {
  function both(x, out) {
    const slopes = gradient(x);
    for (let j = 0; j < slopes.length; j++) out[j] = slopes[j];
    return f(x);
  }
  return () => fmin.conjugateGradient(both, start, { maxIterations: 1000 });
}

export const cases = [
  {
    ...onRosenbrock,
    name: 'BFGS, Rosenbrock, with its gradient',
    // fmin has no option that takes it nearer.
    tolerance: 1e-5,
    nadir:
      ({ f, gradient, start }) =>
      () =>
        minimize(f, start, { method: 'bfgs', gradient }),
    peers: [
      scipy(['minimize', 'bfgs', true], TARGETS),
      npm('numeric', ({ f, gradient, start }, { uncmin }) => () => ({ x: uncmin(f, start, 1e-6, gradient).solution })),
      npm('fmin', conjugateGradients, { name: 'fmin (conjugate gradients)' }),
      native('GSL', ['bfgs'], WITHIN_THREE),
      native('NLopt', ['lbfgs'], { ...WITHIN_THREE, name: 'NLopt (L-BFGS)' }),
    ],
  },
  {
    ...onRosenbrock,
    name: 'BFGS, Rosenbrock, by differences',
    // Forward differences take SciPy no nearer.
    tolerance: 1e-4,
    nadir:
      ({ f, start }) =>
      () =>
        minimize(f, start, { method: 'bfgs' }),
    peers: [
      scipy(['minimize', 'bfgs', false], TARGETS),
      npm('numeric', ({ f, start }, { uncmin }) => () => ({ x: uncmin(f, start, 1e-6).solution })),
    ],
  },
];
