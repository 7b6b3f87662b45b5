import { checkDenseSize } from '../../core/dense-limit.ts';
import { checkOptions, positive } from '../../core/options.ts';
import { factorCholesky, solveCholesky } from '../../linalg/cholesky.ts';
import { Matrix } from '../../linalg/matrix.ts';
import { allFinite, scale } from '../../linalg/vector.ts';
import type { Direction, DirectionState, HessianOracle } from './direction.ts';

/** The first shift that is tried on a Hessian with a unit diagonal, when it is not positive definite. */
const LEAST_SHIFT = 1e-8;

/**
 * Newton's direction. A Hessian that is not positive definite is shifted until it is, so the direction is downhill.
 *
 * @example
 * descent({ direction: newtonDirection(), lineSearch: dampedHalving() });
 */
export function newtonDirection(): Direction {
  return (oracle) => shiftedNewton(oracle, () => 0);
}

/**
 * Marquardt's direction: Newton's, with `damping` (by default 1) times its diagonal added to the Hessian. The damping
 * shrinks after each step that achieves a quarter of the predicted decrease, and grows after any other.
 *
 * @example
 * descent({ direction: marquardtDirection({ damping: 100 }), lineSearch: dampedHalving() });
 */
export function marquardtDirection(options: { damping?: number } = {}): Direction {
  checkOptions(options, 'marquardtDirection', { damping: positive });
  return (oracle) => {
    let { damping = 1 } = options;
    return shiftedNewton(oracle, (gainShare) => {
      if (!Number.isNaN(gainShare)) damping = Math.max(damping * (gainShare >= 0.25 ? 0.25 : 2), 1e-20);
      return damping;
    });
  };
}

/** `shiftFor` sees the fraction of the last direction's slope that was gained; NaN at the start. */
function shiftedNewton(oracle: HessianOracle, shiftFor: (gainShare: number) => number): DirectionState {
  const { size } = oracle;
  checkDenseSize(size, size, "Newton's direction", 'Use newton-cg, which keeps no matrix.');
  const hessian = new Matrix(size, size);
  const factor = new Matrix(size, size);
  const units = new Float64Array(size);
  let lastValue = NaN;
  let lastSlope = NaN;
  const state = {
    isStep: true,
    *next({ value, gradient }, out) {
      yield oracle.hessian(hessian.data);
      state.isStep = equilibrate(hessian, units);
      if (!state.isStep) return void scale(-1, gradient, out);
      let shift = shiftFor((value - lastValue) / lastSlope);
      if (!factorCholesky(hessian, factor, shift)) {
        do shift = Math.max(4 * shift, LEAST_SHIFT);
        while (!factorCholesky(hessian, factor, shift));
        // The least shift that works may leave the matrix all but singular.
        factorCholesky(hessian, factor, 2 * shift);
      }
      for (let i = 0; i < size; i++) out[i] = -gradient[i] / units[i];
      solveCholesky(factor, out, out);
      lastValue = value;
      lastSlope = 0;
      for (let i = 0; i < size; i++) lastSlope += gradient[i] * (out[i] /= units[i]);
    },
  } satisfies DirectionState as DirectionState & { isStep: boolean };
  return state;
}

/** Scales a Hessian to a diagonal of ±1, so that a shift is free of units. Returns false if it is of no use. */
function equilibrate({ data, rows }: Matrix, units: Float64Array): boolean {
  let largest = 0;
  for (let i = 0; i < rows; i++) largest = Math.max(largest, (units[i] = Math.sqrt(Math.abs(data[i * rows + i]))));
  for (let i = 0; i < rows; i++) units[i] ||= largest;
  for (let i = 0; i < rows; i++)
    for (let j = 0; j < rows; j++) data[i * rows + j] = data[i * rows + j] / units[i] / units[j];
  return allFinite(data);
}
