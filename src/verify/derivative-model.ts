// Quadratic models from a gradient and products with the Hessian. Values must bear them out, as either may be wrong.
import type { Request, Task } from '../core/protocol.ts';
import { addScaled, dot, scale } from '../linalg/vector.ts';
import {
  combine,
  completeModel,
  fitParabolas,
  isInterior,
  linesAlong,
  orient,
  type Line,
  type Model,
} from './quadratic-model.ts';
import { irregular, type Sampler } from './sampler.ts';
import {
  CLEAR_OF_ROUNDING,
  FORGIVEN_ROUNDINGS,
  LONGEST_PROBE,
  MODEL_ERROR,
  NULL_PIVOT,
  ROUNDING,
  TEST_DISTANCE,
} from './thresholds.ts';

/** The derivatives at the point that is checked. */
export interface Derivatives {
  readonly gradient: Float64Array;
  /** Whether the products are those of an exact Hessian, and not differences. */
  readonly isExact?: boolean;
  /** Whether each costs a value for every variable, so that half as many as there are variables pay for the whole. */
  readonly isByValues?: boolean;
  /** Requests the Hessian times a probe's `step`: the change of the gradient over it will do. */
  multiply(step: Float64Array, out: Float64Array): Request;
  /** Multiplies by the method's estimate of the inverse Hessian, which must be positive definite. */
  precondition?: (vector: Float64Array, out: Float64Array) => void;
  /** Tells the method that its preconditioner has done worse than none. */
  resetPreconditioner?: () => void;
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
  // Terms that cancel may round by more than the value shows, which a longer probe outgrows.
  const isBorneOut =
    (yield* testCurvature(sampler, conjugates, derivatives.isExact)) ||
    (yield* testCurvature(sampler, conjugates, false, CLEAR_OF_ROUNDING));
  if (!isBorneOut) return { step: new Float64Array(sampler.x.length), gain: 0, shape: 'rises', fit: 'poor', lines };
  return yield* completeModel(sampler, lines);
}

/** Gives a line the parabola of its derivatives, if values could tell that from a flat line. */
export function adopt(sampler: Sampler, line: Line, { gradient }: Derivatives, image: Float64Array): boolean {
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
export function* testCurvature(sampler: Sampler, lines: readonly Line[], isExact = false, growth = 1): Task<boolean> {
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
  // A change that is spread over the terms of a long sum loses a rounding in each.
  const each = growth * MODEL_ERROR * Math.max(weakest, sampler.signal * Math.max(1, x.length / FORGIVEN_ROUNDINGS));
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

/** The inverse Hessian, row-major, of a model that is curved in every direction: Σ d·dᵀ / curvature. */
export function inverseHessianOf({ lines }: Model, size: number): Float64Array | undefined {
  if (lines.length !== size || !lines.every(isInterior)) return undefined;
  const inverse = new Float64Array(size * size);
  for (const { direction, curvature } of lines) {
    for (let i = 0; i < size; i++) {
      const factor = direction[i] / curvature;
      if (factor) for (let j = 0; j <= i; j++) inverse[i * size + j] += factor * direction[j];
    }
  }
  for (let i = 0; i < size; i++) for (let j = 0; j < i; j++) inverse[j * size + i] = inverse[i * size + j];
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
