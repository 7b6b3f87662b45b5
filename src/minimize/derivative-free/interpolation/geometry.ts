// Where interpolation points go, and which ones leave: Powell (2009), sections 2, 3 and 6.
import { checkDenseSize } from '../../../core/dense-limit.ts';
import { clamp } from '../../../core/numbers.ts';
import type { Space } from '../../../core/space.ts';
import { addScaled, dot, norm, scale, subtract } from '../../../linalg/vector.ts';
import type { Radii } from '../radii.ts';
import type { BoxStep } from './box-step.ts';
import type { Interpolation } from './interpolation.ts';

/** The option of the methods that interpolate quadratics. */
export interface InterpolationOptions {
  /** How many points a model passes through, from n + 2 to (n + 1)(n + 2)/2. Default: the most up to n = 6, else 2n + 1. */
  interpolationPoints?: number;
}

/** Up to this many variables, a fully determined quadratic repays the evaluations that it costs. */
const MOST_FOR_FULL_MODEL = 6;

/** How many points the models of `method` pass through. */
export function countPoints(size: number, { interpolationPoints }: InterpolationOptions, method: string): number {
  const most = ((size + 1) * (size + 2)) / 2;
  const count = interpolationPoints ?? (size <= MOST_FOR_FULL_MODEL ? most : 2 * size + 1);
  if (count < size + 2 || count > most) {
    throw new RangeError(`interpolationPoints must be from ${size + 2} to ${most}, but is ${count}.`);
  }
  checkDenseSize(count + size + 1, count + size + 1, method, 'Use l-bfgs-b, or interior-point under constraints.');
  return count;
}

/**
 * The first points, in units of `steps`: the origin, each step, a second point on each axis (opposite, else beyond,
 * else halfway), and then points that move two variables.
 */
export function firstOffsets(space: Space, origin: Float64Array, steps: Float64Array, count: number): Float64Array[] {
  const size = origin.length;
  const axes = Array.from(steps, (step, j) => new Float64Array(size).fill(Math.sign(step), j, j + 1));
  const points: Float64Array[] = [new Float64Array(size), ...axes];
  for (let j = 0; j < size && points.length < count; j++) {
    const fits = (k: number): boolean =>
      origin[j] + k * steps[j] >= space.lower[j] && origin[j] + k * steps[j] <= space.upper[j];
    points.push(scale([-1, 2].find(fits) ?? 0.5, axes[j], origin.slice()));
  }
  for (let gap = 1; points.length < count; gap++) {
    for (let j = gap; j < size && points.length < count; j++)
      points.push(addScaled(axes[j], 1, axes[j - gap], origin.slice()));
  }
  return points;
}

/** The point that the one at `step`, just considered, should replace: a far one, whose loss leaves the set well poised. */
export function leastUseful(set: Interpolation, step: Float64Array, isBetter: boolean, radii: Radii): number {
  const near = Math.max(radii.trust / 10, radii.floor) ** 2;
  const gap = step.slice();
  let choice = set.best ? 0 : 1;
  let highest = 0;
  for (let k = 0; k < set.points.length; k++) {
    if (k === set.best && !isBetter) continue;
    subtract(set.points[k], set.centre, gap);
    if (isBetter) subtract(gap, step, gap);
    const score = Math.max(1, dot(gap, gap) / near) ** 3 * Math.abs(set.denominator(k));
    if (score > highest) [highest, choice] = [score, k];
  }
  return choice;
}

/** The point farthest from the best, or −1 if none is beyond `radius`. */
export function farthestPoint(set: Interpolation, radius: number): number {
  let choice = -1;
  let farthest = radius ** 2;
  for (let k = 0; k < set.points.length; k++) {
    const distance = set.squaredDistance(k);
    if (distance > farthest) [farthest, choice] = [distance, k];
  }
  return choice;
}

/** Steps up and down the Lagrange function of point `k`, and both ways along the line to that point. */
export function geometrySteps(set: Interpolation, k: number, box: BoxStep, radius: number): Float64Array[] {
  const lagrange = set.lagrangeFunction(k);
  const gradient = set.gradientOf(lagrange, set.base.slice());
  return [1, -1].flatMap((sign) => {
    const climb = gradient.slice();
    box.solve(gradient, (vector, out) => set.hessianTimes(lagrange, vector, out), sign, radius, climb);
    const line = subtract(set.points[k], set.centre, gradient.slice());
    scale((sign * radius) / norm(line), line, line);
    return [climb, line.map((length, j) => clamp(length, box.lower[j], box.upper[j]))];
  });
}

/** The steps that can replace point `k`, each with its |σ|, the one that leaves the set best poised first. */
export function rankSteps(
  set: Interpolation,
  k: number,
  steps: Float64Array[],
): { step: Float64Array; size: number }[] {
  const ranked = steps.map((step) => {
    set.consider(step);
    return { step, size: Math.abs(set.denominator(k)) };
  });
  return ranked.filter(({ size }) => size > 0).sort((a, b) => b.size - a.size);
}
