import { clamp } from '../../core/numbers.ts';
import { type Matrix, times, transposeTimes } from '../../linalg/matrix.ts';
import { columnFactors, scaleColumns } from '../../linalg/scaling.ts';
import { norm, reciprocalPower, scale, subtract, unitFactor } from '../../linalg/vector.ts';
import type { BoxProblem } from './active-set.ts';

/** How good a point is, in the caller's units. */
export interface Assessment {
  x: Float64Array;
  residuals: Float64Array;
  /** Of the sum of squares. */
  gradient: Float64Array;
  /** The largest slope that no bound blocks, relative to the terms that it is the sum of. */
  optimality: number;
}

/** A problem in units in which b and each column have lengths near 1. The factors are powers of two, so nothing rounds. */
export class ScaledProblem implements BoxProblem {
  readonly a: Matrix;
  readonly b: Float64Array;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  private readonly original: BoxProblem;
  private readonly columnScales: Float64Array;
  private readonly targetScale: number;

  constructor(original: BoxProblem) {
    const { a, b, lower, upper } = original;
    this.original = original;
    this.columnScales = lengthFactors(a);
    this.targetScale = unitFactor(b);
    this.a = scaleColumns(a, this.columnScales);
    this.b = scale(this.targetScale, b, new Float64Array(b.length));
    const scaleBound = (bound: number, j: number): number => (bound / this.columnScales[j]) * this.targetScale;
    this.lower = lower.map(scaleBound);
    this.upper = upper.map(scaleBound);
  }

  /** A scaled point in the caller's units. */
  private unscale(point: Float64Array): Float64Array {
    const { lower, upper } = this.original;
    return point.map((value, j) => clamp((value / this.targetScale) * this.columnScales[j], lower[j], upper[j]));
  }

  /** Tests the conditions of Karush, Kuhn and Tucker on the whole matrix, owing nothing to the solver's factors. */
  assess(point: Float64Array): Assessment {
    const { a, b, columnScales, targetScale } = this;
    const { lower, upper } = this.original;
    const x = this.unscale(point);
    // Scaling back shows what the caller's units cannot hold.
    const kept = x.map((value, j) => (value / columnScales[j]) * targetScale);
    const residuals = times(a, kept, new Float64Array(a.rows));
    const slopes = transposeTimes(a, subtract(residuals, b, residuals), new Float64Array(a.columns));
    const size = termSize(a, b, kept);
    let steepest = 0;
    for (let j = 0; j < x.length; j++) {
      const isBlocked = slopes[j] > 0 ? x[j] === lower[j] : x[j] === upper[j];
      if (!isBlocked) steepest = Math.max(steepest, Math.abs(slopes[j]));
    }
    return {
      x,
      residuals: scale(1 / targetScale, residuals, residuals),
      gradient: slopes.map((slope, j) => (2 * slope) / targetScale / columnScales[j]),
      optimality: size < Infinity ? steepest && steepest / size : Infinity,
    };
  }
}

/** The length of |b| + |A|·|x|: the residuals are differences of terms this large. */
function termSize(a: Matrix, b: Float64Array, x: Float64Array): number {
  const sums = b.map(Math.abs);
  for (let i = 0; i < a.rows; i++) for (let j = 0; j < a.columns; j++) sums[i] += Math.abs(a.get(i, j) * x[j]);
  return norm(sums);
}

/** The powers of two that bring each column's length near 1. */
export function lengthFactors(a: Matrix): Float64Array {
  const factors = columnFactors(a);
  const squares = new Float64Array(a.columns);
  for (let i = 0; i < a.rows; i++) for (let j = 0; j < a.columns; j++) squares[j] += (a.get(i, j) * factors[j]) ** 2;
  return factors.map((factor, j) => factor * Math.min(1, reciprocalPower(Math.sqrt(squares[j]))));
}
