import { checkRunOptions } from '../core/options.ts';
import { serializable, type AnyPoint } from '../core/point.ts';
import type { Mode, Task } from '../core/protocol.ts';
import { Run, type Job } from '../core/run.ts';
import { Space } from '../core/space.ts';
import { VectorFunction } from '../core/vector-function.ts';
import type { ColumnSource } from '../derivatives/jacobian.ts';
import { readLoss, type Loss } from './loss.ts';
import type { SquaresMethod, SquaresOutcome } from './model.ts';
import { fitRules, methodOptions } from './options.ts';
import { costNorm, ResidualModel } from './residual-model.ts';
import type { LeastSquaresOptions, LeastSquaresResult } from './types.ts';

/** The job of one least-squares solve by `method`. `makeJacobian` replaces the Jacobian that the options describe. */
export function leastSquaresJob<P>(
  method: SquaresMethod,
  residuals: unknown,
  x0: unknown,
  typedOptions: LeastSquaresOptions<P, Mode>,
  makeJacobian?: (source: VectorFunction) => ColumnSource,
): Job<LeastSquaresResult<P>, SquaresOutcome> {
  checkRunOptions(typedOptions, 'leastSquares', ...fitRules);
  const options = typedOptions as LeastSquaresOptions<AnyPoint, Mode>;
  const space = new Space(x0, options);
  const loss = readLoss(options);
  const settings = methodOptions(options, space);
  const run = new Run(method.name, options, { maxIterations: method.iterationLimit(space.size) });
  const source = new VectorFunction(run, space, residuals, {
    what: 'The residuals',
    merit: (values) => costNorm(values, loss),
  });
  let model: ResidualModel | undefined;
  const solveFrom = (values: Float64Array, norm: number): Task<SquaresOutcome> => {
    model = new ResidualModel(source, makeJacobian?.(source) ?? options, values, loss);
    return method.solve(model, { x: space.start, norm }, settings);
  };

  return {
    run,
    solver: checkStart(source, loss, solveFrom),
    finish(stop, outcome) {
      const result = run.summary(stop) as LeastSquaresResult<P>;
      const [x, values] =
        result.success && outcome && model ? [outcome.x, model.residuals] : [source.best.x, source.bestValues];
      result.x = space.point(x) as P;
      result.residuals = serializable(values.slice());
      result.value = values.length > 0 ? costNorm(values, loss) ** 2 : NaN;
      return result;
    },
  };
}

function* checkStart(
  source: VectorFunction,
  loss: Loss | undefined,
  solveFrom: (values: Float64Array, norm: number) => Task<SquaresOutcome>,
): Task<SquaresOutcome> {
  const x = source.space.start;
  const values = yield* source.first(x);
  if (values.length === 0) throw new RangeError('The residuals must hold at least one number.');
  const norm = costNorm(values, loss);
  if (!(norm < Infinity)) {
    const index = values.findIndex((value) => !Number.isFinite(value));
    const cause = index < 0 ? 'The cost overflows' : `Residual ${index} is ${values[index]}`;
    return { status: 'not-finite', message: `${cause} at the start. Start where the function is finite.`, x, norm };
  }
  return yield* solveFrom(values, norm);
}
