import { checkOptions, positiveCount } from '../../core/options.ts';
import { VectorStore } from '../../kernels/vector-store.ts';
import { dot, scale } from '../../linalg/vector.ts';
import { Secant, type Direction } from '../direction/direction.ts';
import { applyPairs, type Pairs } from './correction-pairs.ts';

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
    const pairs: Pairs = { steps: [], changes: [], theta: 1, store: new VectorStore(size) };
    const { steps, changes } = pairs;
    const keepLast = (count: number): void => [steps, changes].forEach((list) => list.splice(0, list.length - count));
    const remember = ({ step, change }: Secant): void => {
      const factor = 1 / Math.sqrt(dot(step, change));
      if (!(factor > 0 && factor < Infinity)) return;
      const scaledChange = scale(factor, change, change.slice());
      steps.push(scale(factor, step, step.slice()));
      changes.push(scaledChange);
      pairs.theta = dot(scaledChange, scaledChange);
      keepLast(memory);
    };
    return {
      get isStep() {
        return steps.length > 0;
      },
      next(current, out) {
        if (secant.advance(current)) remember(secant);
        applyPairs(pairs, scale(steps.length > 0 ? -1 / pairs.theta : -1, current.gradient, out));
      },
      restart: () => keepLast(0),
    };
  };
}
