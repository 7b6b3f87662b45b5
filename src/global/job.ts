import { Objective } from '../core/objective.ts';
import { callable, checkedLater, checkRunOptions, flag, type Rules, type RunOptions } from '../core/options.ts';
import type { AnyPoint } from '../core/point.ts';
import type { Task } from '../core/protocol.ts';
import { Run, type Job, type Limits } from '../core/run.ts';
import { boundRules, Space } from '../core/space.ts';
import { ALL_FIXED, converged, type Stop } from '../core/status.ts';
import { Constraints } from '../minimize/constrained/constraints.ts';
import { hasConstraints } from '../minimize/job.ts';
import { negatedObjective } from '../minimize/maximize.ts';
import { readBox, type Domain } from './box.ts';
import { Feasibility } from './feasibility.ts';
import { LocalSearch, type LocalOptions } from './local.ts';
import { negatedGlobalOptions, oppositeMessage } from './maximize.ts';
import { Search } from './search.ts';
import type { GlobalResult } from './types.ts';

/** A global method. */
export interface GlobalMethod<Options = never> {
  readonly name: string;
  /** The options that it takes besides the common ones. */
  readonly rules: Rules;
  /** Whether it can do without a finite box, given a start. */
  readonly mayBeOpen?: boolean;
  /** Whether the functions are too expensive to be called only for their sizes. */
  readonly isFrugal?: boolean;
  /** Its default limits for `size` free variables. */
  limits?(size: number, options: Options): Limits;
  /** Checks the options that depend on the variables, and returns the task. Its answer is `search.best`. */
  solve(search: Search, local: LocalSearch, options: Options): Task<Stop>;
}

const commonRules: Rules = { fixed: checkedLater, polish: checkedLater, gradient: callable, maximize: flag };
/** Populations and samples grow with the square of the variables. */
const MOST_VARIABLES = 4000;
/** How many points show the sizes of the constraints. */
const CALIBRATION_POINTS = 9;

const BROKEN_DOWN: Stop = {
  status: 'not-finite',
  message:
    'The objective is no longer finite even at the best point, so finding nothing lower shows nothing. Check it.',
};

/** The stop of a search that has settled. `how` is a clause. */
export function settled(how: string): Stop {
  return converged('settled', `The search settled: ${how}. That is no proof that no lower point exists.`);
}

/** Checks the input and builds the job for one method over a box. `doorRules` are for options that the caller read. */
export function boxJob<P>(
  method: GlobalMethod,
  f: unknown,
  bounds: unknown,
  options: object,
  doorRules: Rules = {},
): Job<GlobalResult<P>> {
  checkRunOptions(options, method.name, doorRules, method.rules, commonRules, {
    start: checkedLater,
    logScale: checkedLater,
  });
  return domainJob(method, f, readBox(bounds, options, method.mayBeOpen === true), options);
}

/** The same for a method that is called with a start, and has its bounds among the options. */
export function startJob<P>(method: GlobalMethod, f: unknown, x0: unknown, options: object): Job<GlobalResult<P>> {
  checkRunOptions(options, method.name, method.rules, commonRules, boundRules);
  return domainJob(
    method,
    f,
    { space: new Space(x0, options), integers: [], logarithmic: [], hasStart: true },
    options,
  );
}

function domainJob<P>(
  method: GlobalMethod,
  source: unknown,
  domain: Domain,
  given: RunOptions<never> & LocalOptions & { maximize?: boolean },
): Job<GlobalResult<P>> {
  const [f, options] = given.maximize ? [negatedObjective(source), negatedGlobalOptions(given)] : [source, given];
  const { space } = domain;
  if (space.size > MOST_VARIABLES) {
    throw new RangeError(
      `A global search takes at most ${MOST_VARIABLES} free variables, but has ${space.size}. Use minimize from several starts.`,
    );
  }
  const run = new Run(method.name, options, method.limits?.(space.size, options as never) ?? {});
  const feasibility = hasConstraints(options) ? new Feasibility(new Constraints(run, space, options)) : undefined;
  const search = new Search(new Objective(run, space, f), domain, options, feasibility);
  const local = new LocalSearch(search, f, options);
  const task = method.solve(search, local, options as never);

  function* solver(): Task<Stop> {
    if (feasibility) yield* calibrate(search, feasibility, method.isFrugal ? 1 : CALIBRATION_POINTS);
    if (space.size === 0) {
      yield search.evaluateOne(search.best.clone());
      return verdict(search, ALL_FIXED);
    }
    if (search.start) yield search.evaluateOne(search.start);
    const stop = yield* task;
    return local.unbounded ?? ((yield* hasBrokenDown(search, stop)) ? BROKEN_DOWN : verdict(search, stop));
  }

  function finish(stop: Stop): GlobalResult<P> {
    local.collect();
    run.method = method.name;
    const result: GlobalResult<AnyPoint> = Object.assign(run.summary(stop), search.publish(search.best));
    if (search.best.value === Infinity) result.value = search.shown(search.objective.lastNonFinite || NaN);
    if (options.maximize) result.message = oppositeMessage(result.message);
    return Object.assign(result, search.violation(), search.extras?.()) as GlobalResult<P>;
  }

  return { run, solver: solver(), finish };
}

function calibrate(search: Search, feasibility: Feasibility, count: number): Task<void> {
  const { best, coordinates, random, width } = search;
  const points = Array.from({ length: count }, () =>
    best.x.map((position, i) => search.reflect(i, position + (random.uniform() - 0.5) * width[i])),
  );
  return feasibility.calibrate(points.length, (k) => coordinates.toPoint(points[k]));
}

/** A function that has stopped giving numbers lets any search settle. */
function* hasBrokenDown(search: Search, stop: Stop): Task<boolean> {
  const { run, best, objective } = search;
  const hasRoom = run.evaluations < run.maxEvaluations && run.iterations < run.maxIterations;
  if (stop.status !== 'converged' || objective.lastNonFinite === 0 || best.value === Infinity || !hasRoom) return false;
  const again = best.clone();
  yield search.evaluateOne(again);
  return again.value === Infinity;
}

/** A method's stop, unless its best point is no answer. */
function verdict({ best, bestRows, feasibility, objective }: Search, stop: Stop): Stop {
  if (best.value === Infinity) {
    const message = `The objective is not finite at any point tried: the last gave ${objective.lastNonFinite}. Give an initial guess (start) where it is finite, or narrow the bounds.`;
    return { status: 'not-finite', message };
  }
  if (stop.status === 'max-evaluations') {
    return best.infeasibility > 0 ? { ...stop, message: `No point tried is feasible. ${stop.message}` } : stop;
  }
  return best.infeasibility > 0 && feasibility && bestRows ? feasibility.constraints.infeasible(bestRows) : stop;
}
