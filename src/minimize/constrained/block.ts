// Reads the option `constraints` into blocks: runs of rows that one call of users' code, or one product, gives.
import { callable, checkedLater, checkOptions, type Rules } from '../../core/options.ts';
import type { AnyPoint } from '../../core/point.ts';
import { Counts, type Mode } from '../../core/protocol.ts';
import { isList, readList, readNumber, wrongType } from '../../core/replies.ts';
import type { Run } from '../../core/run.ts';
import type { Space } from '../../core/space.ts';
import { VectorFunction } from '../../core/vector-function.ts';
import { SparseMatrix } from '../../linalg/sparse/matrix.ts';
import { allFinite } from '../../linalg/vector.ts';
import { readRelation } from './relation.ts';
import type { Constraint, LinearConstraint, NonlinearConstraint } from './types.ts';

type Nonlinear = NonlinearConstraint<AnyPoint, Mode>;

/** One constraint as users gave it, or one formula of a list. */
export class Block {
  readonly given: Constraint<AnyPoint, Mode>;
  /** How messages name the constraint. */
  readonly label: string;
  /** Its function, or its matrix over all the variables. */
  readonly source: VectorFunction | SparseMatrix;
  /** Where its rows begin among all, and its latest outputs. Both are set by the first call. */
  offset = 0;
  values: Float64Array;

  constructor(given: Constraint<AnyPoint, Mode>, label: string, source: VectorFunction | SparseMatrix) {
    this.given = given;
    this.label = label;
    this.source = source;
    this.values = source instanceof SparseMatrix ? new Float64Array(source.rows) : source.bestValues;
  }
}

const sideRules: Rules = {
  lower: checkedLater,
  upper: checkedLater,
  name: (value, name) => {
    if (typeof value !== 'string') throw wrongType(name, 'a string', value);
  },
};
const linearRules: Rules = { matrix: checkedLater };
const nonlinearRules: Rules = { fun: checkedLater, jacobian: callable, hessian: callable, sparsity: checkedLater };

export function readBlocks(run: Run, space: Space, constraints: unknown): Block[] {
  if (!Array.isArray(constraints)) throw wrongType('constraints', 'an array', constraints);
  const blocks: Block[] = [];
  for (let index = 0; index < constraints.length; index++) {
    const position = `constraints[${index}]`;
    const given = readRelation(constraints[index], position) as Constraint<AnyPoint, Mode> | undefined;
    if (given?.fun === undefined && given?.matrix === undefined) {
      throw wrongType(position, '{ fun, lower, upper } or { matrix, lower, upper }', given);
    }
    checkOptions(given, position, sideRules, given.fun === undefined ? linearRules : nonlinearRules);
    if (given.lower === undefined && given.upper === undefined) {
      throw new TypeError(`${position} constrains nothing: give it lower, upper or both.`);
    }
    const label = given.name === undefined ? position : `"${given.name}"`;
    if (given.fun === undefined) blocks.push(new Block(given, label, readMatrix(given, position, space)));
    else {
      const settings = { what: `${position}.fun(x)`, counts: Counts.nothing };
      for (const part of partsOf(given, position)) {
        blocks.push(new Block(given, label, new VectorFunction(run, space, part, settings)));
      }
    }
  }
  return blocks;
}

function partsOf({ fun, jacobian, hessian }: Nonlinear, position: string): readonly unknown[] {
  if (!Array.isArray(fun)) return [fun];
  if (jacobian ?? hessian) throw new TypeError(`${position}.fun is a list of formulas, which bring their derivatives.`);
  return fun;
}

function readMatrix(given: LinearConstraint, position: string, { shape }: Space): SparseMatrix {
  const what = `${position}.matrix`;
  const matrix = SparseMatrix.from(given.matrix, what, shape.size);
  if (!allFinite(matrix.values)) throw new RangeError(`${what} must hold finite numbers only.`);
  return matrix;
}

/** Appends the sides of a constraint that has `rows` rows. */
export function readSides({ given, label }: Block, rows: number, lower: number[], upper: number[]): void {
  for (let i = 0; i < rows; i++) {
    const low = readSide(given.lower, i, rows, label, 'lower') ?? -Infinity;
    const high = readSide(given.upper, i, rows, label, 'upper') ?? Infinity;
    if (!(low <= high) || low === Infinity || high === -Infinity) {
      throw new RangeError(`${label} has lower ${low} and upper ${high}, which no value satisfies.`);
    }
    lower.push(low);
    upper.push(high);
  }
}

function readSide(side: unknown, row: number, rows: number, label: string, name: string): number | undefined {
  if (typeof side === 'number') return side;
  const entry = isList(side) ? readList(side, `${label}.${name}`, rows)[row] : side;
  return entry === undefined || entry === null ? undefined : readNumber(entry, `${label}.${name}`);
}
