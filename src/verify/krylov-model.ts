// A quadratic model from a few products with the Hessian, by conjugate gradients: once from the gradient, for Newton's
// step, and once from a generic vector. While the curvature stays positive, a residual keeps all of its component along
// any eigenvector that has none, so a residual that falls below every such component shows that there is no such vector.
// The method's own inverse Hessian only preconditions: residuals are measured in the check's units, which owe it nothing.
import type { Task } from '../core/protocol.ts';
import { ConjugateGradients } from '../linalg/iterative/conjugate-gradients.ts';
import { addScaled, allocate, dot, maxNorm, norm, scale } from '../linalg/vector.ts';
import { adopt, type Derivatives, testCurvature } from './derivative-model.ts';
import {
  completeModel,
  fitParabolas,
  isInterior,
  type Line,
  lineAlong,
  type Model,
  orient,
} from './quadratic-model.ts';
import { irregular, type Sampler } from './sampler.ts';
import {
  FEWEST_PRODUCTS,
  KRYLOV_RESIDUAL,
  LEAST_ROOM,
  LONGEST_LAST_STEP,
  LONGEST_PROBE,
  MOST_PRODUCTS,
  SEARCH_SHARE,
  SOLVE_SHARE,
} from './thresholds.ts';

/**
 * The directions that a point is free to move in. Direction k moves `variables[k]` by `units[k]`, and no other of them.
 */
export interface Coordinates {
  variables: readonly number[];
  units: readonly number[];
  /** The variables that move with them, and then the directions in full. */
  followers: readonly number[];
  basis?: readonly Float64Array[];
}

/** The variables that no bound holds, each in its own size. */
export function freeAxes({ x, scales, oracle }: Sampler, gradient: Float64Array): Coordinates {
  const { lower, upper } = oracle.space;
  const variables: number[] = [];
  const units: number[] = [];
  for (let j = 0; j < x.length; j++) {
    if (x[j] === (gradient[j] > 0 ? lower[j] : upper[j]) || x[j] === (gradient[j] < 0 ? upper[j] : lower[j])) continue;
    variables.push(j);
    units.push(Math.max(scales.size(j, x[j]), LONGEST_PROBE * Math.min(scales.extent(j), 1)));
  }
  return { variables, units, followers: [] };
}

/**
 * Its products are a fraction of the `calls` that the run has made. Where the whole Hessian `isAffordable`, it gives
 * nothing
 * unless it has found Newton's step, and has no reason to suspect a saddle.
 */
export function* modelFromKrylov(
  sampler: Sampler,
  derivatives: Derivatives,
  coordinates: Coordinates,
  calls: number,
  isAffordable: boolean,
): Task<Model | undefined> {
  const { scales } = sampler;
  const { gradient } = derivatives;
  const { variables } = coordinates;
  const krylov = new Krylov(sampler, derivatives, coordinates);
  const { lines } = krylov;
  const step = new Float64Array(gradient.length);
  const slopes = krylov.reduce(gradient, -1, allocate(variables.length));
  // Only symmetry leads a descent method to a saddle, and most often it has kept the guilty variable from moving.
  const isSuspect = (k: number): boolean => slopes[k] === 0 || scales.range[variables[k]] === 0;
  const generic = slopes.map((_, k) => irregular(k) * (isSuspect(k) ? 10 : 1));
  const hasSuspect = variables.some((_, k) => isSuspect(k));

  // To give up sooner would cost a product for each variable.
  const mostToSolve = Math.max(
    MOST_PRODUCTS,
    SOLVE_SHARE * calls,
    isAffordable ? variables.length / (derivatives.isByValues ? 3 : 1) : 0,
  );
  const size = norm(slopes);
  const isSolved = yield* krylov.solve(slopes, KRYLOV_RESIDUAL, mostToSolve, step);
  if (!isSolved && krylov.isPreconditioned) {
    // The method's preconditioner may be why it stalled, and would then hide the same descent from this test.
    const before = -dot(gradient, step);
    krylov.isPreconditioned = false;
    yield* krylov.solve(scale(size, slopes, slopes), KRYLOV_RESIDUAL, FEWEST_PRODUCTS, step);
    if (-dot(gradient, step) > 2 * before + sampler.signal) derivatives.resetPreconditioner?.();
  }
  const gain = -dot(gradient, step) / 2;
  const isFar = sampler.lengthOf(step) > LONGEST_LAST_STEP && gain > sampler.signal;
  const most = Math.max(SEARCH_SHARE * calls, hasSuspect ? MOST_PRODUCTS : FEWEST_PRODUCTS);
  const isExplored = !isFar && (yield* krylov.solve(generic, 0.25 / norm(generic), most));
  for (const line of lines) orient(sampler, line);
  const open = lines.filter((line) => line.kind === 'open');
  const isInDoubt = krylov.isCramped || open.length > 0 || !isSolved || (hasSuspect && !isExplored);
  if (isAffordable && isInDoubt && !isFar) return undefined;

  const isBorneOut = yield* testCurvature(sampler, lines.filter(isInterior));
  yield fitParabolas(sampler, open);
  const model = yield* completeModel(sampler, open);
  addScaled(model.step, 1, step, model.step);
  model.gain += gain;
  if (!isBorneOut) model.fit = 'poor';
  if (model.shape === 'rises' && !(isSolved && isExplored)) model.shape = 'unknown';
  return model;
}

class Krylov {
  /** The first direction of the search for curvature, and any that lacks it. */
  readonly lines: Line[] = [];
  /** Set when bounds left a probe no room on either side, so that it was bent. */
  isCramped = false;
  isPreconditioned: boolean;
  private readonly sampler: Sampler;
  private readonly derivatives: Derivatives;
  private readonly coordinates: Coordinates;
  private readonly probe: Float64Array;
  private readonly image: Float64Array;

  constructor(sampler: Sampler, derivatives: Derivatives, coordinates: Coordinates) {
    this.sampler = sampler;
    this.derivatives = derivatives;
    this.coordinates = coordinates;
    this.isPreconditioned = derivatives.precondition !== undefined;
    this.probe = allocate(sampler.x.length);
    this.image = allocate(sampler.x.length);
  }

  /**
   * Says whether at most `most` products brought `residual` down to the fraction `goal`. Adds the solution to `step`.
   */
  *solve(residual: Float64Array, goal: number, most: number, step?: Float64Array): Task<boolean> {
    const { sampler, derivatives, probe, image } = this;
    const size = norm(residual);
    if (!(size > 0)) return true;
    const cg = new ConjugateGradients(scale(1 / size, residual, residual), (from, to) => this.precondition(from, to));
    for (let round = 0; round < most && cg.turn() > 0; round++) {
      const reach = this.aim(cg.direction);
      yield derivatives.multiply(probe, image.fill(0));
      const length = cg.squares / dot(cg.direction, this.reduce(image, 1 / reach, cg.image));
      const line = lineAlong(probe);
      const isCurved = adopt(sampler, line, derivatives, image);
      if (!isCurved || (round === 0 && !step))
        this.lines.push({ ...line, direction: probe.slice(), image: line.image?.slice() });
      if (!isCurved) return false;
      if (step) addScaled(step, (size * length) / reach, probe, step);
      cg.advance(length);
      if (norm(residual) <= goal) return true;
    }
    return false;
  }

  /** Writes `factor` times the product of each direction with a vector. */
  reduce(vector: Float64Array, factor: number, out: Float64Array): Float64Array {
    const { variables, units, followers, basis = [] } = this.coordinates;
    for (let k = 0; k < out.length; k++) {
      let sum = units[k] * vector[variables[k]];
      for (let f = 0; f < followers.length; f++) sum += basis[k][followers[f]] * vector[followers[f]];
      out[k] = factor * sum;
    }
    return out;
  }

  /** Sets the probe to a multiple of a sum of directions, within the bounds if it can be, and returns that multiple. */
  private aim(weights: Float64Array): number {
    const { sampler, probe } = this;
    const { variables, units, followers, basis = [] } = this.coordinates;
    const reach = sampler.probe / maxNorm(weights);
    probe.fill(0);
    for (let k = 0; k < weights.length; k++) {
      const weight = reach * weights[k];
      probe[variables[k]] = weight * units[k];
      for (let f = 0; f < followers.length; f++) probe[followers[f]] += weight * basis[k][followers[f]];
    }
    const ahead = sampler.room(probe, 1);
    if (ahead >= 1) return reach;
    const behind = sampler.room(probe, -1);
    const share = ahead >= behind ? ahead : -Math.min(1, behind);
    this.isCramped ||= Math.abs(share) < LEAST_ROOM;
    if (Math.abs(share) < LEAST_ROOM) return reach;
    scale(share, probe, probe);
    return share * reach;
  }

  private precondition(residual: Float64Array, out: Float64Array): void {
    const { derivatives, probe: lifted, image } = this;
    const { variables, units } = this.coordinates;
    if (!derivatives.precondition || !this.isPreconditioned) return out.set(residual);
    lifted.fill(0);
    for (let k = 0; k < out.length; k++) lifted[variables[k]] = residual[k] / units[k];
    derivatives.precondition(lifted, image);
    for (let k = 0; k < out.length; k++) out[k] = image[variables[k]] / units[k];
  }
}
