// Eigenvalues of any square matrix: balancing, reduction to Hessenberg form, then Francis's double-shift QR steps
// (Golub and Van Loan, "Matrix Computations", §7.4 and §7.5).
import { EPSILON } from '../core/numbers.ts';
import type { DenseKernels } from '../kernels/dense-plain.ts';
import { LinearAlgebraError } from './error.ts';
import { makeReflection, reflect } from './householder.ts';
import { Matrix } from './matrix.ts';
import { reciprocalPower, scale, unitFactor } from './vector.ts';

type Complex = [real: number, imaginary: number];

/** The eigenvalues, by rising real and then imaginary part. */
export function generalEigenvalues(kernels: DenseKernels, a: Matrix): Complex[] {
  const { core, isolated } = isolate(a);
  balance(core);
  const factor = unitFactor(core.data);
  const h = new Matrix(core.rows, core.rows, scale(factor, core.data, kernels.allocate(core.data.length)));
  reduceToHessenberg(kernels, h);
  const found = hessenbergEigenvalues(kernels, h).map(([real, imaginary]): Complex => [
    real / factor,
    imaginary / factor,
  ]);
  return [...isolated, ...found].sort((first, second) => first[0] - second[0] || first[1] - second[1]);
}

/** A row or column that is zero off the diagonal shows an eigenvalue exactly, and drops out of the problem. */
function isolate(a: Matrix): { core: Matrix; isolated: Complex[] } {
  const kept = Array.from({ length: a.rows }, (_, i) => i);
  const isolated: Complex[] = [];
  const isAlone = (i: number): boolean =>
    kept.every((j) => j === i || a.get(i, j) === 0) || kept.every((j) => j === i || a.get(j, i) === 0);
  for (let place = kept.findIndex(isAlone); place >= 0; place = kept.findIndex(isAlone)) {
    const [i] = kept.splice(place, 1);
    isolated.push([a.get(i, i), 0]);
  }
  const core = new Matrix(kept.length, kept.length);
  kept.forEach((row, i) => kept.forEach((column, j) => core.set(i, j, a.get(row, column))));
  return { core, isolated };
}

/** Evens out each row against its column by a diagonal similarity (Parlett and Reinsch, 1969). */
function balance({ rows: size, data }: Matrix): void {
  for (let changed = true; changed;) {
    changed = false;
    for (let i = 0; i < size; i++) {
      let row = 0;
      let column = 0;
      for (let j = 0; j < size; j++) {
        if (j === i) continue;
        row += Math.abs(data[i * size + j]);
        column += Math.abs(data[j * size + i]);
      }
      const factor = reciprocalPower((Math.SQRT2 * Math.sqrt(column)) / Math.sqrt(row));
      if (!(column * factor + row / factor < 0.95 * (column + row))) continue;
      changed = true;
      for (let j = 0; j < size; j++) {
        if (j === i) continue;
        data[i * size + j] /= factor;
        data[j * size + i] *= factor;
      }
    }
  }
}

function reduceToHessenberg(kernels: DenseKernels, h: Matrix): void {
  const size = h.rows;
  const v = kernels.allocate(size);
  const image = kernels.allocate(size);
  for (let k = 1; k < size - 1; k++) {
    const length = size - k;
    const weight = clearColumn(kernels, h, k, k - 1, length, v);
    v[0] = 1;
    image.fill(0);
    for (let i = 0; i < length; i++) kernels.addScaled(v[i], h.data, (k + i) * size + k, image, 0, length);
    for (let i = 0; i < length; i++) {
      kernels.addScaled(-weight * v[i], image, 0, h.data, (k + i) * size + k, length);
    }
    for (let i = 0; i < size; i++) reflect(kernels, weight, v, 0, h.data, i * size + k, length);
  }
}

/** Reflects `length` entries of a column, from `row` down, onto the first. Stores the reflection in `v`. */
function clearColumn(kernels: DenseKernels, h: Matrix, row: number, column: number, length: number, v: Float64Array) {
  for (let i = 0; i < length; i++) v[i] = h.get(row + i, column);
  const weight = makeReflection(kernels, v, 0, length);
  for (let i = 0; i < length; i++) h.set(row + i, column, i === 0 ? v[0] : 0);
  return weight;
}

function hessenbergEigenvalues(kernels: DenseKernels, h: Matrix): Complex[] {
  const found: Complex[] = [];
  const v = kernels.allocate(3);
  for (let last = h.rows - 1, steps = 0; last >= 0;) {
    const first = splitOff(h, last, steps);
    if (first >= last - 1) {
      found.push(...(first === last ? [[h.get(last, last), 0] satisfies Complex] : cornerEigenvalues(h, last)));
      last = first - 1;
      steps = 0;
    } else if (++steps > 300 + 30 * h.rows) {
      throw new LinearAlgebraError('no-convergence', 'The QR iteration for the eigenvalues did not converge.');
    } else {
      shiftedColumn(h, first, chooseShift(h, last, steps), v);
      chaseBulge(kernels, h, first, last, v);
    }
  }
  return found;
}

/** The first row of the block that ends at `last`. After many steps, rounding in the whole matrix is negligible too. */
function splitOff(h: Matrix, last: number, steps: number): number {
  const floor = steps > 30 ? EPSILON : 1e-140;
  for (let k = last; k > 0; k--) {
    if (Math.abs(h.get(k, k - 1)) > EPSILON * (Math.abs(h.get(k - 1, k - 1)) + Math.abs(h.get(k, k))) + floor) continue;
    h.set(k, k - 1, 0);
    return k;
  }
  return 0;
}

/** The eigenvalues of the 2 × 2 block that ends at `last`; of two real ones, first the nearer to its last entry. */
function cornerEigenvalues(h: Matrix, last: number): Complex[] {
  const [top, bottom] = [h.get(last - 1, last - 1), h.get(last, last)];
  const coupling = h.get(last - 1, last) * h.get(last, last - 1);
  const half = (top - bottom) / 2;
  const discriminant = half * half + coupling;
  const root = Math.sqrt(Math.abs(discriminant));
  if (discriminant < 0) return [-root, root].map((imaginary) => [bottom + half, imaginary]);
  const far = half + (half < 0 ? -root : root);
  const pull = far === 0 ? 0 : coupling / far;
  return [bottom - pull, top + pull].map((real) => [real, 0]);
}

/** A step uses this shift and its conjugate. Every tenth is arbitrary, to break the cycles of symmetric spectra. */
function chooseShift(h: Matrix, last: number, steps: number): Complex {
  if (steps % 10 !== 0) return cornerEigenvalues(h, last)[0];
  const radius = Math.abs(h.get(last, last - 1)) + Math.abs(h.get(last - 1, last - 2));
  return [h.get(last, last) + radius * Math.cos(steps), radius * Math.sin(steps)];
}

/** The three leading entries of (H − shift)·(H − conjugate) in the column `first`. */
function shiftedColumn(h: Matrix, first: number, [real, imaginary]: Complex, out: Float64Array): void {
  const gap = h.get(first, first) - real;
  const below = h.get(first + 1, first);
  out[0] = gap * gap + imaginary * imaginary + h.get(first, first + 1) * below;
  out[1] = below * (gap + (h.get(first + 1, first + 1) - real));
  out[2] = below * h.get(first + 2, first + 1);
}

function chaseBulge(kernels: DenseKernels, h: Matrix, first: number, last: number, v: Float64Array): void {
  const size = h.rows;
  for (let k = first; k < last; k++) {
    const length = Math.min(3, last - k + 1);
    const weight = k === first ? makeReflection(kernels, v, 0, 3) : clearColumn(kernels, h, k, k - 1, length, v);
    const short = { weight, second: v[1], third: length === 3 ? v[2] : 0 };
    reflectShort(short, h.data, k * size + k, size, last - k + 1, 1);
    reflectShort(short, h.data, first * size + k, 1, Math.min(k + 3, last) - first + 1, size);
  }
}

/** Reflects `count` triples (or pairs, if `third` is 0), `stride` apart, whose own entries are `gap` apart. */
function reflectShort(
  { weight, second, third }: { weight: number; second: number; third: number },
  data: Float64Array,
  start: number,
  gap: number,
  count: number,
  stride: number,
): void {
  const lastGap = third === 0 ? gap : 2 * gap;
  for (let i = start; i < start + count * stride; i += stride) {
    const overlap = weight * (data[i] + second * data[i + gap] + third * data[i + lastGap]);
    data[i] -= overlap;
    data[i + gap] -= overlap * second;
    data[i + lastGap] -= overlap * third;
  }
}
