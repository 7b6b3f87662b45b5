import type { Task } from '../../core/protocol.ts';
import type { Stop } from '../../core/status.ts';
import { allFinite, copy, LONGEST_SHARED, scale, subtract } from '../../linalg/vector.ts';
import type { SquaresMethod, SquaresOptions, SquaresOutcome } from '../model.ts';
import { RANK_TOLERANCE } from '../subspace.ts';
import { refineOnBins } from './binned-start.ts';
import { FormulaModel } from './formula-model.ts';
import { headStart, sampleRows } from './head-start.ts';
import { open, type CurveProblem, type Opening } from './problem.ts';
import { conventionalForm } from './read-model.ts';
import type { Ending } from './result.ts';
import { StartSearch } from './start-search.ts';

/** Where an initial guess was given, a search may double the run's calls, or reach this many for each parameter. */
const FEWEST_SEARCH_CALLS = 1000;

export interface Strategy {
  method: SquaresMethod;
  options: SquaresOptions;
  /** The free parameters that have no start. */
  unknown: readonly number[];
  /** Whether to search for another start when the given one leads nowhere. */
  mayRestart: boolean;
  /** Whether a large table may first be fitted on a sample of its rows. */
  maySample: boolean;
  seed: number | undefined;
}

/** The course of one fit: a start, a method, and a fresh Jacobian for the covariance. */
export class Fitting {
  private readonly problem: CurveProblem;
  private readonly strategy: Strategy;
  private search: StartSearch | undefined = undefined;
  private opening: Opening | undefined = undefined;

  constructor(problem: CurveProblem, strategy: Strategy) {
    this.problem = problem;
    this.strategy = strategy;
  }

  *solve(): Task<SquaresOutcome> {
    const { problem, strategy } = this;
    const { space, run } = problem;
    if (strategy.unknown.length > 0) copy(yield* this.findStart(strategy.unknown), space.start);
    let x = strategy.maySample && sampleRows(problem) > 0 ? yield* headStart(problem, space.start) : space.start;
    this.opening = yield* open(problem, x);
    // The model may not be finite in a row that the samples left out.
    if (this.opening.norm === Infinity && x !== space.start) this.opening = yield* open(problem, (x = space.start));
    const { model } = this.opening;
    let { norm } = this.opening;
    if (norm === Infinity) return { ...this.notFinite(), x, norm };
    if (x !== space.start) ({ x, norm } = yield* refineOnBins(problem, model, { x, norm }));

    let outcome = yield* strategy.method.solve(model, { x, norm }, strategy.options);
    if (strategy.mayRestart && (outcome.status !== 'converged' || outcome.degenerate))
      outcome = yield* this.restart(outcome);
    const conventional = outcome.status === 'converged' && conventionalForm(problem, outcome.x);
    if (conventional) {
      // A new model, as the old one remembers a best point in the other form.
      const { model, norm } = (this.opening = yield* open(problem, conventional));
      outcome = yield* strategy.method.solve(model, { x: conventional, norm }, strategy.options);
    }
    if (outcome.status === 'converged' && (!outcome.triangle || problem.loss)) {
      run.closing = true;
      outcome.triangle = new Float64Array((space.size + 1) ** 2);
      yield this.opening.model.linearize(outcome.x, outcome.triangle, true);
    }
    return outcome;
  }

  /** Where the fit ended: the solution, or else the best point seen. It calls no code of the user's. */
  ending(outcome: SquaresOutcome | undefined): Ending {
    const { space, curve, data, loss } = this.problem;
    const { model, source } = this.opening ?? {};
    const isSolved = outcome?.status === 'converged';
    const x = isSolved ? outcome.x : ((model ?? this.search)?.best.x ?? space.start);
    const weighted = isSolved ? model?.residuals : source?.bestValues;
    // A long vector has a buffer of its own, which the result can take over.
    const residuals = weighted && weighted.length > LONGEST_SHARED ? weighted : new Float64Array(data.y.length);
    if (weighted) data.weights.undo(scale(-1, weighted, residuals));
    else {
      if (model instanceof FormulaModel) model.formula.values(x, residuals);
      else if (curve.compile) void curve.over(data.table)(space.expand(x), residuals);
      else residuals.fill(NaN);
      subtract(data.y, residuals, residuals);
    }
    let triangle = isSolved || !loss ? outcome?.triangle : undefined;
    if (!isSolved && model instanceof FormulaModel)
      triangle = model.fold(x, new Float64Array((space.size + 1) ** 2), true);
    const rankTolerance = RANK_TOLERANCE[model?.derivatives ?? 'exact'];
    const search = this.search && { rival: this.search.rival };
    return { x, residuals, search, triangle: triangle && allFinite(triangle) ? triangle : undefined, rankTolerance };
  }

  private findStart(unknown: readonly number[], mostCalls = Infinity): Task<Float64Array> {
    this.search = new StartSearch(this.problem, unknown, this.strategy.seed);
    this.search.mostCalls = mostCalls;
    return this.search.run();
  }

  /** Fits again from a start of our own, if that is clearly lower than where the given start led. */
  private *restart(outcome: SquaresOutcome): Task<SquaresOutcome> {
    const { model } = this.opening as Opening;
    const mostCalls = Math.max(2 * this.problem.run.calls, FEWEST_SEARCH_CALLS * outcome.x.length);
    const x = yield* this.findStart(Array.from(outcome.x.keys()), mostCalls);
    const norm = yield model.measure(x);
    if (!(norm < 0.999 * outcome.norm - 1e-12 * model.dataNorm)) return outcome;
    model.keep();
    return yield* this.strategy.method.solve(model, { x, norm }, this.strategy.options);
  }

  private notFinite(): Stop {
    const { residuals } = this.ending(undefined);
    const row = residuals.findIndex((residual) => !Number.isFinite(residual));
    const cause = row < 0 ? 'The sum of squares overflows' : `The model is ${-residuals[row]} in row ${row}`;
    const advice = this.search
      ? 'at every initial guess that was tried. Give the option start.'
      : 'at the initial guess. Start where the model is finite.';
    return { status: 'not-finite', message: `${cause} ${advice}` };
  }
}
