// Quadratic models from a gradient and products with the Hessian. Values must bear them out, as either may be wrong.
import type { Request, Task } from '../core/protocol.ts';
import { conjugateGradients } from '../linalg/iterative/conjugate-gradients.ts';
import { addScaled, dot, maxNorm, scale } from '../linalg/vector.ts';
import {
  combine,
  completeModel,
  fitParabolas,
  isInterior,
  lineAlong,
  linesAlong,
  orient,
  type Line,
  type Model,
} from './quadratic-model.ts';
import { irregular, type Sampler } from './sampler.ts';
import {
  KRYLOV_RESIDUAL,
  LONGEST_PROBE,
  MODEL_ERROR,
  MOST_PRODUCTS,
  NULL_PIVOT,
  ROUNDING,
  TEST_DISTANCE,
} from './thresholds.ts';

/** The derivatives at the point that is checked. */
export interface Derivatives {
  readonly gradient: Float64Array;
  /** Whether the products are those of an exact Hessian, and not differences. */
  readonly isExact?: boolean;
  /** Requests the Hessian times a probe's `step`: the change of the gradient over it will do. */
  multiply(step: Float64Array, out: Float64Array): Request;
}

/** A model from one product for each direction. */
export function* modelFromProducts(
  sampler: Sampler,
  derivatives: Derivatives,
  basis?: readonly Float64Array[],
): Task<Model> {
  const lines = linesAlong(sampler, basis);
  for (const line of lines) orient(sampler, line);
  const conjugates: Line[] = [];
  for (const isOneSided of [false, true]) {
    for (const line of lines.filter((other) => other.isOneSided === isOneSided && !other.slope && !other.curvature)) {
      const { direction } = line;
      line.slope = dot(derivatives.gradient, direction);
      if (isOneSided && line.slope > 0) {
        line.kind = 'held';
        continue;
      }
      let removed = 0;
      for (const other of conjugates) {
        const share = dot(other.image as Float64Array, direction) / other.curvature;
        if (share) addScaled(direction, -share, other.direction, direction);
        removed += share * share * other.curvature;
      }
      const shrinkage = Math.min(1, sampler.probe / sampler.lengthOf(direction, true));
      scale(shrinkage, direction, direction);
      orient(sampler, line);
      const image = new Float64Array(direction.length);
      yield derivatives.multiply(direction, image);
      line.pivot = 1 / (1 + (removed * shrinkage ** 2) / Math.abs(dot(direction, image)) || 1);
      if (line.pivot <= NULL_PIVOT) line.slope = dot(derivatives.gradient, direction);
      else if (!adopt(sampler, line, derivatives, image)) yield fitParabolas(sampler, [line]);
      else if (!line.isOneSided) conjugates.push(line);
    }
  }
  const isBorneOut = yield* testCurvature(sampler, conjugates, derivatives.isExact);
  if (!isBorneOut) return { step: new Float64Array(sampler.x.length), gain: 0, shape: 'rises', fit: 'poor', lines };
  return yield* completeModel(sampler, lines);
}

/** Gives a line the parabola of its derivatives, if values could tell that from a flat line. */
function adopt(sampler: Sampler, line: Line, { gradient }: Derivatives, image: Float64Array): boolean {
  const { direction } = line;
  const curvature = dot(direction, image);
  const longest = LONGEST_PROBE / sampler.lengthOf(direction, true);
  if (!(curvature < Infinity && curvature * longest * longest > sampler.signal)) return false;
  line.slope = dot(gradient, direction);
  line.curvature = curvature;
  line.image = image;
  line.kind = 'curved';
  return true;
}

/** Compares parabolas with the values on both sides, along a direction in which each of them counts alike. */
function* testCurvature(sampler: Sampler, lines: readonly Line[], isExact = false): Task<boolean> {
  if (lines.length === 0) return true;
  const { x } = sampler;
  let weakest = Infinity;
  for (const { slope, curvature, direction } of lines) {
    weakest = Math.min(weakest, curvature);
    // The rounding of the variables is noise too, and all that is left of it where the value is near zero.
    let inverse = 0;
    for (let j = 0; j < x.length; j++) if (x[j]) inverse = Math.max(inverse, Math.abs(direction[j] / x[j]));
    const rounding = inverse && Math.min(ROUNDING / inverse, TEST_DISTANCE);
    sampler.raiseNoise((Math.abs(slope) + curvature * rounding) * rounding);
  }
  const each = Math.max(MODEL_ERROR * weakest, MODEL_ERROR * sampler.signal);
  let [linear, quadratic] = [0, 0];
  const direction = combine(
    lines.map((line) => line.direction),
    (k) => {
      const weight = irregular(k) * Math.sqrt(each / lines[k].curvature);
      linear += weight * lines[k].slope;
      quadratic += (each * irregular(k) ** 2) / 2;
      return weight;
    },
  );
  // Differences have seen one side only, and a kink or an inflection may lie on either.
  for (const sign of isExact ? [-1] : [1, -1]) {
    const length = sign * Math.min(1, sampler.room(direction, sign));
    const error = (yield sampler.change(direction, length)) - length * (linear + length * quadratic);
    const allowance = (MODEL_ERROR * each * Math.sqrt(lines.length)) / 2 + 1e-3 * Math.abs(linear) + 4 * sampler.noise;
    if (!(Math.abs(error) <= allowance)) return false;
  }
  return true;
}

/**
 * A model in O(n) memory, by conjugate gradients in the variables' sizes: once from the gradient, for Newton's step, and
 * once from a generic vector. While the curvature stays positive, a residual keeps all of its component along any
 * eigenvector that has none, so a residual that falls below every such component shows that there is no such vector.
 */
export function* modelFromKrylov(sampler: Sampler, derivatives: Derivatives, mostProducts: number): Task<Model> {
  const { x, scales } = sampler;
  const { gradient } = derivatives;
  const { lower, upper } = sampler.oracle.space;
  const units = x.map((position, j) => {
    const isHeld =
      position === (gradient[j] > 0 ? lower[j] : upper[j]) || position === (gradient[j] < 0 ? upper[j] : lower[j]);
    return isHeld ? 0 : Math.max(scales.size(j, position), LONGEST_PROBE * Math.min(scales.extent(j), 1));
  });
  const probe = new Float64Array(x.length);
  const image = new Float64Array(x.length);
  const lines: Line[] = [];
  let reach = 0;
  function* multiply(direction: Float64Array, out: Float64Array): Task<void> {
    reach = sampler.probe / maxNorm(direction);
    for (let j = 0; j < x.length; j++) probe[j] = reach * units[j] * direction[j];
    yield derivatives.multiply(probe, image);
    for (let j = 0; j < x.length; j++) out[j] = (units[j] * image[j]) / reach;
  }
  /** Returns the fraction of the residual that is left. The first direction is kept, and any that lacks curvature. */
  function* solve(residual: Float64Array, goal: number, most: number, step?: Float64Array): Task<number> {
    const size = maxNorm(residual);
    if (!(size > 0)) return 0;
    const first = dot(scale(1 / size, residual, residual), residual);
    const left = yield* conjugateGradients(residual, multiply, goal * goal * first, most, (length, _, __, round) => {
      const line = lineAlong(probe);
      const isCurved = adopt(sampler, line, derivatives, image);
      if (!isCurved || (round === 0 && !step))
        lines.push({ ...line, direction: probe.slice(), image: line.image?.slice() });
      if (isCurved && step) addScaled(step, (size * length) / reach, probe, step);
      return isCurved;
    });
    return Math.sqrt(left / first);
  }
  const step = new Float64Array(x.length);
  const left = yield* solve(
    gradient.map((slope, j) => -units[j] * slope),
    KRYLOV_RESIDUAL,
    MOST_PRODUCTS,
    step,
  );
  const gain = -dot(gradient, step) / 2;
  // Only symmetry leads a descent method to a saddle, and most often it has kept the guilty variable from moving.
  const generic = units.map(
    (unit, j) => unit && irregular(j) * (Math.abs(gradient[j]) > 0 && scales.range[j] > 0 ? 1 : 10),
  );
  const goal = 0.25 / Math.sqrt(dot(generic, generic));
  const isFar = sampler.lengthOf(step) > 10 * sampler.probe && gain > sampler.signal;
  const unexplored = yield* solve(generic, goal, isFar ? 0 : mostProducts);
  for (const line of lines) orient(sampler, line);
  const isBorneOut = yield* testCurvature(sampler, lines.filter(isInterior));
  const open = lines.filter((line) => line.kind === 'open');
  yield fitParabolas(sampler, open);
  const model = yield* completeModel(sampler, open);
  addScaled(model.step, 1, step, model.step);
  model.gain += gain;
  if (!isBorneOut) model.fit = 'poor';
  if (model.shape === 'rises' && (unexplored > goal || left > KRYLOV_RESIDUAL)) model.shape = 'unknown';
  return model;
}

/** The inverse Hessian, row-major, of a model that is curved in every direction: Σ d·dᵀ / curvature. */
export function inverseHessianOf({ lines }: Model, size: number): Float64Array | undefined {
  if (lines.length !== size || !lines.every(isInterior)) return undefined;
  const inverse = new Float64Array(size * size);
  for (const { direction, curvature } of lines) {
    for (let i = 0; i < size; i++) {
      const factor = direction[i] / curvature;
      if (factor) for (let j = 0; j <= i; j++) inverse[j * size + i] = inverse[i * size + j] += factor * direction[j];
    }
  }
  return inverse;
}

/** Writes the gradient, a `move` away, of a model along the axes: line j adds axis j to those of the lines before it. */
export function gradientOf({ lines, step }: Model, fraction: number, out: Float64Array): void {
  const isKnown = lines.map(() => false);
  for (let pending = true; pending;) {
    pending = false;
    lines.forEach(({ direction, slope, kind }, j) => {
      if (isKnown[j] || direction.some((move, i) => move && i !== j && !isKnown[i])) return;
      out[j] = 0;
      const remaining = kind === 'curved' && step[j] ? (1 - fraction) * slope : slope;
      out[j] = (remaining - direction.reduce((sum, move, i) => sum + (move && move * out[i]), 0)) / direction[j];
      isKnown[j] = pending = true;
    });
  }
}
