// SciPy's Jacobian approximations, as objects over nadir's parts.
import { count, finite, fraction, positive, positiveCount, choose } from '../../core/options.ts';
import { toArray } from '../../core/point.ts';
import { isRecord, readVector, wrongType } from '../../core/replies.ts';
import { numericJacobian } from '../../derivatives/tools.ts';
import type { Products } from '../../linalg/iterative/problem.ts';
import { Matrix, times } from '../../linalg/matrix.ts';
import { multiply } from '../../linalg/multiply.ts';
import { inverse } from '../../linalg/square-systems.ts';
import { addScaled, subtract } from '../../linalg/vector.ts';
import type { ApproximationStart } from '../../roots/systems/approximations/approximation.ts';
import { broyden1, krylov, type JacobianApproximation, type JacobianModel } from '../../roots/systems/compose.ts';
import { readArray } from '../arrays.ts';
import { warn } from '../errors.ts';
import { keyword, renamed, table, translate, type Keywords } from '../keywords.ts';
import { toDense } from '../operators.ts';

type Vector = ArrayLike<number>;
type Residuals = (x: number[]) => Vector;
type Reduction = 'restart' | 'simple' | 'svd';

/** An approximate inverse of the Jacobian: a function, a matrix, or an object like SciPy's `LinearOperator`. */
type InnerPreconditioner =
  | ((v: number[]) => Vector)
  | readonly Vector[]
  | {
      matvec(v: number[]): Vector;
      setup?(x: number[], f: number[], func: Residuals): unknown;
      update?(x: number[], f: number[]): unknown;
    };

/** The keywords of each approximation, which are also its `jac_options`. */
export const approximationKeywords = table(() => {
  const alpha = renamed('alpha', finite);
  const broyden = {
    alpha,
    reduction_method: keyword<Reduction | readonly [Reduction, number?]>(
      "nadir's reduction and retain",
      (value, name) => {
        const [word, retain] = typeof value === 'string' ? [value] : value;
        return { reduction: choose({ restart: 'restart', simple: 'drop-oldest', svd: 'svd' }, word, name), retain };
      },
    ),
    max_rank: renamed('memory', positiveCount),
  };
  const innerTolerance = renamed('innerTolerance', fraction);
  return {
    broyden1: broyden,
    broyden2: broyden,
    anderson: { alpha, w0: renamed('regularization', finite), M: renamed('memory', count) },
    diagbroyden: { alpha },
    linearmixing: { alpha },
    excitingmixing: { alpha, alphamax: renamed('maxAlpha', finite) },
    krylov: {
      rdiff: renamed('differenceStep', positive),
      method: keyword<'lgmres' | 'gmres' | 'bicgstab' | 'cgs' | 'minres' | 'tfqmr'>("nadir's inner", (value, name) => {
        if (typeof value !== 'string') throw wrongType(name, 'the name of a linear solver, such as "gmres"', value);
        return { inner: value };
      }),
      inner_maxiter: renamed('innerIterations', positiveCount),
      inner_M: keyword<InnerPreconditioner>("nadir's preconditioner", (value) => ({
        preconditioner: readPreconditioner(value),
      })),
      outer_k: renamed('outerVectors', count),
      inner_restart: renamed('innerIterations', positiveCount),
      inner_inner_m: renamed('innerIterations', positiveCount),
      inner_outer_k: renamed('outerVectors', count),
      inner_rtol: innerTolerance,
      inner_tol: innerTolerance,
    },
  };
});

/** As in SciPy, an option for the inner solver that it does not have only warns. */
export function withoutUnknownInner(given: unknown): unknown {
  if (!isRecord(given)) return given;
  const isUnknown = (name: string): boolean => name.startsWith('inner_') && !(name in approximationKeywords.krylov);
  for (const name of Object.keys(given).filter(isUnknown)) {
    warn(
      `Option '${name}' is invalid for the inner method: ${given.method ?? 'lgmres'}. It will be ignored.`,
      'UserWarning',
    );
  }
  return Object.fromEntries(Object.entries(given).filter(([name]) => !isUnknown(name)));
}

function readPreconditioner(given: InnerPreconditioner): unknown {
  if (given instanceof InverseJacobian && given.jacobian instanceof BroydenFirst) return given.jacobian.part;
  if (typeof given === 'function') return (v: Float64Array) => given(toArray(v));
  if (!('matvec' in Object(given))) {
    const matrix = toDense(given, 'inner_M');
    return (v: Float64Array) => times(matrix, readVector(v, 'The vector for inner_M', matrix.columns), v.slice());
  }
  const operator = given as Extract<InnerPreconditioner, { matvec: unknown }>;
  return {
    apply: (v: Float64Array) => operator.matvec(toArray(v)),
    setup: (x: Float64Array, f: Float64Array, func: Residuals) => operator.setup?.(toArray(x), toArray(f), func),
    update: (x: Float64Array, f: Float64Array) => operator.update?.(toArray(x), toArray(f)),
  };
}

/** What `BroydenFirst` and `KrylovJacobian` share. */
abstract class Approximation {
  /** The same approximation as a part of `nadir/compose`. */
  readonly part: JacobianApproximation;
  private point: ApproximationStart | undefined = undefined;
  private model: JacobianModel | undefined = undefined;
  private func: ((x: number[]) => Vector) | undefined = undefined;

  protected constructor(part: JacobianApproximation) {
    this.part = part;
  }

  /** Its numbers of rows and of columns, once it is set up. */
  get shape(): [number, number] | undefined {
    return this.point && [this.point.x.length, this.point.x.length];
  }

  /** Starts at `x`, where `func` gives `f`. */
  setup(x: Vector, f: Vector, func?: ((x: number[]) => Vector) | null): void {
    this.func = func ?? undefined;
    this.point = { x: readVector(x, 'x'), residuals: readVector(f, 'f', x.length) };
    const made = this.part.start(this.point);
    this.model = 'solve' in made ? made : this.answer(made);
  }

  /** Moves on to `x`, where the function gives `f`. */
  update(x: Vector, f: Vector): void {
    const { point: last, model } = this.started();
    const point = { x: readVector(x, 'x', last.x.length), residuals: readVector(f, 'f', last.x.length) };
    const step = subtract(point.x, last.x, point.x.slice());
    this.point = point;
    model.update({ ...point, step, change: subtract(point.residuals, last.residuals, step.slice()) });
  }

  /** The inverse of the approximation, times `v`. */
  solve(v: Vector, { tol }: { tol?: number } = {}): number[] {
    const { point, model } = this.started();
    const out = new Float64Array(point.x.length);
    const work = model.solve(readVector(v, 'v', out.length), out, tol || 1e-6);
    if (work) this.answer(work);
    return toArray(out);
  }

  /** Its inverse, for use as `inner_M`. */
  aspreconditioner(): InverseJacobian {
    return new InverseJacobian(this);
  }

  /** The true Jacobian times `v`, from a difference of the function. */
  protected product(v: Float64Array): number[] {
    const { func, point } = this;
    if (!func || !point) throw new TypeError('This needs the function: call setup(x, f, func) first.');
    const along = ([t]: [number]): Vector => func(toArray(addScaled(point.x, t, v, v.slice())));
    return numericJacobian(along, [0], { differenceStep: this.part.differenceStep }).flat();
  }

  protected started(): { point: ApproximationStart; model: JacobianModel } {
    const { point, model } = this;
    if (!point || !model) throw new TypeError('Call setup(x, f, func) first.');
    return { point, model };
  }

  private answer<Result>(work: Products<Result>): Result {
    let step = work.next();
    while (!step.done) step = work.next(Float64Array.from(this.product(step.value)));
    return step.value;
  }
}

/**
 * Broyden's first approximation of a Jacobian.
 *
 * @example
 * newton_krylov(F, [0, 0], { inner_M: new InverseJacobian(new BroydenFirst()) });
 */
export class BroydenFirst extends Approximation {
  constructor(keywords: Keywords<typeof approximationKeywords.broyden1> = {}) {
    super(broyden1(translate('BroydenFirst', keywords, approximationKeywords.broyden1)));
  }

  /** The approximation as a matrix. */
  todense(): number[][] {
    const axes = Matrix.identity(this.started().point.x.length).toArray();
    return inverse(Matrix.from(axes.map((axis) => this.solve(axis))).transpose()).toArray();
  }

  /** The approximation times `v`. */
  matvec(v: Vector): number[] {
    return multiply(this.todense(), readArray(v, 'v'));
  }

  /** Its transpose times `v`. */
  rmatvec(v: Vector): number[] {
    return multiply(Matrix.from(this.todense()).transpose().toArray(), readArray(v, 'v'));
  }

  /** The inverse of its transpose, times `v`. */
  rsolve(v: Vector): number[] {
    const axes = Matrix.identity(this.started().point.x.length).toArray();
    return multiply(
      axes.map((axis) => this.solve(axis)),
      readArray(v, 'v'),
    );
  }
}

/**
 * The true Jacobian, known by differences and inverted by an iterative solver.
 *
 * @example
 * const jacobian = new KrylovJacobian({ method: 'gmres' });
 * jacobian.setup(x, F(x), F);
 * jacobian.solve(F(x));
 */
export class KrylovJacobian extends Approximation {
  constructor(keywords: Keywords<typeof approximationKeywords.krylov> = {}) {
    super(krylov(translate('KrylovJacobian', withoutUnknownInner(keywords), approximationKeywords.krylov)));
  }

  /** The Jacobian times `v`. */
  matvec(v: Vector): number[] {
    return this.product(readVector(v, 'v', this.started().point.x.length));
  }
}

/**
 * The inverse of a Jacobian approximation, for use as `inner_M`.
 *
 * @example
 * new InverseJacobian(new BroydenFirst({ max_rank: 10 }));
 */
export class InverseJacobian {
  readonly jacobian: Pick<Approximation, 'solve' | 'update'> & Partial<Pick<Approximation, 'setup'>>;

  constructor(jacobian: InverseJacobian['jacobian']) {
    if (typeof jacobian?.solve !== 'function') throw wrongType('jacobian', 'an object with solve', jacobian);
    this.jacobian = jacobian;
  }

  /** The inverse times `v`. */
  matvec(v: Vector): number[] {
    return this.jacobian.solve(v);
  }

  /** Starts the approximation. */
  setup(x: Vector, f: Vector, func?: (x: number[]) => Vector): void {
    this.jacobian.setup?.(x, f, func);
  }

  /** Updates the approximation. */
  update(x: Vector, f: Vector): void {
    this.jacobian.update(x, f);
  }
}
