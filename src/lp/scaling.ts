// HiGHS's tolerances are absolute: it drops matrix entries below 1e-9 and takes a cost below 1e-7 for zero. So that
// units do not matter, a program is first scaled by powers of two, which round nothing. One in ordinary units is left
// as it is. Exponents are to base 2 throughout.
import { clamp } from '../core/numbers.ts';
import { areEqual, maxNorm } from '../linalg/vector.ts';
import type { Program } from './program.ts';

/** The exponents between which HiGHS is comfortable with a matrix entry, and with a side, a bound or a cost. */
const ENTRY_RANGE = [-10, 14];
const DATA_RANGE = [-7, 20];
const SWEEPS = 20;
/** An entry this much smaller than the largest in its row may be a zero with a rounding error, such as cos(π/2). */
const NOISE = 1e-12;
/** How many powers of two it must gain in all before such entries are taken for noise. */
const EVIDENCE = 4;

/** Row i is multiplied by `rows[i]` and the objective by `objective`; variable j is counted in units of `columns[j]`. */
export interface Scales {
  readonly rows: Float64Array;
  readonly columns: Float64Array;
  readonly objective: number;
}

/** A tiny entry shows either a variable in small units or noise. The reading that suits all the data better wins. */
export function findScales(program: Program): Scales {
  const literal = fitScales(program);
  const quiet = withoutNoise(program);
  if (!quiet) return literal;
  const tolerant = fitScales(quiet);
  const gain = discomfort(applyScales(program, literal)) - discomfort(applyScales(quiet, tolerant));
  return gain > EVIDENCE ? tolerant : literal;
}

/** The program with zeros for the entries that may be noise, if it has any. */
function withoutNoise(program: Program): Program | undefined {
  const { starts, values } = program.matrix;
  const kept = values.slice();
  for (let i = 0; i + 1 < starts.length; i++) {
    const floor = NOISE * maxNorm(values.subarray(starts[i], starts[i + 1]));
    for (let k = starts[i]; k < starts[i + 1]; k++) if (Math.abs(values[k]) < floor) kept[k] = 0;
  }
  return areEqual(kept, values) ? undefined : { ...program, matrix: { ...program.matrix, values: kept } };
}

/** By how many powers of two the program's numbers lie outside their ranges, in all. */
function discomfort({ matrix, cost, lower, upper, rowLower, rowUpper }: Program): number {
  const excess = (numbers: Float64Array, [low, high]: number[]): number =>
    numbers.reduce((sum, number) => {
      const exponent = Math.log2(Math.abs(number));
      return Number.isFinite(exponent) ? sum + Math.abs(exponent - clamp(exponent, low, high)) : sum;
    }, 0);
  const data = [cost, lower, upper, rowLower, rowUpper];
  return data.reduce((sum, numbers) => sum + excess(numbers, DATA_RANGE), excess(matrix.values, ENTRY_RANGE));
}

function fitScales(program: Program): Scales {
  const rowExponents = new Float64Array(program.rowLower.length);
  const columnExponents = new Float64Array(program.cost.length);
  balanceMatrix(program, rowExponents, columnExponents);
  centreSides(program, rowExponents, columnExponents);
  const costs = new Spread();
  program.cost.forEach((cost, j) => costs.include(cost, columnExponents[j]));
  return { rows: rowExponents.map(power), columns: columnExponents.map(power), objective: power(costs.shift()) };
}

export function applyScales(program: Program, { rows, columns, objective }: Scales): Program {
  const { starts, indices } = program.matrix;
  const values = program.matrix.values.slice();
  for (let i = 0; i < rows.length; i++) {
    for (let k = starts[i]; k < starts[i + 1]; k++) values[k] = values[k] * rows[i] * columns[indices[k]];
  }
  return {
    cost: program.cost.map((cost, j) => cost * columns[j] * objective),
    offset: program.offset * objective,
    lower: program.lower.map((bound, j) => bound / columns[j]),
    upper: program.upper.map((bound, j) => bound / columns[j]),
    kinds: program.kinds,
    matrix: { starts, indices, values },
    rowLower: program.rowLower.map((side, i) => side * rows[i]),
    rowUpper: program.rowUpper.map((side, i) => side * rows[i]),
  };
}

export function power(exponent: number): number {
  return 2 ** clamp(Math.round(exponent), -1000, 1000);
}

/** Visits the entries that are not zero. */
function forEachEntry({ matrix }: Program, visit: (row: number, column: number, value: number) => void): void {
  const { starts, indices, values } = matrix;
  for (let i = 0; i + 1 < starts.length; i++) {
    for (let k = starts[i]; k < starts[i + 1]; k++) if (values[k] !== 0) visit(i, indices[k], values[k]);
  }
}

/**
 * Brings the geometric mean of each row and each column to 1, which is Curtis and Reid's least-squares scaling.
 * Only continuous variables take part, since an integer has no other unit.
 */
function balanceMatrix(program: Program, rows: Float64Array, columns: Float64Array): void {
  const rowOf: number[] = [];
  const columnOf: number[] = [];
  const exponents: number[] = [];
  forEachEntry(program, (i, j, value) => {
    if (program.kinds[j]) return;
    rowOf.push(i);
    columnOf.push(j);
    exponents.push(Math.log2(Math.abs(value)));
  });
  if (exponents.every((exponent) => exponent >= ENTRY_RANGE[0] && exponent <= ENTRY_RANGE[1])) return;

  const balance = (own: Float64Array, ownOf: number[], other: Float64Array, otherOf: number[]): void => {
    const counts = new Int32Array(own.length);
    own.fill(0);
    for (let k = 0; k < exponents.length; k++) {
      const index = ownOf[k];
      own[index] += (-exponents[k] - other[otherOf[k]] - own[index]) / ++counts[index];
    }
  };
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    balance(rows, rowOf, columns, columnOf);
    balance(columns, columnOf, rows, rowOf);
  }
}

/**
 * Rows and continuous variables that are linked to each other can all change units together without changing the
 * matrix. That freedom brings each such group's sides and bounds into range. An integer term counts as a side.
 */
function centreSides(program: Program, rows: Float64Array, columns: Float64Array): void {
  const { kinds, lower, upper, rowLower, rowUpper } = program;
  const parents = Int32Array.from({ length: rows.length + columns.length }, (_, node) => node);
  const rootOf = (node: number): number => {
    while (parents[node] !== node) node = parents[node] = parents[parents[node]];
    return node;
  };
  forEachEntry(program, (i, j) => {
    if (!kinds[j]) parents[rootOf(rows.length + j)] = rootOf(i);
  });

  const groups = new Array<Spread | undefined>(parents.length);
  const groupOf = (node: number): Spread => (groups[rootOf(node)] ??= new Spread());
  rows.forEach((exponent, i) => groupOf(i).include(rowLower[i], exponent).include(rowUpper[i], exponent));
  columns.forEach((exponent, j) => {
    const group = groupOf(rows.length + j);
    if (!kinds[j]) group.include(lower[j], -exponent).include(upper[j], -exponent);
  });
  forEachEntry(program, (i, j, value) => {
    if (kinds[j]) groupOf(i).include(value, rows[i]);
  });

  for (let i = 0; i < rows.length; i++) rows[i] += groupOf(i).shift();
  for (let j = 0; j < columns.length; j++) columns[j] -= groupOf(rows.length + j).shift();
}

/** The least and greatest exponent among some numbers. */
class Spread {
  private least = Infinity;
  private greatest = -Infinity;

  include(value: number, shift: number): this {
    const exponent = Math.log2(Math.abs(value)) + shift;
    if (Number.isFinite(exponent)) {
      this.least = Math.min(this.least, exponent);
      this.greatest = Math.max(this.greatest, exponent);
    }
    return this;
  }

  /**
   * The smallest shift that brings them all into range. Where none can, as with a bound of 1e15 that stands for
   * infinity, it is the smallest at which they cover the range. But the large never push the small below 1, where
   * HiGHS's tolerances would blur them.
   */
  shift(): number {
    const [up, down] = [DATA_RANGE[0] - this.least, DATA_RANGE[1] - this.greatest];
    return Math.max(clamp(0, Math.min(up, down), Math.max(up, down)), Math.min(0, -this.least));
  }
}
