import type { CallbackData } from 'highs';
import { brief, clamp } from '../core/numbers.ts';
import { serializable, toArray, type AnyPoint } from '../core/point.ts';
import { Report } from '../core/protocol.ts';
import { Random } from '../core/random.ts';
import { Run } from '../core/run.ts';
import { dot } from '../linalg/vector.ts';
import { reduceCosts } from './checks.ts';
import { evaluateRows, isDiscrete, snap } from './program.ts';
import type { Statement } from './read-program.ts';
import { withModel } from './runtime.ts';
import { applyScales, findScales, type Scales } from './scaling.ts';
import { Session, type Controls, type Settings } from './session.ts';
import { withSwitches } from './switches.ts';
import type { LinprogOptions, LinprogResult, MilpOptions, MilpProgress, ProgramResult } from './types.ts';
import { decide, type Verdict } from './verdict.ts';

/** The checked options of either `linprog` or `milp`. */
export type SolveOptions = Omit<LinprogOptions<never> & MilpOptions<never>, 'bounds' | 'integer' | 'semicontinuous'>;

/** A result in parts, of which `linprog` and `milp` each take their own. */
export interface Solution {
  readonly result: ProgramResult<AnyPoint>;
  readonly sensitivity: Pick<LinprogResult<AnyPoint>, 'duals' | 'reducedCosts'>;
  readonly progress: MilpProgress;
}

export const PRICING = ['dantzig', 'devex', 'steepest-edge'];
const TOLERANCE = 1e-7;
/** The most rows that a message names. */
const MOST_NAMED = 8;

/** Scales a program, solves it with HiGHS, and gives the checked answer in the user's terms. */
export async function solveStatement(statement: Statement, options: SolveOptions): Promise<Solution> {
  const { program, sign } = statement;
  const switched = withSwitches(program);
  const scales = findScales(switched);
  const scaled = applyScales(switched, scales);
  const { ctol = TOLERANCE, gtol = TOLERANCE, callback, signal, maxTimeMs } = options;
  const method = isDiscrete(program) ? 'branch-and-cut' : (options.method ?? 'simplex');
  return withModel((model, highs) => {
    // The clock starts here, so that loading HiGHS does not use up the first solve's time.
    const run = new Run(method, { callback, signal, maxTimeMs }, {});
    const session = new Session(model, highs, controlsFor(run, options, sign / scales.objective));
    const verdict: Verdict = run.isCancelled()
      ? unstarted(run, statement, scales)
      : decide(session, scaled, settingsFor(options, isDiscrete(scaled)), { ctol, gtol });
    run.iterations = session.iterations;

    const result = resultOf(run, statement, verdict, scales, options);
    if (session.crossoverIterations) result.crossoverIterations = session.crossoverIterations;
    const isExact = result.success && !isDiscrete(scaled);
    const bound = isExact ? result.value : (sign * verdict.bound) / scales.objective + 0;
    const gap = verdict.isFeasible ? relativeGap(result.value, bound) : Infinity;
    const sensitivity = isExact ? sensitivityOf(statement, verdict, scales) : {};
    return { result, sensitivity, progress: { bound, gap, nodes: session.nodes } };
  });
}

function unstarted(run: Run, { program }: Statement, { columns }: Scales): Verdict {
  const x = snap(program, new Float64Array(program.cost.length)).map((value, j) => value / columns[j]);
  const status = run.interruption?.status ?? 'stopped';
  return { status, x, duals: new Float64Array(0), bound: -Infinity, warnings: [], isFeasible: false };
}

function settingsFor(options: SolveOptions, needsTree: boolean): Settings {
  const { method, presolve, ctol, gtol, ftol, pricing, gap = 0, maxNodes, seed } = options;
  return {
    // Naming a solver would make HiGHS ignore integrality.
    solver: needsTree ? undefined : method === 'interior-point' ? 'ipm' : 'simplex',
    presolve: presolve === false ? 'off' : undefined,
    primal_feasibility_tolerance: ctol,
    mip_feasibility_tolerance: ctol ?? TOLERANCE,
    dual_feasibility_tolerance: gtol,
    ipm_optimality_tolerance: ftol,
    simplex_dual_edge_weight_strategy: pricing && PRICING.indexOf(pricing),
    mip_abs_gap: 0,
    mip_rel_gap: Math.min(gap, Number.MAX_VALUE),
    mip_max_nodes: maxNodes && clamp(maxNodes, 0, 2 ** 31 - 1),
    random_seed: seed && new Random(seed).integer(2 ** 31),
  };
}

/** `unit` turns a value of the scaled objective into one of the user's. */
function controlsFor(run: Run, { callback, maxIterations = Infinity, log }: SolveOptions, unit: number): Controls {
  let shown = { iteration: 0, nodes: 0 };
  const watch = (iteration: number, data: CallbackData, boost: number): boolean => {
    const nodes = Number(data.mip_node_count ?? 0);
    // HiGHS asks more often than it gets anywhere.
    if ((iteration > shown.iteration || nodes > shown.nodes) && !run.interruption) {
      shown = { iteration, nodes };
      const [value, bound] = [data.mip_primal_bound ?? Infinity, data.mip_dual_bound ?? -Infinity].map(
        (scaled) => (unit * scaled) / boost,
      );
      const search = run.method === 'branch-and-cut' && { value, bound, gap: relativeGap(value, bound), nodes };
      run.record(new Report(() => ({ iteration, ...search })));
    }
    return run.interruption !== undefined || (run.signal?.aborted === true && run.isCancelled());
  };
  return { deadline: run.deadline, maxIterations, log, watch: callback && watch };
}

function relativeGap(value: number, bound: number): number {
  if (!Number.isFinite(value)) return Infinity;
  return value === bound ? 0 : Math.abs((value - bound) / value);
}

function resultOf(
  run: Run,
  statement: Statement,
  verdict: Verdict,
  scales: Scales,
  options: SolveOptions,
): ProgramResult<AnyPoint> {
  const { program, sign } = statement;
  // Rows and columns beyond the program's own belong to switches.
  const x = snap(
    program,
    program.cost.map((_, j) => verdict.x[j] * scales.columns[j]),
  );
  const { activities, slacks } = evaluateRows(program, x);
  const worst = slacks.reduce(
    (row, slack, i) => (slack * scales.rows[i] < slacks[row] * scales.rows[row] ? i : row),
    0,
  );
  const miss = slacks[worst] < 0 ? `${statement.label(worst)} is violated by ${brief(-slacks[worst])}` : undefined;
  const conflict = verdict.conflict?.filter((row) => row < slacks.length) ?? [];
  const message = explain(
    run,
    verdict,
    verdict.isFeasible ? undefined : miss,
    nameConflict(statement, conflict),
    options,
  );
  return Object.assign(run.summary({ status: verdict.status, message }), {
    x: publish(statement, x),
    value: sign * (dot(program.cost, x) + program.offset) + 0,
    violation: slacks.reduce((most, slack) => Math.max(most, -slack), 0),
    activities: toArray(activities),
    slacks: toArray(slacks),
    ...(conflict.length > 0 && { conflict }),
    ...(verdict.warnings.length > 0 && { warnings: [...verdict.warnings] }),
  });
}

function nameConflict({ label }: Statement, rows: readonly number[]): string {
  if (rows.length === 0) return '';
  if (rows.length === 1) return ` Within the bounds, ${label(rows[0])} cannot hold.`;
  const more = rows.length > MOST_NAMED ? ` and ${rows.length - MOST_NAMED} more` : '';
  return ` These ${rows.length} rows conflict: ${rows.slice(0, MOST_NAMED).map(label).join(', ')}${more}.`;
}

/** `miss` names the worst row, when the point is not feasible. */
function explain(
  run: Run,
  { status }: Verdict,
  miss: string | undefined,
  conflict: string,
  { gap }: SolveOptions,
): string {
  const isSearch = run.method === 'branch-and-cut';
  const note = miss ? ` No feasible point was found: here ${miss}.` : '';
  switch (status) {
    case 'converged':
      if (!isSearch) return 'The point is feasible, and its duals prove it optimal.';
      return `The point is feasible, and the search shows that none is better${gap ? ' by more than the gap' : ''}.`;
    case 'infeasible':
      return (
        `No point ${isSearch ? 'with the required integer values ' : ''}satisfies all the constraints and bounds` +
        `${miss ? `: at the nearest found, ${miss}` : ''}.${conflict} Variables are ≥ 0 unless their bounds say otherwise.`
      );
    case 'unbounded':
      return 'The value improves without limit from this feasible point. A constraint or a bound may be missing.';
    case 'max-time':
      return `Ran out of time. Raise maxTimeMs${isSearch ? ', or accept a wider gap' : ''}.${note}`;
    case 'max-iterations':
      return `Reached the limit of ${isSearch ? 'nodes. Raise maxNodes' : 'iterations. Raise maxIterations'}.${note}`;
    case 'stopped':
      return `${run.interruption?.message}${note}`;
    default:
      return `HiGHS found no answer that passes the checks. Look for numbers of very different sizes in one row.${note}`;
  }
}

function sensitivityOf(statement: Statement, verdict: Verdict, { rows, objective }: Scales): Solution['sensitivity'] {
  const { program, sign } = statement;
  const duals = verdict.duals.map((dual, i) => (dual * rows[i]) / objective);
  const [reduced, sizes] = reduceCosts(program, duals);
  // What is left of a basic variable's reduced cost is rounding.
  const reducedCosts = reduced.map((slope, j) => (Math.abs(slope) > 1e-12 * sizes[j] ? sign * slope : 0));
  return { duals: Array.from(duals, (dual) => sign * dual + 0), reducedCosts: publish(statement, reducedCosts) };
}

function publish({ shape }: Statement, values: Float64Array): AnyPoint {
  return shape.isTyped ? serializable(values) : shape.make(values);
}
