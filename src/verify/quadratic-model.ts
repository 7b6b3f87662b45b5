// A quadratic model as parabolas along conjugate directions: the Hessian's LDLᵀ factorization, with each small pivot
// measured along its own direction and not found by subtraction. A direction with no clear curvature is a ray to follow.
import type { Subtask, Task } from '../core/protocol.ts';
import { addScaled, dot, scale } from '../linalg/vector.ts';
import { followRay, type Ray, type Shape } from './ray.ts';
import { irregular, type Sampler } from './sampler.ts';
import {
  CONJUGATION_ERROR,
  FEW_VARIABLES,
  LONGEST_PROBE,
  MODEL_ERROR,
  MOST_GROWTH,
  NEAR_MINIMUM,
  ROUNDING,
  SLIGHT_GAIN,
  SMALL_PIVOT,
  TEST_DISTANCE,
} from './thresholds.ts';

/** The parabola slope·t + curvature·t²/2 along t·direction. Both are changes of the function, so they cannot overflow. */
export interface Line {
  readonly direction: Float64Array;
  slope: number;
  curvature: number;
  /** `held`: the slope presses against a bound. `open`: no parabola with a minimum describes it. */
  kind: 'curved' | 'held' | 'open' | 'not-finite';
  /** Whether a bound lies within a step behind. */
  isOneSided: boolean;
  /** The factor by which the step has had to grow. */
  growth: number;
  /** The fraction of its curvature that was left after it was made conjugate. */
  pivot: number;
  /** The Hessian times the direction, where derivatives gave the parabola. */
  image?: Float64Array;
}

/** What a model predicts. A method that has factored its own Hessian, or KKT matrix, can present one too. */
export interface Model {
  /** The step to its minimum, and the decrease over that step. */
  step: Float64Array;
  gain: number;
  /** The worst shape of any direction; `unknown` if the curvature was not measured in all of them. */
  shape: Shape | 'unknown';
  /** How well it predicted points that it was not fitted to. `stepped`: the function did not change there at all. */
  fit: 'good' | 'stepped' | 'poor';
  lines: Line[];
  /** For each variable, a step that changes the function clearly. */
  steps?: Float64Array;
}

/** Measures a model at the sampler's point, or gives nothing where it cannot. */
export type ModelSource = (sampler: Sampler) => Task<Model | undefined>;

const WORSENING_SHAPES = ['rises', 'flat', 'plateau', 'asymptote', 'descends', 'unbounded'];

/** A first probe along each direction of a basis: by default, the axes. */
export function linesAlong(sampler: Sampler, basis?: readonly Float64Array[]): Line[] {
  const { x } = sampler;
  const lines: Line[] = [];
  for (let k = 0; k < (basis ?? x).length; k++) {
    const direction = new Float64Array(x.length);
    if (basis) scale(sampler.probe / sampler.lengthOf(basis[k]), basis[k], direction);
    else direction[k] = sampler.stepAlong(k);
    lines.push(lineAlong(direction));
  }
  return lines;
}

export function lineAlong(direction: Float64Array): Line {
  return { direction, slope: 0, curvature: 0, kind: 'open', isOneSided: false, growth: 1, pivot: 1, image: undefined };
}

/** Turns a line away from a bound that lies within its step. */
export function orient(sampler: Sampler, line: Line): void {
  const { direction } = line;
  if (sampler.room(direction, 1) < Math.min(1, sampler.room(direction, -1))) scale(-1, direction, direction);
  line.isOneSided = sampler.room(direction, -1) < 1;
}

/** Fits each line to two values, with a step that grows until the parabola stands clear of the noise. */
export function* fitParabolas(sampler: Sampler, lines: readonly Line[]): Subtask<void> {
  for (let open = lines.map((line) => ({ line, factor: 1 })); open.length > 0;) {
    const round = open;
    const changes = new Float64Array(2 * round.length);
    for (const { line, factor } of round) {
      scale(factor, line.direction, line.direction);
      line.growth *= factor;
      orient(sampler, line);
    }
    yield sampler.changes((k) => {
      const { direction, isOneSided } = round[k >> 1].line;
      return sampler.pointAt(direction, k % 2 === 0 ? 1 : isOneSided ? 0.5 : -1);
    }, changes);
    open = round.filter(
      (entry, k) => (entry.factor = review(sampler, entry.line, changes[2 * k], changes[2 * k + 1], entry.factor)) > 2,
    );
  }
}

/** Takes in a line's two changes. Returns the factor by which its step should grow. */
function review(sampler: Sampler, line: Line, first: number, second: number, lastFactor: number): number {
  const { direction, isOneSided } = line;
  if (!(first + second < Infinity)) {
    scale(1 / lastFactor, direction, direction);
    line.kind = lastFactor > 1 ? 'open' : 'not-finite';
    return 0;
  }
  const curvature = (line.curvature = isOneSided ? 4 * (first - 2 * second) : first + second);
  const slope = (line.slope = first - curvature / 2);
  const { signal } = sampler;
  const isHeld = isOneSided && slope > Math.max(Math.abs(curvature) / 4, signal / 10);
  // A long step that changes the function on one side only has met an edge, and not a parabola.
  const isLopsided = line.growth > 1 && Math.abs(Math.abs(slope) - curvature / 2) < curvature / 50;
  line.kind = isHeld ? 'held' : curvature > signal && !isLopsided ? 'curved' : 'open';
  if (isHeld || Math.abs(curvature) > signal || Math.abs(slope) > 100 * signal) return 0;
  const longest = Math.min(LONGEST_PROBE / (sampler.lengthOf(direction, true) || 1), sampler.room(direction, 1));
  return Math.min(longest, MOST_GROWTH, Math.sqrt((10 * signal) / Math.abs(curvature)));
}

/** The parabola along each axis. */
export function* fitAxes(sampler: Sampler): Task<Line[]> {
  const lines = linesAlong(sampler);
  yield fitParabolas(sampler, lines);
  for (let j = 0; j < lines.length; j++) {
    const { direction, slope, curvature, kind } = lines[j];
    // The rounding of the variables is noise too, and all that is left of it where the value is near zero.
    const rounding = Math.abs((ROUNDING * sampler.x[j]) / direction[j]);
    // A slope that would take the function far past zero is mostly the error of a long probe.
    const steepness = Math.min(Math.abs(slope), Math.sqrt(2 * curvature) * Math.sqrt(Math.abs(sampler.value)));
    if (kind === 'curved') sampler.raiseNoise((steepness + curvature * rounding) * rounding);
  }
  return lines;
}

/** A model from about k(k + 3)/2 values, for k directions. */
export function* modelFromValues(sampler: Sampler, basis?: readonly Float64Array[]): Task<Model> {
  const lines = basis ? linesAlong(sampler, basis) : yield* fitAxes(sampler);
  if (basis) yield fitParabolas(sampler, lines);
  const steps = new Float64Array(sampler.x.length);
  for (let j = 0; !basis && j < lines.length; j++) steps[j] = lines[j].direction[j];
  const conjugates: Line[] = [];
  let amplification = 0;
  // Lines at a bound come last, so that the others can follow them as they leave it.
  for (const line of lines.filter(isInterior).concat(lines.filter((other) => !isInterior(other)))) {
    const diagonal = line.curvature / line.growth ** 2;
    for (
      let round = 0;
      round < 3 && conjugates.length > 0 && (line.kind === 'curved' || line.kind === 'open');
      round++
    ) {
      const isKnown = yield* conjugate(sampler, line, conjugates, round > 0);
      const { growth } = line;
      if (!isKnown) yield fitParabolas(sampler, [line]);
      if (diagonal > sampler.noise / line.growth ** 2)
        line.pivot = Math.abs(line.curvature) / line.growth ** 2 / diagonal;
      // A direction is no more accurate than the step that it was made with, and each small pivot magnifies its error.
      if (isKnown || (line.growth < 10 * growth && (round > 0 || line.pivot > CONJUGATION_ERROR * amplification)))
        break;
    }
    if (!isInterior(line)) continue;
    conjugates.push(line);
    amplification += 1 / line.pivot;
  }
  return yield* completeModel(sampler, lines, steps);
}

/** After a short step the conjugate directions still serve, so only the slopes along them are measured again. */
export function* refit(sampler: Sampler, earlier: Model, gradient?: Float64Array): Task<Model | undefined> {
  if (earlier.lines.length < sampler.x.length) return undefined;
  const lines = earlier.lines.map((line) => ({ ...line, direction: line.direction.slice() }));
  const unknown = lines.filter((line) => !gradient || (!line.image && line.kind !== 'held'));
  for (const line of lines) if (gradient) line.slope = dot(gradient, line.direction);
  yield fitParabolas(sampler, unknown);
  const isAlike = lines.every(
    (line, k) => line.kind === earlier.lines[k].kind && (line.kind !== 'held' || line.slope > 0),
  );
  return isAlike ? yield* completeModel(sampler, lines, earlier.steps) : undefined;
}

export function isInterior({ kind, isOneSided }: Line): boolean {
  return kind === 'curved' && !isOneSided;
}

/** Takes out of a line its coupling with earlier ones. Says whether its new parabola is known without being measured. */
function* conjugate(sampler: Sampler, line: Line, earlier: readonly Line[], isCentral: boolean): Task<boolean> {
  const { direction, slope, curvature } = line;
  const sides = isCentral && !line.isOneSided ? 2 : 1;
  const changes = new Float64Array(sides * earlier.length);
  yield sampler.changes(
    (k) => sampler.pointAt(direction, k < earlier.length ? 1 : -1, earlier[k % earlier.length].direction),
    changes,
  );
  const length = Math.max(sampler.lengthOf(direction, true), sampler.probe);
  let isCoupled = false;
  earlier.forEach((other, k) => {
    const even = sides === 2 ? (changes[k] + changes[k + earlier.length]) / 2 : changes[k] - slope - other.slope;
    const coupling = even - (curvature + other.curvature) / 2;
    if (!(Math.abs(coupling) > sampler.noise && coupling < Infinity)) return;
    // No convex function couples two directions more strongly, and the way off a saddle needs no more.
    const limit = Math.max(1, 2 * Math.sqrt(Math.abs(curvature) / other.curvature));
    const share = Math.sign(coupling) * Math.min(Math.abs(coupling) / other.curvature, limit);
    addScaled(direction, -share, other.direction, direction);
    line.slope -= share * other.slope;
    line.curvature -= share * (2 * coupling - share * other.curvature);
    isCoupled = true;
  });
  const shrinkage = (3 * length) / sampler.lengthOf(direction, true);
  if (shrinkage < 1) {
    scale(shrinkage, direction, direction);
    line.growth *= shrinkage;
    return false;
  }
  const isKnown = line.kind === 'curved' && line.curvature > Math.max(SMALL_PIVOT * curvature, sampler.signal / 3);
  return isKnown || !isCoupled;
}

/** Adds up the steps along the lines, follows the open ones as rays, and tests the whole against the function. */
export function* completeModel(sampler: Sampler, lines: Line[], steps?: Float64Array): Task<Model> {
  const step = new Float64Array(sampler.x.length);
  const model: Model = { step, gain: 0, shape: 'rises', fit: 'poor', lines, steps };
  const open: Float64Array[] = [];
  const slight = Math.max(sampler.noise, Math.min(sampler.tolerance, SLIGHT_GAIN * Math.abs(sampler.value)));
  for (const line of lines) {
    const { direction, slope, curvature, kind } = line;
    if (kind === 'not-finite') return model;
    const length = Math.max(curvature > 0 ? -slope / curvature : -Infinity, -sampler.room(direction, -1));
    const gain = -length * (slope + (length * curvature) / 2);
    // A long way to a negligible gain is the mark of an asymptote.
    if (
      kind === 'open' ||
      (gain <= slight && Math.abs(length) > 0.5 && Math.abs(length) * sampler.lengthOf(direction) > NEAR_MINIMUM)
    ) {
      line.kind = 'open';
      open.push(direction);
      continue;
    }
    addScaled(step, length, direction, step);
    model.gain += gain;
  }
  // A ray that is slightly askew collects some of the parabolas' gain.
  if (open.length > 0) yield followOpenLines(sampler, model, open, slight + model.gain);
  model.fit = yield* testFit(sampler, lines);
  return model;
}

/** Adds to a model what rays show of the directions that no parabola describes. */
function* followOpenLines(sampler: Sampler, model: Model, open: Float64Array[], noise: number): Subtask<void> {
  function* follow(direction: Float64Array, isCoarse = false): Task<Ray> {
    const ray = yield* followRay(sampler, direction, noise, isCoarse);
    addScaled(model.step, ray.length, direction, model.step);
    model.gain -= ray.change;
    if (WORSENING_SHAPES.indexOf(ray.shape) > WORSENING_SHAPES.indexOf(model.shape)) model.shape = ray.shape;
    return ray;
  }
  const together = (directions: Float64Array[], sign: number): Task<Ray> =>
    follow(
      combine(directions, (k) => sign ** k * Math.abs(irregular(k))),
      true,
    );
  // Null directions that have no effect together have none alone. A few single variables may each be on a plateau.
  const isSlanted = (direction: Float64Array): boolean =>
    open.length > FEW_VARIABLES || direction.filter(Boolean).length > 1;
  const slanted = open.filter(isSlanted);
  const isNull = slanted.length > 1 && (yield* together(slanted, -1)).isWide;
  let descents = 0;
  // A few descents are enough for the method to go on from.
  for (const direction of open)
    if (descents < 3 && !(isNull && isSlanted(direction)) && (yield* follow(direction)).change < 0) descents++;
  // At the saddle of x·y, two directions have an effect only together.
  for (const sign of [1, -1])
    if (open.length > 1 && model.shape !== 'descends' && (sign > 0 || slanted.length < open.length))
      yield together(open, sign);
}

/** Σ weight(k)·directions[k] */
export function combine(directions: readonly Float64Array[], weight: (k: number) => number): Float64Array {
  const sum = new Float64Array(directions[0].length);
  for (let k = 0; k < directions.length; k++) addScaled(sum, weight(k), directions[k], sum);
  return sum;
}

/** Compares the parabolas that were fitted to values with one short step along all of them at once. */
function* testFit(sampler: Sampler, lines: readonly Line[]): Task<Model['fit']> {
  let fit: Model['fit'] = 'good';
  for (const isCorner of [false, true]) {
    const tested = lines.filter((line) =>
      isCorner ? line.isOneSided && line.kind !== 'open' : isInterior(line) && !line.image,
    );
    if (tested.length === 0) continue;
    let [linear, quadratic] = [0, 0];
    const direction = combine(
      tested.map((line) => line.direction),
      (k) => {
        const weight = isCorner ? Math.abs(irregular(k)) : (TEST_DISTANCE * irregular(k)) / Math.sqrt(tested.length);
        linear += weight * tested[k].slope;
        quadratic += (weight * weight * Math.abs(tested[k].curvature)) / 2;
        return weight;
      },
    );
    const change = yield sampler.change(direction, 1);
    const allowance = 4 * sampler.noise + quadratic / 2 + (isCorner ? MODEL_ERROR : 1e-3) * Math.abs(linear);
    // A function that is flatter than a parabola hides no descent. Nor does a steeper rise out of a corner.
    if (!(change > linear - allowance && (isCorner || change < linear + quadratic + allowance))) return 'poor';
    if (change === 0 && !sampler.isNoisy) fit = 'stepped';
  }
  return fit;
}
