// Nash, "Newton-type minimization via the Lanczos method" (1984): conjugate gradients on the Newton equations,
// preconditioned by limited-memory BFGS and cut short by the test of Nash and Sofer (1990). Bounds are kept as in
// Bertsekas's projected Newton method (1982). Vectors here are in scaled variables, and zero off the free ones.
import type { Subtask } from '../../core/protocol.ts';
import type { Space } from '../../core/space.ts';
import type { Hessian } from '../../derivatives/hessian.ts';
import type { Iterate } from '../../parts/iterate.ts';
import { ConjugateGradients } from '../../linalg/iterative/conjugate-gradients.ts';
import { addScaled, copy, dot, scale } from '../../linalg/vector.ts';
import { moveTo, multipleWithin, projectIfDownhill } from './box.ts';
import type { CorrectionPairs } from '../../parts/quasi-newton/correction-pairs.ts';

/** Iteration k is the last if it lowered the model by less than this fraction of the average so far. */
const TRUNCATION = 0.5;
/** A variable goes straight to its bound when this fraction of a gradient step would take it there. */
const NEAR = 1e-2;

/** The step of the truncated Newton method. */
export class TruncatedNewton {
  private readonly space: Space;
  private readonly hessian: Hessian;
  private readonly pairs: CorrectionPairs;
  private readonly maxIterations: number;
  /** 1 for a free variable and 0 for any other. */
  private readonly mask: Float64Array;
  private readonly cg: ConjugateGradients;
  private readonly unscaled: Float64Array;

  constructor(space: Space, hessian: Hessian, pairs: CorrectionPairs, maxIterations: number) {
    this.space = space;
    this.hessian = hessian;
    this.pairs = pairs;
    this.maxIterations = maxIterations;
    this.mask = new Float64Array(space.size);
    this.cg = new ConjugateGradients(new Float64Array(space.size), (residual, out) => this.precondition(residual, out));
    this.unscaled = new Float64Array(space.size);
  }

  /** Writes a step that stays within the box. */
  *find(current: Iterate, out: Float64Array): Subtask {
    this.chooseFree(current);
    yield this.solve(current, out);
    this.fitIntoBox(current, out);
    return 0;
  }

  private chooseFree(current: Iterate): void {
    const { mask, pairs } = this;
    const { residual } = this.cg;
    const { lower, upper } = this.space;
    const { x, gradient } = current;
    pairs.prepare(current, residual);
    for (let i = 0; i < x.length; i++) {
      const target = x[i] - (NEAR * gradient[i] * pairs.units[i] ** 2) / pairs.theta;
      mask[i] = (gradient[i] > 0 ? target > lower[i] : gradient[i] === 0 || target < upper[i]) ? 1 : 0;
      residual[i] *= -mask[i];
    }
  }

  private *solve({ x, value, gradient }: Iterate, step: Float64Array): Subtask {
    const { cg, unscaled, mask } = this;
    const { direction, image } = cg;
    const { units } = this.pairs;
    cg.restart();
    const goal = 1e-16 * cg.turn();
    // Should the first product be of no use, this is the step.
    copy(direction, step);
    let fall = 0;
    for (let k = 1; k <= this.maxIterations && cg.squares > goal; k++) {
      for (let i = 0; i < x.length; i++) unscaled[i] = direction[i] * units[i];
      yield this.hessian.product(x, value, gradient, unscaled, image);
      for (let i = 0; i < x.length; i++) image[i] = mask[i] && image[i] * units[i];
      const length = cg.squares / dot(direction, image);
      if (!(length > 0 && length < Infinity)) break;
      if (k === 1) scale(length, direction, step);
      else addScaled(step, length, direction, step);
      const gain = (length * cg.squares) / 2;
      fall += gain;
      // Products that cost no calls are not worth saving.
      if (!this.hessian.dense && k * gain <= TRUNCATION * fall) break;
      cg.advance(length);
      cg.turn();
    }
    return 0;
  }

  private precondition(residual: Float64Array, out: Float64Array): void {
    const solved = this.pairs.solve(residual);
    const factor = 1 / this.pairs.theta;
    for (let i = 0; i < out.length; i++) out[i] = factor * solved[i] * this.mask[i];
  }

  private fitIntoBox(current: Iterate, step: Float64Array): void {
    const { space, mask } = this;
    const { lower, upper } = space;
    const { x, gradient } = current;
    for (let i = 0; i < x.length; i++) {
      step[i] = mask[i] ? step[i] * this.pairs.units[i] : moveTo(gradient[i] > 0 ? lower[i] : upper[i], x[i]);
      if (x[i] === (step[i] > 0 ? upper[i] : lower[i])) step[i] = 0;
    }
    if (space.bounded && !projectIfDownhill(space, current, step)) {
      scale(Math.min(1, multipleWithin(this.pairs.store, this.pairs.sides, x, step)), step, step);
    }
  }
}
