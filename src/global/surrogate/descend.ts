import { minimizeWith } from '../../minimize/job.ts';
import { lbfgsbMethod } from '../../minimize/bounded/l-bfgs-b.ts';

/** A function of the model, not of users' code. It writes its gradient, where it is given room for one. */
export type Smooth = (x: Float64Array, gradient?: Float64Array) => number;

/** The lowest point that L-BFGS-B finds within `bounds` in so many evaluations. */
export function descend(f: Smooth, start: Float64Array, bounds: number[][], maxEvaluations: number): Float64Array {
  const gradient = new Float64Array(start.length);
  const valueAndGradient = (x: Float64Array) => [f(x, gradient), gradient];
  const options = { bounds, maxEvaluations, verify: false, ftol: 1e-5 };
  return Float64Array.from(minimizeWith<Float64Array>(lbfgsbMethod, { valueAndGradient }, start, options).x);
}
