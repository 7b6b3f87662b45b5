// The delta method: a function of the parameters with gradient g has the variance gᵀ·covariance·g.
import { numericJacobian } from '../../derivatives/tools.ts';
import { invertGram } from '../../least-squares/curve-fit/covariance.ts';
import type { FitContext } from '../../least-squares/curve-fit/result.ts';
import type { Table } from '../../least-squares/curve-fit/table.ts';
import { NULL_SHARE } from '../../linalg/covariance.ts';
import { Matrix, transposeTimes } from '../../linalg/matrix.ts';
import { allFinite, norm, scale, subtract } from '../../linalg/vector.ts';
import { freeBounds, immediate, modelOver } from './context.ts';

/** The derivatives of the curve by the free parameters, a row for each row of the table. */
export function gradients(context: FitContext, table: Table, owner: string): Matrix {
  const { curve, space, differences } = context.problem;
  const exact = new Matrix(space.size, table.rows);
  if (space.size === 0) return exact.transpose();
  if (curve.jacobianOver) {
    const columns = immediate(curve.jacobianOver(table)(space.expand(context.x).slice()), owner);
    const all = new Matrix(space.shape.size, table.rows, columns);
    space.free.forEach((index, j) => exact.row(j).set(all.row(index)));
    if (allFinite(exact.data)) return exact.transpose();
  }
  const model = modelOver(context, table, owner);
  const { absoluteStep, ...settings } = differences;
  if (!absoluteStep) return Matrix.from(numericJacobian(model, context.x, { ...settings, bounds: freeBounds(space) }));
  // The fit has found steps that stand clear of the model's noise.
  space.read(absoluteStep, 'absoluteStep').forEach((step, j) => {
    const [up, down] = [step, -step].map((move) => space.project(context.x.with(j, context.x[j] + move)));
    scale(1 / (up[j] - down[j]), subtract(model(up), model(down), exact.row(j)), exact.row(j));
  });
  return exact.transpose();
}

/**
 * Gives √(gᵀ·(JᵀJ)⁻¹·g): NaN if the fit has no errors. It works from the factors of J where it can, since a curve can be
 * well determined where its parameters are not.
 */
export function propagator({
  triangle,
  inverse,
  x,
  rankTolerance,
  active,
}: FitContext): (gradient: Float64Array) => number {
  const size = x.length;
  if (size === 0) return () => 0;
  if (!inverse) return () => NaN;
  if (!triangle) {
    return (gradient) => {
      const used = [...gradient.keys()].filter((j) => gradient[j] !== 0);
      const terms = used.map((j) => gradient[j] * inverse.deviations[j]);
      if (!terms.every(Number.isFinite)) return Math.hypot(...terms);
      let sum = 0;
      used.forEach((i, a) => used.forEach((j, b) => (sum += terms[a] * terms[b] * inverse.correlation[i * size + j])));
      return Math.sqrt(Math.max(sum, 0));
    };
  }
  const { root, unseen, lengths } = invertGram(
    triangle,
    size,
    rankTolerance,
    active?.map((row) => row.gradient),
  );
  const [scaled, turned] = [new Float64Array(size), new Float64Array(size)];
  return (gradient) => {
    for (let j = 0; j < size; j++) scaled[j] = gradient[j] === 0 ? 0 : gradient[j] / lengths[j];
    if (!allFinite(scaled)) return norm(scaled);
    if (unseen && norm(transposeTimes(unseen, scaled, turned)) > NULL_SHARE * norm(scaled)) return Infinity;
    return norm(transposeTimes(root, scaled, turned));
  };
}
