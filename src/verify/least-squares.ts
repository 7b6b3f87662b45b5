// The Gauss-Newton model has no downward curvature, and is blind wherever the Jacobian has lost rank. There, and where
// its steps fail, the sum of squares itself is tested for a minimum.
import { smoothnessAlong } from './ray.ts';
import type { PointAt } from '../core/objective.ts';
import type { Request, Subtask, Task } from '../core/protocol.ts';
import type { Space } from '../core/space.ts';
import { Sampler, type Oracle } from './sampler.ts';
import type { VariableScaleTracker } from './scales.ts';

/** Residuals, by their norm. */
export interface Residuals {
  readonly space: Space;
  measure(x: Float64Array): Request;
}

/** A point, the norm there, and the fraction of the cost that rounding alone can change. */
export interface SquaresPoint {
  x: Float64Array;
  norm: number;
  rounding: number;
}

/** Whether the cost has no kink or jump at the point, across which a Jacobian would mislead. */
export function* isSmooth(sampler: Sampler): Task<boolean> {
  return (yield* smoothnessAlong(sampler, sampler.genericStep())) === 'smooth';
}

/** Its values are fractions of the cost at the point, so that no square overflows. */
export function samplerAt(
  residuals: Residuals,
  { x, norm, rounding }: SquaresPoint,
  scales: VariableScaleTracker,
): Sampler {
  const sampler = new Sampler(new RelativeCost(residuals, norm), { x, value: 1 }, scales);
  sampler.raiseNoise(rounding);
  return sampler;
}

class RelativeCost implements Oracle {
  readonly space: Space;
  readonly lastNonFinite = 0;
  private readonly residuals: Residuals;
  private readonly unit: number;

  constructor(residuals: Residuals, unit: number) {
    this.space = residuals.space;
    this.residuals = residuals;
    this.unit = unit;
  }

  *value(x: Float64Array): Subtask {
    return ((yield this.residuals.measure(x)) / this.unit) ** 2;
  }

  *batch(count: number, pointAt: PointAt, out: Float64Array): Subtask<void> {
    for (let k = 0; k < count; k++) out[k] = yield this.value(pointAt(k));
  }
}
