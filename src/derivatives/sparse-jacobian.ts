// A Jacobian in compressed rows over the free variables: from users' code, a formula, or grouped differences.
import { EPSILON } from '../core/numbers.ts';
import { Counts, Evaluation, type Subtask, type Task } from '../core/protocol.ts';
import { Random } from '../core/random.ts';
import type { VectorFunction } from '../core/vector-function.ts';
import { SparseMatrix } from '../linalg/sparse/matrix.ts';
import { isOperator, type Operator } from '../linalg/sparse/operator.ts';
import { allFinite, allocate, areEqual } from '../linalg/vector.ts';
import type { JacobianOptions } from './jacobian.ts';
import { freeColumns, readFreeOperator, readSparseRows } from './read-matrix.ts';
import { PatternSearch } from './sparse-detection.ts';
import { SparseDifferences } from './sparse-differences.ts';
import { patternOf, readPattern, rowsOf, type SparsityOptions } from './sparse-pattern.ts';
import { probePosition } from './step-scales.ts';

/** Up to this many variables, dense factorizations are as fast, and reveal the rank better. */
export const MOST_DENSE_VARIABLES = 100;
/** Up to this many, group testing for the pattern costs as many calls as one for each variable. */
export const MOST_SCANNED_VARIABLES = 200;
/** The most entries that a search for a pattern collects. */
const MOST_DETECTED = 2 ** 24;
/** A Jacobian with a larger fraction of entries counts as dense. */
const MOST_DENSITY = 0.2;
/**
 * How far from the point a pattern is sought, as a fraction of each variable: at first, and once it has proved too
 * small.
 */
const FIRST_REACH = 1e-3;
const LATER_REACH = 1e-6;
/** A product with the Jacobian confirms a row if it is right to this fraction of its terms. */
const PRODUCT_ERROR = 1e-5;

export interface SparseJacobianOptions extends JacobianOptions, SparsityOptions {}

/** What a solver needs of a sparse Jacobian. */
export interface SparseSource {
  /** The last one. Its `indices` stay the same array for as long as the pattern holds. */
  readonly matrix: SparseMatrix;
  /** Stands in for it, where users' code gave an operator and the solver takes one. */
  readonly operator?: Operator | undefined;
  readonly kind: 'exact' | 'forward' | 'central';
  /** Requests it at `x`, where the outputs are `values`. */
  update(x: Float64Array, values: Float64Array): Subtask;
  /** Moves to central differences. Returns false when the Jacobian is already as good as it gets. */
  refine(): boolean;
}

/** The sparse Jacobian of a function, if its size and structure call for one. */
export function* chooseSparseJacobian(
  source: VectorFunction,
  options: SparseJacobianOptions,
  x: Float64Array,
  mayScan: boolean,
  takesOperators = false,
): Task<SparseSource | undefined> {
  const { space, outputs } = source;
  if (space.size <= MOST_DENSE_VARIABLES) return undefined;
  const jacobian = knownSparseJacobian(source, options, takesOperators);
  if (!jacobian) {
    return space.size > MOST_SCANNED_VARIABLES ? yield* detectSparseJacobian(source, options, x, mayScan) : undefined;
  }
  if (jacobian instanceof SuppliedJacobian) yield jacobian.request(x);
  return jacobian.matrix.indices.length <= MOST_DENSITY * outputs * space.size ? jacobian : undefined;
}

/** The Jacobian of a plain function, if a search shows it to be sparse; or at any density, with `isForced`. */
export function* detectSparseJacobian(
  source: VectorFunction,
  options: JacobianOptions,
  x: Float64Array,
  mayScan: boolean,
  isForced = false,
): Task<SparseSource | undefined> {
  const { space, outputs } = source;
  const mostEntries = (isForced ? 1 : MOST_DENSITY) * outputs * space.size;
  const search = new PatternSearch(source, new Random(), isForced || space.size <= MOST_SCANNED_VARIABLES);
  const pattern = yield* search.near(x, FIRST_REACH, mayScan ? Math.min(mostEntries, MOST_DETECTED) : 0);
  if (!pattern || pattern.indices.length > mostEntries) return undefined;
  return new DetectedJacobian(source, pattern, options, search);
}

/** The sparse Jacobian that a function or its options give, whatever its size. */
export function knownSparseJacobian(
  source: VectorFunction,
  options: SparseJacobianOptions,
  takesOperators = false,
): SparseSource | undefined {
  const supplied = options.jacobian ?? source.bundle.jacobian?.bind(source.bundle);
  if (supplied) return new SuppliedJacobian(source, supplied, takesOperators);
  if (source.formula) return new FormulaJacobian(source, source.formula);
  const pattern = readPattern(options, source.space, source.outputs);
  return pattern && new DifferencedJacobian(source, rowsOf(pattern, source.outputs), options);
}

export class DifferencedJacobian implements SparseSource {
  matrix!: SparseMatrix;
  protected readonly source: VectorFunction;
  protected differences!: SparseDifferences;
  private readonly options: JacobianOptions;
  /** Where each entry of the columns lies in the rows. */
  private places!: Int32Array;
  private readonly sizes: Float64Array;

  constructor(source: VectorFunction, pattern: SparseMatrix, options: JacobianOptions) {
    this.source = source;
    this.options = options;
    this.sizes = allocate(source.outputs);
    this.adopt(pattern);
  }

  get kind(): SparseSource['kind'] {
    return this.differences.central ? 'central' : 'forward';
  }

  *update(x: Float64Array, values: Float64Array): Subtask {
    const { differences, matrix, places } = this;
    yield differences.estimate(x, values, this.termSizes(x, values));
    for (let j = 0, place = 0; j < x.length; j++) {
      const column = differences.slopes[j];
      for (let k = 0; k < column.length; k++) matrix.values[places[place++]] = column[k];
    }
    return 0;
  }

  refine(): boolean {
    return this.differences.refine();
  }

  protected adopt(pattern: SparseMatrix): void {
    const wasCentral = (this.differences as SparseDifferences | undefined)?.central;
    this.matrix = pattern;
    this.places = new Int32Array(pattern.indices.length);
    this.differences = new SparseDifferences(this.source, patternOf(pattern, this.places), this.options);
    if (wasCentral) this.differences.refine();
  }

  /** Outputs near zero are differences of terms about as large as |J|·|x|, and carry their rounding. */
  protected termSizes(x: Float64Array, outputs: Float64Array): Float64Array {
    const { starts, indices, values } = this.matrix;
    const { sizes } = this;
    for (let i = 0; i < sizes.length; i++) {
      sizes[i] = Math.abs(outputs[i]);
      for (let k = starts[i]; k < starts[i + 1]; k++) {
        const term = Math.abs(values[k] * x[indices[k]]);
        if (term > sizes[i]) sizes[i] = term;
      }
    }
    return sizes;
  }
}

/** A pattern that was found at one point may not hold at another, so a random product confirms each Jacobian. */
class DetectedJacobian extends DifferencedJacobian {
  private readonly search: PatternSearch;
  private readonly random = new Random(1);
  /** For each row, the error that a search has failed to explain. It comes from a kink or from noise. */
  private readonly excused: Float64Array;
  private readonly errors: Float64Array;
  private readonly probe: Float64Array;

  constructor(source: VectorFunction, pattern: SparseMatrix, options: JacobianOptions, search: PatternSearch) {
    super(source, pattern, options);
    this.search = search;
    this.excused = allocate(source.outputs);
    this.errors = allocate(source.outputs);
    this.probe = allocate(source.space.size);
  }

  override *update(x: Float64Array, values: Float64Array): Subtask {
    for (;;) {
      yield super.update(x, values);
      yield this.source.values(this.placeProbe(x), this.errors);
      if (this.confirms(x, values)) return 0;
      const found = yield* this.search.near(x, LATER_REACH, MOST_DETECTED);
      const wider = found ? union(this.matrix, found) : this.matrix;
      if (wider === this.matrix) {
        this.errors.forEach((error, i) => (this.excused[i] = Math.max(this.excused[i], 100 * error || 0)));
        return 0;
      }
      this.adopt(wider);
    }
  }

  private placeProbe(x: Float64Array): Float64Array {
    const { probe, random, differences } = this;
    const { lower, upper } = this.source.space;
    for (let j = 0; j < x.length; j++) {
      probe[j] = probePosition(x[j], differences.stepOf(j) * (1 + random.uniform()), 1, lower[j], upper[j]);
    }
    return probe;
  }

  /**
   * Turns the outputs at the probe into their departures from J·direction, beyond what is to be expected, and judges
   * those.
   */
  private confirms(x: Float64Array, outputs: Float64Array): boolean {
    const { probe, errors, excused } = this;
    const { starts, indices, values } = this.matrix;
    let isRight = true;
    const sizes = this.termSizes(x, outputs);
    for (let i = 0; i < errors.length; i++) {
      let error = errors[i] - outputs[i];
      let terms = 0;
      for (let k = starts[i]; k < starts[i + 1]; k++) {
        const term = values[k] * (probe[indices[k]] - x[indices[k]]);
        error -= term;
        terms += Math.abs(term);
      }
      errors[i] = Math.abs(error) > PRODUCT_ERROR * terms + 1000 * EPSILON * sizes[i] ? Math.abs(error) : 0;
      if (errors[i] > excused[i]) isRight = false;
    }
    return isRight;
  }
}

class FormulaJacobian implements SparseSource {
  readonly kind = 'exact';
  readonly matrix: SparseMatrix;
  private readonly source: VectorFunction;
  private readonly evaluate: (x: Float64Array) => number;
  private fallback: DifferencedJacobian | undefined = undefined;

  constructor(source: VectorFunction, formula: NonNullable<VectorFunction['formula']>) {
    const { space, outputs } = source;
    const jacobian = formula.sparseJacobian();
    const whole = new SparseMatrix(outputs, space.shape.size, jacobian.starts, jacobian.indices);
    const places: number[] = [];
    const matrix = freeColumns(whole, space, places);
    this.source = source;
    this.matrix = matrix;
    this.evaluate = (x) => {
      jacobian.evaluate(space.expand(x), whole.values);
      for (let k = 0; k < places.length; k++) matrix.values[k] = whole.values[places[k]];
      return 0;
    };
  }

  *update(x: Float64Array, values: Float64Array): Subtask {
    const { source, matrix } = this;
    yield new Evaluation(
      Counts.gradient,
      () => undefined,
      () => this.evaluate(x),
    );
    if (!allFinite(matrix.values)) yield (this.fallback ??= differencesFor(source, matrix)).update(x, values);
    return 0;
  }

  refine(): boolean {
    return false;
  }
}

class SuppliedJacobian implements SparseSource {
  readonly kind = 'exact';
  matrix: SparseMatrix;
  operator: Operator | undefined = undefined;
  private readonly takesOperators: boolean;
  private readonly source: VectorFunction;
  private readonly supplied: NonNullable<JacobianOptions['jacobian']>;
  /** The point of a request that no update has used yet. */
  private unused: Float64Array | undefined = undefined;

  constructor(source: VectorFunction, supplied: SuppliedJacobian['supplied'], takesOperators: boolean) {
    this.takesOperators = takesOperators;
    this.source = source;
    this.supplied = supplied;
    this.matrix = SparseMatrix.fromCoordinates(source.outputs, source.space.size, [], [], []);
  }

  /** Users' code may leave out entries that happen to be zero, so the pattern is the union of all that it has given. */
  request(x: Float64Array): Evaluation {
    const { space, outputs, run } = this.source;
    this.unused = x.slice();
    return new Evaluation(
      Counts.gradient,
      () => this.supplied(space.argument(x, run.overlapping)),
      (reply) => {
        const isKept = this.takesOperators && isOperator(reply);
        this.operator = isKept ? readFreeOperator(reply, 'The Jacobian', outputs, space) : undefined;
        if (!isKept) this.matrix = union(this.matrix, readSparseRows(reply, 'The Jacobian', outputs, space), true);
        return 0;
      },
    );
  }

  *update(x: Float64Array, values: Float64Array): Subtask {
    if (!this.unused || !areEqual(x, this.unused)) yield this.request(x);
    this.unused = undefined;
    if (!allFinite(this.matrix.values)) yield differencesFor(this.source, this.matrix).update(x, values);
    return 0;
  }

  refine(): boolean {
    return false;
  }
}

/** An exact derivative can be infinite where the function is not, as that of √x is at 0. A difference is finite. */
function differencesFor(source: VectorFunction, matrix: SparseMatrix): DifferencedJacobian {
  matrix.values.fill(0);
  return new DifferencedJacobian(source, matrix, {});
}

/** The pattern of both: `old` itself if that holds the other. With `takesValues`, it gets those of `fresh`. */
function union(old: SparseMatrix, fresh: SparseMatrix, takesValues = false): SparseMatrix {
  if (old.indices.length === 0 && fresh.indices.length > 0) return fresh;
  let isWithin = true;
  if (takesValues) old.values.fill(0);
  for (let i = 0; i < old.rows && isWithin; i++) {
    for (let k = fresh.starts[i], p = old.starts[i]; k < fresh.starts[i + 1] && isWithin; k++) {
      while (p < old.starts[i + 1] && old.indices[p] < fresh.indices[k]) p++;
      isWithin = p < old.starts[i + 1] && old.indices[p] === fresh.indices[k];
      if (isWithin && takesValues) old.values[p] = fresh.values[k];
    }
  }
  if (isWithin) return old;
  const size = old.indices.length + fresh.indices.length;
  const [rowOf, columnOf, values] = [new Int32Array(size), new Int32Array(size), new Float64Array(size)];
  for (const [{ starts, indices }, offset] of [
    [fresh, 0],
    [old, fresh.indices.length],
  ] as const) {
    for (let i = 0; i < old.rows; i++) rowOf.fill(i, offset + starts[i], offset + starts[i + 1]);
    columnOf.set(indices, offset);
  }
  values.set(fresh.values);
  return SparseMatrix.fromCoordinates(old.rows, old.columns, rowOf, columnOf, values);
}
