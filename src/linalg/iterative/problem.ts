import { copy, dot } from '../vector.ts';

/** A linear system A·x = b as an iterative solver sees it. The solver starts from x = 0. */
export interface LinearProblem {
  /** The right-hand side b, which the solver leaves as it is. */
  readonly target: Float64Array;
  /** The solver may stop once ‖b − A·x‖ is at most this. */
  readonly tolerance: number;
  /** The most iterations to make. */
  readonly maxIterations: number;
  /** Writes an approximation of A⁻¹·v into `out`. */
  readonly precondition?: (v: Float64Array, out: Float64Array) => void;
}

/** A part of a solver that asks for products: it yields v and is resumed with A·v, valid until its next yield. */
export type Products<Outcome> = Generator<Float64Array, Outcome, Float64Array>;

/** An iterative solver. It asks for products with `const product = yield v`, and returns its estimate of x. */
export type LinearSolver = (problem: LinearProblem) => Products<Float64Array>;

/** The preconditioned `v`, written into `out`; or `v` itself when there is no preconditioner. */
export function preconditioned({ precondition }: LinearProblem, v: Float64Array, out: Float64Array): Float64Array {
  if (!precondition) return v;
  precondition(v, out);
  return out;
}

/** Remembers the iterate with the least residual, for methods whose residual does not fall steadily. */
export class LeastResidual {
  readonly x: Float64Array;
  private size = Infinity;

  constructor(length: number) {
    this.x = new Float64Array(length);
  }

  /** Keeps `x` if it is the best yet, and returns the norm of its residual. */
  offer(x: Float64Array, residual: Float64Array): number {
    const size = Math.sqrt(dot(residual, residual));
    if (size < this.size) {
      this.size = size;
      copy(x, this.x);
    }
    return size;
  }
}
