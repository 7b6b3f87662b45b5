// The polish at the end of `differential_evolution`.
import { readArray } from '../arrays.ts';
import { slacks } from '../bounds.ts';
import { rowsAt, type ReadConstraint } from '../constraints.ts';

/** A function with the signature of `minimize`. */
export type Polisher = (
  func: never,
  x0: number[],
  keywords: never,
) => { x: number[]; fun: number; success: boolean; jac?: number[] };

/** By how much each row of each constraint is violated. */
export function violationsAt(constraints: readonly ReadConstraint[], x: number[]): number[][] {
  return constraints.map((constraint) => {
    const [above, below] = slacks(rowsAt(constraint, x), { lb: constraint.lower, ub: constraint.upper });
    return above.map((slack, i) => Math.max(0, -slack, -below[i]));
  });
}

export function hasEquality(constraints: readonly ReadConstraint[]): boolean {
  return constraints.some(({ lower, upper }) => {
    const [lows, highs] = [readArray(lower, 'lb'), readArray(upper, 'ub')];
    return (lows.length > highs.length ? lows : highs).some((_, i) => (lows[i] ?? lows[0]) === (highs[i] ?? highs[0]));
  });
}

/**
 * A local method ends within its tolerance of an inequality, on either side. This gives the first point on the way from
 * its `answer` back to `origin` that meets every row exactly, if there is one.
 */
export function pullInside(constraints: readonly ReadConstraint[], answer: number[], origin: number[]) {
  const isInside = (x: number[]): boolean =>
    violationsAt(constraints, x).every((rows) => rows.every((row) => row === 0));
  if (isInside(answer)) return answer;
  for (let share = 2 ** -40; share < 1; share *= 4) {
    const x = answer.map((position, i) => position + share * (origin[i] - position));
    if (isInside(x)) return x;
  }
  return undefined;
}
