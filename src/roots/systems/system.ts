import { cloneIterate, type Iterate, type Verdict } from '../../verify/equations.ts';
import type { Rules } from '../../core/options.ts';
import { serializable, toArray } from '../../core/point.ts';
import { Report, type Task } from '../../core/protocol.ts';
import type { Limits, Run } from '../../core/run.ts';
import type { Space } from '../../core/space.ts';
import { VectorFunction } from '../../core/vector-function.ts';
import type { SparseSource } from '../../derivatives/sparse-jacobian.ts';
import { maxNorm, norm } from '../../linalg/vector.ts';
import { Workspace } from './workspace.ts';

export { cloneIterate, type Iterate, type Verdict };

/** The last Jacobian approximation of `hybr` as J = Q·R, row-major, with Qᵀ times the residuals. */
export interface Factorization {
  qTransposed: Float64Array;
  r: Float64Array;
  projected: Float64Array;
}

/** Where a method ended, and why. */
export interface Solution extends Verdict, Iterate {
  factorize?: () => Factorization;
}

/** A method for `root`. */
export interface SystemMethod<Options = never> {
  readonly name: string;
  /** The options that it takes besides the common ones. */
  readonly rules: Rules;
  /** Whether it takes more or fewer equations than unknowns. */
  readonly takesAnyShape?: boolean;
  /** Its default limits for `size` free variables. */
  limits(size: number, options: Options): Limits;
  /** Solves from a start with finite residuals, which it leaves as it is. */
  solve(system: System, start: Iterate, options: Options): Task<Solution>;
}

/** A system of equations as methods see it. */
export class System {
  readonly run: Run;
  readonly space: Space;
  /** A request for the residuals is answered with their Euclidean norm, or +Infinity if that is not finite. */
  readonly equations: VectorFunction;
  /** The caller's start, whichever start a method was given. Its residuals are known after the first call. */
  readonly origin: Iterate;
  readonly workspace = new Workspace();
  /** The first point at which a method stalled, or all but stopped, without a root. */
  deadEnd: Iterate | undefined = undefined;
  /** Set once it is known whether the Jacobian is sparse. */
  sparse: { source: SparseSource | undefined } | undefined = undefined;
  /** The iterate of the last report. */
  reported: Iterate;
  private readonly iteration: Report;

  constructor(run: Run, space: Space, source: unknown) {
    this.run = run;
    this.space = space;
    this.equations = new VectorFunction(run, space, source, { what: 'The residuals', merit: norm });
    this.origin = this.reported = { x: space.start, values: space.start };
    this.iteration = new Report(() => this.publish(this.reported));
  }

  /** The point with the least residuals so far. Later calls overwrite it. */
  get best(): Iterate {
    return { x: this.equations.best.x, values: this.equations.bestValues };
  }

  /** Ends an iteration: `yield system.report(current)`. */
  report(current: Iterate): Report {
    this.reported = current;
    return this.iteration;
  }

  /** An iterate as a result or a state holds it. */
  publish({ x, values }: Iterate): { x: unknown; residuals: number[] | Float64Array; value: number } {
    const residuals = this.space.shape.isTyped ? serializable(values.slice()) : toArray(values);
    return { x: this.space.point(x), residuals, value: maxNorm(values) };
  }
}

export function solution({ status, message, evidence, isAtFloor }: Verdict, { x, values }: Iterate): Solution {
  return { status, message, evidence, isAtFloor, x, values };
}

/** Whether a verdict leaves nothing to search for. */
export function isSettled(verdict: Verdict): boolean {
  return verdict.status === 'converged' || verdict.isAtFloor === true;
}
