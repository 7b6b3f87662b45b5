import { BestPoint } from './best-point.ts';
import type { AnyPoint, MatrixLike, SparseLike, VectorLike } from './point.ts';
import { Counts, Evaluation, Report, type Mode, type Reply } from './protocol.ts';
import { readNumber, wrongType } from './replies.ts';
import type { Run } from './run.ts';
import type { Space } from './space.ts';
import { bindSingle, isSymbolic, namesFor, type BoundFormula, type Symbolic } from './symbolic.ts';

/** The derivatives that may come with an objective, as options or in its bundle. */
export interface ObjectiveDerivatives<P, M extends Mode = 'sync'> {
  /** The gradient, in the shape of the point. */
  gradient?: (x: P) => Reply<VectorLike<P>, M>;
  /** The whole Hessian, dense or sparse, with rows and columns in the order of the point's variables. */
  hessian?: (x: P) => Reply<MatrixLike | SparseLike, M>;
  /** The Hessian times a direction. */
  hessianProduct?: (x: P, direction: P) => Reply<VectorLike<P>, M>;
}

/** An objective and its derivatives in one object. It needs `value` or `valueAndGradient`. */
export interface ObjectiveBundle<P, M extends Mode = 'sync'> extends ObjectiveDerivatives<P, M> {
  /** The objective. */
  value?: (x: P) => Reply<number, M>;
  /** Both at once, where they share work: `[value, gradient]` or `{ value, gradient }`. */
  valueAndGradient?: (
    x: P,
  ) => Reply<readonly [number, VectorLike<P>] | { readonly value: number; readonly gradient: VectorLike<P> }, M>;
}

/** A function to minimize: plain, bundled with its derivatives, or a formula. */
export type ObjectiveFunction<P, M extends Mode = 'sync'> =
  | ((x: P) => Reply<number, M>)
  | ObjectiveBundle<P, M>
  | Symbolic;

/** Gives the point for one call of a batch. It may reuse one buffer, but is asked again for the same index. */
export type PointAt = (index: number) => Float64Array;

/** A function that can be evaluated at many points in one request. */
export interface Sampled {
  readonly space: Space;
  /** How many numbers each call gives. */
  readonly outputs: number;
  /** Requests `count` calls. The outputs of call k land in `out` from k·outputs on. */
  batch(count: number, pointAt: PointAt, out: Float64Array): Evaluation;
}

/**
 * An objective as solvers see it: a maker of requests over the free variables, which remembers the best point.
 * Every value that is not finite reaches the solver as +Infinity, so a plain comparison rejects the point.
 */
export class Objective implements Sampled {
  readonly run: Run;
  readonly space: Space;
  readonly outputs = 1;
  readonly best: BestPoint;
  /** Users' functions. `derivatives/` turns the derivatives among them into requests. */
  readonly bundle: ObjectiveBundle<AnyPoint, Mode>;
  readonly formula: BoundFormula | undefined = undefined;
  /** Turned off by a constrained solver, which offers points to `best` itself, with their violation. */
  tracksBest = true;
  /** The last value that was not finite, as users' code gave it, or 0 if there was none. */
  lastNonFinite = 0;
  /** Receives the gradient that `valueAndGradient` brings with each value. */
  onGradient: ((x: Float64Array, gradient: unknown) => void) | undefined = undefined;
  /** The one that came with the start's value, before anybody listened. */
  startGradient?: Float64Array;

  private readonly single: Evaluation;
  private readonly iteration: Report;
  private x: Float64Array;
  private reportedValue = NaN;
  private reportedDetails: (() => object) | undefined = undefined;

  constructor(run: Run, space: Space, source: unknown) {
    this.run = run;
    this.space = space;
    this.best = new BestPoint(space.start);
    this.x = space.start;
    if (isSymbolic(source)) {
      this.formula = bindSingle(source, namesFor(source, space.shape));
      this.bundle = {};
    } else {
      this.bundle = (typeof source === 'function' ? { value: source } : (source ?? {})) as ObjectiveBundle<AnyPoint>;
      if (typeof (this.bundle.value ?? this.bundle.valueAndGradient) !== 'function') {
        throw wrongType('The objective', 'a function, a formula or an object with value or valueAndGradient', source);
      }
    }
    this.single = new Evaluation(
      this.counts(),
      () => this.call(this.x),
      (reply) => this.accept(reply, this.x),
      this,
    );
    this.iteration = new Report(() => ({
      x: space.point(this.x),
      value: this.reportedValue,
      ...this.reportedDetails?.(),
    }));
  }

  /** Requests the value at `x`: `const value = yield objective.value(x)`. */
  value(x: Float64Array): Evaluation {
    this.x = x;
    return this.single;
  }

  /** Requests many values at once. The request can be kept and yielded again, with another `size` too. */
  batch(count: number, pointAt: PointAt, out: Float64Array): Evaluation {
    const request = new Evaluation(
      this.counts(),
      (index) => this.call(pointAt(index)),
      (reply, index) => (out[index] = this.accept(reply, pointAt(index))),
    );
    request.size = count;
    return request;
  }

  /** Ends an iteration: `yield objective.report(x, value)`. `details` adds to the state, if anybody is watching. */
  report(x: Float64Array, value: number, details?: () => object): Report {
    this.x = x;
    this.reportedValue = value;
    this.reportedDetails = details;
    return this.iteration;
  }

  /** @internal */
  respond(): number {
    return this.accept(this.call(this.x), this.x);
  }

  private counts(): Counts {
    return this.bundle.valueAndGradient ? Counts.valueAndGradient : Counts.value;
  }

  private call(x: Float64Array): unknown {
    const { bundle, space } = this;
    if (this.formula) return this.formula.value(space.expand(x));
    const point = space.argument(x, this.run.overlapping);
    return bundle.valueAndGradient ? bundle.valueAndGradient(point) : bundle.value?.(point);
  }

  private accept(reply: unknown, x: Float64Array): number {
    const value = readNumber(this.bundle.valueAndGradient ? this.split(reply, x) : reply, "The objective's value");
    if (!Number.isFinite(value)) {
      this.lastNonFinite = value;
      return Infinity;
    }
    if (this.tracksBest) this.best.offer(x, value);
    return value;
  }

  /** Passes on the gradient from `valueAndGradient`, and returns the value. */
  private split(reply: unknown, x: Float64Array): unknown {
    const parts = (reply ?? {}) as { value?: unknown; gradient?: unknown; 0?: unknown; 1?: unknown };
    const gradient = parts.gradient ?? parts[1];
    if (gradient === undefined) {
      throw wrongType('The reply of valueAndGradient', '[value, gradient] or { value, gradient }', reply);
    }
    if (this.onGradient) this.onGradient(x, gradient);
    else if (x === this.space.start) this.startGradient = this.space.read(gradient, 'The gradient');
    return parts.value ?? parts[0];
  }
}
