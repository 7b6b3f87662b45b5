// What all prepared solvers share: the changes between solves, and the rules for what is kept and what is forgotten.
import { checkedLater, checkOptions, type Rules } from '../core/options.ts';
import { isRecord } from '../core/replies.ts';
import type { Result, Status } from '../core/status.ts';
import { isSymbolic } from '../core/symbolic.ts';
import { keeping, type KeptAnalyses } from '../linalg/sparse/kept-analyses.ts';
import { Constants } from './constants.ts';
import type { PreparedSolver } from './types.ts';

/** The arguments of an ordinary call. */
export interface Problem {
  f: unknown;
  x0: unknown;
  options: { bounds?: unknown; constraints?: unknown; method?: unknown };
  /** Those of a fit. */
  data?: { x: unknown; y: unknown };
}

/** Solves one problem again and again. All that is kept between solves lives in it, so a new one has learnt nothing. */
export interface Engine {
  /** `bounds` are given only if they are new. The problem's own are up to date either way. */
  solve(start: unknown, bounds?: unknown): Result;
  /** Gives up any memory that it holds on lease. */
  close?(): void;
}

/** Checks a problem, and compiles it. */
export type EngineMaker = (problem: Problem) => Engine;

interface GivenChanges {
  constants?: unknown;
  bounds?: unknown;
  y?: unknown;
}

const NO_CHANGES: GivenChanges = {};
const changeRules: Rules = { constants: checkedLater, bounds: checkedLater };
const fitChangeRules: Rules = { ...changeRules, y: checkedLater };

/** Whether a run reached a solution, or was on its way to one when a limit cut it short. */
export function isWorthKeeping(status: Status): boolean {
  return status === 'converged' || status === 'stopped' || status.startsWith('max-');
}

export function prepare<Start, R, Change>(makeEngine: EngineMaker, given: Problem): PreparedSolver<Start, R, Change> {
  const solver = new Solver(makeEngine, given);
  return {
    solve: (start, changes) => solver.solve(start, changes as GivenChanges | undefined) as R,
    reset: () => solver.reset(),
  };
}

class Solver {
  private readonly makeEngine: EngineMaker;
  private readonly given: Problem;
  private readonly constants = new Constants();
  private readonly analyses: KeptAnalyses = [];
  /** The given problem, with formulas that follow the constants. It is missing while those must be copied again. */
  private problem: Problem | undefined = undefined;
  private engine: Engine | undefined = undefined;
  private isBusy = false;

  constructor(makeEngine: EngineMaker, { f, x0, options, data }: Problem) {
    this.makeEngine = makeEngine;
    // Options that are no record are refused by the engine.
    const own = isRecord(options) ? { ...options, constraints: mapConstraints(options, withOwnNumbers) } : options;
    this.given = { f, x0: snapshot(x0), options: own, data };
    this.ready();
  }

  solve(start: unknown, changes = NO_CHANGES): Result {
    const { options, data } = this.given;
    this.refuseIfBusy();
    checkOptions(changes, 'solve', data ? fitChangeRules : changeRules);
    if (changes.constants !== undefined && this.constants.replace(changes.constants)) {
      this.forget();
      this.constants.release();
      this.problem = undefined;
    }
    const [bounds, y] = [options.bounds, data?.y];
    this.isBusy = true;
    const outer = keeping.analyses;
    keeping.analyses = this.analyses;
    try {
      this.constants.update();
      const engine = this.ready();
      this.replaceData(changes.bounds ?? bounds, changes.y ?? y);
      return engine.solve(start, changes.bounds);
    } catch (error) {
      // A solve that was cut off anywhere leaves nothing to trust, and what it brought may have been the cause.
      this.replaceData(bounds, y);
      this.forget();
      throw error;
    } finally {
      keeping.analyses = outer;
      this.isBusy = false;
    }
  }

  reset(): void {
    this.refuseIfBusy();
    this.forget();
  }

  private forget(): void {
    this.engine?.close?.();
    this.engine = undefined;
  }

  private ready(): Engine {
    return (this.engine ??= this.makeEngine((this.problem ??= this.followConstants())));
  }

  private followConstants(): Problem {
    const { f, x0, options, data } = this.given;
    const { follow } = this.constants;
    this.constants.release();
    const followIn = (constraint: unknown): unknown =>
      isRecord(constraint) && constraint.fun ? { ...constraint, fun: follow(constraint.fun) } : follow(constraint);
    const own = isRecord(options) ? { ...options, constraints: mapConstraints(options, followIn) } : options;
    return { f: follow(f), x0, options: own, data };
  }

  private replaceData(bounds: unknown, y: unknown): void {
    const { given, problem } = this;
    given.options.bounds = bounds;
    if (problem) problem.options.bounds = bounds;
    if (given.data) given.data.y = y;
  }

  private refuseIfBusy(): void {
    if (this.isBusy)
      throw new TypeError('A prepared solver cannot be used from within its own solve. Prepare another.');
  }
}

function mapConstraints({ constraints }: Problem['options'], change: (constraint: unknown) => unknown): unknown {
  return Array.isArray(constraints) ? constraints.map(change) : constraints;
}

/** Some methods read a constraint's numbers once and others at each solve, so all are given a copy. */
function withOwnNumbers(constraint: unknown): unknown {
  if (!isRecord(constraint) || isSymbolic(constraint)) return constraint;
  const { lower, upper, matrix } = constraint;
  return { ...constraint, lower: snapshot(lower), upper: snapshot(upper), matrix: snapshot(matrix) };
}

/** A copy of nested lists and plain records. */
function snapshot(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(snapshot);
  if (value instanceof Float64Array) return value.slice();
  if (!isRecord(value) || Object.getPrototypeOf(value) !== Object.prototype) return value;
  return Object.fromEntries(Object.entries(value).map(([name, entry]) => [name, snapshot(entry)]));
}
