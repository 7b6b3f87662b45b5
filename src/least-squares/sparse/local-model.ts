// The Gauss-Newton model of a sparse problem. Key: A is the weighted Jacobian with unit columns, and the right side is
// −r/‖r‖, so that a solution z is a step times each column's norm, over ‖r‖.
import { clamp } from '../../core/numbers.ts';
import type { Request, Subtask } from '../../core/protocol.ts';
import { Random } from '../../core/random.ts';
import type { Space } from '../../core/space.ts';
import type { SparseLeastSquares } from '../../linalg/sparse/least-squares.ts';
import { addScaled, allocate, dot, norm, scale } from '../../linalg/vector.ts';
import { Linearization } from '../linearization.ts';
import type { DampedSteps, LocalModel, RestrictedModel } from '../model.ts';
import { scaledLength } from '../region.ts';

/** Each damping costs a factorization, so a step may miss the radius by these factors. */
const SHORTEST = 0.6;
const LONGEST = 1.3;
/** Inverse iteration finds a null vector to about this accuracy. */
const NULL_ACCURACY = 1e-11;

/** Residuals with a sparse Jacobian, both weighted by rows. */
export interface SparseResiduals {
  readonly space: Space;
  readonly solver: SparseLeastSquares;
  /** Loads the solver with the Jacobian at the current point `x`, and writes the residuals there. */
  load(x: Float64Array, residuals: Float64Array): Subtask;
  /** Writes how the residuals differ at the point that was measured last. */
  change(out: Float64Array): void;
  /** The residuals at the current point, weighted as the last Jacobian was. */
  weightedResiduals?(): Float64Array;
  /** `damp` adds ‖damp·step / length‖² to the model. Without `regularize`, a step that is too long is cut, not damped. */
  readonly tuning?: { damp: number; regularize: boolean } | undefined;
}

export function sparseLocalModel(problem: SparseResiduals): LocalModel {
  const local = new SparseLinearization(problem);
  const subspace = new SparseSubspace(local);
  return { local, subspace, damped: new SparseDampedStep(local, subspace) };
}

class SparseLinearization extends Linearization {
  readonly problem: SparseResiduals;
  readonly rightSide: Float64Array;
  /** Counts the Jacobians, so that what was solved for one is not used for the next. */
  version = 0;
  private readonly unitStep: Float64Array;
  private readonly images: Float64Array[];

  constructor(problem: SparseResiduals) {
    super(problem.space);
    this.problem = problem;
    [this.rightSide, ...this.images] = [0, 1, 2].map(() => allocate(problem.solver.matrix.rows));
    this.unitStep = allocate(this.size);
  }

  request(x: Float64Array): Request {
    return this.problem.load(x, this.rightSide);
  }

  curvature(a: Float64Array, b: Float64Array): number {
    const first = this.image(a, this.images[0]);
    return dot(first, a === b ? first : this.image(b, this.images[1]));
  }

  /** J·step / ‖r‖ */
  image(step: Float64Array, out: Float64Array): Float64Array {
    const { unitStep, columnNorms } = this;
    for (let j = 0; j < step.length; j++) unitStep[j] = (step[j] * columnNorms[j]) / this.norm;
    return this.problem.solver.matrix.times(unitStep, out);
  }

  /** The step that minimizes ‖A·z − b‖² with the solver's present damping. */
  solve(b: Float64Array, step: Float64Array, isFinal = false): void {
    this.problem.solver.solve(b, step, isFinal);
    for (let j = 0; j < step.length; j++) if (step[j] !== 0) step[j] *= this.norm / this.columnNorms[j];
  }

  protected measureColumns(): void {
    const { gradient, columnNorms, rightSide } = this;
    const { solver } = this.problem;
    this.version++;
    columnNorms.set(solver.columnNorms);
    solver.matrix.transposeTimes(scale(-1 / this.norm, rightSide, rightSide), gradient);
    for (let j = 0; j < gradient.length; j++) gradient[j] *= -columnNorms[j];
  }
}

class SparseSubspace implements RestrictedModel {
  variables: readonly number[] = [];
  private readonly local: SparseLinearization;
  private readonly solver: SparseLeastSquares;
  private readonly step: Float64Array;
  private tolerance = 0;
  private version = 0;
  /** What the Gauss-Newton step showed, once it has been found for these variables. */
  private solved: { removable: number; independence: number; isAccurate: boolean } | undefined = undefined;

  constructor(local: SparseLinearization) {
    this.local = local;
    this.solver = local.problem.solver;
    this.step = allocate(local.size);
  }

  get independence(): number {
    return this.solve().independence;
  }

  get isUnresolved(): boolean {
    return !this.solve().isAccurate;
  }

  get isSingular(): boolean {
    return this.nullDirections(1, new Random()).length > 0;
  }

  select(variables: readonly number[], tolerance = this.tolerance): void {
    const { local, solver } = this;
    const live = variables.filter((j) => local.columnNorms[j] > 0);
    const isSame =
      this.version === local.version && live.length === this.variables.length && live.every((j) => !solver.held[j]);
    this.tolerance = tolerance;
    if (isSame) return;
    this.variables = live;
    this.version = local.version;
    this.solved = undefined;
    solver.held.fill(1);
    for (const j of live) solver.held[j] = 0;
    solver.refresh();
  }

  removable(): number {
    return this.solve().removable;
  }

  gaussNewtonStep(): Float64Array {
    this.solve();
    return this.step;
  }

  nullDirections(count: number, random: Random): Float64Array[] {
    const { solver, local } = this;
    if (this.variables.length === 0) return [];
    this.undamp();
    const directions = [];
    while (directions.length < count) {
      const z = solver.nullVector(Math.max(10 * this.tolerance, NULL_ACCURACY), random);
      if (!z) break;
      directions.push(z.map((entry, j) => entry && entry / local.columnNorms[j]));
    }
    return directions;
  }

  undamp(): void {
    if (this.solver.damping.every((entry) => entry === 0)) return;
    this.solver.damping.fill(0);
    this.solver.refresh();
  }

  private solve(): NonNullable<SparseSubspace['solved']> {
    const { local, step } = this;
    if (this.solved) return this.solved;
    this.undamp();
    local.solve(local.rightSide, step, true);
    const removable = Math.sqrt(local.curvature(step, step)) * local.norm;
    return (this.solved = { removable, independence: this.solver.independence, isAccurate: this.solver.isAccurate });
  }
}

class SparseDampedStep implements DampedSteps {
  private readonly local: SparseLinearization;
  private readonly subspace: SparseSubspace;
  private readonly vectors: Float64Array[];
  /** The last damping λ, times the radius that it led to: for a large λ, that product is constant. */
  private pull = 0;
  private isUndamped = true;

  constructor(local: SparseLinearization, subspace: SparseSubspace) {
    this.local = local;
    this.subspace = subspace;
    this.vectors = [allocate(local.rightSide.length), allocate(local.rightSide.length)];
  }

  solve(lengths: Float64Array, radius: number, step: Float64Array, penalties?: Float64Array): void {
    const { local, subspace } = this;
    const { solver, tuning } = local.problem;
    // The damping is in units of the largest scaled column, squared.
    const unit = subspace.variables.reduce((most, j) => Math.max(most, local.columnNorms[j] * lengths[j]), 0) || 1;
    const lengthAt = (damping: number): number => {
      for (const j of subspace.variables) {
        const entry = Math.sqrt(damping + ((penalties?.[j] ?? 0) / unit) ** 2 + ((tuning?.damp ?? 0) / unit) ** 2);
        solver.damping[j] = entry && Math.min((entry * unit) / (local.columnNorms[j] * lengths[j]), 1e100);
      }
      solver.refresh();
      local.solve(local.rightSide, step);
      return scaledLength(step, lengths);
    };
    this.isUndamped = !tuning?.damp && !penalties?.some((penalty) => penalty > 0);
    if (this.isUndamped) step.set(subspace.gaussNewtonStep());
    const fullLength = this.isUndamped ? scaledLength(step, lengths) : lengthAt(0);
    if (fullLength <= LONGEST * radius) return;
    if (tuning?.regularize === false) return void scale(radius / fullLength, step, step);
    this.isUndamped = false;

    // A secant on the logarithms: the length falls as a power of λ between 0 and 1, which changes slowly.
    const slopes = allocate(step.length);
    for (const j of subspace.variables) slopes[j] = (local.gradient[j] * lengths[j]) / unit;
    let [low, high] = [0, (norm(slopes) * (local.norm / unit)) / radius];
    let damping = Math.min(this.pull / radius || 1e-3 * high, high);
    for (let round = 0, power = 0.5, last = { damping: NaN, length: NaN }; round < 30; round++) {
      const length = lengthAt(damping);
      this.pull = damping * length;
      if (length >= SHORTEST * radius && length <= LONGEST * radius) return;
      if (length < radius) high = damping;
      else low = damping;
      if (round > 0) power = clamp(Math.log(last.length / length) / Math.log(damping / last.damping) || 0, 0.02, 1);
      last = { damping, length };
      damping *= clamp((length / radius) ** (1 / power), 1e-6, 1e6);
      if (!(damping > low && damping < high)) damping = Math.sqrt(low) * Math.sqrt(high);
    }
    if (!(scaledLength(step, lengths) <= radius)) lengthAt(high);
  }

  repeat(out: Float64Array): boolean {
    const { local } = this;
    const residuals = local.problem.weightedResiduals?.();
    if (!residuals) return false;
    if (this.isUndamped) this.subspace.undamp();
    local.solve(scale(-1 / local.norm, residuals, residuals), out);
    return true;
  }

  correct(step: Float64Array, out: Float64Array): void {
    const { local } = this;
    const [image, departure] = this.vectors;
    if (this.isUndamped) this.subspace.undamp();
    local.problem.change(departure);
    local.solve(addScaled(local.image(step, image), -1 / local.norm, departure, departure), out);
  }
}
