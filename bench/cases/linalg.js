import * as ml from 'ml-matrix';
import { lu, Matrix, multiply, svd } from 'nadir/linalg';

const SIZE = 512;
/** Of the first matrix, from NumPy's slogdet. */
const LOG_DETERMINANT = 705.1074844259255;

/** Lehmer's generator, which Python repeats exactly. */
function entries(seed) {
  let state = seed;
  return Float64Array.from({ length: SIZE * SIZE }, () => (state = (state * 48271) % 2147483647) / 2147483647 - 0.5);
}

const ours = (seed) => new Matrix(SIZE, SIZE, entries(seed));
const theirs = (seed) => ml.Matrix.from1DArray(SIZE, SIZE, entries(seed));
const diagonal = (matrix) => Array.from({ length: SIZE }, (_, i) => matrix.get(i, i));
const sum = (values) => values.reduce((total, value) => total + value, 0);
const isNear = (value, expected) => Math.abs(value - expected) <= 1e-10 * Math.abs(expected);
const areSingularValues = (answer) => isNear(sum(answer.map(Math.log)), LOG_DETERMINANT);

/** Builds the two operands once, outside the timing. */
const timed = (make, operation) => () => {
  const [a, b] = [make(1), make(2)];
  return () => ({ answer: operation(a, b) });
};

export const cases = [
  {
    name: 'Product of two 512 × 512 matrices (floor 10× over ml-matrix)',
    nadir: timed(ours, (a, b) => diagonal(multiply(a, b))),
    peers: {
      'ml-matrix': timed(theirs, (a, b) => diagonal(a.mmul(b))),
    },
    scipy: ['linalg', 'product', SIZE],
    check(answer) {
      const transposed = ours(2).transpose().data;
      return isNear(sum(answer), sum(entries(1).map((entry, i) => entry * transposed[i])));
    },
  },
  {
    name: 'LU factors of a 512 × 512 matrix (floor 8× over ml-matrix)',
    nadir: timed(ours, (a) => diagonal(lu(a).u)),
    peers: {
      'ml-matrix': timed(theirs, (a) => diagonal(new ml.LuDecomposition(a).LU)),
    },
    scipy: ['linalg', 'lu', SIZE],
    check: (answer) => isNear(sum(answer.map((pivot) => Math.log(Math.abs(pivot)))), LOG_DETERMINANT),
  },
  {
    name: 'Singular values and vectors of a 512 × 512 matrix (floor 10× over ml-matrix)',
    nadir: timed(ours, (a) => svd(a).values),
    scipy: ['linalg', 'svd', SIZE],
    check: areSingularValues,
  },
];

/** ml-matrix takes seconds over the singular values, so it runs once, beside one more run of ours. */
export function notes() {
  const contenders = [
    timed(theirs, (a) => new ml.SingularValueDecomposition(a).diagonal),
    timed(ours, (a) => svd(a).values),
  ];
  const [slow, fast] = contenders.map((prepare) => {
    const solve = prepare();
    const start = performance.now();
    const { answer } = solve();
    return { milliseconds: performance.now() - start, isRight: areSingularValues(answer) };
  });
  const cells = [`${slow.milliseconds.toFixed(0)} ms`, '', `${(slow.milliseconds / fast.milliseconds).toFixed(2)}×`];
  const verdict = slow.isRight && fast.isRight ? '' : '  WRONG ANSWER';
  return [`  ${'ml-matrix (one run)'.padEnd(24)}${cells.map((text) => text.padStart(14)).join('')}${verdict}`];
}
