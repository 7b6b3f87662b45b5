// Hager's estimate of ‖A⁻¹‖₁ from a few solves ("Condition estimates", 1984), with Higham's extra test vector.
import { EPSILON } from '../core/numbers.ts';
import type { Matrix } from './matrix.ts';
import { solveUpper, solveUpperTransposed } from './triangular.ts';
import { maxNorm } from './vector.ts';

/** The largest sum of absolute values in a column. */
export function columnSumNorm({ rows, columns, data }: Matrix): number {
  const sums = new Float64Array(columns);
  for (let i = 0; i < rows; i++) for (let j = 0; j < columns; j++) sums[j] += Math.abs(data[i * columns + j]);
  return maxNorm(sums);
}

/** Whether rounding alone could make `a` singular. `packed` holds its factors as `LuFactors` does. */
export function isNearlySingular(a: Matrix, packed: Matrix): boolean {
  return !(columnSumNorm(a) * inverseNorm(packed) * EPSILON < 1);
}

/** Climbs over the corners of the unit ball. Exchanges of rows do not change the norm, so they are left out. */
function inverseNorm(packed: Matrix): number {
  const size = packed.rows;
  const x = new Float64Array(size);
  for (let i = 0; i < size; i++) x[i] = ((i % 2 ? -1 : 1) * (1 + i / size)) / (1.5 * size);
  const alternating = solveAndMeasure(packed, x);
  let estimate = solveAndMeasure(packed, x.fill(1 / size));
  for (let climbs = 0; climbs < 4 && estimate < Infinity; climbs++) {
    for (let i = 0; i < size; i++) x[i] = x[i] < 0 ? -1 : 1;
    solveTransposed(packed, x);
    let steepest = 0;
    for (let i = 1; i < size; i++) if (Math.abs(x[i]) > Math.abs(x[steepest])) steepest = i;
    x.fill(0)[steepest] = 1;
    const next = solveAndMeasure(packed, x);
    if (next <= estimate) break;
    estimate = next;
  }
  return Math.max(estimate, alternating);
}

/** x = (L·U)⁻¹·x; returns its 1-norm. */
function solveAndMeasure(packed: Matrix, x: Float64Array): number {
  for (let i = 1; i < x.length; i++) {
    let sum = x[i];
    for (let j = 0; j < i; j++) sum -= packed.get(i, j) * x[j];
    x[i] = sum;
  }
  return solveUpper(packed, x, x).reduce((sum, entry) => sum + Math.abs(entry), 0);
}

/** x = (L·U)⁻ᵀ·x */
function solveTransposed(packed: Matrix, x: Float64Array): void {
  solveUpperTransposed(packed, x, x);
  for (let i = x.length - 1; i > 0; i--) for (let j = 0; j < i; j++) x[j] -= packed.get(i, j) * x[i];
}
