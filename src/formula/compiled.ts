import type { BoundFormula, SparseHessian, SparseJacobian } from '../core/symbolic.ts';
import { spread } from './pattern.ts';

/** What plain and indexed formulas share: each matrix is compiled once, sparse, and spread where it is wanted dense. */
export abstract class CompiledFormula implements BoundFormula {
  /** How many variables there are. */
  protected readonly size: number;
  #jacobian: SparseJacobian | undefined;
  #hessian: SparseHessian | undefined;

  constructor(size: number) {
    this.size = size;
  }

  abstract value(x: Float64Array): number;
  abstract values(x: Float64Array, out: Float64Array, offset?: number): void;
  abstract gradient(x: Float64Array, out: Float64Array): number;
  abstract hessianProduct(x: Float64Array, direction: Float64Array, out: Float64Array, weights?: Float64Array): void;
  protected abstract compileJacobian(): SparseJacobian;
  protected abstract compileHessian(): SparseHessian;

  jacobian(x: Float64Array, out: Float64Array): void {
    const jacobian = this.sparseJacobian();
    jacobian.evaluate(x, out);
    spread(jacobian, this.size, out);
  }

  hessian(x: Float64Array, out: Float64Array, weights?: Float64Array): void {
    const hessian = this.sparseHessian();
    hessian.evaluate(x, weights, out);
    spread(hessian, this.size, out);
  }

  sparseJacobian(): SparseJacobian {
    return (this.#jacobian ??= this.compileJacobian());
  }

  sparseHessian(): SparseHessian {
    return (this.#hessian ??= this.compileHessian());
  }
}
