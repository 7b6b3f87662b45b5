import type { Subtask, Task } from '../../core/protocol.ts';
import { areEqual, copy } from '../../linalg/vector.ts';
import { Constraints } from './constraints.ts';
import { Problem, type Iterate, type Precision } from './problem.ts';
import { Scales } from './scales.ts';
import type { UserProblem } from './user-problem.ts';

/** Users' problem is taken up again once the violation has fallen to this fraction of what it was. */
const SUFFICIENT_SHARE = 1e-3;

/**
 * The problem of least violation: the sum of the squared violations, each in its row's units, within the bounds.
 * It moves the current point of users' problem along with its own.
 */
export class LeastViolation extends Problem {
  readonly lastNonFinite = 0;
  private readonly original: UserProblem;
  private readonly units: number[];
  private readonly goal: number;

  constructor(original: UserProblem) {
    const none = new Constraints(original.objective.run, original.space, {});
    super(none, new Scales(none));
    this.original = original;
    const { rows, terms } = original.scales;
    this.units = rows.map((change, i) => Math.max(change, terms[i]));
    const { current } = this;
    copy(original.current.x, current.x);
    current.value = this.firstValue = this.squares(original.current);
    this.slopes(original.current, current.gradient);
    this.goal = SUFFICIENT_SHARE ** 2 * current.value;
    this.scales.typical.push(...original.scales.variables);
    this.scales.visit(current);
    original.trial.x.fill(NaN);
  }

  *valueAt({ x }: Iterate): Subtask {
    const { original } = this;
    const { trial } = original;
    copy(x, trial.x);
    // A point at which the objective is not finite is no place to go on from.
    return (yield original.evaluate(trial)) ? this.squares(trial) : Infinity;
  }

  *differentiate(point: Iterate): Subtask {
    const { original } = this;
    const { trial } = original;
    if (!areEqual(point.x, trial.x)) yield this.valueAt(point);
    yield original.jacobian.rows(trial.x, trial.values, original.scales.terms, trial.jacobian);
    this.slopes(trial, point.gradient);
    return 0;
  }

  *report(): Subtask {
    const { original, current } = this;
    if (!areEqual(current.x, original.trial.x)) yield this.valueAt(current);
    [original.current, original.trial] = [original.trial, original.current];
    original.trial.x.fill(NaN);
    return yield original.report();
  }

  override isSufficient(): boolean {
    return this.current.value <= this.goal || this.original.isFeasible();
  }

  precision(): Precision {
    return this.original.precision();
  }

  hasCheapGradient(): boolean {
    return this.original.jacobian.differences.length === 0;
  }

  refine(): boolean {
    return this.original.refine();
  }

  setCentral(isCentral: boolean): void {
    this.original.setCentral(isCentral);
  }

  *adaptToNoise(): Task<boolean> {
    return yield* this.original.adaptToNoise();
  }

  /** How far a row is above its upper side, or (negative) below its lower, in its units. */
  private residual(row: number, value: number): number {
    const { constraints } = this.original;
    return ((value < constraints.lower[row] ? -1 : 1) * constraints.excess(row, value)) / this.units[row];
  }

  private squares({ values }: Iterate): number {
    let sum = 0;
    for (let i = 0; i < values.length; i++) sum += this.residual(i, values[i]) ** 2;
    return sum / 2;
  }

  private slopes({ values, jacobian }: Iterate, out: Float64Array): void {
    out.fill(0);
    for (let i = 0; i < values.length; i++) {
      const weight = this.residual(i, values[i]) / this.units[i];
      if (weight !== 0) for (let j = 0; j < out.length; j++) out[j] += weight * jacobian[i * out.length + j];
    }
  }
}
