import { Counts, Evaluation, Report, type Mode, type Reply, type Task } from '../../core/protocol.ts';
import { readNumber, wrongType } from '../../core/replies.ts';
import type { Job, Run } from '../../core/run.ts';
import type { Result, State, Stop } from '../../core/status.ts';
import { bindSingle, isSymbolic, type BoundFormula, type Symbolic } from '../../core/symbolic.ts';

/** The derivatives that may come with a function of one variable, as options or in its bundle. */
export interface ScalarDerivatives<M extends Mode = 'sync'> {
  /** The first derivative. */
  derivative?: (x: number) => Reply<number, M>;
  /** The second derivative. */
  secondDerivative?: (x: number) => Reply<number, M>;
}

/** A function of one variable and its derivatives in one object. */
export interface ScalarBundle<M extends Mode = 'sync'> extends ScalarDerivatives<M> {
  /** The function. */
  value: (x: number) => Reply<number, M>;
}

/** A function of one variable: plain, bundled with its derivatives, or a formula with one free name. */
export type ScalarFunction<M extends Mode = 'sync'> = ((x: number) => Reply<number, M>) | ScalarBundle<M> | Symbolic;

/** The best point of a search in one variable. */
export interface ScalarPoint {
  /** The point. */
  x: number;
  /** The function's value at `x`. */
  value: number;
  /** The last interval known to hold a sign change, or a minimum. Absent while there is none. */
  bracket?: [low: number, high: number];
}

/** What the solvers of one variable return. */
export interface ScalarResult extends Result, ScalarPoint {}

/** What `callback` and `nadir/steps` see after an iteration in one variable. */
export interface ScalarState extends State, ScalarPoint {}

/** A point and the function's value there. */
export interface Sample {
  readonly x: number;
  readonly value: number;
}

/** An interval around a point, which a solver keeps up to date. */
interface Interval extends Sample {
  readonly low: number;
  readonly high: number;
}

/** Binds a formula's one name. */
export function bindScalar(source: Symbolic): BoundFormula {
  return bindSingle(source, (source.variables ?? source.names).slice(0, 1));
}

/** Checks a `ScalarFunction`, and gives it as a plain one. */
export function plainFunction(source: unknown): (x: number) => unknown {
  if (isSymbolic(source)) {
    const formula = bindScalar(source);
    const point = new Float64Array(1);
    return (x) => {
      point[0] = x;
      return formula.value(point);
    };
  }
  if (typeof source === 'function') return source as (x: number) => unknown;
  const bundle = source as ScalarBundle | undefined;
  if (typeof bundle?.value !== 'function') throw wrongType('f', 'a function or a formula', source);
  return (x) => bundle.value(x);
}

export const readValue = (reply: unknown): number => readNumber(reply, "The function's value");

/** Adds a point, and its bracket if it has one, to a state or a result. */
export function addPoint<Target extends object>(
  target: Target,
  best: Sample,
  interval?: Interval,
): Target & ScalarPoint {
  const point = target as Target & ScalarPoint;
  point.x = best.x;
  point.value = best.value;
  if (interval) point.bracket = [interval.low, interval.high];
  return point;
}

/** A function of one variable as solvers see it: a maker of requests, which remembers the best point. */
export class Curve {
  /** The best point so far. A solver may put its answer here before it returns. */
  x: number;
  value = NaN;
  /** While this is set, its point stands in for the best one. */
  interval: Interval | undefined;
  /** The last point at which the function was −Infinity, or NaN. */
  pit = NaN;
  /** The values from the last batch. */
  readonly values: number[] = [NaN, NaN];
  /** Ends an iteration: `yield curve.report`. */
  readonly report = new Report(() => this.describe({}));
  private readonly request: Evaluation;
  private trial = NaN;
  private points: readonly number[] | undefined;

  /** `badness` ranks values: the best point has the least. */
  constructor(source: unknown, start: number, badness: (value: number) => number) {
    this.x = start;
    const f = plainFunction(source);
    this.request = new Evaluation(
      Counts.value,
      (index) => f(this.points ? this.points[index] : this.trial),
      (reply, index) => {
        const value = readValue(reply);
        if (badness(value) < badness(this.value) || (Number.isNaN(this.value) && !Number.isNaN(value))) {
          this.x = this.points ? this.points[index] : this.trial;
          this.value = value;
        }
        if (value === -Infinity) this.pit = this.points ? this.points[index] : this.trial;
        if (this.points) this.values[index] = value;
        return value;
      },
    );
  }

  /** Requests one value: `const value = yield curve.at(x)`. */
  at(x: number): Evaluation {
    this.trial = x;
    this.points = undefined;
    this.request.size = 1;
    return this.request;
  }

  /** Requests independent values, which land in `values`. */
  batch(points: readonly number[]): Evaluation {
    this.points = points;
    this.request.size = points.length;
    return this.request;
  }

  /** Adds the best point and its bracket to a state or a result. */
  describe<Target extends object>(target: Target): Target & ScalarPoint {
    return addPoint(target, this.interval ?? this, this.interval);
  }
}

/** The job of a solver whose result is the curve's best point. */
export function scalarJob(run: Run, curve: Curve, solver: Task<Stop>): Job<ScalarResult> {
  return { run, solver, finish: (stop) => curve.describe(run.summary(stop)) };
}
