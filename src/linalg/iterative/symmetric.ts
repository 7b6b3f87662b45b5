// Short recurrences for a symmetric matrix. A preconditioner must be symmetric and positive definite.
import { addScaled, copy, dot, norm, scale } from '../vector.ts';
import { ConjugateGradients } from './conjugate-gradients.ts';
import { preconditioned, type LinearProblem, type Products } from './problem.ts';

/** Hestenes and Stiefel's conjugate gradients, for a definite matrix. */
export function* cgSolver(problem: LinearProblem): Products<Float64Array> {
  const cg = new ConjugateGradients(problem.target.slice(), problem.precondition);
  const x = new Float64Array(problem.target.length);
  for (let k = 0; k < problem.maxIterations && norm(cg.residual) > problem.tolerance; k++) {
    const length = cg.turn() / dot(cg.direction, copy(yield cg.direction, cg.image));
    if (!Number.isFinite(length)) break;
    addScaled(x, length, cg.direction, x);
    cg.advance(length);
  }
  return x;
}

/** Paige and Saunders's MINRES: Lanczos vectors, and a QR factorization of their tridiagonal matrix by rotations. */
export function* minresSolver(problem: LinearProblem): Products<Float64Array> {
  const { target } = problem;
  const { length } = target;
  const [x, basis, scratch] = [0, 1, 2].map(() => new Float64Array(length));
  let [current, previous, direction, older] = [0, 1, 2, 3].map((): Float64Array => new Float64Array(length));
  let smoothed = preconditioned(problem, copy(target, current), scratch);
  let coupling = Math.sqrt(dot(current, smoothed));
  let lastCoupling = Infinity;
  // With a preconditioner the recurrence knows the residual in another norm, so only its relative fall is used.
  const goal = (coupling * problem.tolerance) / norm(target);
  let remaining = coupling;
  let [cosine, sine, lastCosine, lastSine] = [1, 0, 1, 0];

  for (let k = 0; k < problem.maxIterations && Math.abs(remaining) > goal && coupling > 0; k++) {
    const product = yield scale(1 / coupling, smoothed, basis);
    addScaled(product, -coupling / lastCoupling, previous, previous);
    const diagonal = dot(basis, previous);
    [previous, current] = [current, addScaled(previous, -diagonal / coupling, current, previous)];
    smoothed = preconditioned(problem, current, scratch);
    const above = k === 0 ? 0 : coupling;
    [lastCoupling, coupling] = [coupling, Math.sqrt(dot(current, smoothed))];

    // The new column (above, diagonal, coupling) passes through the last two rotations, and makes a third.
    const far = lastSine * above;
    const near = cosine * lastCosine * above + sine * diagonal;
    const unrotated = cosine * diagonal - sine * lastCosine * above;
    const pivot = Math.hypot(unrotated, coupling);
    if (!(pivot > 0 && pivot < Infinity)) break;
    [lastCosine, lastSine, cosine, sine] = [cosine, sine, unrotated / pivot, coupling / pivot];
    advance(x, cosine * remaining, basis, direction, older, [1 / pivot, near / pivot, far / pivot]);
    [direction, older] = [older, direction];
    remaining *= -sine;
  }
  return x;
}

/** Overwrites `older` with the next direction, and moves `x` along it. */
function advance(
  x: Float64Array,
  distance: number,
  basis: Float64Array,
  direction: Float64Array,
  older: Float64Array,
  [own, near, far]: readonly number[],
): void {
  for (let i = 0; i < x.length; i++) {
    older[i] = own * basis[i] - near * direction[i] - far * older[i];
    x[i] += distance * older[i];
  }
}
