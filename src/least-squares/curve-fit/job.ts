import { checkedLater, checkRunOptions, flag, oneOf, positive, type Rules } from '../../core/options.ts';
import type { AnyPoint } from '../../core/point.ts';
import type { Mode } from '../../core/protocol.ts';
import { wrongType } from '../../core/replies.ts';
import { Run, type Job } from '../../core/run.ts';
import { Space } from '../../core/space.ts';
import { isSymbolic } from '../../core/symbolic.ts';
import { autoLoss, readLoss } from '../loss.ts';
import { chooseMethod } from '../methods/default.ts';
import type { SquaresOutcome } from '../model.ts';
import { fitRules, methodOptions } from '../options.ts';
import type { FitOptions } from '../types.ts';
import { formulaCurve, functionCurve, type RowFunction } from './curve.ts';
import { readData, type CurveData } from './data.ts';
import { poissonErrors } from './error-model.ts';
import { Fitting } from './fitting.ts';
import { checkGroupSizes, forOneCurve, groupedCurve, shapeOf, spreadOptions } from './groups.ts';
import { allowingForNoise } from './noisy-model.ts';
import { orthogonalErrors } from './orthogonal-distance.ts';
import { assignRoles, discoverStart, fillStart, type Roles } from './parameters.ts';
import type { CurveProblem } from './problem.ts';
import { readModel, withTraits } from './read-model.ts';
import { buildResult } from './result.ts';
import { fittingOf } from './staged-fitting.ts';
import { rowReader, wholeOf } from './table.ts';
import type { CurveFitOptions } from './types.ts';
import { wholeCurve } from './whole-curve.ts';

const curveRules: Rules = {
  start: checkedLater,
  sigma: checkedLater,
  sigmaX: checkedLater,
  absoluteSigma: flag,
  nanPolicy: oneOf(['raise', 'omit']),
  likelihood: oneOf(['normal', 'poisson']),
  vectorized: flag,
  groups: checkedLater,
  shared: checkedLater,
  constraints: checkedLater,
  lossScale: (value, name) => value === 'auto' || positive(value, name),
};

type Options = CurveFitOptions<unknown, AnyPoint, unknown, Mode> & {
  groups?: unknown;
  shared?: unknown;
  vectorized?: boolean;
};

/** The checked arguments of a fit. */
export interface FitInput {
  model: unknown;
  roles: Roles | undefined;
  data: CurveData;
  /** The options as they were given, and as they apply to one curve. */
  given: Options;
  options: Options;
  start: unknown;
}

/** A job, with the number of its free parameters. */
type FitJob<R> = Job<R, SquaresOutcome> & { size: number };

/** The job of one fit. The interfaces give its result a type. */
export function curveFitJob<R>(model: unknown, x: unknown, y: unknown, options: object): Job<R, SquaresOutcome> {
  return jobOf(readFitInput(model, x, y, options, 'curveFit'));
}

export function readFitInput(source: unknown, x: unknown, y: unknown, given: Options, owner: string): FitInput {
  checkRunOptions(given, owner, curveRules, ...fitRules);
  const model = readModel(source, y);
  const options = withTraits(model, given.groups === undefined ? given : forOneCurve(given)) as Options;
  const formula = isSymbolic(model) ? model : undefined;
  if (!formula && typeof model !== 'function')
    throw wrongType('The model', 'a function (x, params) or a formula', model);
  if (formula && options.jacobian)
    throw new TypeError('A formula brings its own derivatives: leave out the option jacobian.');
  if (options.shared && options.groups === undefined) throw new TypeError('The option shared needs the option groups.');
  if (options.likelihood === 'poisson') {
    const other = (['sigma', 'sigmaX', 'loss'] as const).find((name) => (options[name] ?? 'linear') !== 'linear');
    if (other) throw new TypeError(`A Poisson likelihood sets the errors itself: leave out the option ${other}.`);
  }

  const roles = formula && assignRoles(formula, x, options.start);
  const data = readData(x, y, options, roles?.data);
  if (formula && data.outputs) throw new TypeError('Several outputs need a function that returns a record of them.');
  if (options.jacobian && (options.vectorized || data.outputs))
    throw new TypeError('The option jacobian is for a model that gives one number for one row.');
  const start =
    options.start ??
    (roles
      ? Object.fromEntries(roles.parameters.map((name) => [name, null]))
      : discoverStart(model as RowFunction, options.vectorized ? wholeOf(data.table) : rowReader(data.table)(0)));
  return { model, roles, data, given, options, start };
}

export function jobOf<R>({ model, roles, data, given, options, start }: FitInput): FitJob<R> {
  const { labels } = data;
  const spread = labels && spreadOptions(labels, shapeOf(start), { ...options, start }, given);
  const settings = (spread ? { ...options, ...spread.options } : options) as FitOptions<AnyPoint>;
  const { filled, unknown } = fillStart(spread?.options.start ?? start);
  const space = new Space(filled, settings, 'start');
  const fixed = settings.fixed
    ?.map((key) => space.shape.indexOf(key, 'fixed'))
    .find((index) => unknown.includes(index));
  if (fixed !== undefined)
    throw new RangeError(`${space.shape.label(fixed, 'params')} is fixed, so it needs a value in start.`);

  const method = chooseMethod(options.method);
  const run = new Run(method.name, options, { maxIterations: method.iterationLimit(space.size) });
  const curve =
    isSymbolic(model) && roles
      ? formulaCurve(model, roles)
      : options.vectorized || data.outputs
        ? wholeCurve(
            model as RowFunction,
            spread?.shape ?? space.shape,
            !!options.vectorized,
            data.outputs,
            () => run.overlapping,
          )
        : functionCurve(
            model as RowFunction,
            options.jacobian as RowFunction | undefined,
            spread?.shape ?? space.shape,
            () => run.overlapping,
          );
  const grouping = spread && { ...spread, labels, curve };
  const isPoisson = options.likelihood === 'poisson';
  const isAuto = options.lossScale === 'auto';
  const problem: CurveProblem = {
    run,
    space,
    curve: grouping ? groupedCurve(grouping) : curve,
    data,
    loss: isAuto ? undefined : readLoss(settings),
    differences: { differences: options.differences, differenceStep: options.differenceStep },
    grouping,
    errors: isPoisson ? poissonErrors : data.sigmaX && orthogonalErrors,
    constraints: options.constraints,
    lossFor: isAuto ? autoLoss(options.loss) : undefined,
  };
  if (grouping) checkGroupSizes(grouping, space, data.table);
  const sought = unknown.length > 0 ? new Set(unknown) : undefined;
  const fitting = fittingOf(problem, {
    method,
    options: methodOptions(settings, space),
    unknown: sought ? space.free.map((_, j) => j).filter((j) => sought.has(space.free[j])) : [],
    mayRestart: options.method === undefined && unknown.length < space.size,
    maySample: !options.vectorized && (options.method ?? options.maxIterations ?? options.maxEvaluations) === undefined,
    seed: options.seed,
  });
  const isAbsolute = options.absoluteSigma ?? isPoisson;
  return {
    run,
    size: space.size,
    solver:
      fitting instanceof Fitting && !curve.jacobianOver ? allowingForNoise(problem, fitting.solve()) : fitting.solve(),
    finish: (stop, outcome) => buildResult(problem, stop, fitting.ending(outcome), isAbsolute) as R,
  };
}
