// Short recurrences for any square matrix, preconditioned on the right. Each iteration takes two products.
import { addScaled, dot } from '../vector.ts';
import { LeastResidual, preconditioned, type LinearProblem, type Products } from './problem.ts';

/** Van der Vorst's BiCGSTAB. */
export function* bicgstabSolver(problem: LinearProblem): Products<Float64Array> {
  const { target: shadow, tolerance } = problem;
  const residual = shadow.slice();
  const direction = shadow.slice();
  const [x, image, scratch] = [0, 1, 2].map(() => new Float64Array(shadow.length));
  const best = new LeastResidual(shadow.length);
  let alignment = dot(shadow, residual);
  for (let k = 0; k < problem.maxIterations; k++) {
    const along = preconditioned(problem, direction, scratch);
    image.set(yield along);
    const length = alignment / dot(shadow, image);
    addScaled(x, length, along, x);
    if (!(best.offer(x, addScaled(residual, -length, image, residual)) > tolerance)) break;

    const across = preconditioned(problem, residual, scratch);
    const product = yield across;
    const damping = dot(product, residual) / dot(product, product);
    addScaled(x, damping, across, x);
    if (!(best.offer(x, addScaled(residual, -damping, product, residual)) > tolerance)) break;

    const previous = alignment;
    alignment = dot(shadow, residual);
    const carry = (alignment / previous) * (length / damping);
    if (!Number.isFinite(carry) || carry === 0) break;
    addScaled(residual, carry, addScaled(direction, -damping, image, direction), direction);
  }
  return best.x;
}

/** Sonneveld's conjugate gradients squared. */
export function* cgsSolver(problem: LinearProblem): Products<Float64Array> {
  const { target: shadow, tolerance } = problem;
  const residual = shadow.slice();
  const [x, direction, ahead, behind, scratch] = [0, 1, 2, 3, 4].map(() => new Float64Array(shadow.length));
  const best = new LeastResidual(shadow.length);
  let previous = Infinity;
  for (let k = 0; k < problem.maxIterations; k++) {
    const alignment = dot(shadow, residual);
    const carry = alignment / previous;
    previous = alignment;
    addScaled(residual, carry, behind, ahead);
    addScaled(ahead, carry, addScaled(behind, carry, direction, direction), direction);

    const image = yield preconditioned(problem, direction, scratch);
    const length = alignment / dot(shadow, image);
    if (!Number.isFinite(length) || length === 0) break;
    addScaled(ahead, -length, image, behind);
    const step = preconditioned(problem, addScaled(ahead, 1, behind, ahead), scratch);
    addScaled(x, length, step, x);
    if (!(best.offer(x, addScaled(residual, -length, yield step, residual)) > tolerance)) break;
  }
  return best.x;
}

/** Freund's transpose-free QMR, which smooths the iterates of CGS (Saad, Iterative Methods, algorithm 7.8). */
export function* tfqmrSolver(problem: LinearProblem): Products<Float64Array> {
  const { target: shadow, tolerance } = problem;
  const [residual, search] = [shadow.slice(), shadow.slice()];
  const [x, direction, image, carried, scratch] = [0, 1, 2, 3, 4].map(() => new Float64Array(shadow.length));
  let alignment = dot(shadow, residual);
  let quasiResidual = Math.sqrt(alignment);
  let [length, memory, carry] = [0, 0, 0];
  for (let half = 0; half < 2 * problem.maxIterations; half++) {
    const along = preconditioned(problem, search, scratch);
    image.set(yield along);
    if (half % 2 === 0) length = alignment / dot(shadow, addScaled(image, carry, carried, carried));
    if (!Number.isFinite(length) || length === 0) break;
    addScaled(residual, -length, image, residual);
    addScaled(along, memory / length, direction, direction);
    const tangent = Math.sqrt(dot(residual, residual)) / quasiResidual;
    const step = length / (1 + tangent ** 2);
    if (!Number.isFinite(step)) break;
    addScaled(x, step, direction, x);
    memory = tangent ** 2 * step;
    quasiResidual *= tangent / Math.hypot(1, tangent);
    // The true residual is at most this.
    if (!(quasiResidual * Math.sqrt(half + 2) > tolerance)) break;
    if (half % 2 === 0) addScaled(search, -length, carried, search);
    else {
      const previous = alignment;
      alignment = dot(shadow, residual);
      carry = alignment / previous;
      addScaled(residual, carry, search, search);
      addScaled(image, carry, carried, carried);
    }
  }
  return x;
}
