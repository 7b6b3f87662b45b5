import { checkOptions, positiveCount } from '../../core/options.ts';
import { addScaled, dot, norm, scale } from '../../linalg/vector.ts';
import { Secant, type Direction } from '../direction/direction.ts';

interface Pair {
  step: Float64Array;
  change: Float64Array;
  curvature: number;
}

/**
 * BFGS from the last few steps alone, by Nocedal's two loops: no matrix, so it suits very many variables.
 * `memory` is the number of steps kept, by default 10.
 *
 * @example
 * descent({ direction: lbfgsDirection({ memory: 5 }) });
 */
export function lbfgsDirection(options: { memory?: number } = {}): Direction {
  checkOptions(options, 'lbfgsDirection', { memory: positiveCount });
  const { memory = 10 } = options;
  return ({ size }) => {
    const secant = new Secant(size);
    const pairs: Pair[] = [];
    const remember = ({ step, change }: Secant): void => {
      const curvature = dot(step, change);
      if (!(curvature > 0 && curvature < Infinity)) return;
      if (pairs.length === memory) pairs.pop();
      pairs.unshift({ step: step.slice(), change: change.slice(), curvature });
    };
    return {
      get isStep() {
        return pairs.length > 0;
      },
      next(current, out) {
        if (secant.advance(current)) remember(secant);
        scale(-1, current.gradient, out);
        if (pairs.length > 0) applyInverse(pairs, out);
      },
      restart: () => void pairs.splice(0),
    };
  };
}

/** Multiplies `vector` by the inverse Hessian that the pairs, newest first, define. */
function applyInverse(pairs: readonly Pair[], vector: Float64Array): void {
  const weights = pairs.map(({ step, change, curvature }) => {
    const weight = dot(step, vector) / curvature;
    addScaled(vector, -weight, change, vector);
    return weight;
  });
  const length = norm(pairs[0].change);
  scale(pairs[0].curvature / length / length, vector, vector);
  for (let k = pairs.length - 1; k >= 0; k--) {
    const { step, change, curvature } = pairs[k];
    addScaled(vector, weights[k] - dot(change, vector) / curvature, step, vector);
  }
}
