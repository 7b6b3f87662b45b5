import { lu, Matrix, multiply, svd } from 'nadir/linalg';
import { npm, scipy } from '../harness/peers.js';
import { distance, uniform } from '../problems.js';

const SIZE = 512;
/** Of the first matrix, from NumPy's slogdet. */
const LOG_DETERMINANT = 705.1074844259255;

function randomRows(size, seed) {
  const next = uniform(seed);
  return Array.from({ length: size }, () => Array.from({ length: size }, () => next() - 0.5));
}

const operands = (size) => () => ({ a: randomRows(size, 1), b: randomRows(size, 2) });
const diagonal = (matrix) => Array.from({ length: matrix.rows }, (_, i) => matrix.get(i, i));
const diagonalOfRows = (rows) => rows.map((row, i) => row[i]);
const sum = (values) => values.reduce((total, value) => total + value, 0);

/** Each library gets the operands in its own form, outside the timing. */
const timed =
  (convert, operation) =>
  ({ a, b }, library) => {
    const [first, second] = [convert(a, library), convert(b, library)];
    return () => ({ x: operation(first, second, library) });
  };
const ours = (operation) =>
  timed((rows) => new Matrix(rows.length, rows.length, Float64Array.from(rows.flat())), operation);
const mlMatrix = (floor, operation) =>
  npm(
    'ml-matrix',
    timed((rows, ml) => new ml.Matrix(rows), operation),
    { floor },
  );
const numeric = (operation) =>
  npm(
    'numeric',
    timed((rows) => rows, operation),
  );

const common = { problem: operands(SIZE), others: [operands(20), operands(70)], tolerance: 1e-9 };
/** The pivots, like the singular values, multiply to the determinant. */
const determinantError = (factors) =>
  Math.abs(sum(factors.map((factor) => Math.log(Math.abs(factor)))) - LOG_DETERMINANT);

export const productCase = (size) => ({
  ...common,
  name: `Matrix product, ${size} × ${size}`,
  problem: operands(size),
  nadir: ours((a, b) => diagonal(multiply(a, b))),
  peers: [
    scipy(['linalg', 'product', size]),
    mlMatrix(10, (a, b) => diagonal(a.mmul(b))),
    numeric((a, b, { dot }) => diagonalOfRows(dot(a, b))),
  ],
  error: (x, { a, b }) =>
    distance(
      x,
      a.map((row, i) => sum(row.map((entry, k) => entry * b[k][i]))),
    ),
});

export const cases = [
  productCase(SIZE),
  {
    ...common,
    name: `LU factors, ${SIZE} × ${SIZE}`,
    nadir: ours((a) => diagonal(lu(a).u)),
    peers: [
      scipy(['linalg', 'lu', SIZE]),
      mlMatrix(8, (a, _, ml) => diagonal(new ml.LuDecomposition(a).LU)),
      numeric((a, _, { LU }) => diagonalOfRows(LU(a).LU)),
    ],
    error: determinantError,
  },
  {
    ...common,
    name: `Singular values and vectors, ${SIZE} × ${SIZE}`,
    nadir: ours((a) => svd(a).values),
    peers: [
      scipy(['linalg', 'svd', SIZE]),
      mlMatrix(10, (a, _, ml) => new ml.SingularValueDecomposition(a).diagonal),
      numeric((a, _, library) => library.svd(a).S),
    ],
    error: determinantError,
  },
];
