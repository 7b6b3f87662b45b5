import type { Candidate } from '../core/minimizer.ts';
import type { Objective } from '../core/objective.ts';
import type { Request, Subtask, Task } from '../core/protocol.ts';
import type { Run } from '../core/run.ts';
import type { Gradient } from '../derivatives/gradient.ts';
import { addScaled, allFinite, allocate, areEqual, copy, subtract } from '../linalg/vector.ts';
import type { Iterate } from '../parts/iterate.ts';
import { gradientOf, modelFromProducts, type Derivatives } from './derivative-model.ts';
import type { Finding } from './evidence.ts';
import { freeAxes, modelFromKrylov } from './krylov-model.ts';
import { testMinimum, type MinimumSettings } from './minimum.ts';
import type { Model } from './quadratic-model.ts';
import type { Subject } from './resume.ts';
import { Sampler } from './sampler.ts';
import { VariableScaleTracker } from './scales.ts';
import { FEW_VARIABLES, MANY_VARIABLES, MOST_AXES, SEVERAL_VARIABLES } from './thresholds.ts';
import { modelFromValueProducts } from './value-products.ts';

type Tolerances = Pick<MinimumSettings, 'xtol' | 'ftol' | 'absoluteFtol'>;

/** Requests the exact, row-major Hessian at the current point. */
export type HessianSource = (out: Float64Array) => Request;

/** The point of a method that follows a gradient, with the models that its derivatives allow. */
export class GradientSubject implements Subject, Derivatives {
  readonly run: Run;
  readonly scales: VariableScaleTracker;
  hessian: HessianSource | undefined = undefined;
  precondition: Derivatives['precondition'] = undefined;
  resetPreconditioner: Derivatives['resetPreconditioner'] = undefined;
  /** A point at which values found a descent that a supplied gradient had not. */
  doubted: Iterate | undefined = undefined;
  private readonly objective: Objective;
  private readonly source: Gradient;
  private readonly current: Iterate;
  private readonly tolerances: Tolerances;
  private matrix: Float64Array | undefined = undefined;
  private probe: Float64Array | undefined = undefined;

  /** `current` is the method's own point, which it keeps up to date. */
  constructor(objective: Objective, source: Gradient, current: Iterate, tolerances: Tolerances) {
    this.run = objective.run;
    this.scales = new VariableScaleTracker(objective.space);
    this.objective = objective;
    this.source = source;
    this.current = current;
    this.tolerances = tolerances;
  }

  get gradient(): Float64Array {
    return this.current.gradient;
  }

  get isExact(): boolean {
    return this.hessian !== undefined;
  }

  *test(earlier?: Finding): Task<Finding> {
    const { objective, source, current, scales } = this;
    const { xtol, ftol, absoluteFtol } = this.tolerances;
    const { size } = objective.space;
    const isSupplied = !source.differences;
    const sources = [];
    if (size >= (isSupplied ? FEW_VARIABLES : SEVERAL_VARIABLES) && (!this.hessian || size > MANY_VARIABLES)) {
      if (!isSupplied && size <= MOST_AXES) sources.push((sampler: Sampler) => this.byValueProducts(sampler));
      if (isSupplied || size > MANY_VARIABLES) sources.push((sampler: Sampler) => this.byKrylov(sampler));
    }
    if (isSupplied && size <= MANY_VARIABLES) sources.push((sampler: Sampler) => modelFromProducts(sampler, this));
    this.matrix = undefined;
    const subgradient = isSupplied && size > FEW_VARIABLES ? source.at : undefined;
    const settings = {
      xtol,
      ftol,
      absoluteFtol,
      gradient: isSupplied ? current.gradient : undefined,
      sources,
      subgradient,
      isLarge: size > MANY_VARIABLES,
    };
    const finding = yield* testMinimum(new Sampler(objective, current, scales), settings, earlier);
    const { verdict, model } = finding;
    // A lower point without a model, and yet as predicted, is the one with zeros for the variables that were vanishing.
    const isBorneOut = model
      ? model.fit === 'good' && !model.steps && model.lines.every(({ kind, image }) => image ?? kind === 'held')
      : finding.isAsPredicted;
    if (
      isSupplied &&
      !objective.formula &&
      !isBorneOut &&
      !finding.isNoisy &&
      (verdict === 'lower' || verdict === 'rough')
    )
      this.doubted ??= { x: current.x.slice(), value: current.value, gradient: current.gradient.slice() };
    return finding;
  }

  moveTo({ x, value, verdict, model }: Finding): Task<void> | void {
    const { current } = this;
    if (verdict === 'lower' || !this.source.differences || !model?.steps) {
      return areEqual(x, current.x) ? undefined : this.move({ x, value });
    }
    // The model's gradient is better than forward differences, and costs nothing.
    gradientOf(model, areEqual(x, current.x) ? 0 : 1, current.gradient);
    copy(x, current.x);
    current.value = value;
  }

  *multiply(step: Float64Array, out: Float64Array): Subtask<void> {
    const { objective, source, current, hessian } = this;
    const size = step.length;
    if (hessian && size <= MANY_VARIABLES) {
      if (!this.matrix) yield hessian((this.matrix = new Float64Array(size * size)));
      for (let i = 0; i < size; i++)
        for (let j = 0; j < size; j++) out[i] += step[j] && this.matrix[i * size + j] * step[j];
      return;
    }
    const probe = objective.space.project(addScaled(current.x, 1, step, (this.probe ??= allocate(size))));
    yield source.at(probe, source.differences ? yield objective.value(probe) : current.value, out);
    subtract(out, current.gradient, out);
  }

  private byValueProducts(sampler: Sampler): Task<Model | undefined> {
    const { calls, checkCalls } = this.run;
    return modelFromValueProducts(sampler, this.precondition, calls - checkCalls, sampler.x.length <= MANY_VARIABLES);
  }

  private *byKrylov(sampler: Sampler): Task<Model | undefined> {
    const { source, current, run } = this;
    const size = current.x.length;
    if (source.refine()) yield source.at(current.x, current.value, current.gradient);
    const calls = (run.calls - run.checkCalls) / (source.differences ? 2 * size : 1);
    return yield* modelFromKrylov(sampler, this, freeAxes(sampler, current.gradient), calls, size <= MANY_VARIABLES);
  }

  private *move({ x, value }: Candidate): Subtask<void> {
    const { current } = this;
    const gradient = new Float64Array(x.length);
    yield this.source.at(x, value, gradient);
    if (allFinite(gradient)) copy(gradient, current.gradient);
    copy(x, current.x);
    current.value = value;
  }
}
