import type { Objective, ObjectiveDerivatives } from '../core/objective.ts';
import { callable, checkedLater, type Rules } from '../core/options.ts';
import type { AnyPoint } from '../core/point.ts';
import { Counts, Evaluation, type Mode, type Request, type Subtask } from '../core/protocol.ts';
import type { Run } from '../core/run.ts';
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
      this.at = direct(
        (x) => supplied(space.argument(x, run.overlapping)),
        (reply, out) => space.read(reply, 'The gradient', out),
      );
    } else if (bundle.valueAndGradient) this.at = alongsideValue(objective);
    else if (formula) {
      const whole = new Float64Array(space.shape.size);
      this.at = direct(
        (x) => formula.gradient(space.expand(x), whole),
        (_, out) => copy(space.restrict(whole), out),
      );
    } else {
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

/** A gradient that one call gives. */
function direct(
  call: (x: Float64Array) => unknown,
  accept: (reply: unknown, out: Float64Array) => unknown,
): Gradient['at'] {
  let point: Float64Array;
  let target: Float64Array;
  const request = new Evaluation(
    Counts.gradient,
    () => call(point),
    (reply) => {
      accept(reply, target);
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
