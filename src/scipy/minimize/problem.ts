// From the keywords of `minimize` to the function and options of nadir's.
import { clamp, SQRT_EPSILON } from '../../core/numbers.ts';
import { choose, nonNegative, positive } from '../../core/options.ts';
import { isList, wrongType } from '../../core/replies.ts';
import { maxNorm } from '../../linalg/vector.ts';
import { atLeast1d, atLeast2d, numeric, objectiveValue, readArray } from '../arrays.ts';
import { readPairs } from '../bounds.ts';
import { bind, bindVector, readArgs, throughMap } from '../calls.ts';
import { differenceSettings, keptRows, readConstraints, type ReadConstraint } from '../constraints.ts';
import { checkScheme, schemeSettings } from '../derivatives.ts';
import { warn } from '../errors.ts';
import { own, shared, table, translate, translateOptions, type Settings } from '../keywords.ts';
import { HessianUpdateStrategy } from './hessian-update.ts';
import { methods } from './methods.ts';
import { minimizeOptions, type MethodName } from './options.ts';
import type { MinimizeKeywords } from './types.ts';

export const minimizeKeywords = table(() => ({
  args: shared.args,
  method: own('the method'),
  jac: own('the gradient', (value, name) => typeof value === 'boolean' || checkScheme(value, name)),
  hess: own('the Hessian', (value, name) => value instanceof HessianUpdateStrategy || checkScheme(value, name)),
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
}

/** What SciPy takes for the one of Nelder-Mead's two tolerances that is left out. */
const SIMPLEX_TOLERANCE = 1e-4;
/** The relative accuracy to which nadir checks a point by default. */
const CHECKED_ACCURACY = 1e-6;

/** The curvature that is allowed for where a bound on the gradient becomes one on the step. */
const STIFFNESS = 1e3;

export function readProblem(fun: unknown, start: unknown, given: MinimizeKeywords): Problem {
  translate('minimize', given, minimizeKeywords);
  if (isList(start) && isList(start[0])) throw new RangeError('x0 must have one dimension. Use x0.flat().');
  const x0 = readArray(start, 'x0');
  const constraints = readConstraints(given.constraints, String(given.method).toLowerCase() === 'trust-constr');
  const pairs = given.bounds ? readPairs(given.bounds, x0.length) : [];
  const bounds = pairs.length > 0 ? pairs : undefined;
  const name = readName(given.method ?? (constraints.length > 0 ? 'slsqp' : bounds ? 'l-bfgs-b' : 'bfgs'));
  checkDerivatives(name, given);
  const options = withTolerances(name, given);
  const settings = {
    ...(methods[name].order > 0 && differenceSettings(given.constraints)),
    ...translateOptions(`the method ${name}`, options, minimizeOptions[name]),
  };
  convertTolerances(name, options, settings, x0);
  if (name === 'tnc') convertTnc(given, settings, x0.length);
  Object.assign(settings, gradientSettings(name, given), hessianSettings(name, given));
  const isDifferenced = !given.jac || typeof given.jac === 'string';
  if (name === 'slsqp' || name === 'trust-constr') tighten(settings, isDifferenced);
  if (isDifferenced) allowForDifferences(name, settings);
  settings.method = name;
  if (name === 'trust-constr')
    settings.keptRows = keptRows(
      given.constraints,
      x0.map((entry, i) => (bounds?.[i] ? clamp(entry, ...bounds[i]) : entry)),
    );
  return { name, x0, f: readObjective(fun, given, methods[name].order > 0), bounds, constraints, options, settings };
}

function readName(method: unknown): MethodName {
  const name = typeof method === 'string' ? method.toLowerCase() : method;
  if (name === 'cobyqa')
    throw new RangeError('nadir lacks COBYQA. Use COBYLA, or without constraints bobyqa from "nadir".');
  choose(methods, name, 'method');
  return name as MethodName;
}

/** SciPy's Newton methods refuse to run without their derivatives, though a scheme of differences will do. */
function checkDerivatives(name: MethodName, { jac, hess, hessp }: MinimizeKeywords): void {
  if (methods[name].order < 2 || name === 'trust-constr') return;
  const missing = !jac ? 'jac' : name !== 'newton-cg' && !hess && !hessp ? 'hess' : undefined;
  if (missing) throw new RangeError(`The method ${name} needs ${missing}: a function, or "2-point" for differences.`);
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

function gradientSettings(name: MethodName, { jac, args }: MinimizeKeywords): Settings {
  if (methods[name].order === 0) return jac ? unused(name, 'jac') : {};
  return typeof jac === 'function' ? { gradient: bindVector(jac, args, 'jac') } : schemeSettings(jac);
}

function hessianSettings(name: MethodName, { hess, hessp, args }: MinimizeKeywords): Settings {
  if (!hess && !hessp) return {};
  if (methods[name].order < 2) return unused(name, hess ? 'hess' : 'hessp');
  if (typeof hess === 'function') return { hessian: bind(hess, args, 'hess', atLeast2d) };
  if (hess instanceof HessianUpdateStrategy) {
    if (name === 'newton-cg') warn('newton-cg takes differences of the gradient in place of an update. Use trust-ncg.');
    else if (hess.initialScale !== 'auto')
      warn('init_scale has no effect: minimize fits the first matrix to the problem.');
    return name === 'newton-cg' ? {} : { hessian: hess.kind, safeguard: hess.isTuned ? hess.safeguard : undefined };
  }
  if (!hessp) return {};
  if (typeof hessp !== 'function') throw wrongType('hessp', 'a function', hessp);
  const extra = readArgs(args);
  return { hessianProduct: (x: number[], p: number[]) => atLeast1d(hessp(numeric(x), numeric(p), ...extra)) };
}

function unused(name: MethodName, derivative: string): Settings {
  warn(`The method ${name} does not use ${derivative}.`);
  return {};
}
