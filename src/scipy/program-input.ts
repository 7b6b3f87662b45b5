// The arguments of `linprog` and `milp`, checked under SciPy's names.
import { readBound } from '../core/bounds.ts';
import { isList, readList, readNumber } from '../core/replies.ts';
import { SparseMatrix } from '../linalg/sparse/matrix.ts';
import { allFinite } from '../linalg/vector.ts';
import type { LinprogConstraint } from '../lp/types.ts';
import { atLeast2d, broadcast, item, readArray, squeeze } from './arrays.ts';
import { Bounds, readBoundSides, readPairs } from './bounds.ts';
import { LinearConstraint } from './constraints.ts';
import { checked } from './errors.ts';

const INVALID = 'Invalid input for linprog:';

export function readLinprogCost(c: unknown): number[] {
  const shape = `${INVALID} c must be a 1-D array and must not have more than one non-singleton dimension.`;
  const cost = checked(shape, () => readArray(flatten(c), 'c'));
  if (cost.length === 0) throw new RangeError(shape);
  if (!cost.every(Number.isFinite)) throw new RangeError(`${INVALID} c must not contain values inf, nan, or None.`);
  return cost;
}

export function readMilpCost(c: unknown): number[] {
  const sentence = '`c` must be a one-dimensional array of finite numbers with at least one element.';
  const cost = checked(sentence, () => readArray(c, 'c'));
  if (cost.length === 0 || !cost.every(Number.isFinite)) throw new RangeError(sentence);
  return cost;
}

/** Drops the dimensions of length 1. */
function flatten(value: unknown): unknown {
  const inner = squeeze(value);
  return Array.isArray(inner) && inner.length === 1 && isList(inner[0]) ? flatten(inner) : squeeze(inner);
}

/** The rows of `A_ub` or `A_eq`, and their right side. */
export function readBlock(kind: 'ub' | 'eq', A: unknown, b: unknown, size: number): [LinprogConstraint[], number[]] {
  const [name, rightName] = [`A_${kind}`, `b_${kind}`];
  const length = `${INVALID} ${rightName} must be a 1-D array, with an entry for each row of ${name}.`;
  const right = checked(length, () => readArray(flatten(b ?? []), rightName));
  if (A === undefined || A === null || (isList(A) && A.length === 0)) {
    if (right.length > 0) throw new RangeError(`${INVALID} ${rightName} needs ${name}.`);
    return [[], right];
  }
  const width = `${INVALID} ${name} must have exactly two dimensions, and the number of columns in ${name} must be equal to the size of c.`;
  const matrix = checked(width, () => SparseMatrix.from(atLeast2d(A), name, size));
  if (matrix.rows !== right.length) throw new RangeError(length);
  if (!allFinite(matrix.values)) throw new RangeError(`${INVALID} ${name} must not contain values inf, nan, or None.`);
  // An inequality may be switched off by an infinite limit.
  if (!right.every((entry) => Number.isFinite(entry) || (kind === 'ub' && entry === Infinity))) {
    throw new RangeError(`${INVALID} ${rightName} must not contain values inf, nan, or None.`);
  }
  return [[{ matrix, upper: right, lower: kind === 'eq' ? right : undefined, name }], right];
}

/** To a program, bounds that hold no number are not an error: they make it infeasible. NaN is no bound. */
function readEnds(pair: unknown, what: string): [number, number] {
  const [low, high] = Array.from(readList(pair, what, 2), (end) => (Number.isNaN(item(end)) ? null : item(end)));
  if (low === Infinity || high === -Infinity) return [Infinity, -Infinity];
  return [readBound([low, null], what)[0], readBound([null, high], what)[1]];
}

export function readLinprogBounds(given: unknown, size: number): [number, number][] {
  return checked(`${INVALID} unable to interpret bounds.`, () => {
    if (given instanceof Bounds) return readPairs(given, size, readEnds);
    const list = Array.from(readList(given ?? [], 'bounds'));
    const isEmpty = list.length === 0 || (list.length === 1 && isList(list[0]) && list[0].length === 0);
    const isLonePair = list.length === 2 && list.every((end) => !isList(item(end)));
    const pairs = readPairs(isEmpty ? [[0, null]] : isLonePair ? [list] : list, size, readEnds);
    return Array.from(readList(pairs, 'bounds', size)) as typeof pairs;
  });
}

export function readMilpBounds(given: unknown, size: number): [number, number][] {
  const isConvertible = given instanceof Bounds || (isList(given) && given.length === 2);
  const sentence = isConvertible
    ? '`bounds.lb` and `bounds.ub` must contain reals and be broadcastable to `c.shape`.'
    : '`bounds` must be convertible into an instance of `scipy.optimize.Bounds`.';
  return checked(sentence, () => readBoundSides(given, size, readEnds));
}

export function readIntegrality(given: unknown, size: number): number[] {
  const sentence = '`integrality` must contain integers 0-3 and be broadcastable to `c.shape`.';
  const asNumber = (kind: unknown): number =>
    typeof kind === 'boolean' ? Number(kind) : readNumber(kind, 'Each entry');
  const kinds = checked(sentence, () =>
    broadcast(Array.from(isList(given) ? given : [given ?? 0], asNumber), size, 'integrality'),
  );
  if (!kinds.every((kind) => [0, 1, 2, 3].includes(kind))) throw new RangeError(sentence);
  return kinds;
}

export function readMilpConstraints(given: unknown, size: number): LinprogConstraint[] {
  const sentence =
    '`constraints` (or each element within `constraints`) must be convertible into an instance of `scipy.optimize.LinearConstraint`.';
  return listConstraints(given ?? []).map((each) => {
    const { A, lb, ub } = checked(sentence, () => {
      if (each instanceof LinearConstraint) return each;
      const [matrix, lower, upper] = Array.from(readList(each, 'Each of constraints')) as never[];
      return new LinearConstraint(matrix, lower, upper);
    });
    const matrix = checked('The shape of `A` must be (len(b_l), len(c)).', () => SparseMatrix.from(A, 'A', size));
    return { matrix, lower: lb, upper: ub };
  });
}

/** `[A, lb, ub]` is one constraint. It differs from a list of three by its second entry, which holds only numbers. */
function listConstraints(given: unknown): unknown[] {
  if (!Array.isArray(given)) return [given];
  const [, second] = given;
  const isSide = second === null || typeof second === 'number' || (isList(second) && !(second[0] instanceof Object));
  return isSide ? [given] : given;
}
