// Nocedal and Wright, algorithm 7.1, in variables divided by their units.
import type { Task } from '../../core/protocol.ts';
import { ConjugateGradients } from '../../linalg/iterative/conjugate-gradients.ts';
import { addScaled, copy, dot, norm, scale } from '../../linalg/vector.ts';
import type { Iterate } from '../iterate.ts';
import { DiagonalScaling } from '../diagonal-scaling.ts';
import type { Direction, DirectionState, HessianOracle } from './direction.ts';

/**
 * Newton's direction, found roughly by conjugate gradients. It needs only products with the Hessian.
 *
 * @example
 * descent({ direction: truncatedNewtonDirection() });
 */
export function truncatedNewtonDirection(): Direction {
  return (oracle) => new TruncatedNewton(oracle);
}

class TruncatedNewton implements DirectionState {
  isStep = true;
  private readonly oracle: HessianOracle;
  private readonly cg: ConjugateGradients;
  private readonly unscaled: Float64Array;
  private units: Float64Array | undefined = undefined;
  private firstSlope = 0;
  private isThorough = false;

  constructor(oracle: HessianOracle) {
    this.oracle = oracle;
    this.cg = new ConjugateGradients(new Float64Array(oracle.size));
    this.unscaled = new Float64Array(oracle.size);
  }

  *next(current: Readonly<Iterate>, out: Float64Array): Task<void> {
    const { oracle, cg, unscaled } = this;
    const { residual, direction, image } = cg;
    const units = (this.units ??= new DiagonalScaling(current).units);
    const slope = norm(multiply(current.gradient, units, residual));
    out.fill(0);
    if (slope === 0) return;
    // The residual is kept as a fraction of the gradient, so that its square cannot overflow.
    scale(-1 / slope, residual, residual);
    cg.restart();
    const accuracy = this.isThorough ? 0 : Math.min(0.1, Math.sqrt(slope / (this.firstSlope ||= slope)));
    for (let round = 0; round < 2 * oracle.size + 10 && cg.turn() > Math.max(accuracy, 1e-12) ** 2; round++) {
      yield oracle.hessianProduct(multiply(direction, units, unscaled), image);
      const curvature = dot(direction, multiply(image, units, image));
      const length = cg.squares / Math.abs(curvature);
      this.isStep = round > 0 || Number.isFinite(length);
      // Where the objective curves down, the way on is as far as if it curved up as much.
      if (Number.isFinite(length)) addScaled(out, slope * length, unscaled, out);
      else if (round === 0) copy(unscaled, out);
      if (!(curvature > 0 && length < Infinity)) return;
      cg.advance(length);
    }
  }

  /** A stall may come of directions that were too rough, so from then on they are solved for in full. */
  restart(): void {
    this.isThorough = true;
  }
}

function multiply(a: Float64Array, b: Float64Array, out: Float64Array): Float64Array {
  for (let i = 0; i < out.length; i++) out[i] = a[i] * b[i];
  return out;
}
