import { allocate } from './allocate.ts';
import { BestPoint } from './best-point.ts';
import type { PointAt, Sampled } from './objective.ts';
import type { AnyPoint, MatrixLike, SparseLike } from './point.ts';
import { Counts, Evaluation, type Mode, type Reply } from './protocol.ts';
import { copyNumbers, readList, wrongType } from './replies.ts';
import type { Run } from './run.ts';
import type { Space } from './space.ts';
import { isSymbolic, namesFor, type BoundFormula, type Symbolic } from './symbolic.ts';

/** A Jacobian: a row for each output, in the order of the point's variables or in the point's shape; or sparse. */
export type JacobianFunction<P, M extends Mode = 'sync'> = (
  x: P,
) => Reply<MatrixLike | SparseLike | readonly Readonly<P>[], M>;

/** A function with several outputs and its Jacobian in one object. */
export interface VectorBundle<P, M extends Mode = 'sync'> {
  /** The outputs. A lone number counts as a list of one. */
  value: (x: P) => Reply<ArrayLike<number> | number, M>;
  /** Their derivatives. */
  jacobian?: JacobianFunction<P, M>;
}

/** Residuals or constraints: a plain function, one bundled with its Jacobian, or a list of formulas. */
export type ResidualFunction<P, M extends Mode = 'sync'> = VectorBundle<P, M>['value'] | VectorBundle<P, M> | Symbolic;

/** A function of our own that writes its outputs in place, given all the variables. It cannot wait. */
export class InPlaceFunction {
  readonly outputs: number;
  readonly values: (x: Float64Array, out: Float64Array) => void;

  constructor(outputs: number, values: InPlaceFunction['values']) {
    this.outputs = outputs;
    this.values = values;
  }
}

/** Shared, as V8 is slow to make an empty typed array. */
const NO_VALUES = new Float64Array(0);

export interface VectorFunctionSettings {
  /** How messages name the function's outputs. */
  what: string;
  /** `Counts.nothing` for a constraint, whose calls are not the run's evaluations. */
  counts?: Counts;
  /** Ranks outputs, least first. With it, the best point and its outputs are remembered. */
  merit?: (values: Float64Array) => number;
}

/** A function with several outputs as solvers see it. Values that are not finite are passed on as they are. */
export class VectorFunction implements Sampled {
  readonly run: Run;
  readonly space: Space;
  readonly bundle: Partial<VectorBundle<AnyPoint, Mode>> = {};
  readonly formula: BoundFormula | undefined = undefined;
  readonly counts: Counts;
  readonly best: BestPoint;
  /** How many numbers a call gives: −1 until the first call has shown it. */
  outputs = -1;
  /** The outputs at the best point, or at the first point if none had a finite merit. */
  bestValues: Float64Array = NO_VALUES;

  private readonly settings: VectorFunctionSettings;
  private readonly inPlace: InPlaceFunction | BoundFormula | undefined = undefined;
  private readonly single: Evaluation;
  private x: Float64Array;
  private out: Float64Array = this.bestValues;

  constructor(run: Run, space: Space, source: unknown, settings: VectorFunctionSettings) {
    this.run = run;
    this.space = space;
    this.settings = settings;
    this.counts = settings.counts ?? Counts.value;
    this.best = new BestPoint(space.start);
    this.x = space.start;
    if (isSymbolic(source)) {
      this.inPlace = this.formula = source.bind(namesFor(source, space.shape));
      this.outputs = source.outputs;
    } else if (source instanceof InPlaceFunction) {
      this.inPlace = source;
      this.outputs = source.outputs;
    } else {
      this.bundle = (typeof source === 'function' ? { value: source } : (source ?? {})) as VectorBundle<AnyPoint>;
      if (typeof this.bundle.value !== 'function') {
        throw wrongType(`The function for ${settings.what}`, 'a function, a formula or an object with value', source);
      }
    }
    this.single = new Evaluation(
      this.counts,
      () => this.call(this.x),
      (reply) => this.accept(reply, this.x, this.out),
      this,
    );
  }

  /** The first call, which learns how many outputs there are: `const values = yield* f.first(x)`. */
  *first(x: Float64Array): Generator<Evaluation, Float64Array, number> {
    let values = this.out;
    yield new Evaluation(
      this.counts,
      () => this.call(x),
      (reply) => {
        if (this.outputs < 0) this.outputs = typeof reply === 'number' ? 1 : readList(reply, this.settings.what).length;
        values = allocate(this.outputs);
        return this.accept(reply, x, values);
      },
    );
    return values;
  }

  /** Requests the outputs at `x`. The reply is their merit, +Infinity where that is not finite, or 0 without one. */
  values(x: Float64Array, out: Float64Array): Evaluation {
    this.x = x;
    this.out = out;
    return this.single;
  }

  batch(count: number, pointAt: PointAt, out: Float64Array): Evaluation {
    const { outputs } = this;
    // A view of a small array costs more than a copy.
    const values = outputs > 64 ? undefined : new Float64Array(outputs);
    const request = new Evaluation(
      this.counts,
      (index) => this.call(pointAt(index)),
      (reply, index) => {
        const start = index * outputs;
        const merit = this.accept(reply, pointAt(index), values ?? out.subarray(start, start + outputs));
        if (values) for (let i = 0; i < outputs; i++) out[start + i] = values[i];
        return merit;
      },
    );
    request.size = count;
    return request;
  }

  /** @internal */
  respond(): number {
    return this.accept(this.call(this.x), this.x, this.out);
  }

  private call(x: Float64Array): unknown {
    return this.bundle.value?.(this.space.argument(x, this.run.overlapping));
  }

  private accept(reply: unknown, x: Float64Array, out: Float64Array): number {
    if (this.inPlace) this.inPlace.values(this.space.expand(x), out);
    else if (typeof reply === 'number' && this.outputs === 1) out[0] = reply;
    else copyNumbers(reply, this.settings.what, this.outputs, out);
    if (!this.settings.merit) return 0;
    const merit = this.settings.merit(out);
    const isFirst = this.bestValues.length !== out.length;
    if (isFirst) this.bestValues = allocate(out.length);
    if (this.best.offer(x, merit) || isFirst) {
      if (out.length > 16) this.bestValues.set(out);
      else for (let i = 0; i < out.length; i++) this.bestValues[i] = out[i];
    }
    return merit < Infinity ? merit : Infinity;
  }
}
