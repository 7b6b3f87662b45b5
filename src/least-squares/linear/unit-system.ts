// The linear algebra of the reflective method, for a dense matrix, a sparse one or an operator.
import { lstsq } from '../../linalg/least-squares.ts';
import { Matrix, times, transposeTimes } from '../../linalg/matrix.ts';
import { QrFactors } from '../../linalg/qr.ts';
import { scaleColumns } from '../../linalg/scaling.ts';
import { SparseLeastSquares, type SparseSolver } from '../../linalg/sparse/least-squares.ts';
import type { LsmrLimits } from '../../linalg/sparse/lsmr.ts';
import type { Operator } from '../../linalg/sparse/operator.ts';
import { lengthFactors } from './scaled-problem.ts';

/** A matrix whose columns have been divided by `norms`, to lengths near 1. */
export interface UnitSystem {
  readonly matrix: Operator;
  readonly norms: Float64Array;
  readonly isDirect: boolean;
  /** Minimizes ‖A·p − b‖² + ‖damping·p‖². An infinite damping holds its variable. */
  solve(b: Float64Array, damping: Float64Array, limits?: LsmrLimits): Float64Array;
}

export function sparseSystem(a: Operator, choice: SparseSolver | undefined): UnitSystem {
  const solver = new SparseLeastSquares(a.rows, a.columns, choice);
  solver.load(a, new Float64Array(a.rows).fill(1));
  return {
    matrix: solver.matrix,
    isDirect: false,
    norms: solver.columnNorms.map((length) => length || 1),
    solve(b, damping, limits) {
      damping.forEach((entry, j) => {
        solver.held[j] = Number(entry === Infinity || solver.columnNorms[j] === 0);
        solver.damping[j] = solver.held[j] ? 0 : entry;
      });
      solver.limits = limits;
      solver.refresh();
      const step = new Float64Array(a.columns);
      solver.solve(b, step);
      return step;
    },
  };
}

/** One QR factorization leaves a triangle, which then stands for the matrix in every solve. */
export function denseSystem(a: Matrix): UnitSystem {
  const factors = lengthFactors(a);
  const unit = scaleColumns(a, factors);
  const qr = new QrFactors(unit);
  const triangle = qr.r();
  const hasFullRank = new QrFactors(triangle, true).rank(1e-12) === a.columns;
  return {
    matrix: {
      rows: a.rows,
      columns: a.columns,
      times: (v, out) => times(unit, v, out),
      transposeTimes: (u, out) => transposeTimes(unit, u, out),
    },
    isDirect: true,
    norms: factors.map((factor) => 1 / factor),
    solve(b, damping) {
      const step = new Float64Array(a.columns);
      const free = Array.from(damping.keys()).filter((j) => damping[j] < Infinity);
      if (free.length === 0) return step;
      const lengths = free.map((j) => Math.hypot(1, damping[j]));
      const stacked = new Matrix(triangle.rows + free.filter((j) => damping[j] > 0).length, free.length);
      let row = triangle.rows;
      free.forEach((j, k) => {
        for (let i = 0; i <= j && i < triangle.rows; i++) stacked.set(i, k, triangle.get(i, j) / lengths[k]);
        if (damping[j] > 0) stacked.set(row++, k, damping[j] / lengths[k]);
      });
      const target = new Float64Array(stacked.rows);
      target.set(qr.applyQTransposed(b.slice()).subarray(0, triangle.rows));
      const solution = hasFullRank
        ? new QrFactors(stacked).solve(target, new Float64Array(free.length))
        : lstsq(stacked, target).x;
      free.forEach((j, k) => (step[j] = solution[k] / lengths[k]));
      return step;
    },
  };
}
