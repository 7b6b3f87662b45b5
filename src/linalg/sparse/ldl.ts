import type { Analysis } from './analysis.ts';
import { analyzeOnce } from './kept-analyses.ts';
import type { SparsePattern } from './matrix.ts';
import { Supernodes } from './supernodes.ts';

/** About a gigabyte. */
export const MOST_FACTOR_ENTRIES = 2 ** 27;
const MOST_REFINEMENTS = 10;

/**
 * How many eigenvalues of a symmetric matrix have each sign.
 *
 * @example
 * const { positive, negative }: Inertia = sparseLdl([[2, 1], [1, -2]]).inertia; // 1 and 1
 */
export interface Inertia {
  /** Pivots above zero. */
  positive: number;
  /** Pivots below zero. */
  negative: number;
  /** Pivots that were lost in rounding, or not finite. Each was replaced, so that the factor can still be used. */
  zero: number;
}

export interface AnalysisOptions {
  /** The most entries that the factor may have. */
  mostEntries?: number;
  /** Asked every millisecond or so. If it cuts the analysis short, `factor` begins that again. */
  shouldStop?: () => boolean;
}

export interface FactorOptions {
  /** Added to the diagonal, as a part of the matrix. */
  shift?: ArrayLike<number>;
  /** The sign, 1 or −1, that each row's pivot is expected to have. The default is 1. */
  signs?: ArrayLike<number>;
  /** Added to the diagonal with those signs, in the factor only: refinement takes it out again. One, or one a row. */
  regularization?: number | ArrayLike<number>;
  /** Asked every millisecond or so. */
  shouldStop?: () => boolean;
}

/** Thrown, before any memory is taken for it, when a factor would not fit. */
export class FactorTooLarge extends RangeError {
  constructor(size: number, mostEntries: number) {
    super(
      `The factor of this sparse ${size} × ${size} matrix would have more than ${mostEntries} entries ` +
        `(${Math.round(mostEntries / 2 ** 17)} MB): its rows are too widely coupled for a direct method.`,
    );
  }
}

/**
 * P·A·Pᵀ = L·D·Lᵀ with a diagonal D, for many symmetric matrices of one pattern. The order is chosen for sparsity alone,
 * which every quasi-definite matrix allows (Vanderbei, 1995); regularization makes a saddle-point matrix one.
 */
export class SparseLdl {
  readonly size: number;
  /** The smallest pivot of the last factorization, in magnitude. */
  leastPivot = NaN;
  private readonly pattern: SparsePattern;
  private readonly mostEntries: number;
  private analysis: Analysis | undefined;
  private supernodes: Supernodes | undefined = undefined;
  /** The matrix that was factored, for refinement. */
  private readonly values: Float64Array;
  private readonly shift: Float64Array;
  private readonly vectors: Float64Array[];

  /**
   * Orders and analyses a pattern: the whole matrix, of which the lower triangle is read, or either triangle alone.
   * Rows need not be sorted, entries in one place add up, and the diagonal may be missing. Throws `FactorTooLarge`.
   */
  constructor(pattern: SparsePattern, { mostEntries = MOST_FACTOR_ENTRIES, shouldStop }: AnalysisOptions = {}) {
    this.size = pattern.starts.length - 1;
    this.pattern = pattern;
    this.mostEntries = mostEntries;
    this.analysis = this.analyze(shouldStop);
    this.values = new Float64Array(pattern.indices.length);
    [this.shift, ...this.vectors] = Array.from({ length: 6 }, () => new Float64Array(this.size));
  }

  /** The entries of L, with its diagonal. */
  get nonzeros(): number {
    return this.analysis?.nonzeros ?? NaN;
  }

  /** The multiplications of one factorization. */
  get work(): number {
    return this.analysis?.work ?? NaN;
  }

  /** Factors the matrix with these values in the pattern. Gives the regularized matrix's inertia, unless it was stopped. */
  factor(values: ArrayLike<number>, options: FactorOptions = {}): Inertia | undefined {
    const { shift, signs, regularization = 0, shouldStop } = options;
    const analysis = (this.analysis ??= this.analyze(shouldStop));
    if (!analysis) return undefined;
    const { order, places } = analysis;
    this.supernodes?.values.fill(0);
    const supernodes = (this.supernodes ??= new Supernodes(analysis));
    const factor = supernodes.values;
    this.values.set(values);
    if (shift) this.shift.set(shift);
    else this.shift.fill(0);
    scatter(this.values, places, factor);
    const [diagonal] = this.vectors;
    const { diagonalPlaces } = supernodes;
    for (let step = 0; step < order.length; step++) {
      const i = order[step];
      const added = (signs?.[i] ?? 1) * (typeof regularization === 'number' ? regularization : regularization[i]);
      diagonal[step] = Math.abs((factor[diagonalPlaces[step]] += this.shift[i] + added));
    }

    const inertia = { positive: 0, negative: 0, zero: 0 };
    let least = Infinity;
    const choosePivot = (step: number, pivot: number, from: number, to: number): number => {
      if (Math.abs(pivot) > 4 * Number.EPSILON * diagonal[step] && Number.isFinite(pivot)) {
        if (pivot > 0) inertia.positive++;
        else inertia.negative++;
        least = Math.min(least, Math.abs(pivot));
        return pivot;
      }
      // Static pivoting (Li and Demmel, 1998): a change of √ε bounds the growth, and refinement can undo it.
      inertia.zero++;
      let scale = diagonal[step];
      for (let p = from; p < to; p++) scale = Math.max(scale, Math.abs(factor[p]));
      const substitute = Math.sqrt(Number.EPSILON) * scale || 1;
      least = Math.min(least, substitute);
      return (signs?.[order[step]] ?? 1) * substitute;
    };
    if (!supernodes.factor(choosePivot, shouldStop)) return undefined;
    this.leastPivot = least;
    return inertia;
  }

  /**
   * Solves A·x = rhs for the matrix without its regularization, refining for as long as that halves the error; `out` may
   * be `rhs`. Returns the backward error ‖rhs − A·x‖∞ / ‖|A|·|x| + |rhs|‖∞, or NaN if no refinement is asked for.
   */
  solve(rhs: Float64Array, out: Float64Array, refinements = MOST_REFINEMENTS): number {
    if (refinements === 0) {
      this.substitute(rhs, out);
      return NaN;
    }
    const [, target, residual, trial] = this.vectors;
    target.set(rhs);
    this.substitute(target, out);
    let { error, size } = this.measure(out, target, residual);
    for (let round = 0; round < refinements && error > 2 * Number.EPSILON * size; round++) {
      this.substitute(residual, trial);
      for (let i = 0; i < trial.length; i++) trial[i] += out[i];
      const before = error;
      const after = this.measure(trial, target, residual);
      if (!(after.error < before)) break;
      out.set(trial);
      ({ error, size } = after);
      if (error > before / 2) break;
    }
    return error === 0 ? 0 : error / size;
  }

  private analyze(shouldStop?: () => boolean): Analysis | undefined {
    const analysis = analyzeOnce(this.pattern, this.mostEntries, shouldStop);
    if (analysis === 'too-large') throw new FactorTooLarge(this.size, this.mostEntries);
    return analysis === 'stopped' ? undefined : analysis;
  }

  private substitute(rhs: Float64Array, out: Float64Array): void {
    const { analysis, supernodes } = this;
    if (!analysis || !supernodes) throw new Error('Factor the matrix before solving with it.');
    const { order } = analysis;
    const [permuted] = this.vectors;
    for (let step = 0; step < order.length; step++) permuted[step] = rhs[order[step]];
    supernodes.solve(permuted);
    for (let step = 0; step < order.length; step++) out[order[step]] = permuted[step];
  }

  /** Fills the residual, and gives its largest entry and the largest sum of the sizes of one row's terms. */
  private measure(x: Float64Array, rhs: Float64Array, residual: Float64Array): { error: number; size: number } {
    const { values, shift } = this;
    const { starts, indices } = this.pattern;
    const { places } = this.analysis as Analysis;
    const sizes = this.vectors[4];
    for (let i = 0; i < sizes.length; i++) {
      residual[i] = rhs[i] - shift[i] * x[i];
      sizes[i] = Math.abs(rhs[i]) + Math.abs(shift[i] * x[i]);
    }
    for (let i = 0; i < sizes.length; i++) {
      for (let k = starts[i]; k < starts[i + 1]; k++) {
        if (places[k] < 0) continue;
        const j = indices[k];
        residual[i] -= values[k] * x[j];
        sizes[i] += Math.abs(values[k] * x[j]);
        if (j === i) continue;
        residual[j] -= values[k] * x[i];
        sizes[j] += Math.abs(values[k] * x[i]);
      }
    }
    let error = 0;
    let size = 0;
    for (let i = 0; i < sizes.length; i++) {
      error = Math.max(error, Math.abs(residual[i]));
      size = Math.max(size, sizes[i]);
    }
    return { error, size };
  }
}

function scatter(values: Float64Array, places: Int32Array, out: Float64Array): void {
  for (let k = 0; k < places.length; k++) if (places[k] >= 0) out[places[k]] += values[k];
}
