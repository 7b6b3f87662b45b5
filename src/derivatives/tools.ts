import type { BoundOptions } from '../core/bounds.ts';
import { checkDenseSize } from '../core/dense-limit.ts';
import { solve } from '../core/drive-sync.ts';
import { Objective, type ObjectiveDerivatives, type ObjectiveFunction } from '../core/objective.ts';
import { callable, checkOptions, finite, oneOf, positive, type Rules } from '../core/options.ts';
import { toArray, type Point, type Start } from '../core/point.ts';
import type { Task } from '../core/protocol.ts';
import { Run } from '../core/run.ts';
import { boundRules, Space } from '../core/space.ts';
import type { Stop } from '../core/status.ts';
import { VectorFunction, type ResidualFunction } from '../core/vector-function.ts';
import { allFinite } from '../linalg/vector.ts';
import { differenceRules, Differences, type DifferenceOptions } from './differences.ts';
import { compareGradient, compareSlope, type ComparisonOptions } from './gradient-check.ts';
import { Gradient, type GradientOptions } from './gradient.ts';
import { Hessian } from './hessian.ts';

/** The options of `numericGradient` and `numericJacobian`. */
export interface NumericDerivativeOptions<P> extends BoundOptions<P>, DifferenceOptions {
  /** `central` is of second order and takes twice the evaluations of `forward`. Default `central`. */
  differences?: 'forward' | 'central';
}

/** The options of `numericHessian`. */
export interface NumericHessianOptions<P>
  extends NumericDerivativeOptions<P>, Pick<ObjectiveDerivatives<P>, 'gradient'> {}

/** The options of `checkGradient`. */
export interface CheckGradientOptions<P>
  extends BoundOptions<P>, ComparisonOptions, Pick<ObjectiveDerivatives<P>, 'gradient'> {
  /**
   * `all` compares each component. `random` compares one directional derivative, in a few evaluations. Default `all`.
   */
  direction?: 'all' | 'random';
  /** Seeds the random direction. */
  seed?: number;
}

/** What `checkGradient` found. */
export interface GradientCheck<P> {
  /** Whether the gradient agrees with finite differences. */
  ok: boolean;
  /** The verdict in a sentence, with the components at fault. */
  message: string;
  /** The largest relative disagreement, beyond what the differences themselves may be off by. */
  error: number;
  /** The wrong components, worst first: names for a record, and otherwise indices. Empty along a random direction. */
  wrong: (P extends ArrayLike<number> ? number : keyof P & string)[];
  /** The gradient that was checked. */
  gradient: P;
  /** The gradient from differences. Absent along a random direction. */
  numeric?: P;
  /** The random direction, and the slopes along it from the gradient and from differences. */
  along?: { direction: P; slope: number; numericSlope: number };
}

/**
 * The gradient by finite differences, in the shape of `x`. Steps adapt to each variable's units and stay within bounds.
 *
 * @example
 * numericGradient(({ r, h }) => r * r * h, { r: 2, h: 3 }); // { r: 12, h: 4 }
 */
export function numericGradient<const S extends Start<S>>(
  f: ObjectiveFunction<Point<S>>,
  x: S,
  options: NumericDerivativeOptions<Point<S>> = {},
): Point<S> {
  const { run, space } = prepare('numericGradient', x, options, differenceRules);
  const objective = new Objective(run, space, f);
  return complete(run, function* () {
    const values = Float64Array.of(yield* finiteValue(objective));
    const slopes = new Float64Array(space.size);
    yield new Differences(objective, centralByDefault(options)).estimate(space.start, values, slopes);
    return space.vector(slopes) as Point<S>;
  });
}

/**
 * The Jacobian by finite differences: a row for each output, and a column for each variable.
 *
 * @example
 * numericJacobian(([x, y]) => [x * y, x + y], [2, 3]); // [[3, 2], [1, 1]]
 */
export function numericJacobian<const S extends Start<S>>(
  f: ResidualFunction<Point<S>>,
  x: S,
  options: NumericDerivativeOptions<Point<S>> = {},
): number[][] {
  const { run, space } = prepare('numericJacobian', x, options, differenceRules);
  const source = new VectorFunction(run, space, f, { what: "The function's outputs" });
  return complete(run, function* () {
    const values = yield* source.first(space.start);
    if (!allFinite(values)) throw new RangeError('An output is not finite at x, so it has no derivative there.');
    checkDenseSize(values.length, space.size, 'numericJacobian', 'Take the outputs a part at a time.');
    const columns = new Float64Array(values.length * space.size);
    yield new Differences(source, centralByDefault(options)).estimate(space.start, values, columns);
    return Array.from(values, (_, i) => toArray(space.pad(space.start.map((_, j) => columns[j * values.length + i]))));
  });
}

/**
 * The Hessian by finite differences: of the gradient if there is one, which is cheaper, and otherwise of values.
 *
 * @example
 * numericHessian(([x, y]) => x * x * y, [2, 3]); // [[6, 4], [4, 0]]
 */
export function numericHessian<const S extends Start<S>>(
  f: ObjectiveFunction<Point<S>>,
  x: S,
  options: NumericHessianOptions<Point<S>> = {},
): number[][] {
  const { run, space } = prepare('numericHessian', x, options, { ...differenceRules, gradient: callable });
  checkDenseSize(space.size, space.size, 'numericHessian', 'Hold some variables with the option fixed.');
  const objective = new Objective(run, space, f);
  return complete(run, function* () {
    const value = yield* finiteValue(objective);
    const settings = centralByDefault(options);
    const gradient = new Gradient(objective, settings);
    const slopes = new Float64Array(space.size);
    const matrix = new Float64Array(space.size ** 2);
    // First differences also find the variables' units, on which the steps of second differences rest.
    yield gradient.at(space.start, value, slopes);
    yield new Hessian(objective, gradient, settings).estimate(space.start, value, slopes, matrix);
    return space.matrix(matrix);
  });
}

/**
 * Compares a gradient, given as an option or in a bundle, with finite differences, and says which component is wrong.
 *
 * @example
 * checkGradient(([x, y]) => x * x * y, [2, 3], { gradient: ([x, y]) => [2 * x * y, x] }).wrong; // [1]
 */
export function checkGradient<const S extends Start<S>>(
  f: ObjectiveFunction<Point<S>>,
  x: S,
  options: CheckGradientOptions<Point<S>> = {},
): GradientCheck<Point<S>> {
  const { run, space } = prepare('checkGradient', x, options, {
    gradient: callable,
    direction: oneOf(['all', 'random']),
    tolerance: positive,
    differenceStep: positive,
    seed: finite,
  });
  const objective = new Objective(run, space, f);
  const source = new Gradient(objective, options as GradientOptions);
  if (source.differences) throw new TypeError('checkGradient needs a gradient: give the option gradient, or a bundle.');
  return complete(run, function* () {
    const value = yield* finiteValue(objective);
    const slopes = new Float64Array(space.size);
    yield source.at(space.start, value, slopes);
    const gradient = space.vector(slopes);
    if (options.direction === 'random') {
      const { direction, supplied, numeric, ...verdict } = yield* compareSlope(
        objective,
        space.start,
        value,
        slopes,
        options,
      );
      return {
        ...verdict,
        wrong: [],
        gradient,
        along: { direction: space.vector(direction), slope: supplied, numericSlope: numeric },
      };
    }
    const found = yield* compareGradient(objective, space.start, value, slopes, options);
    const wrong = found.wrong.map((j) => space.shape.names?.[space.free[j]] ?? space.free[j]);
    return { ...found, wrong, gradient, numeric: space.vector(found.numeric) };
  }) as GradientCheck<Point<S>>;
}

function prepare(owner: string, x: unknown, options: object, rules: Rules): { run: Run; space: Space } {
  checkOptions(options, owner, rules, boundRules);
  return { run: new Run(owner, {}, {}), space: new Space(x, options, 'x') };
}

function centralByDefault(options: DifferenceOptions): GradientOptions {
  return { ...options, differences: options.differences ?? 'central' };
}

function* finiteValue(objective: Objective): Task<number> {
  const value = yield objective.value(objective.space.start);
  if (value < Infinity) return value;
  throw new RangeError(`The function is ${objective.lastNonFinite} at x, so it has no derivative there.`);
}

/** Runs a task on which no limit is set. */
export function complete<Answer>(run: Run, task: () => Task<Answer>): Answer {
  let answer: Answer;
  function* solver(): Task<Stop> {
    answer = yield* task();
    return { status: 'converged', message: '' };
  }
  return solve({ run, solver: solver(), finish: () => answer });
}
