import type { Objective, ObjectiveDerivatives } from '../core/objective.ts';
import { callable, checkedLater, type Rules } from '../core/options.ts';
import type { AnyPoint } from '../core/point.ts';
import { Counts, Evaluation, type Mode, type Request, type Subtask } from '../core/protocol.ts';
import type { Run } from '../core/run.ts';
import type { Space } from '../core/space.ts';
import type { BoundFormula } from '../core/symbolic.ts';
import { areEqual, copy } from '../linalg/vector.ts';
import { differenceRules, Differences, type StepOptions } from './differences.ts';

export interface GradientOptions extends StepOptions, Pick<ObjectiveDerivatives<AnyPoint, Mode>, 'gradient'> {}

export const gradientRules: Rules = { ...differenceRules, absoluteStep: checkedLater, gradient: callable };

/** An objective's gradient, from wherever it comes: users' code, a formula or finite differences. */
export class Gradient {
  /** Present when the gradient is estimated. */
  readonly differences: Differences | undefined = undefined;
  /** Requests the gradient at `x`, where the objective is `value`: `yield gradient.at(x, value, out)`. */
  readonly at: (x: Float64Array, value: number, out: Float64Array) => Request;

  constructor(objective: Objective, options: GradientOptions) {
    const { bundle, formula, space, run } = objective;
    if (options.gradient ?? (bundle.gradient && !bundle.valueAndGradient)) {
      const supplied = options.gradient ?? ((point: AnyPoint) => bundle.gradient?.(point));
      this.at = new SuppliedGradient(objective, supplied).at();
    } else if (bundle.valueAndGradient) this.at = alongsideValue(objective);
    else if (formula) this.at = symbolic(formula, space);
    else {
      this.differences = new Differences(objective, options);
      this.at = estimated(this.differences, run);
    }
  }

  /** Moves to central differences. Returns false when the gradient is already as good as it gets. */
  refine(): boolean {
    return this.differences?.refine() ?? false;
  }
}

/** Made here, because V8 puts a closure that is assigned straight to a property in old space, and the whole run with it. */
function estimated(differences: Differences, run: Run): Gradient['at'] {
  const values = new Float64Array(1);
  return (x, value, out) => {
    values[0] = value;
    run.gradientEstimates++;
    return differences.estimate(x, values, out);
  };
}

/** The caller's function for the gradient. */
class SuppliedGradient {
  private readonly objective: Objective;
  private readonly supplied: (point: AnyPoint) => unknown;
  private x: Float64Array;
  private out: Float64Array;

  constructor(objective: Objective, supplied: SuppliedGradient['supplied']) {
    this.objective = objective;
    this.supplied = supplied;
    this.x = this.out = objective.space.start;
  }

  at(): Gradient['at'] {
    const request = new Evaluation(
      Counts.gradient,
      () => this.call(),
      (reply) => this.accept(reply),
      this,
    );
    return (x, _, out) => {
      this.x = x;
      this.out = out;
      return request;
    };
  }

  respond(): number {
    return this.accept(this.call());
  }

  private call(): unknown {
    const { supplied, objective } = this;
    return supplied(objective.space.argument(this.x, objective.run.overlapping));
  }

  private accept(reply: unknown): number {
    this.objective.space.read(reply, 'The gradient', this.out);
    return 0;
  }
}

/** A formula's gradient. */
function symbolic(formula: BoundFormula, space: Space): Gradient['at'] {
  const whole = new Float64Array(space.shape.size);
  let point: Float64Array;
  let target: Float64Array;
  const request = new Evaluation(
    Counts.gradient,
    () => formula.gradient(space.expand(point), whole),
    () => {
      copy(space.restrict(whole), target);
      return 0;
    },
  );
  return (x, _, out) => {
    point = x;
    target = out;
    return request;
  };
}

/** The gradient that `valueAndGradient` brought with the last value, which is computed again only at another point. */
function alongsideValue(objective: Objective): Gradient['at'] {
  const { space, startGradient } = objective;
  const lastPoint = startGradient ? space.start.slice() : new Float64Array(space.size).fill(NaN);
  const lastGradient = startGradient ?? new Float64Array(space.size);
  objective.startGradient = undefined;
  const listen = (x: Float64Array, gradient: unknown): void => {
    copy(x, lastPoint);
    space.read(gradient, 'The gradient', lastGradient);
  };
  objective.onGradient = listen;
  return (x, _, out) => {
    objective.onGradient = listen;
    return copyAfter(areEqual(x, lastPoint) ? undefined : objective.value(x), lastGradient, out);
  };
}

function* copyAfter(request: Request | undefined, source: Float64Array, out: Float64Array): Subtask {
  if (request) yield request;
  copy(source, out);
  return 0;
}
