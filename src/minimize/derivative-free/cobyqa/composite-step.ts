// The Byrd-Omojokun step of COBYQA, within bounds: a normal step towards the linearized constraints, and then a
// tangential step that lowers the model of the Lagrangian and undoes none of that.
import { checkpoint } from '../../../core/checkpoint.ts';
import { clamp } from '../../../core/numbers.ts';
import { ConjugateGradients } from '../../../linalg/iterative/conjugate-gradients.ts';
import { times, transposeTimes, type Matrix } from '../../../linalg/matrix.ts';
import { addScaled, copy, dot, maxNorm, norm, scale, subtract } from '../../../linalg/vector.ts';
import { multipleToBoundary } from '../../../parts/trust-region/subproblem.ts';
import { BoxStep } from '../interpolation/box-step.ts';
import type { Polyhedron } from './polyhedron.ts';

/** How often the normal step may revise the set of violated rows. */
const MOST_REVISIONS = 6;
/** A limit within this fraction of the radius has been reached. */
const REACHED = 1e-9;
/** Conjugate gradients end once no step could add this share to the gain. */
const LEAST_GAIN = 1e-4;

/** Minimizes the violation of the rows, in the Euclidean norm, within the bounds and a ball. */
export function normalStep(limits: Polyhedron, radius: number, step: Float64Array): void {
  const { size, rows, normals } = limits;
  if (limits.violation(step.fill(0)) === 0) return;
  if (limits.nearest(radius, step)) {
    if (norm(step) <= radius) return;
    scale(radius / norm(step), step, step);
  }
  // The squared violation is piecewise quadratic. Each round minimizes the piece that the step lies on.
  const box = new BoxStep(size);
  box.lower.set(limits.lower.subarray(rows));
  box.upper.set(limits.upper.subarray(rows));
  const [gradient, target, trial, images] = [step.slice(), step.slice(), step.slice(), new Float64Array(rows)];
  for (let round = 0; round < MOST_REVISIONS; round++) {
    checkpoint();
    const before = limits.violation(step);
    const counts = images.map((_, i) => +(limits.excess(i, step) !== 0));
    const atCentre = counts.map((count, i) => count * (limits.excess(i, step) - limits.product(i, step)));
    const hessianTimes = (vector: Float64Array, out: Float64Array): Float64Array => {
      times(normals, vector, images);
      for (let i = 0; i < rows; i++) images[i] *= counts[i];
      return transposeTimes(normals, images, out);
    };
    box.solve(transposeTimes(normals, atCentre, gradient), hessianTimes, 1, radius, target);
    subtract(target, step, target);
    let length = 1;
    while (length > 1e-3 && !(limits.violation(addScaled(step, length, target, trial)) < before)) length /= 2;
    if (length <= 1e-3) return;
    if (limits.violation(copy(trial, step)) > 0.999 * before) return;
  }
}

/**
 * Goes on from a normal step, by truncated conjugate gradients on one face after another. It relaxes each row that the
 * normal step left violated to what that step reached.
 */
export function tangentialStep(
  limits: Polyhedron,
  gradient: Float64Array,
  hessian: Matrix,
  radius: number,
  step: Float64Array,
): void {
  const { size, rows, lower, upper } = limits;
  for (let i = 0; i < rows; i++) {
    const reached = limits.product(i, step);
    const isEquality = lower[i] === upper[i];
    lower[i] = isEquality ? reached : Math.min(lower[i], reached);
    upper[i] = isEquality ? reached : Math.max(upper[i], reached);
  }
  const cg = new ConjugateGradients(step.slice());
  const { residual, direction, image } = cg;
  const slopeAt = (out: Float64Array): Float64Array => addScaled(times(hessian, step, out), 1, gradient, out);
  // Squares of the gradient must not overflow, whatever the objective's units.
  const weight = 1 / (maxNorm(slopeAt(residual)) || 1);
  let gained = 0;
  /** Descends on the face until it meets a limit, the sphere or the face's minimum. */
  const descend = (): 'limit' | 'sphere' | 'minimum' => {
    cg.restart();
    for (let left = 2 * limits.freedom; left > 0; left--) {
      checkpoint();
      limits.project(residual);
      const square = cg.turn();
      if (!(Math.sqrt(square) > Math.max((LEAST_GAIN * gained) / radius, 1e-13))) break;
      const curvature = weight * dot(direction, times(hessian, direction, image));
      const [toSphere, toLimit] = [multipleToBoundary(step, direction, radius), limits.room(step, direction)];
      const length = Math.min(curvature > 0 ? square / curvature : Infinity, toSphere, toLimit);
      addScaled(step, length, direction, step);
      cg.advance(weight * length);
      gained += length * (square - (length * curvature) / 2);
      if (length === toSphere) return 'sphere';
      if (length === toLimit) return length > 0 ? 'limit' : 'minimum';
    }
    return 'minimum';
  };
  for (let faces = 2 * (size + rows); faces > 0; faces--) {
    limits.chooseFace(slopeAt(residual), step, REACHED * radius);
    scale(-weight, residual, residual);
    const before = gained;
    const end = descend();
    if (end === 'sphere') turnOnSphere(limits, slopeAt, hessian, gained / weight, step);
    if (end === 'sphere' || (end === 'minimum' && !(gained > (1 + LEAST_GAIN) * before))) break;
  }
  for (let j = 0; j < size; j++) step[j] = clamp(step[j], lower[rows + j], upper[rows + j]);
}

/** The angles that a turn tries, up to a quarter of a circle. */
const ANGLES = 20;

/** Improves a step that has reached the sphere, by turning it within its face towards steepest descent. */
function turnOnSphere(
  limits: Polyhedron,
  slopeAt: (out: Float64Array) => Float64Array,
  hessian: Matrix,
  gained: number,
  step: Float64Array,
): void {
  const [slope, along, across, move, image] = Array.from({ length: 5 }, () => step.slice());
  for (let left = limits.freedom - 1; left > 0; left--) {
    checkpoint();
    const length = norm(limits.project(copy(step, along)));
    limits.project(scale(-1 / maxNorm(slopeAt(slope)), slope, across));
    addScaled(across, -dot(across, along) / length ** 2, along, across);
    if (!(norm(across) > 1e-6)) return;
    scale(length / norm(across), across, across);
    const [slopeAlong, slopeAcross] = [dot(slope, along), dot(slope, across)];
    const [curvedAlong, mixed] = [dot(along, times(hessian, along, image)), dot(across, image)];
    const curvedAcross = dot(across, times(hessian, across, image));
    const turn = (angle: number): Float64Array =>
      addScaled(scale(Math.cos(angle) - 1, along, move), Math.sin(angle), across, move);
    let [angle, gain] = [0, 0];
    for (let k = 1; k <= ANGLES; k++) {
      const tried = (Math.PI / 2) * (k / ANGLES) ** 2;
      const [c, s] = [Math.cos(tried) - 1, Math.sin(tried)];
      const fall = -c * (slopeAlong + (c * curvedAlong) / 2 + s * mixed) - s * (slopeAcross + (s * curvedAcross) / 2);
      if (!(fall > gain) || limits.room(step, turn(tried)) < 1) break;
      [angle, gain] = [tried, fall];
    }
    addScaled(step, 1, turn(angle), step);
    if (!(gain > 0.01 * gained)) return;
    gained += gain;
  }
}
