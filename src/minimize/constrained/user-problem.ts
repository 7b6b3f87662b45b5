import { clamp } from '../../core/numbers.ts';
import type { Objective } from '../../core/objective.ts';
import type { Request, Subtask, Task } from '../../core/protocol.ts';
import type { Differences } from '../../derivatives/differences.ts';
import { Gradient, type GradientOptions } from '../../derivatives/gradient.ts';
import { ConstraintJacobian } from './constraint-jacobian.ts';
import type { Constraints } from './constraints.ts';
import { measureNoise } from './noise.ts';
import { Problem, type Iterate, type Precision } from './problem.ts';
import { Scales } from './scales.ts';

/** A variable whose influence is this many times weaker than its size suggests may be in much larger units. */
const SUSPECT_LENGTH = 1e3;

/** Users' objective and constraints, with their derivatives. */
export class UserProblem extends Problem {
  readonly objective: Objective;
  gradient: Gradient;
  jacobian: ConstraintJacobian;
  private readonly options: GradientOptions;
  private differences: Differences[];
  private readonly details = (): object => ({ violation: this.constraints.violation(this.current.values) });

  /** The constraints must have had their first call. */
  constructor(objective: Objective, constraints: Constraints, options: GradientOptions) {
    super(constraints, new Scales(constraints));
    this.objective = objective;
    this.options = options;
    this.gradient = new Gradient(objective, options);
    this.jacobian = new ConstraintJacobian(constraints, options);
    this.differences = this.allDifferences();
  }

  /** Learns the units at the start, which has been differentiated. */
  *learnScales(): Subtask {
    const { scales, current, trial, space } = this;
    scales.begin(current);
    for (let j = 0; j < this.size; j++) {
      const length = Math.min(scales.influenceLength(current, j), space.upper[j] - space.lower[j]) / 10;
      if (!(length > SUSPECT_LENGTH * scales.typical[j] && length < Infinity)) continue;
      // A slope may also be small by accident, as beside a minimum. A probe at that distance tells the two apart.
      trial.x.set(current.x);
      trial.x[j] += trial.x[j] + length <= space.upper[j] ? length : -length;
      space.project(trial.x);
      if (!(yield this.evaluate(trial))) continue;
      const change = scales.relativeChange(current, trial);
      if (change > 0.01 && change < 1) scales.typical[j] = length;
    }
    scales.visit(current);
    return 0;
  }

  valueAt(point: Iterate): Request {
    return this.objective.value(point.x);
  }

  *differentiate(point: Iterate): Subtask {
    yield this.gradient.at(point.x, point.value, point.gradient);
    return yield this.jacobian.rows(point.x, point.values, point.jacobian);
  }

  report(): Request {
    const { x, value, values } = this.current;
    if (this.rows === 0) return this.objective.report(x, value);
    this.constraints.offer(this.objective, x, value, values);
    return this.objective.report(x, value, this.details);
  }

  precision(): Precision {
    if (this.differences.length === 0) return 'exact';
    return this.differences[0].central ? 'central' : 'forward';
  }

  hasCheapGradient(): boolean {
    return this.gradient.differences === undefined;
  }

  refine(): boolean {
    let refined = false;
    for (const differences of this.differences) refined = differences.refine() || refined;
    return refined;
  }

  *adaptToNoise(): Task<boolean> {
    if (this.noise.length > 0) return false;
    const found = yield* measureNoise(this);
    if (!found) return false;
    this.noise = found.levels;
    this.constraints.setNoise(found.levels.slice(1));
    if (this.options.differenceStep !== undefined) return true;
    const differenceStep = clamp(Math.cbrt(found.share), 1e-5, 0.05);
    const options: GradientOptions = { ...this.options, differences: 'central', differenceStep };
    this.gradient = new Gradient(this.objective, options);
    this.jacobian = new ConstraintJacobian(this.constraints, options);
    this.differences = this.allDifferences();
    for (const { scales } of this.differences) this.scales.variables.forEach((length, j) => (scales.floor[j] = length));
    return true;
  }

  private allDifferences(): Differences[] {
    const { gradient, jacobian } = this;
    return gradient.differences ? [gradient.differences, ...jacobian.differences] : jacobian.differences;
  }
}
