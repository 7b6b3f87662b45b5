import { checkRunOptions } from '../core/options.ts';
import { serializable, type AnyPoint } from '../core/point.ts';
import type { Mode, Task } from '../core/protocol.ts';
import { Run, type Job } from '../core/run.ts';
import { Space } from '../core/space.ts';
import { VectorFunction } from '../core/vector-function.ts';
import type { SparseJacobianOptions } from '../derivatives/sparse-jacobian.ts';
import { sparsityRules } from '../derivatives/sparse-pattern.ts';
import { chooseModel, denseModel, FEWEST_SPARSE_VARIABLES } from './choose-model.ts';
import { readLoss, type Loss } from './loss.ts';
import type { AnySquaresModel, SquaresMethod, SquaresOptions, SquaresOutcome } from './model.ts';
import { fitRules, linearSolverRules, methodOptions } from './options.ts';
import { costNorm } from './residual-model.ts';
import type { LeastSquaresOptions, LeastSquaresResult } from './types.ts';

const LOST_RANK = ' The Jacobian has lost rank here, so the residuals may not determine every variable.';

/** Makes the model of some residuals, which are `values` at the start. */
export type ModelMaker = (
  source: VectorFunction,
  values: Float64Array,
  loss: Loss | undefined,
) => Task<AnySquaresModel>;

/** The job of one least-squares solve by `method`. `makeModel` replaces the model that the options describe. */
export function leastSquaresJob<P>(
  method: SquaresMethod,
  residuals: unknown,
  x0: unknown,
  typedOptions: LeastSquaresOptions<P, Mode>,
  makeModel?: ModelMaker,
): Job<LeastSquaresResult<P>, SquaresOutcome> {
  checkRunOptions(typedOptions, 'leastSquares', sparsityRules, linearSolverRules, ...fitRules);
  const options = typedOptions as Solve['options'];
  const space = new Space(x0, options);
  const loss = readLoss(options);
  const settings = methodOptions(options, space);
  const run = new Run(method.name, options, { maxIterations: method.iterationLimit(space.size) });
  const source = new VectorFunction(run, space, residuals, {
    what: 'The residuals',
    merit: (values) => costNorm(values, loss),
  });
  const solve = new Solve(source, loss, options);

  return {
    run,
    solver: solve.by(method, settings, makeModel),
    finish(stop, outcome) {
      const result = run.summary(stop) as LeastSquaresResult<P>;
      const { model } = solve;
      const [x, values] =
        result.success && outcome && model?.residuals
          ? [outcome.x, model.residuals]
          : [source.best.x, source.bestValues];
      result.x = space.point(x) as P;
      result.residuals = serializable(values.slice());
      result.value = values.length > 0 ? costNorm(values, loss) ** 2 : NaN;
      if (result.evidence?.kind === 'flat') result.message += LOST_RANK;
      return result;
    },
  };
}

class Solve {
  model: AnySquaresModel | undefined = undefined;
  private readonly source: VectorFunction;
  private readonly loss: Loss | undefined;
  private readonly options: LeastSquaresOptions<AnyPoint, Mode> & SparseJacobianOptions;

  constructor(source: VectorFunction, loss: Loss | undefined, options: Solve['options']) {
    this.source = source;
    this.loss = loss;
    this.options = options;
  }

  *by(method: SquaresMethod, settings: SquaresOptions, makeModel?: ModelMaker): Task<SquaresOutcome> {
    const { source, loss, options } = this;
    const x = source.space.start;
    const values = yield* source.first(x);
    if (values.length === 0) throw new RangeError('The residuals must hold at least one number.');
    const norm = costNorm(values, loss);
    if (!(norm < Infinity)) {
      const index = values.findIndex((value) => !Number.isFinite(value));
      const cause = index < 0 ? 'The cost overflows' : `Residual ${index} is ${values[index]}`;
      return {
        status: 'not-finite',
        message: `${cause} at the initial guess. Start where the function is finite.`,
        x,
        norm,
      };
    }
    const isPlain = x.length < FEWEST_SPARSE_VARIABLES && !options.linearSolver;
    if (makeModel) this.model = yield* makeModel(source, values, loss);
    else
      this.model = isPlain
        ? denseModel(source, values, loss, options)
        : yield* chooseModel(source, values, loss, options);
    return yield* method.solve(this.model, { x, norm }, settings);
  }
}
