import { readBound } from '../../core/bounds.ts';
import { nested } from '../../core/nested.ts';
import { checkedLater, checkRunOptions, choose, finite, type Rules } from '../../core/options.ts';
import type { Mode, Task } from '../../core/protocol.ts';
import { readFinite, readList, wrongType } from '../../core/replies.ts';
import { Run, type Job } from '../../core/run.ts';
import type { Stop } from '../../core/status.ts';
import { Curve, scalarJob, type ScalarDerivatives, type ScalarResult } from '../../parts/interval/curve.ts';
import {
  accept,
  enclose,
  encloseBetween,
  rootRules,
  type EnclosureClass,
  type RootFinderOptions,
} from './bracketing/enclose.ts';
import { bracketingMethods, toms748Rules, type BracketingMethod } from './bracketing/table.ts';
import type { Toms748Tuning } from './bracketing/toms748.ts';
import { derivativeRules, givenDerivative, readDerivatives } from './open/derivatives.ts';
import { OpenSearch } from './open/iterate.ts';
import { openJob, type NewtonRootOptions, type SecantOptions } from './open/methods.ts';
import { halleyMethod, newtonMethod, secantMethod, type OpenMethod } from './open/step-rules.ts';
import { originRules, readOrigin, type Origin, type OriginOptions } from './origin.ts';
import { FIRST_REACH, OutwardSearch } from './outward.ts';

interface Place extends OriginOptions {
  /** Two points where the function has opposite signs. */
  bracket?: readonly [number, number] | readonly number[];
  /** A point from which to search for a bracket, when none is given. */
  x0?: number;
}

/** The options of `rootScalar`, which needs a `bracket`, an `x0` or finite `bounds`. */
export type RootScalarOptions<M extends Mode = 'sync'> =
  | ({ method?: undefined } & Place & RootFinderOptions & ScalarDerivatives<M>)
  | ({ method: Exclude<BracketingMethod, 'toms748'> } & Place & RootFinderOptions)
  | ({ method: 'toms748' } & Place & RootFinderOptions & Toms748Tuning)
  | ({ method: 'secant'; x0: number } & SecantOptions)
  | ({ method: 'newton' | 'halley'; x0: number } & NewtonRootOptions<M>);

type AnyOptions = { method?: string } & Place & RootFinderOptions & ScalarDerivatives<Mode>;

const methods = Object.assign({}, bracketingMethods, {
  newton: newtonMethod,
  secant: secantMethod,
  halley: halleyMethod,
});
const doorRules: Rules = { method: checkedLater, x0: finite };
const bracketRules: Rules = { bracket: checkedLater };

/** The iterations that the default grants Newton's method before it looks for a bracket. */
const NEWTON_BUDGET = 60;

export function rootScalarJob(f: unknown, given: RootScalarOptions<Mode>): Job<ScalarResult> {
  if (typeof given !== 'object' || given === null)
    throw wrongType('The options of rootScalar', 'an object with bracket or x0', given);
  const options: AnyOptions = given;
  const name = options.method ?? 'chandrupatla';
  const Method = choose<EnclosureClass | OpenMethod>(methods, name, 'method');
  if (typeof Method !== 'function') return openJob(Method, f, options.x0, options, doorRules);
  const own = options.method === undefined ? derivativeRules : name === 'toms748' ? toms748Rules : {};
  checkRunOptions(options, options.method ?? 'rootScalar', bracketRules, doorRules, rootRules, originRules, own);
  const run = new Run(name, options, {});
  if (options.bracket !== undefined) {
    const [a, b] = readBracket(options);
    const curve = new Curve(f, a, Math.abs);
    return scalarJob(run, curve, encloseBetween(curve, new Method(options), a, b));
  }
  const origin = readOrigin(options.x0 ?? middleOfBounds(options), options, FIRST_REACH);
  const curve = new Curve(f, origin.x0, Math.abs);
  const search = searchAndEnclose(curve, origin, Method, options);
  if (options.method !== undefined || !givenDerivative('derivative', f, options)) return scalarJob(run, curve, search);
  const first = givenDerivative('secondDerivative', f, options) ? halleyMethod : newtonMethod;
  const open = new OpenSearch(curve, first, readDerivatives(first, f, options), origin, options);
  run.method = first.name;
  return scalarJob(run, curve, fallBack(run, curve, open.solve(), name, search));
}

function readBracket({ bracket, bounds }: Place): [number, number] {
  const ends = readList(bracket, 'bracket', 2);
  const a = readFinite(ends[0], 'bracket[0]');
  const b = readFinite(ends[1], 'bracket[1]');
  if (bounds !== undefined) {
    const [low, high] = readBound(bounds, 'bounds');
    if (Math.min(a, b) < low || Math.max(a, b) > high)
      throw new RangeError(`bracket [${a}, ${b}] must lie within bounds [${low}, ${high}].`);
  }
  return [a, b];
}

function middleOfBounds({ bounds }: Place): number {
  const [low, high] = readBound(bounds === undefined ? [null, null] : bounds, 'bounds');
  if (!Number.isFinite(low / 2 + high / 2))
    throw new TypeError('rootScalar needs the option bracket or x0, or finite bounds.');
  return low / 2 + high / 2;
}

/** Tries one sign change after another, nearest first, until one is a root. */
function* searchAndEnclose(
  curve: Curve,
  origin: Origin,
  Method: EnclosureClass,
  options: RootFinderOptions,
): Task<Stop> {
  const startValue = yield curve.at(origin.x0);
  if (Math.abs(startValue) <= (options.ftol ?? 0)) return accept(curve, origin.x0, startValue);
  if (Number.isNaN(startValue)) return { status: 'not-finite', message: `f(${origin.x0}) = NaN. Try another x0.` };
  const search = new OutwardSearch(curve, origin, startValue);
  let failure: Stop | undefined;
  let horizon = Infinity;
  for (let change = yield* search.next(); change; change = yield* search.next()) {
    const [a, b] = change;
    const enclosure = new Method(options).start(a.x, a.value, b.x, b.value);
    const stop = yield* enclose(curve, enclosure);
    // Far beyond a first pole, numbers lie too far apart for |f| to be seen to rise at another. There it must vanish.
    const share = Math.abs(enclosure.x) < horizon ? 1 : 1e-4;
    const hasFallen = Math.abs(enclosure.value) <= share * Math.min(Math.abs(a.value), Math.abs(b.value));
    if (stop.status === 'converged' && (!failure || hasFallen)) return stop;
    if (!failure) horizon = 1e6 * Math.max(Math.abs(a.x), Math.abs(b.x));
    failure ??= stop;
    curve.interval = undefined;
  }
  const { ftol = 0 } = options;
  const root = search.touch ?? (ftol > 0 && Math.abs(curve.value) <= ftol ? curve : undefined);
  return root ? accept(curve, root.x, root.value) : (failure ?? search.failure());
}

function* fallBack(run: Run, curve: Curve, first: Task<Stop>, name: string, second: Task<Stop>): Task<Stop> {
  const stop = yield* nested(run, first, { maxIterations: NEWTON_BUDGET });
  if (stop?.status === 'converged') return stop;
  run.method = name;
  curve.interval = undefined;
  return yield* second;
}
