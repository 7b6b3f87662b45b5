// From the keywords of `minimize` to the function and options of nadir's.
import { SQRT_EPSILON } from '../../core/numbers.ts';
import { choose, nonNegative } from '../../core/options.ts';
import { wrongType } from '../../core/replies.ts';
import { maxNorm } from '../../linalg/vector.ts';
import { atLeast1d, atLeast2d, item, numeric, readArray } from '../arrays.ts';
import { readPairs } from '../bounds.ts';
import { bind, bindVector, readArgs } from '../calls.ts';
import { readConstraints, type ReadConstraint } from '../constraints.ts';
import { checkScheme, schemeSettings } from '../derivatives.ts';
import { warn } from '../errors.ts';
import { own, shared, table, translate, type Settings } from '../keywords.ts';
import { HessianUpdateStrategy } from './hessian-update.ts';
import { methods } from './methods.ts';
import { minimizeOptions, type MethodName } from './options.ts';
import type { MinimizeKeywords } from './types.ts';

export const minimizeKeywords = /* @__PURE__ */ table(() => ({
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

export function readProblem(fun: unknown, start: unknown, given: MinimizeKeywords): Problem {
  translate('minimize', given, minimizeKeywords);
  const x0 = readArray(start, 'x0');
  const constraints = readConstraints(given.constraints);
  const pairs = given.bounds ? readPairs(given.bounds, x0.length) : [];
  const bounds = pairs.length > 0 ? pairs : undefined;
  const name = readName(given.method ?? (constraints.length > 0 ? 'slsqp' : bounds ? 'l-bfgs-b' : 'bfgs'));
  if (name === 'cobyqa' && constraints.length > 0) {
    throw new TypeError('COBYQA is here only for bounds, as BOBYQA. With constraints, use the method "COBYLA".');
  }
  checkDerivatives(name, given);
  const options = withTolerances(name, given);
  const settings = translate(`the method ${name}`, options, minimizeOptions[name]);
  convertTolerances(name, options, settings, x0);
  Object.assign(settings, gradientSettings(name, given), hessianSettings(name, given));
  if (!given.jac || typeof given.jac === 'string') allowForDifferences(name, settings);
  settings.method = name === 'cobyqa' ? 'bobyqa' : name;
  return { name, x0, f: readObjective(fun, given, methods[name].order > 0), bounds, constraints, options, settings };
}

function readName(method: unknown): MethodName {
  const name = typeof method === 'string' ? method.toLowerCase() : method;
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
    const isEuclidean = methods[name].order === 2 && name !== 'trust-constr';
    const power = (options.norm as number | undefined) ?? (isEuclidean ? 2 : Infinity);
    if (power > 0) settings.gtol = gtol / x0.length ** (1 / power);
  }
  if ((absoluteXtol ?? absoluteFtol) !== undefined) {
    settings.absoluteFtol ??= SIMPLEX_TOLERANCE;
    settings.absoluteXtol ??= SIMPLEX_TOLERANCE;
  }
  // The check must not ask for more than the caller did.
  const distance = (settings.absoluteXtol as number | undefined) ?? finalRadius ?? 0;
  const share = distance && distance / Math.max(1, maxNorm(Float64Array.from(x0)));
  if (share > CHECKED_ACCURACY) settings.xtol = share;
}

/** Differences may never resolve a tolerance, so a step shorter than their own always calls for the check. */
function allowForDifferences(name: MethodName, settings: Settings): void {
  if (methods[name].order === 0 || name === 'trust-constr' || (settings.gtol ?? settings.xtol) === undefined) return;
  settings.xtol = Math.max((settings.xtol as number | undefined) ?? 0, SQRT_EPSILON);
}

function readObjective(fun: unknown, { args, jac }: MinimizeKeywords, usesGradient: boolean): Problem['f'] {
  if (jac !== true) return bind(fun, args, 'fun', item);
  const valueAndGradient = bind(fun, args, 'fun', (reply): [number, number[]] => {
    if (!Array.isArray(reply) || reply.length !== 2) {
      throw wrongType('With jac: true, the reply of fun', '[value, gradient]', reply);
    }
    return [item(reply[0]), atLeast1d(reply[1]) as number[]];
  });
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
    else if (hess.isTuned) warn(`Within minimize, ${hess.kind} keeps nadir's own safeguards and first matrix.`);
    return name === 'newton-cg' ? {} : { hessian: hess.kind };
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
