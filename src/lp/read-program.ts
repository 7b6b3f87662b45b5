import { isOneBound, readBound, readBounds } from '../core/bounds.ts';
import { checkedLater, checkOptions, type Rules } from '../core/options.ts';
import type { Shape } from '../core/point.ts';
import { isList, readList, readNumber, wrongType } from '../core/replies.ts';
import { INTEGER, SEMICONTINUOUS, type Program } from './program.ts';
import { RowStack } from './read-matrix.ts';
import type { LinprogConstraint } from './types.ts';

/** A program with what is needed to speak of it in the user's terms. */
export interface Statement {
  readonly program: Program;
  /** −1 when the user maximizes, and the program's cost is the negative of theirs; otherwise 1. */
  readonly sign: number;
  readonly shape: Shape;
  /** How a message names a row. */
  readonly label: (row: number) => string;
}

interface Given {
  constraints?: unknown;
  bounds?: unknown;
  maximize?: boolean;
  integer?: unknown;
  semicontinuous?: unknown;
}

const constraintRules: Rules = { matrix: checkedLater, lower: checkedLater, upper: checkedLater, name: checkedLater };

/** Checks and copies a problem. `shape` is that of the cost, and holds it. */
export function readStatement(shape: Shape, given: Given): Statement {
  const sign = given.maximize ? -1 : 1;
  const kinds = new Int32Array(shape.size);
  for (const j of readVariableSet(given.integer, shape, 'integer')) kinds[j] |= INTEGER;
  for (const j of readVariableSet(given.semicontinuous, shape, 'semicontinuous')) kinds[j] |= SEMICONTINUOUS;
  const { label, ...rows } = readConstraints(given.constraints ?? [], shape.size);
  const cost = shape.start.map((entry) => sign * entry);
  return { program: { cost, offset: 0, kinds, ...readLimits(given.bounds, shape), ...rows }, sign, shape, label };
}

function readLimits(bounds: unknown, shape: Shape): Pick<Program, 'lower' | 'upper'> {
  const lower = new Float64Array(shape.size);
  const upper = new Float64Array(shape.size).fill(Infinity);
  if (bounds === undefined) return { lower, upper };
  readBounds(bounds, shape, lower, upper);
  if (isOneBound(bounds)) return { lower, upper };
  // As everywhere in nadir, null stands for no bound.
  for (const [key, bound] of Object.entries(bounds as object)) {
    if (bound !== null) continue;
    for (const index of shape.indicesOf(isList(bounds) ? Number(key) : key, 'bounds')) lower[index] = -Infinity;
  }
  return { lower, upper };
}

function readVariableSet(given: unknown, shape: Shape, what: string): number[] {
  if (given === undefined || given === false) return [];
  if (given === true) return Array.from(shape.start.keys());
  if (!isList(given)) throw wrongType(what, 'true, or an array of names, of indices or of booleans', given);
  const entries = Array.from(given);
  if (entries.length > 0 && entries.every((entry) => typeof entry === 'boolean')) {
    readList(entries, what, shape.size);
    return entries.flatMap((entry, j) => (entry ? [j] : []));
  }
  const indices = entries.map((key) => shape.indexOf(key, what));
  if (new Set(indices).size === indices.length) return indices;
  throw new RangeError(`${what} names a variable twice. To mark each variable, write true and false, not 1 and 0.`);
}

function readConstraints(
  constraints: unknown,
  columns: number,
): Pick<Program, 'matrix' | 'rowLower' | 'rowUpper'> & Pick<Statement, 'label'> {
  if (!Array.isArray(constraints)) throw wrongType('constraints', 'an array of { matrix, lower, upper }', constraints);
  const stack = new RowStack(columns);
  const rowLower: number[] = [];
  const rowUpper: number[] = [];
  const blocks = Array.from(constraints, (constraint: LinprogConstraint, index) => {
    const what = `constraints[${index}]`;
    checkOptions(constraint, what, constraintRules);
    const first = rowLower.length;
    const rows = stack.append(constraint.matrix, `${what}.matrix`);
    if (constraint.lower === undefined && constraint.upper === undefined) {
      throw new TypeError(`${what} needs lower, upper or both.`);
    }
    const lower = readSide(constraint.lower, rows, -Infinity, `${what}.lower`);
    const upper = readSide(constraint.upper, rows, Infinity, `${what}.upper`);
    for (let i = 0; i < rows; i++) {
      const [low, high] = readBound([lower[i], upper[i]], `The range of row ${i} of ${what}`);
      rowLower.push(low);
      rowUpper.push(high);
    }
    return { first, rows, name: constraint.name === undefined ? what : `"${constraint.name}"` };
  });
  const label = (row: number): string => {
    const { first, rows, name } = blocks[blocks.findLastIndex((block) => block.first <= row)];
    return rows === 1 ? name : `row ${row - first} of ${name}`;
  };
  return { matrix: stack.finish(), rowLower: new Float64Array(rowLower), rowUpper: new Float64Array(rowUpper), label };
}

function readSide(side: unknown, rows: number, open: number, what: string): number[] {
  if (!isList(side)) return new Array<number>(rows).fill(readNumber(side ?? open, what));
  return Array.from(readList(side, what, rows), (entry, i) => readNumber(entry ?? open, `${what}[${i}]`));
}
