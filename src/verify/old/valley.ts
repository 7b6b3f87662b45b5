import type { Subtask } from '../../core/protocol.ts';
import { symmetricEigen } from '../../linalg/eigh.ts';
import { Matrix } from '../../linalg/matrix.ts';
import { addScaled, allFinite, scale } from '../../linalg/vector.ts';
import type { Prober } from './prober.ts';

/** How many times its noise a second difference should be. */
const CLEAR = 1e4;
/** The least eigenvalue that the second model is trusted for. */
const LEAST_CURVATURE = 1e-4;

/**
 * Takes Newton's step in a valley too narrow for differences along the axes. It measures a second model along the
 * first one's eigenvectors, given as `steps`, where the curvatures no longer drown one another.
 */
export function* followValley(prober: Prober, steps: readonly Float64Array[]): Subtask {
  const { value, noise } = prober;
  const axes: { step: Float64Array; change: number; slope: number; unit: number; sign: number }[] = [];
  for (const step of steps) {
    for (let round = 0; round < 2; round++) {
      const change = (yield prober.at(step, 1)) - value;
      const curvature = change + (yield prober.at(step, -1)) - value;
      if (!(Math.abs(curvature) < Infinity)) break;
      if (Math.abs(curvature) > (round === 0 ? CLEAR : CLEAR / 100) * noise) {
        axes.push({
          step,
          change,
          slope: change - curvature / 2,
          unit: Math.sqrt(Math.abs(curvature)),
          sign: Math.sign(curvature),
        });
        break;
      }
      scale(30, step, step);
    }
  }
  if (axes.length === 0) return 0;

  const move = new Float64Array(prober.x.length);
  const scaled = new Matrix(axes.length, axes.length);
  for (const [i, axis] of axes.entries()) {
    scaled.set(i, i, axis.sign);
    for (const [j, other] of axes.slice(0, i).entries()) {
      const cross =
        (yield prober.at(addScaled(axis.step, 1, other.step, move), 1)) - value - axis.change - other.change;
      scaled.set(i, j, cross / axis.unit / other.unit);
    }
  }
  if (!allFinite(scaled.data)) return 0;

  const { values, vectors } = symmetricEigen(scaled);
  let promised = 0;
  move.fill(0);
  values.forEach((curvature, k) => {
    const slope = axes.reduce((sum, axis, i) => sum + (vectors.get(i, k) * axis.slope) / axis.unit, 0);
    const length = -slope / Math.max(Math.abs(curvature), LEAST_CURVATURE);
    promised -= (length * slope) / 2;
    axes.forEach((axis, i) => addScaled(move, (length * vectors.get(i, k)) / axis.unit, axis.step, move));
  });
  return promised > noise && promised < Infinity ? yield prober.descend(move, promised) : 0;
}
