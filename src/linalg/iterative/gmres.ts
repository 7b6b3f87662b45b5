// Saad and Schultz's GMRES in its flexible form, and Baker, Jessup and Manteuffel's LGMRES, which also searches along
// the corrections of earlier cycles. With directions Z and an orthonormal basis V, a cycle keeps A·Z = V·H.
import { vectorStore, type VectorStore } from '../../kernels/vector-store.ts';
import { hypotenuse, Rotation } from '../givens.ts';
import { addScaled, copy, norm, scale, subtract } from '../vector.ts';
import type { LinearProblem, LinearSolver, Products } from './problem.ts';

/** A direction whose product is this close to the span of the others adds only rounding. */
const DEPENDENT = 1e-14;
/** Outer vectors are not orthogonal, and their products may be differences, so they must stand further apart. */
const DEPENDENT_OUTER = 1e-5;
/** After so many steps that are symmetric to this share, a cycle skips the parts that symmetry makes zero. */
const SYMMETRY_EVIDENCE = 3;
const SYMMETRIC = 1e-6;
const MOST_SPARE_ENTRIES = 2 ** 22;

/**
 * A solver that restarts every `restart` iterations and carries up to `outerVectors` corrections from one cycle to the
 * next, and from one call to the next: the matrix may have changed in between.
 */
export function gmresSolver(restart: number, outerVectors: number): LinearSolver {
  const memory: Memory = { outer: [] };
  return (problem) => solveInCycles(problem, restart, outerVectors, memory);
}

/** What a solver keeps between calls. */
interface Memory {
  cycle?: Cycle;
  readonly outer: Float64Array[];
}

function* solveInCycles(
  problem: LinearProblem,
  restart: number,
  outerVectors: number,
  memory: Memory,
): Products<Float64Array> {
  const { target } = problem;
  const { length } = target;
  const { outer } = memory;
  const capacity = 2 * (Math.min(restart, length) + outerVectors + 2);
  const cycle = memory.cycle ?? takeSpare(length, capacity) ?? new Cycle(length, capacity);
  const x = new Float64Array(length);
  const residual = target.slice();
  for (let left = problem.maxIterations; left > 0; left -= restart) {
    const correction = yield* cycle.run(problem, residual, Math.min(restart, left), outer);
    const size = norm(correction);
    if (!(size > 0 && size < Infinity)) break;
    addScaled(x, 1, correction, x);
    if (outerVectors > 0) {
      const [kept = new Float64Array(length)] = outer.splice(outerVectors - 1);
      outer.unshift(scale(1 / size, correction, kept));
    }
    if (cycle.remaining <= problem.tolerance || left <= restart) break;
    if (!(norm(subtract(target, yield x, residual)) > problem.tolerance)) break;
  }
  if (length * capacity <= MOST_SPARE_ENTRIES) spare = cycle;
  else memory.cycle = cycle;
  return x;
}

/** The vectors of the last small solve. To touch fresh memory costs as much as the arithmetic done in it. */
let spare: Cycle | undefined;

function takeSpare(length: number, capacity: number): Cycle | undefined {
  const cycle = spare?.length === length && spare.capacity >= capacity ? spare : undefined;
  spare = undefined;
  return cycle;
}

/** One cycle of Arnoldi's process. Its vectors are kept for the next. */
class Cycle {
  readonly length: number;
  readonly capacity: number;
  private readonly store: VectorStore;
  private readonly correction: Float64Array;
  private readonly four = new Float64Array(4);
  private readonly basis: Float64Array[] = [];
  private readonly smoothed: Float64Array[] = [];
  private directions: Float64Array[] = [];
  /** The columns of H, made triangular by `rotations`, which have also been applied to `projected`. */
  private columns: number[][] = [];
  private rotations: Rotation[] = [];
  private projected: number[] = [];
  /** How many of the directions are outer vectors, which come first. */
  private outerCount = 0;
  private symmetricSteps = 0;

  constructor(length: number, capacity: number) {
    this.length = length;
    this.capacity = capacity;
    this.store = vectorStore(length, capacity);
    this.correction = this.store.create();
  }

  /** The norm of the residual that the cycle leaves. */
  get remaining(): number {
    return Math.abs(this.projected[this.columns.length]);
  }

  /** The correction that leaves the least of `residual`, along `outer` and up to `steps` Krylov directions. */
  *run(problem: LinearProblem, residual: Float64Array, steps: number, outer: Float64Array[]): Products<Float64Array> {
    const { store, basis, smoothed } = this;
    const { length } = residual;
    [this.directions, this.columns, this.rotations, this.projected] = [[], [], [], [norm(residual)]];
    scale(1 / this.projected[0], residual, (basis[0] ??= store.create()));
    const isOpen = (): boolean => this.remaining > problem.tolerance && this.columns.length < length;

    [this.outerCount, this.symmetricSteps] = [length, 0];
    // Krylov directions alone span a space this small.
    for (const direction of length > steps ? outer : []) {
      if (isOpen()) this.extend(direction, yield direction, DEPENDENT_OUTER);
    }
    this.outerCount = this.columns.length;
    for (let k = 0; k < steps && isOpen(); k++) {
      let direction = basis[k === 0 ? 0 : this.columns.length];
      if (problem.precondition) {
        problem.precondition(direction, (smoothed[k] ??= store.create()));
        direction = smoothed[k];
      }
      if (!this.extend(direction, yield direction, DEPENDENT)) break;
    }
    return this.combine(this.correction.fill(0));
  }

  /** Adds a direction, unless its product is not finite or adds nothing. */
  private extend(direction: Float64Array, product: Float64Array, threshold: number): boolean {
    const { basis, columns, rotations, projected } = this;
    const k = columns.length;
    const next = copy(product, (basis[k + 1] ??= this.store.create()));
    const column = new Array<number>(k + 1).fill(0);
    const all = column.map((_, i) => i);
    const isShort = this.symmetricSteps >= SYMMETRY_EVIDENCE;
    let below = this.orthogonalize(next, isShort ? [...all.slice(1, this.outerCount + 1), k - 1, k] : all, column);
    const size = column.reduce(hypotenuse, below);
    // After heavy cancellation, what is left is not orthogonal until it has been through a second time.
    if (below < 1e-4 * size) below = this.orthogonalize(next, all, column);
    if (!isShort) this.watchSymmetry(column, size);
    for (let i = 0; i < k; i++) {
      const { cos, sin } = rotations[i];
      const upper = column[i];
      column[i] = cos * upper + sin * column[i + 1];
      column[i + 1] = cos * column[i + 1] - sin * upper;
    }
    const rotation = new Rotation();
    column[k] = rotation.eliminate(column[k], below);
    if (!(column[k] > threshold * size)) return false;

    rotations.push(rotation);
    projected.push(-rotation.sin * projected[k]);
    projected[k] *= rotation.cos;
    columns.push(column);
    this.directions.push(direction);
    if (below > 0) scale(1 / below, next, next);
    return true;
  }

  /** Removes from `v` its parts along the chosen vectors of the basis, and adds them to `parts`. Returns the norm left. */
  private orthogonalize(v: Float64Array, chosen: readonly number[], parts: number[]): number {
    const { store, basis, four } = this;
    for (let first = 0; first < chosen.length; first += 4) {
      const vectors = chosen.slice(first, first + 4).map((index) => basis[index]);
      store.dots(vectors, vectors.length, v, four);
      for (let k = 0; k < vectors.length; k++) parts[chosen[first + k]] += four[k];
      store.combine(vectors, vectors.length, scale(-1, four, four), v);
    }
    const squares = store.dot(v, v);
    return squares > 1e-280 && squares < Infinity ? Math.sqrt(squares) : norm(v);
  }

  /** With a symmetric matrix, a Krylov product has no part along Krylov vectors before the last two, as in Lanczos. */
  private watchSymmetry(column: readonly number[], size: number): void {
    const early = column.slice(this.outerCount + 1, -2);
    if (early.length === 0) return;
    this.symmetricSteps = early.reduce(hypotenuse, column[0]) <= SYMMETRIC * size ? this.symmetricSteps + 1 : -Infinity;
  }

  private combine(out: Float64Array): Float64Array {
    const { columns, directions } = this;
    const weights = Float64Array.from(this.projected);
    for (let k = columns.length - 1; k >= 0; k--) {
      weights[k] /= columns[k][k];
      for (let i = 0; i < k; i++) weights[i] -= columns[k][i] * weights[k];
    }
    const { outerCount } = this;
    for (let k = 0; k < outerCount; k++) addScaled(out, weights[k], directions[k], out);
    this.store.combine(directions.slice(outerCount), directions.length - outerCount, weights.subarray(outerCount), out);
    return out;
  }
}
