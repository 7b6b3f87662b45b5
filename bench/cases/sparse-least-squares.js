import { leastSquares } from 'nadir';
import { scipy } from '../harness/peers.js';
import { distance } from '../problems.js';

const truth = (size) => Float64Array.from({ length: size }, (_, i) => 1 + Math.sin(i) / 2);

/** Residual i touches unknowns i, `second(i)` and `third(i)`, and is zero at the truth. */
function coupled(size, second, third) {
  const model = (x) => x.map((value, i) => value ** 3 + 2 * value + Math.sin(x[second(i) % size]) * x[third(i) % size]);
  const data = model(truth(size));
  return { f: (x) => model(x).map((value, i) => value - data[i]), start: new Float64Array(size).fill(1) };
}

const scatteredCase = (size) => ({
  name: `Sparse least squares, ${size.toLocaleString('en')} unknowns, pattern not given`,
  problem: () =>
    coupled(
      size,
      (i) => 7919 * i + 1,
      (i) => 104729 * i + 2,
    ),
  others: [
    () =>
      coupled(
        500,
        (i) => i + 1,
        (i) => i + 20,
      ),
  ],
  nadir:
    ({ f, start }) =>
    () =>
      leastSquares(f, start),
  peers: [scipy(['sparse_fit', 'scattered', size], { name: 'SciPy, given the pattern' })],
  error: (x) => distance(x, truth(size)),
  tolerance: 1e-6,
});

export const cases = [scatteredCase(2000), scatteredCase(20_000)];
