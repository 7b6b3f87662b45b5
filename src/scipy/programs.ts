// Linear programs, by HiGHS as in SciPy.
import { choose, count, nonNegative } from '../core/options.ts';
import * as nadir from '../lp/linprog.ts';
import type { LinprogResult as Found, MilpResult as MilpFound, SparseMatrix } from '../lp/types.ts';
import type { Numbers } from './arrays.ts';
import type { BoundPairs, BoundSides, Side } from './bounds.ts';
import type { LinearConstraint, Rows } from './constraints.ts';
import { checked, warn } from './errors.ts';
import { keyword, moot, own, refused, renamed, renamedFlag, renamedWord, shared, table } from './keywords.ts';
import {
  translate,
  translateOptions,
  type Flag,
  type Given,
  type Keyword,
  type Keywords,
  type Settings,
} from './keywords.ts';
import * as input from './program-input.ts';
import { headed, messageOf, statusNumber } from './results.ts';

type Coefficients = Rows | SparseMatrix;
type Integrality = Flag | ArrayLike<Flag>;
type Linear = LinearConstraint<Coefficients>;
type Sides = readonly [A: Coefficients, lb?: Side, ub?: Side];

/** The methods of `linprog`, each with nadir's. */
export const LINPROG_METHODS = {
  highs: undefined,
  'highs-ds': 'simplex',
  'highs-ipm': 'interior-point',
  simplex: 'simplex',
  'revised simplex': 'simplex',
  'interior-point': 'interior-point',
};

const LEAST_TOLERANCE = 1e-10;
/** The options that tune the pivots and the linear algebra of the old methods. */
const RETIRED =
  'autoscale rr rr_method bland maxupdate mast pivot alpha0 beta sparse lstsq sym_pos cholesky pc ip permc_spec';

/** As in SciPy, a value that HiGHS would refuse only warns, and the default stands. */
function lenient<T>({ meaning, translate }: Keyword<T>): Keyword<T> {
  return keyword(meaning, (value, name) => {
    try {
      return translate(value, name);
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      warn(`Invalid option value. ${error.message} The default is used.`);
      return undefined;
    }
  });
}

export const programOptions = table(() => {
  const common = {
    disp: keyword<Flag>("prints HiGHS's log", (on) => (on ? { log: (line: string) => console.log(line) } : undefined)),
    presolve: renamedFlag('presolve'),
    time_limit: lenient(
      keyword<number>(
        "nadir's maxTimeMs, in seconds",
        (seconds, name) => (nonNegative(seconds, name), { maxTimeMs: 1000 * seconds }),
      ),
    ),
    mip_rel_gap: lenient(renamed('gap', nonNegative)),
  };
  const retired = moot<unknown>('HiGHS stands in for the method that it tuned');
  const pricings = { dantzig: 'dantzig', devex: 'devex', steepest: 'steepest-edge', 'steepest-devex': 'steepest-edge' };
  return {
    milp: { ...common, node_limit: renamed('maxNodes', count) },
    linprog: {
      ...(Object.fromEntries(RETIRED.split(' ').map((name) => [name, retired])) as Record<'autoscale', typeof retired>),
      ...common,
      tol: keyword<number>("nadir's ctol and gtol, down to HiGHS's least", (value, name) => {
        nonNegative(value, name);
        return { ctol: Math.max(value, LEAST_TOLERANCE), gtol: Math.max(value, LEAST_TOLERANCE) };
      }),
      maxiter: lenient(shared.maxiter),
      mip_max_nodes: renamed('maxNodes', count),
      dual_feasibility_tolerance: lenient(shared.gtol),
      primal_feasibility_tolerance: lenient(renamed('ctol', nonNegative)),
      ipm_optimality_tolerance: lenient(shared.ftol),
      simplex_dual_edge_weight_strategy: lenient(renamedWord('pricing', pricings)),
    },
  };
});

const tables = table(() => {
  const integrality = own<Integrality>('0 for continuous, 1 for integer, 2 for semi-continuous, 3 for semi-integer');
  return {
    linprog: {
      A_ub: own<Coefficients>('the rows of A_ub·x ≤ b_ub'),
      b_ub: own<Numbers>('their limits'),
      A_eq: own<Coefficients>('the rows of A_eq·x = b_eq'),
      b_eq: own<Numbers>('their values'),
      bounds: own<BoundPairs | readonly (number | null)[]>('one pair for all, or one for each; by default x ≥ 0'),
      method: own<keyof typeof LINPROG_METHODS | (string & {})>('the method'),
      callback: refused(
        'HiGHS solvers do not support the callback interface. Follow them with options: { disp: true }',
      ),
      options: own<Given<typeof programOptions.linprog>>("HiGHS's options"),
      x0: moot<Numbers>('HiGHS finds its own starting basis'),
      integrality,
    },
    milp: {
      integrality,
      bounds: own<BoundSides>('by default x ≥ 0'),
      constraints: own<Linear | Sides | readonly (Linear | Sides)[]>('the constraints'),
      options: own<Given<typeof programOptions.milp>>("HiGHS's options"),
    },
  };
});

/** `Fields` after a success. After a failure they are `null`, unless a limit left a feasible point. */
type Outcome<Fields> = { status: number; message: string } & (
  | ({ success: true } & Fields)
  | ({ success: false } & { [Name in keyof Fields]: Fields[Name] | null })
);

interface Branching {
  mip_node_count: number | null;
  mip_dual_bound: number | null;
  mip_gap: number | null;
}

/** How far each row or bound is from binding, and how the objective changes as it rises. */
interface Sensitivities {
  residual: number[] | null;
  marginals: number[] | null;
}

/** What `milp` returns. `status` is 0 on success, 1 at a limit, 2 if infeasible, 3 if unbounded, and otherwise 4. */
export type MilpResult = Outcome<{ x: number[]; fun: number }> & Branching;

/** What `linprog` returns. `status` is as for `milp`. */
export type LinprogResult = Outcome<{ x: number[]; fun: number; slack: number[]; con: number[] }> &
  Branching & { nit: number; crossover_nit: number } & Record<'ineqlin' | 'eqlin' | 'lower' | 'upper', Sensitivities>;

type Solution = Found<number[]> & Partial<MilpFound<number[]>>;

/** The relative gap at which SciPy's search for whole numbers ends. */
const USUAL_GAP = 1e-4;
const STATUSES = { converged: 0, 'max-iterations': 1, 'max-time': 1, infeasible: 2, unbounded: 3, stalled: 4 };

const SENTENCES: Partial<Record<Solution['status'], string>> = {
  converged: 'Optimization terminated successfully. (HiGHS Status 7: Optimal)',
  'max-iterations': 'Iteration limit reached.',
  'max-time': 'Time limit reached.',
  infeasible: 'The problem is infeasible.',
  unbounded: 'The problem is unbounded.',
};

async function solveProgram(cost: number[], kinds: number[], settings: Settings): Promise<Solution> {
  const crossed = (settings.bounds as number[][]).findIndex(([low, high]) => low > high);
  if (crossed >= 0) {
    const message = `The bounds of x[${crossed}] hold no number.`;
    return { success: false, status: 'infeasible', message, iterations: 0 } as Solution;
  }
  // A program without whole numbers has no gap and no nodes, so their limits hold by themselves.
  const { gap, maxNodes, ...rest } = settings;
  if (!kinds.some(Boolean)) return nadir.linprog(cost, rest);
  const [integer, semicontinuous] = [kinds.map((kind) => kind % 2 === 1), kinds.map((kind) => kind > 1)];
  const { maxIterations, gtol, ftol, pricing, ...common } = rest;
  if ([maxIterations, gtol, ftol, pricing].some((setting) => setting !== undefined)) {
    warn(
      'With integrality, the options of the simplex and interior-point methods have no effect. Limit the search with mip_max_nodes or time_limit.',
    );
  }
  return nadir.milp(cost, { ...common, gap: gap ?? USUAL_GAP, maxNodes, integer, semicontinuous } as Settings);
}

function outcome(found: Solution): MilpResult {
  const status = statusNumber(found, STATUSES);
  const hasPoint = found.success || (status === 1 && found.gap !== undefined && found.gap < Infinity);
  return {
    x: hasPoint ? found.x : null,
    fun: hasPoint ? found.value : null,
    status,
    success: found.success,
    message: headed(SENTENCES[found.status], found, messageOf(found).replace('maxNodes', 'node_limit')),
    mip_node_count: found.nodes ?? null,
    mip_dual_bound: found.bound ?? null,
    mip_gap: found.gap ?? null,
  } as MilpResult;
}

/**
 * Minimizes c·x where A_ub·x ≤ b_ub and A_eq·x = b_eq. Variables are 0 or more unless `bounds` says otherwise.
 *
 * @example
 * const res = await linprog([-1, 4], { A_ub: [[-3, 1], [1, 2]], b_ub: [6, 4], bounds: [[null, null], [-3, null]] });
 * res.x; // [10, -3]
 */
export async function linprog(c: Numbers, keywords: Keywords<typeof tables.linprog> = {}): Promise<LinprogResult> {
  translate('linprog', keywords, tables.linprog);
  const settings = translateOptions('linprog', keywords.options, programOptions.linprog);
  const name = keywords.method?.toLowerCase() ?? 'highs';
  const method = checked(`Unknown solver '${keywords.method}'.`, () => choose(LINPROG_METHODS, name, 'method'));
  const cost = input.readLinprogCost(c);
  const bounds = input.readLinprogBounds(keywords.bounds, cost.length);
  const [inequalities, limits] = input.readBlock('ub', keywords.A_ub, keywords.b_ub, cost.length);
  const [equalities, values] = input.readBlock('eq', keywords.A_eq, keywords.b_eq, cost.length);
  const kinds = input.readIntegrality(keywords.integrality, cost.length);
  if (method && kinds.some(Boolean)) {
    warn("Only `method='highs'` supports integer constraints. Ignoring `integrality`.");
    kinds.fill(0);
  }
  const constraints = [...inequalities, ...equalities];
  const found = await solveProgram(cost, kinds, { ...settings, method, bounds, constraints });

  const result = outcome(found.success ? { nodes: 0, bound: 0, gap: 0, ...found } : found);
  const { x } = result;
  const { activities, duals, reducedCosts } = found;
  const slack = x && limits.map((limit, i) => limit - activities[i]);
  const con = x && values.map((value, i) => value - activities[limits.length + i]);
  const side = (end: number, sign: number): Sensitivities => ({
    residual: x && x.map((entry, j) => sign * (entry - bounds[j][end]) + 0),
    marginals: reducedCosts?.map((rate) => (sign * rate > 0 ? rate : 0)) ?? null,
  });
  const ineqlin = { residual: slack, marginals: duals?.slice(0, limits.length) ?? null };
  const eqlin = { residual: con, marginals: duals?.slice(limits.length) ?? null };
  const sensitivities = { ineqlin, eqlin, lower: side(0, 1), upper: side(1, -1) };
  const crossover_nit = found.crossoverIterations ?? 0;
  const counts = { nit: found.iterations - crossover_nit, crossover_nit };
  return { ...result, slack, con, ...counts, ...sensitivities } as LinprogResult;
}

/**
 * Minimizes c·x under linear constraints, where `integrality` marks the integer variables.
 *
 * @example
 * const constraints = new LinearConstraint([[-1, 1], [3, 2], [2, 3]], -Infinity, [1, 12, 12]);
 * (await milp([0, -1], { constraints, integrality: 1 })).fun; // -2
 */
export async function milp(c: Numbers, keywords: Keywords<typeof tables.milp> = {}): Promise<MilpResult> {
  translate('milp', keywords, tables.milp);
  const settings = translateOptions('milp', keywords.options, programOptions.milp);
  const cost = input.readMilpCost(c);
  const kinds = input.readIntegrality(keywords.integrality, cost.length);
  const bounds = input.readMilpBounds(keywords.bounds ?? [0, null], cost.length);
  const constraints = input.readMilpConstraints(keywords.constraints, cost.length);
  return outcome(await solveProgram(cost, kinds, { ...settings, bounds, constraints }));
}
