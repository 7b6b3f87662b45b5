import type { Run } from '../core/run.ts';
import type { Space } from '../core/space.ts';
import type { Stop } from '../core/status.ts';
import type { VectorFunction } from '../core/vector-function.ts';
import { copy } from '../linalg/vector.ts';

/** A point over the free variables, with the residuals there. */
export interface Iterate {
  x: Float64Array;
  values: Float64Array;
}

/** A system of equations as the check sees it. */
export interface System {
  readonly run: Run;
  readonly space: Space;
  readonly equations: VectorFunction;
  /** The caller's start. */
  readonly origin: Iterate;
  readonly workspace: { vector(length: number): Float64Array };
  /** The first point at which a method stalled, or all but stopped, without a root. */
  deadEnd: Iterate | undefined;
}

/** Why a method ended. */
export interface Verdict extends Stop {
  /** Set when the point is a root to rounding but misses the caller's tolerance, so that no other method can help. */
  isAtFloor?: boolean;
}

export function cloneIterate({ x, values }: Iterate): Iterate {
  return { x: copy(x, new Float64Array(x.length)), values: copy(values, new Float64Array(values.length)) };
}
