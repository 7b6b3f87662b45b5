import { Counts, Evaluation, type Task } from '../../core/protocol.ts';
import { allFinite, subtract } from '../../linalg/vector.ts';
import type { SquaresOutcome } from '../model.ts';
import { RANK_TOLERANCE } from '../subspace.ts';
import { FitConstraints, solveConstrained } from './constrained.ts';
import type { Eventual } from './curve.ts';
import { asSquares, poissonErrors } from './error-model.ts';
import { Fitting, type Strategy } from './fitting.ts';
import { Members, roughFit } from './members.ts';
import { adaptStepsToNoise } from './noisy-model.ts';
import { open, type CurveProblem } from './problem.ts';
import { conventionalForm } from './read-model.ts';
import type { Ending } from './result.ts';
import { SeparableGroups } from './separable-groups.ts';
import { Weights } from './weights.ts';

/** Groups with more free parameters than this are fitted one by one. */
const MOST_DENSE = 32;
/** A least-squares fit to counts can dip below zero. Fits to the counts plus these are tried as starts in its place. */
const LIFTS = [0.5, 4, 32, 1000];
const VANISHED_MEAN = 1e-8;
const MOST_RESCALINGS = 30;

/** What carries a fit out. */
export function fittingOf(problem: CurveProblem, strategy: Strategy): Pick<Fitting, 'solve' | 'ending'> {
  const { grouping, errors, constraints, lossFor } = problem;
  return new ((grouping ?? errors ?? constraints ?? lossFor) ? StagedFitting : Fitting)(problem, strategy);
}

/** A fit with groups, an error model, constraints or a loss of unknown scale. Ordinary fits give it its start. */
class StagedFitting {
  private readonly problem: CurveProblem;
  private readonly strategy: Strategy;
  private readonly constraints: FitConstraints | undefined;
  private readonly isSeparable: boolean;
  /** The best point of the stage under way, and its weighted residuals if they are at hand. */
  private best: () => [x: Float64Array, weighted?: Float64Array];
  private closed: Ending | undefined = undefined;

  constructor(problem: CurveProblem, strategy: Strategy) {
    const { run, space, constraints, grouping, data } = problem;
    this.problem = problem;
    this.strategy = strategy;
    this.constraints = constraints === undefined ? undefined : new FitConstraints(run, space, constraints);
    this.isSeparable = !!grouping && space.size > MOST_DENSE && !constraints && !data.weights.lower;
    this.best = () => [space.start];
  }

  *solve(): Task<SquaresOutcome> {
    const { problem, strategy } = this;
    let outcome = yield* this.attempt(strategy.unknown);
    const isInDoubt = outcome.status !== 'converged' || outcome.degenerate;
    if (strategy.mayRestart && isInDoubt && (outcome.status !== 'not-finite' || problem.errors)) {
      const second = yield* this.attempt([...outcome.x.keys()]);
      const isLevel = second.status === 'converged' && outcome.status !== 'converged';
      if (second.norm < (isLevel ? 1.000001 : 0.999) * outcome.norm) outcome = second;
      else if (this.constraints) outcome = yield* this.descend(problem, outcome.x);
    }
    if (outcome.status === 'converged' && !this.constraints) {
      const form = problem.grouping
        ? new Members(problem).conventional(outcome.x)
        : conventionalForm(problem, outcome.x);
      if (form) outcome = yield* this.descend(problem, form);
    }
    // The scale and the fit are found in turn, as in iteratively reweighted least squares.
    for (let round = 0; problem.lossFor && outcome.norm < Infinity && round < MOST_RESCALINGS; round++) {
      const loss = problem.lossFor((yield* this.rowsAt(outcome.x)).weighted, problem.space.size);
      if (!loss || Math.abs(loss.scale / (problem.loss?.scale ?? 0) - 1) < 1e-4) break;
      problem.loss = loss;
      outcome = yield* this.descend(problem, outcome.x);
    }
    this.best = () => [outcome.x];
    problem.run.closing = true;
    return yield* this.close(outcome);
  }

  ending(): Ending {
    if (this.closed) return this.closed;
    const { space, curve, data, grouping, errors } = this.problem;
    const [x, weighted] = this.best();
    const residuals = new Float64Array(data.y.length).fill(NaN);
    // Only a formula can be evaluated once the run is over.
    if ((grouping?.curve ?? curve).compile) {
      subtract(data.y, curve.over(data.table)(space.expand(x), residuals) as Float64Array, residuals);
    } else if (weighted?.length && !errors) data.weights.undo(subtract(residuals.fill(0), weighted, residuals));
    const terms = (grouping?.curve ?? curve).compile && errors?.(curve, data)(space.expand(x));
    const standardized = terms && 'residuals' in terms ? terms.residuals.map((value) => -value) : undefined;
    return { x, residuals, standardized, triangle: undefined, rankTolerance: 0 };
  }

  private *attempt(unknown: readonly number[]): Task<SquaresOutcome> {
    const { problem } = this;
    const plain = { ...problem, errors: undefined, constraints: undefined };
    const strategy = { ...this.strategy, unknown };
    let x = problem.space.start;
    if (unknown.length > 0)
      x = problem.grouping ? yield* new Members(plain).search(strategy) : (yield* roughFit(plain, strategy)).x;
    let outcome = yield* this.descend(problem, x);
    for (const lift of problem.errors === poissonErrors && unknown.length > 0 ? LIFTS : []) {
      if (outcome.status !== 'not-finite') break;
      const lifted = { ...plain, data: { ...plain.data, y: plain.data.y.map((count) => count + lift) } };
      outcome = yield* this.descend(problem, (yield* this.descend(lifted, x)).x);
    }
    return outcome;
  }

  private *descend(problem: CurveProblem, from: Float64Array): Task<SquaresOutcome> {
    const { method, options } = this.strategy;
    const { space } = problem;
    const x = from.slice();
    const notFinite = { status: 'not-finite', message: '', x, norm: Infinity } as const;
    if (!this.isSeparable) {
      const { model, norm, source } = yield* open(asSquares(problem), x);
      if (norm === Infinity) return notFinite;
      this.best = () => [model.best.x, source?.bestValues];
      if (!this.constraints || !problem.constraints) return yield* method.solve(model, { x, norm }, options);
      return yield* solveConstrained(model, this.constraints, x, this.strategy, (best) => (this.best = () => [best.x]));
    }
    const model = new SeparableGroups(problem, x);
    this.best = () => [space.restrict(model.lowest.all)];
    const start = { x: model.space.start, norm: yield model.measure(model.space.start) };
    if (start.norm === Infinity) return notFinite;
    model.keep();
    const outcome = yield* method.solve(model, start, {
      ...options,
      // The groups' own fits leave a little noise in the sum.
      ftol: options.ftol ?? (model.derivatives === 'exact' ? 1e-16 : 1e-11),
      scale: undefined,
      describe: (_, norm) => ({ x: space.point(space.restrict(model.current.all)), value: norm ** 2 }),
    });
    const { all, failure } = outcome.status === 'converged' ? model.current : model.lowest;
    return { ...outcome, ...(failure && { ...failure, evidence: undefined }), x: space.restrict(all) };
  }

  /** The residuals at `x`, plain and weighted, and the data of the ordinary fit that has the same information there. */
  private *rowsAt(x: Float64Array) {
    const { space, curve, data, errors } = this.problem;
    const all = space.expand(x).slice();
    const values = yield* pass(() => curve.over(data.table)(all, new Float64Array(data.y.length)));
    const residuals = data.y.map((y, i) => y - values[i]);
    if (!errors) return { residuals, weighted: data.weights.apply(residuals.slice()), linear: data };
    const terms = yield* pass(() => errors(curve, data)(all));
    const linear = { ...data, table: terms.table, weights: new Weights(terms.factors) };
    return { residuals, weighted: terms.residuals.map((value) => -value), linear };
  }

  private *close(outcome: SquaresOutcome): Task<SquaresOutcome> {
    const { problem, constraints } = this;
    const { x } = outcome;
    const { residuals, weighted, linear } = yield* this.rowsAt(x);
    const rankTolerance = RANK_TOLERANCE[problem.curve.jacobianOver ? 'exact' : 'forward'];
    const ending: Ending = { x, residuals, standardized: weighted, linear, triangle: undefined, rankTolerance };
    if (this.strategy.unknown.length > 0 && !problem.grouping) ending.search = { rival: undefined };
    this.closed = ending;
    const row = weighted.findIndex((value) => !Number.isFinite(value));
    if (row >= 0 || !outcome.message) {
      const cause =
        row < 0 ? 'The sum of squares overflows' : `The model is ${linear.y[row] - residuals[row]} in row ${row}`;
      const need = problem.errors === poissonErrors ? 'positive, as the mean of a count must be' : 'finite';
      return { ...outcome, message: `${cause} at the initial guess. Start where the model is ${need}.` };
    }
    if (!this.isSeparable) yield* adaptStepsToNoise(problem, outcome);
    const differences = { ...problem.differences, differences: problem.differences.differences ?? 'central' };
    const ordinary: CurveProblem = { ...problem, data: linear, errors: undefined, loss: undefined, differences };
    if (this.isSeparable) ending.inverse = yield* new SeparableGroups(ordinary, x).sensitivity(rankTolerance);
    else {
      const triangle = new Float64Array((x.length + 1) ** 2);
      yield (yield* open(ordinary, x)).model.linearize(x, triangle, true);
      if (allFinite(triangle)) ending.triangle = triangle;
    }
    ending.active = constraints?.active;
    const empty = residuals.findIndex((residual, i) => linear.y[i] - residual < VANISHED_MEAN);
    if (problem.errors === poissonErrors && outcome.status === 'stalled' && empty >= 0) {
      const message = `Stalled where the mean count reaches zero, in row ${empty}. Give the background the bounds [0, null], or leave it out.`;
      return { ...outcome, message };
    }
    return outcome;
  }
}

/** Requests one pass of the model. */
function* pass<Value>(call: () => Eventual<Value>): Task<Value> {
  let value: unknown;
  yield new Evaluation(Counts.value, call, (reply) => ((value = reply), 0));
  return value as Value;
}
