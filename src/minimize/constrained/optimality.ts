// Presents a dense constrained problem to the convergence test: as a Lagrangian, or where that fails, an exact penalty.
import { clamp } from '../../core/numbers.ts';
import type { PointAt } from '../../core/objective.ts';
import type { Tolerances } from '../../core/options.ts';
import type { Subtask, Task } from '../../core/protocol.ts';
import type { Run } from '../../core/run.ts';
import type { Space } from '../../core/space.ts';
import { addScaled, allocate, areEqual, copy, scale, subtract } from '../../linalg/vector.ts';
import { type Derivatives, modelFromProducts } from '../../verify/derivative-model.ts';
import { isSuccess, type Finding } from '../../verify/evidence.ts';
import { testKkt } from '../../verify/kkt.ts';
import { type Coordinates, modelFromKrylov } from '../../verify/krylov-model.ts';
import { testMinimum } from '../../verify/minimum.ts';
import type { Model } from '../../verify/quadratic-model.ts';
import type { Subject } from '../../verify/resume.ts';
import { Sampler, type Oracle } from '../../verify/sampler.ts';
import type { VariableScaleTracker } from '../../verify/scales.ts';
import {
  DEFAULT_XTOL,
  FEW_VARIABLES,
  FEWEST_PRODUCTS,
  GAIN_PER_XTOL,
  MANY_VARIABLES,
  MODEL_ERROR,
  SLOPE_ERROR,
} from '../../verify/thresholds.ts';
import { pullBack } from './linearization.ts';
import { KktResidual } from './multipliers.ts';
import { Iterate, type Problem } from './problem.ts';
import type { Stepper } from './stepper.ts';
import { Tangents } from './tangents.ts';

/**
 * The weight of a row in the exact penalty, over its multiplier. Where that proves too little, it is squared and cubed.
 */
const PENALTY_MARGIN = 10;
/** About what a model from products costs when the preconditioner is good, in gradients by forward differences. */
const GRADIENTS_IN_KRYLOV = 4;
/** The most by which a product from such gradients outreaches a probe. */
const STRETCH = 100;

export class ConstrainedSubject implements Subject, Oracle {
  readonly run: Run;
  readonly space: Space;
  readonly scales: VariableScaleTracker;
  readonly conditions: KktResidual;
  /** Set as a last resort, to test by values alone. */
  isByPenalty = false;
  /** Whether the last test found that the derivatives do not predict the functions. */
  hasFalseDerivatives = false;
  /** The method's largest curvature, in the problem's units. */
  curvatureLevel = 0;
  learner: Pick<Stepper, 'absorb'> | undefined = undefined;
  private readonly problem: Problem;
  private readonly tolerances: Tolerances;
  /** The lowest feasible point that a test has seen. */
  private readonly lowest: Iterate;
  private tangents: Tangents | undefined = undefined;
  private lowestMerit = Infinity;
  private weights: number[] = [];

  constructor(problem: Problem, tolerances: Tolerances) {
    this.run = problem.constraints.run;
    this.space = problem.space;
    this.scales = problem.tracker;
    this.conditions = new KktResidual(problem);
    this.problem = problem;
    this.tolerances = tolerances;
    this.lowest = new Iterate(problem.size, problem.rows);
  }

  get lastNonFinite(): number {
    return this.problem.lastNonFinite;
  }

  *test(earlier?: Finding): Task<Finding> {
    const { problem, conditions, scales, lowest } = this;
    const { current, absolute } = problem;
    const { xtol = DEFAULT_XTOL, ftol } = this.tolerances;
    scales.visit(current.x);
    problem.scales.typical.forEach((size, j) => (scales.units[j] &&= size || 1));
    conditions.measure(xtol);
    copy(current.x, lowest.x);
    lowest.value = this.lowestMerit = current.value;
    this.hasFalseDerivatives = false;
    if (this.isByPenalty) return yield* this.testByPenalty(earlier);
    const tangents = (this.tangents ??= new Tangents(problem)).find(conditions);
    const { basis } = tangents;
    const derivatives = { gradient: conditions.gradient, multiply: this.multiply.bind(this) };
    const isCheap = problem.precision() === 'exact' && basis.length > 2;
    const finding = yield* testKkt(
      {
        x: current.x,
        value: current.value,
        lagrangian: this,
        gap: conditions.gap,
        objectiveScale: Math.max(Math.abs(current.value), Math.min(problem.objectiveScale(), problem.scales.objective)),
        noise: problem.valueNoise(conditions.multipliers),
        isNoisy: problem.noise.length > 0,
        derivativesHold: (sampler) => this.derivativesHold(sampler, current),
      },
      scales,
      {
        xtol,
        ftol,
        absoluteFtol: absolute.absoluteFtol,
        basis,
        sources: isCheap
          ? [
              (sampler) => this.byKrylov(sampler, derivatives, tangents),
              (sampler) => modelFromProducts(sampler, derivatives, basis),
            ]
          : problem.isResumed && (basis.length * (basis.length + 3)) / 2 > GRADIENTS_IN_KRYLOV * problem.size
            ? [(sampler) => this.byKrylovFromValues(sampler, tangents)]
            : [],
      },
    );
    const isWithin = finding.verdict === 'lower' && finding.isAsPredicted && problem.isAbsolutelyNear(lowest);
    if (isWithin) finding.verdict = 'user-tolerance';
    finding.x = lowest.x;
    finding.value = lowest.value;
    return finding;
  }

  *moveTo(finding: Finding): Subtask<void> {
    const { problem, lowest } = this;
    const { current, trial } = problem;
    if (areEqual(lowest.x, current.x)) return;
    // A last small step leaves the derivatives as good as they were.
    const target = isSuccess(finding.verdict) ? current : trial;
    copy(lowest.x, target.x);
    copy(lowest.values, target.values);
    target.value = lowest.value;
    if (target === trial && !(yield problem.commit())) finding.verdict = 'rough';
  }

  /** The function that is tested. A lower Lagrangian counts only if it lasts when the point is made feasible. */
  *value(x: Float64Array): Subtask {
    const { problem } = this;
    const { current, trial } = problem;
    const { multipliers } = this.conditions;
    copy(x, trial.x);
    if (!(yield problem.evaluate(trial))) return Infinity;
    if (this.isByPenalty) return trial.value + problem.penalty(trial.values, this.weights);
    let rise = trial.lagrangianRise(current, multipliers);
    if (!(rise < 0)) return current.value + rise;
    if (!problem.isFeasible(trial) || !(trial.value - current.value < rise / 2)) {
      if (rise > -problem.valueNoise(multipliers)) return current.value;
      if (!(yield this.makeFeasible(multipliers))) return Infinity;
      rise = trial.lagrangianRise(current, multipliers);
    }
    this.keepIfLowest(current.value + rise);
    return current.value + rise;
  }

  *batch(count: number, pointAt: PointAt, out: Float64Array): Subtask<void> {
    for (let k = 0; k < count; k++) out[k] = yield this.value(pointAt(k));
  }

  /** Along many tangents, a few products with the Hessian stand in for the whole of it. */
  private *byKrylov(sampler: Sampler, derivatives: Derivatives, tangents: Coordinates): Task<Model | undefined> {
    const { problem, conditions, run } = this;
    const isFew = problem.size < FEW_VARIABLES || tangents.variables.length < 2 * FEWEST_PRODUCTS;
    if (isFew && !problem.isResumed) return undefined;
    const held = conditions.multipliers.map((_, limit) => +conditions.isBinding(limit));
    const precondition = problem.program.inverseWithin(held, problem.current.jacobian);
    return yield* modelFromKrylov(
      sampler,
      { ...derivatives, precondition },
      tangents,
      run.calls - run.checkCalls,
      true,
    );
  }

  /**
   * The same from differences. The slopes must be central ones, but the error of forward differences cancels in a
   * product, and a longer step lifts that clear of their rounding.
   */
  private *byKrylovFromValues(sampler: Sampler, tangents: Coordinates): Task<Model | undefined> {
    const { problem, conditions } = this;
    const { current, trial } = problem;
    let { gradient } = conditions;
    if (problem.precision() === 'forward') {
      copy(current.x, trial.x);
      copy(current.values, trial.values);
      trial.value = current.value;
      problem.setCentral(true);
      yield problem.differentiate(trial);
      problem.setCentral(false);
      gradient = trial.lagrangianGradient(conditions.multipliers, allocate(problem.size));
    }
    const multiply = (step: Float64Array, out: Float64Array) =>
      this.multiply(step, out, clamp(sampler.room(step, 1), 1, STRETCH));
    return yield* this.byKrylov(sampler, { gradient, multiply }, tangents);
  }

  private *makeFeasible(multipliers: readonly number[]): Subtask {
    const { problem } = this;
    if (!(yield pullBack(problem, multipliers))) return 0;
    return (problem.trial.value = yield problem.valueAt(problem.trial)) < Infinity ? 1 : 0;
  }

  private keepIfLowest(merit: number): void {
    const { lowest, problem } = this;
    const { trial } = problem;
    if (!(merit < this.lowestMerit)) return;
    copy(trial.x, lowest.x);
    copy(trial.values, lowest.values);
    lowest.value = trial.value;
    this.lowestMerit = merit;
  }

  /** The change of the Lagrangian's gradient over a step, as measured over `stretch` times that. */
  private *multiply(step: Float64Array, out: Float64Array, stretch = 1): Subtask<void> {
    const { problem, conditions } = this;
    const { current, trial } = problem;
    this.space.project(addScaled(current.x, stretch, step, trial.x));
    if (problem.precision() !== 'exact' && !(yield problem.evaluate(trial))) return void out.fill(NaN);
    yield problem.differentiate(trial);
    subtract(trial.lagrangianGradient(conditions.multipliers, out), conditions.gradient, out);
    if (stretch !== 1) scale(1 / stretch, out, out);
    this.learner?.absorb?.(step, out);
  }

  /** On a kink right derivatives fail to predict the functions, but a little way off they do not. */
  *hasWrongDerivatives(): Task<boolean> {
    const { problem } = this;
    const sampler = new Sampler(this, problem.current, this.scales);
    const aside = new Iterate(problem.size, problem.rows);
    copy(sampler.pointAt(sampler.genericStep(), MODEL_ERROR ** 2 / sampler.probe), aside.x);
    if (!(yield problem.evaluate(aside))) return false;
    yield problem.differentiate(aside);
    return !(yield* this.derivativesHold(new Sampler(this, aside, this.scales), aside));
  }

  /**
   * Compares the slopes of each function with a probe. Noise, a kink or a difference step that is too long fails here.
   */
  private *derivativesHold(sampler: Sampler, base: Iterate): Task<boolean> {
    const { problem, conditions } = this;
    const { trial, size, rows, scales } = problem;
    const errorOf = (change: number, slopes: Float64Array, offset: number, noise: number): number => {
      let [error, terms] = [change, 0];
      for (let j = 0; j < size; j++) {
        const term = slopes[offset + j] * (trial.x[j] - base.x[j]);
        error -= term;
        terms += Math.abs(term);
      }
      return Math.max(0, Math.abs(error) - SLOPE_ERROR * terms - 100 * noise);
    };
    const step = sampler.genericStep();
    // What the slopes leave must be curvature: no more than the method has seen, or shrinking as a square does.
    const curved = 10 * size * Math.max(this.curvatureLevel, scales.objective) * scales.length(step) ** 2;
    let allowed = Math.min(curved, GAIN_PER_XTOL * DEFAULT_XTOL * problem.objectiveScale());
    for (const length of [1, MODEL_ERROR]) {
      copy(sampler.pointAt(step, length), trial.x);
      if (!(yield problem.evaluate(trial))) break;
      const objectiveError = errorOf(trial.value - base.value, base.gradient, 0, sampler.noise);
      let error = objectiveError;
      for (let i = 0; i < rows; i++) {
        const change = trial.values[i] - base.values[i];
        error += Math.abs(conditions.multipliers[i]) * errorOf(change, base.jacobian, i * size, problem.rowNoise(i));
      }
      // A row that bends within a probe has a forward difference that is mostly error, and a multiplier to match.
      if (error > objectiveError && problem.precision() === 'forward') break;
      if (error <= allowed) return true;
      allowed = 3 * MODEL_ERROR ** 2 * error;
    }
    this.hasFalseDerivatives = true;
    return false;
  }

  /** At a kink there are no multipliers to trust, but a minimum is also one of f + Σ weight·violation. */
  private *testByPenalty(earlier?: Finding): Task<Finding> {
    const { problem, conditions, lowest } = this;
    const { current, trial, scales } = problem;
    const { xtol, ftol } = this.tolerances;
    const settings = {
      xtol,
      ftol,
      absoluteFtol: problem.absolute.absoluteFtol,
      isLarge: problem.size > MANY_VARIABLES,
    };
    for (let margin = PENALTY_MARGIN; ; margin *= PENALTY_MARGIN) {
      this.weights = scales.rows.map(
        (size, i) => margin * (Math.abs(conditions.multipliers[i]) || (MODEL_ERROR * scales.objective) / size),
      );
      const value = current.value + problem.penalty(current.values, this.weights);
      const finding = yield* testMinimum(new Sampler(this, { x: current.x, value }, this.scales), settings, earlier);
      copy(finding.x, trial.x);
      const isFeasible =
        (yield problem.evaluate(trial)) && (problem.isFeasible(trial) || (yield this.makeFeasible([])));
      const merit = isFeasible ? trial.value + problem.penalty(trial.values, this.weights) : Infinity;
      if (merit < value) this.keepIfLowest(-Infinity);
      const isExact = isSuccess(finding.verdict) || value - merit >= MODEL_ERROR * finding.gain;
      if (isExact || margin === PENALTY_MARGIN ** 3) {
        return { ...finding, x: lowest.x, value: lowest.value, verdict: isExact ? finding.verdict : 'rough' };
      }
    }
  }
}
