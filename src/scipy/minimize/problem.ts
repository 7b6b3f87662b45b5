// From the keywords of `minimize` to the function and options of nadir's.
import { clamp, SQRT_EPSILON } from '../../core/numbers.ts';
import { choose, nonNegative, positive } from '../../core/options.ts';
import { isList, wrongType } from '../../core/replies.ts';
import { maxNorm } from '../../linalg/vector.ts';
import { atLeast1d, broadcast, objectiveValue, readArray } from '../arrays.ts';
import { readPairsFor } from '../bounds.ts';
import { bind, throughMap } from '../calls.ts';
import { differenceSettings, keptRows, readConstraints, type ReadConstraint } from '../constraints.ts';
import { checkScheme, resolveComplexStep } from '../derivatives.ts';
import { checked } from '../errors.ts';
import { own, shared, table, translate, translateOptions, type Settings } from '../keywords.ts';
import { checkSettings } from './checks.ts';
import { checkDerivatives, gradientSettings, hessianSettings } from './derivatives.ts';
import { HessianUpdateStrategy } from './hessian-update.ts';
import { methods } from './methods.ts';
import { minimizeOptions, type MethodName } from './options.ts';
import type { MinimizeKeywords } from './types.ts';

const HESSIAN_FORMS = "`hess` must be either callable, HessianUpdateStrategy or one of ('2-point', '3-point', 'cs').";

export const minimizeKeywords = table(() => ({
  args: shared.args,
  method: own('the method'),
  jac: own('the gradient', (value, name) => typeof value === 'boolean' || checkScheme(value, name)),
  hess: own('the Hessian', (value, name) => {
    if (value instanceof HessianUpdateStrategy) return;
    if (value === 'cs' || typeof value === 'function') checkScheme(value, name);
    else checked(HESSIAN_FORMS, () => checkScheme(value, name));
  }),
  hessp: own('its product with a vector'),
  bounds: own('the bounds'),
  constraints: own('the constraints'),
  tol: own("the default of the method's main tolerances", nonNegative),
  callback: shared.callback,
  options: own("the method's own options"),
}));

/** A call of `minimize` in nadir's terms. */
export interface Problem {
  name: MethodName;
  x0: number[];
  f: ((x: number[]) => number) | { valueAndGradient: (x: number[]) => [number, number[]] };
  bounds: [number, number][] | undefined;
  constraints: ReadConstraint[];
  /** SciPy's options, with `tol` filled in. */
  options: Settings;
  /** nadir's options, other than `bounds`, `constraints` and `callback`. */
  settings: Settings;
  /** The evaluations behind a Hessian by differences, which the run does not see. */
  extra: { evaluations: number; gradientEvaluations: number; isHessianEstimated: boolean };
}

/** What SciPy takes for the one of Nelder-Mead's two tolerances that is left out. */
const SIMPLEX_TOLERANCE = 1e-4;
/** The relative accuracy to which nadir checks a point by default. */
const CHECKED_ACCURACY = 1e-6;

/** The curvature that is allowed for where a bound on the gradient becomes one on the step. */
const STIFFNESS = 1e3;

export function readProblem(fun: unknown, start: unknown, keywords: MinimizeKeywords): Problem {
  const given = withComplexSteps(fun, keywords);
  translate('minimize', given, minimizeKeywords);
  if (isList(start) && isList(start[0])) throw new RangeError("'x0' must only have one dimension. Use x0.flat().");
  const x0 = readArray(start, 'x0');
  const constraints = readConstraints(given.constraints, String(given.method).toLowerCase() === 'trust-constr');
  const bounds = readPairsFor(given.bounds, x0.length);
  const name = readName(given.method ?? (constraints.length > 0 ? 'slsqp' : bounds ? 'l-bfgs-b' : 'bfgs'));
  checkDerivatives(name, given);
  const options = withTolerances(name, given);
  const settings = {
    ...(methods[name].order > 0 && differenceSettings(given.constraints)),
    ...translateOptions(`the method ${name}`, options, minimizeOptions[name]),
  };
  convertSteps(settings, x0);
  convertTolerances(name, options, settings, x0);
  if (name === 'tnc') convertTnc(given, settings, x0.length);
  const f = readObjective(fun, given, methods[name].order > 0);
  const extra = { evaluations: 0, gradientEvaluations: 0, isHessianEstimated: false };
  const problem = { name, x0, f, bounds, constraints, options, settings, extra };
  Object.assign(settings, gradientSettings(name, given));
  Object.assign(settings, hessianSettings(problem, given), { method: name });
  const isDifferenced = !given.jac || typeof given.jac === 'string';
  if (name === 'slsqp' || name === 'trust-constr') tighten(settings, isDifferenced);
  if (isDifferenced) allowForDifferences(name, settings);
  if (name === 'trust-constr') {
    const inside = x0.map((entry, i) => (bounds ? clamp(entry, ...bounds[i]) : entry));
    settings.keptRows = keptRows(given.constraints, inside);
  }
  checkSettings(problem);
  return problem;
}

/** A complex step differentiates `fun` for `jac`, and `jac` for `hess`. */
function withComplexSteps(fun: unknown, given: MinimizeKeywords): MinimizeKeywords {
  if (given?.jac !== 'cs' && given?.hess !== 'cs') return given;
  const step = (given.options as Settings | undefined)?.finite_diff_rel_step;
  const jac = resolveComplexStep(fun, given.jac, 'gradient', step);
  return { ...given, jac, hess: resolveComplexStep(given.jac, given.hess, 'jacobian', step) };
}

/** Relative steps that differ by variable become absolute ones, by SciPy's rule at the initial guess. */
function convertSteps(settings: Settings, x0: number[]): void {
  if (!isList(settings.differenceStep)) return;
  const shares = broadcast(settings.differenceStep, x0.length, 'finite_diff_rel_step');
  settings.absoluteStep ??= shares.map((share, j) => share * Math.max(1, Math.abs(x0[j])));
  settings.differenceStep = undefined;
}

function readName(method: unknown): MethodName {
  const name = typeof method === 'string' ? method.toLowerCase() : method;
  if (typeof name !== 'string') throw wrongType('method', 'a name or a function', name);
  checked(`Unknown solver ${method}.`, () => choose(methods, name, 'method'));
  return name as MethodName;
}

function withTolerances(name: MethodName, given: MinimizeKeywords): Settings {
  if (typeof (given.options ?? {}) !== 'object') throw wrongType('options', 'an object', given.options);
  const options: Settings = { ...given.options };
  const tol = options.tol ?? given.tol;
  for (const option of methods[name].tolerances) options[option] ??= tol;
  return options;
}

/** Gives tolerances SciPy's meaning, where nadir's options of the same kind measure something else. */
function convertTolerances(name: MethodName, options: Settings, settings: Settings, x0: number[]): void {
  const { gtol, absoluteXtol, absoluteFtol, finalRadius } = settings as Record<string, number | undefined>;
  if (gtol !== undefined) {
    // nadir bounds the largest component. This bound on it keeps the p-norm within gtol.
    const isEuclidean = methods[name].order === 2;
    const power = (options.norm as number | undefined) ?? (isEuclidean ? 2 : Infinity);
    if (power > 0) settings.gtol = gtol / x0.length ** (1 / power);
  }
  if (methods[name].order > 0) return;
  if ((absoluteXtol ?? absoluteFtol) !== undefined) {
    settings.absoluteFtol ??= SIMPLEX_TOLERANCE;
    settings.absoluteXtol ??= SIMPLEX_TOLERANCE;
  }
  // The check must not ask for more than the caller did.
  const distance = (settings.absoluteXtol as number | undefined) ?? finalRadius ?? 0;
  const share = distance && distance / Math.max(1, maxNorm(Float64Array.from(x0)));
  if (share > CHECKED_ACCURACY) settings.xtol = share;
}

/** A constrained run ends at the first tolerance that it meets, so nadir's own give way to one that asks for more. */
function tighten(settings: Settings, isDifferenced: boolean): void {
  const { absoluteFtol = 1, absoluteGtol = 1, absoluteXtol = 1 } = settings as Record<string, number | undefined>;
  const accuracy = Math.min(Math.sqrt(absoluteFtol), absoluteGtol / STIFFNESS, absoluteXtol);
  if (accuracy >= (isDifferenced ? CHECKED_ACCURACY : SQRT_EPSILON)) return;
  Object.assign(settings, { xtol: accuracy, gtol: Math.min(accuracy, SQRT_EPSILON), ftol: accuracy ** 2 });
}

/** TNC measures the gradient in the units of `scale`, and to its `maxfun` a value with its gradient is one call. */
function convertTnc({ jac, options }: MinimizeKeywords, settings: Settings, size: number): void {
  const { scale } = (options ?? {}) as Settings;
  const units = scale ? readArray(scale, 'scale', size) : [1];
  for (const unit of units) positive(unit, 'Each entry of scale');
  if (typeof settings.gtol === 'number') settings.gtol /= maxNorm(Float64Array.from(units));
  if (typeof settings.maxEvaluations === 'number' && (!jac || typeof jac === 'string'))
    settings.maxEvaluations *= size + 1;
}

/** Differences may never resolve a tolerance, so a step shorter than their own always calls for the check. */
function allowForDifferences(name: MethodName, settings: Settings): void {
  if (methods[name].order === 0 || (settings.gtol ?? settings.xtol) === undefined) return;
  settings.xtol = Math.max((settings.xtol as number | undefined) ?? 0, SQRT_EPSILON);
}

function readObjective(fun: unknown, { args, jac, options }: MinimizeKeywords, usesGradient: boolean): Problem['f'] {
  const { workers } = (options ?? {}) as Settings;
  if (jac !== true) return throughMap(bind(fun, args, 'fun', objectiveValue), workers);
  const both = bind(fun, args, 'fun', (reply): [number, number[]] => {
    if (!Array.isArray(reply) || reply.length !== 2) {
      throw wrongType('With jac: true, the reply of fun', '[value, gradient]', reply);
    }
    return [objectiveValue(reply[0]), atLeast1d(reply[1]) as number[]];
  });
  const valueAndGradient = throughMap(both, workers);
  return usesGradient ? { valueAndGradient } : (x) => valueAndGradient(x)[0];
}
