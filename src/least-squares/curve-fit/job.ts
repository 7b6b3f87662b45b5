import { checkedLater, checkRunOptions, flag, oneOf, type Rules } from '../../core/options.ts';
import type { AnyPoint } from '../../core/point.ts';
import type { Mode } from '../../core/protocol.ts';
import { wrongType } from '../../core/replies.ts';
import { Run, type Job } from '../../core/run.ts';
import { Space } from '../../core/space.ts';
import { isSymbolic } from '../../core/symbolic.ts';
import { readLoss } from '../loss.ts';
import { chooseMethod } from '../methods/default.ts';
import type { SquaresOutcome } from '../model.ts';
import { fitRules, methodOptions } from '../options.ts';
import { formulaCurve, functionCurve, type RowFunction } from './curve.ts';
import { readData } from './data.ts';
import { Fitting } from './fitting.ts';
import { assignRoles, discoverStart, fillStart } from './parameters.ts';
import type { CurveProblem } from './problem.ts';
import { readModel, withTraits } from './read-model.ts';
import { buildResult } from './result.ts';
import type { CurveFitOptions } from './types.ts';

const curveRules: Rules = {
  start: checkedLater,
  sigma: checkedLater,
  absoluteSigma: flag,
  nanPolicy: oneOf(['raise', 'omit']),
};

/** The job of one fit. The faces give its result a type. */
export function curveFitJob<R>(source: unknown, x: unknown, y: unknown, given: object): Job<R, SquaresOutcome> {
  checkRunOptions(given, 'curveFit', curveRules, ...fitRules);
  const model = readModel(source, y);
  const options = withTraits(model, given) as CurveFitOptions<unknown, AnyPoint, unknown, Mode>;
  const formula = isSymbolic(model) ? model : undefined;
  if (!formula && typeof model !== 'function')
    throw wrongType('The model', 'a function (x, params) or a formula', model);
  if (formula && options.jacobian)
    throw new TypeError('A formula brings its own derivatives: leave out the option jacobian.');

  const roles = formula && assignRoles(formula, x, options.start);
  const data = readData(x, y, options, roles?.data);
  const start =
    options.start ??
    (roles
      ? Object.fromEntries(roles.parameters.map((name) => [name, null]))
      : discoverStart(model as RowFunction, data.table));
  const { filled, unknown } = fillStart(start);
  const space = new Space(filled, options, 'start');
  const fixed = options.fixed?.map((key) => space.shape.indexOf(key, 'fixed')).find((index) => unknown.includes(index));
  if (fixed !== undefined)
    throw new RangeError(`${space.shape.label(fixed, 'params')} is fixed, so it needs a value in start.`);

  const method = chooseMethod(options.method);
  const run = new Run(method.name, options, { maxIterations: method.iterationLimit(space.size) });
  const curve =
    formula && roles
      ? formulaCurve(formula, roles)
      : functionCurve(
          model as RowFunction,
          options.jacobian as RowFunction | undefined,
          space.shape,
          () => run.overlapping,
        );
  const differences = { differences: options.differences, differenceStep: options.differenceStep };
  const problem: CurveProblem = { run, space, curve, data, loss: readLoss(options), differences };
  const fitting = new Fitting(problem, {
    method,
    options: methodOptions(options, space),
    unknown: unknown.map((index) => space.free.indexOf(index)).filter((j) => j >= 0),
    mayRestart: options.method === undefined && unknown.length < space.size,
    maySample: (options.method ?? options.maxIterations ?? options.maxEvaluations) === undefined,
    seed: options.seed,
  });
  return {
    run,
    solver: fitting.solve(),
    finish: (stop, outcome) => buildResult(problem, stop, fitting.ending(outcome), options.absoluteSigma ?? false) as R,
  };
}
