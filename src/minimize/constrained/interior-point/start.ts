// The first iterate (Wächter and Biegler 2006, section 3.6).
import { clamp } from '../../../core/numbers.ts';
import type { Subtask } from '../../../core/protocol.ts';
import { areEqual } from '../../../linalg/vector.ts';
import type { PrimalDual } from './primal-dual.ts';
import type { ScaledProgram } from './scaled-program.ts';

/** κ₁ and κ₂: how far a cold start is moved inside its bounds, as a fraction of their size or of their distance. */
const PUSH = 0.01;
const LEAST_WARM_BARRIER = 1e-10;

/**
 * Moves the state's point, which has been evaluated and differentiated, inside its bounds, and gives it duals.
 * With `multipliers` from an earlier solution, the barrier begins as low as the point's error is. The reply is 0 if no
 * point near the start is finite.
 */
export function* enter(program: ScaledProgram, state: PrimalDual, multipliers?: Float64Array): Subtask {
  const { point } = state;
  const { size, rows, lower, upper } = program;
  const start = point.x.slice();
  start.set(point.values, size);
  const slopes = new Float64Array(size + rows);
  if (multipliers) {
    state.multipliers.set(multipliers);
    point.lagrangianGradient(multipliers, slopes).set(multipliers, size);
    let error = 0;
    start.forEach((position, k) => {
      const room = clamp(slopes[k] > 0 ? position - lower[k] : upper[k] - position, 0, 1);
      error = Math.max(error, Math.abs(slopes[k]) * room, lower[k] - position, position - upper[k]);
    });
    state.barrier = clamp(error / 100, LEAST_WARM_BARRIER, state.barrier);
  }
  const { barrier } = state;
  const margin = (k: number, position: number): number => {
    const nearer = position - lower[k] < upper[k] - position ? lower[k] : upper[k];
    const cold = PUSH * Math.min(Number.isFinite(nearer) ? Math.max(1, Math.abs(nearer)) : 1, upper[k] - lower[k]);
    // A variable may be large only because its origin is far. If it starts well inside, it stays.
    if (k < size && program.units[k] > 1 && Math.abs(position - nearer) * program.units[k] > PUSH) return 0;
    return multipliers ? Math.min(cold, barrier / Math.max(Math.abs(slopes[k]), Math.sqrt(barrier))) : cold;
  };
  for (let share = 1; ; share /= 100) {
    if (share < 1e-12) return 0;
    for (let j = 0; j < size; j++) state.place(j, start[j], share * margin(j, start[j]));
    const isUnmoved = share === 1 && areEqual(point.x.subarray(0, size), start.subarray(0, size));
    if (isUnmoved || ((yield program.evaluate(point)) && (yield program.differentiate(point)))) break;
  }
  for (let i = 0; i < rows; i++) state.place(size + i, point.values[i], margin(size + i, point.values[i]));
  state.setDuals(multipliers ? (distance) => barrier / distance : () => 1);
  return 1;
}
