// Sparse linear least squares. The normal equations square the condition number, so their factors only precondition
// LSMR, which works with the matrix itself: one or two iterations suffice unless digits were lost.
import { EPSILON } from '../../core/numbers.ts';
import type { Random } from '../../core/random.ts';
import { allocate, norm, scale } from '../vector.ts';
import { FactorTooLarge, MOST_FACTOR_ENTRIES } from './ldl.ts';
import { Lsmr, type LsmrLimits } from './lsmr.ts';
import { SparseMatrix } from './matrix.ts';
import { NormalEquations } from './normal-equations.ts';
import { withUnitColumns, type Operator } from './operator.ts';

/** A factor with up to this many entries for each of the matrix's is used without trying to do without. */
const MODEST_FILL = 30;
/** So is one that costs no more than this many iterations. */
const TRIAL_ITERATIONS = 300;
/** Dense blocks make a factorization's multiplications about this many times faster than an iteration's. */
const FACTOR_SPEED = 5;
const MOST_REFINEMENTS = 100;
/** How far the gradient of the linear problem must fall, with a factor and without. */
const TOLERANCE = { factored: 1e-8, iterative: 1e-6 };
/** With no smaller pivot, the normal equations keep enough digits for a trial step. */
const SAFE_PIVOT = 1e-4;
/** With no factor to show the least pivot, it is taken to be this. */
const ASSUMED_PIVOT = 1e-8;

/** What preconditions LSMR: a sparse Cholesky factor, or the norms of the columns alone. */
export type SparseSolver = 'cholesky' | 'lsmr';

/** Minimizes ‖A·z − b‖² + ‖D·z‖² for a series of matrices, scaled to unit columns, that mostly share one pattern. */
export class SparseLeastSquares {
  /** A, with its rows weighted and its columns divided by `columnNorms`. */
  matrix: Operator;
  readonly columnNorms: Float64Array;
  /** The diagonal D, and the variables that stay at zero. Call `refresh` after a change. */
  readonly damping: Float64Array;
  readonly held: Uint8Array;
  /** Looser rules for LSMR, which then runs without a factor. */
  limits: LsmrLimits | undefined = undefined;
  /** False if the last solve stopped short of full accuracy. */
  isAccurate = true;
  private readonly choice: SparseSolver | undefined;
  /** The same matrix, unless only its products are known. */
  private entries: SparseMatrix | undefined = undefined;
  private readonly lsmr: Lsmr;
  private normal: NormalEquations | undefined = undefined;
  /** The size of factor that has been asked for so far. */
  private entriesTried = 0;
  private usesFactor = false;
  private isAssembled = false;
  private isFactored = false;

  /** Without a `choice`, the cost of the factor decides. */
  constructor(rows: number, columns: number, choice?: SparseSolver) {
    this.choice = choice;
    this.matrix = new SparseMatrix(rows, columns, new Int32Array(rows + 1), new Int32Array(0));
    this.columnNorms = allocate(columns);
    this.damping = allocate(columns);
    this.held = new Uint8Array(columns);
    this.lsmr = new Lsmr(rows, columns);
  }

  /** The least distance of a column from the span of those before it, as of the last solve. */
  get independence(): number {
    if (this.limits) return 0;
    return Math.sqrt(Math.min(this.factors()?.leastPivot ?? ASSUMED_PIVOT, 1));
  }

  /** Takes in a matrix with sorted rows. Its pattern is analysed again only if its `indices` are another array. */
  load(matrix: Operator, weights: Float64Array): void {
    if (matrix instanceof SparseMatrix) return this.loadEntries(matrix, weights);
    this.matrix = withUnitColumns(matrix, weights, this.columnNorms);
    this.entries = this.normal = undefined;
  }

  private loadEntries({ rows, columns, starts, indices, values }: SparseMatrix, weights: Float64Array): void {
    if (indices !== this.entries?.indices) {
      this.matrix = this.entries = new SparseMatrix(rows, columns, starts, indices);
      this.normal = undefined;
      this.entriesTried = 0;
      this.usesFactor = false;
    }
    const { columnNorms } = this;
    const unit = this.entries.values;
    const largest = allocate(columns);
    for (let i = 0; i < rows; i++) {
      for (let k = starts[i]; k < starts[i + 1]; k++) {
        unit[k] = weights[i] * values[k];
        largest[indices[k]] = Math.max(largest[indices[k]], Math.abs(unit[k]));
      }
    }
    columnNorms.fill(0);
    for (let k = 0; k < unit.length; k++) {
      const share = unit[k] && unit[k] / largest[indices[k]];
      columnNorms[indices[k]] += share * share;
    }
    for (let j = 0; j < columns; j++) columnNorms[j] = largest[j] * Math.sqrt(columnNorms[j]);
    for (let k = 0; k < unit.length; k++) if (unit[k] !== 0) unit[k] /= columnNorms[indices[k]];
    this.isAssembled = this.isFactored = false;
  }

  refresh(): void {
    this.isFactored = false;
  }

  /** Writes z. Where a factor is expensive, iterations come first, until they have cost as much as it would. Unless `isFinal`, z is only a trial step, for which a sound factor alone will do. */
  solve(b: Float64Array, z: Float64Array, isFinal = true): void {
    const entries = this.choice === 'lsmr' || this.limits ? undefined : this.entries;
    if (entries && this.entriesTried === 0) {
      this.analyze(entries, this.choice ? Infinity : MODEST_FILL * (entries.indices.length + z.length));
    }
    while (!(this.isAccurate = this.iterate(b, z, entries, isFinal)) && entries && !this.usesFactor) {
      if (this.normal) this.usesFactor = true;
      else if (this.entriesTried < MOST_FACTOR_ENTRIES) this.analyze(entries, Infinity);
      else return;
    }
    this.isAccurate ||= this.usesFactor && !this.limits;
  }

  /** A unit vector that A all but maps to zero, to `tolerance`, if inverse iteration with the factor finds one. */
  nullVector(tolerance: number, random: Random): Float64Array | undefined {
    if (!this.factors()) return undefined;
    const z = this.damping.map(() => random.normal());
    for (let round = 0; round < 3; round++) {
      this.precondition(z, z);
      scale(1 / norm(z), z, z);
    }
    return norm(this.matrix.times(z, new Float64Array(this.matrix.rows))) <= tolerance ? z : undefined;
  }

  private analyze(entries: SparseMatrix, mostEntries: number): void {
    this.entriesTried = Math.min(mostEntries, MOST_FACTOR_ENTRIES);
    try {
      this.normal = new NormalEquations(entries, this.entriesTried);
      this.usesFactor = this.choice === 'cholesky' || costInIterations(this.normal, entries) <= 2 * TRIAL_ITERATIONS;
    } catch (error) {
      if (!(error instanceof FactorTooLarge) || this.choice) throw error;
    }
  }

  /** The factors for the present values and damping, if factors are in use. */
  private factors(): NormalEquations | undefined {
    const { normal } = this;
    if (!normal || !this.usesFactor || this.limits) return undefined;
    if (!this.isAssembled) normal.assemble();
    if (!this.isFactored) normal.factor(this.damping, this.held);
    this.isAssembled = this.isFactored = true;
    return normal;
  }

  /** `entries` are given if there may be a factor to turn to. */
  private iterate(b: Float64Array, z: Float64Array, entries: SparseMatrix | undefined, isFinal: boolean): boolean {
    const { normal, damping, limits } = this;
    const factors = this.factors();
    let patience = limits?.maxIterations ?? 100 + 4 * z.length;
    if (entries && normal) patience = costInIterations(normal, entries);
    else if (entries && this.entriesTried < MOST_FACTOR_ENTRIES) patience = TRIAL_ITERATIONS;
    if (factors && !isFinal && factors.leastPivot > SAFE_PIVOT) {
      this.precondition(this.matrix.transposeTimes(b, z), z);
      return true;
    }
    const { stop } = this.lsmr.solve(this.matrix, b, z, {
      damping,
      precondition: (v, out) => this.precondition(v, out),
      tolerance: limits ? 0 : factors ? TOLERANCE.factored : TOLERANCE.iterative,
      // Beyond this, the rounding of Aᵀr would drive z along the directions that have no effect.
      noise: (10 * EPSILON) / (factors ? this.independence : 1),
      maxIterations: factors ? MOST_REFINEMENTS : patience,
      limits,
    });
    return stop !== 'iterations' && !limits;
  }

  private precondition(v: Float64Array, out: Float64Array): void {
    const { held, damping } = this;
    const factors = this.factors();
    if (factors) factors.solve(v, out);
    else for (let j = 0; j < v.length; j++) out[j] = v[j] / (1 + damping[j] * damping[j]);
    for (let j = 0; j < v.length; j++) if (held[j]) out[j] = 0;
  }
}

function costInIterations({ work }: NormalEquations, { rows, columns, indices }: SparseMatrix): number {
  return work / FACTOR_SPEED / (2 * indices.length + 3 * rows + 10 * columns);
}
