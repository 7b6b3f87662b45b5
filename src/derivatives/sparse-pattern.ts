import { checkpoint } from '../core/checkpoint.ts';
import { checkedLater, count, type Rules } from '../core/options.ts';
import { isList, readList, wrongType } from '../core/replies.ts';
import type { Space } from '../core/space.ts';
import { isSparse, type SparseLike, SparseMatrix } from '../linalg/sparse/matrix.ts';
import { readSparseRows } from './read-matrix.ts';

/** Where a Jacobian can be other than zero, so that one call can difference many variables. */
export interface SparsityOptions {
  /** Equation i depends only on the variables from i − below to i + above. */
  band?: readonly [below: number, above: number];
  /** For each equation, the indices or names of the variables in it; a full matrix of zeros and ones; or a sparse matrix. */
  sparsity?: readonly ArrayLike<number | string | boolean>[] | SparseLike;
}

export const sparsityRules: Rules = {
  band: (value, name) => {
    const widths = readList(value, name, 2);
    for (const side of [0, 1]) count(widths[side], `${name}[${side}]`);
  },
  sparsity: checkedLater,
};

/** For each free variable, the outputs that depend on it, in rising order. */
export type Pattern = readonly (readonly number[])[];

/** The pattern that the options describe, if they describe one. */
export function readPattern(
  { band, sparsity }: SparsityOptions,
  space: Space,
  outputs: number,
  what = 'sparsity',
): Pattern | undefined {
  if (band && sparsity) throw new TypeError('Give band or sparsity, but not both.');
  if (band) {
    return space.free.map((j) => {
      const rows = [];
      for (let i = Math.max(0, j - band[1]); i <= Math.min(outputs - 1, j + band[0]); i++) rows.push(i);
      return rows;
    });
  }
  if (sparsity === undefined) return undefined;
  if (isSparse(sparsity)) return patternOf(readSparseRows(sparsity, what, outputs, space));
  if (!isList(sparsity)) throw wrongType(what, 'an array with a list of variables for each equation', sparsity);
  const { shape } = space;
  const rows = Array.from(readList(sparsity, what, outputs), (row, i) => Array.from(readList(row, `${what}[${i}]`)));
  const isMask = rows.every((row) => row.length === shape.size && row.every((entry) => [0, 1].includes(Number(entry))));
  const columns = Array.from({ length: shape.size }, (): number[] => []);
  rows.forEach((row, i) => {
    row.forEach((entry, position) => {
      // With two variables, [0, 1] may be a mask or both indices. The second reading covers the first.
      if (isMask && !entry && shape.size !== 2) return;
      const column = columns[isMask ? position : shape.indexOf(entry, `${what}[${i}]`)];
      if (column.at(-1) !== i) column.push(i);
    });
  });
  return space.free.map((j) => columns[j]);
}

/** The pattern of a matrix. `places`, if given, receives where each of its entries lies in the matrix. */
export function patternOf(matrix: SparseMatrix, places?: Int32Array): Pattern {
  const { rows, starts, indices } = matrix.transpose(places);
  return Array.from({ length: rows }, (_, j) => {
    const column = [];
    for (let k = starts[j]; k < starts[j + 1]; k++) column.push(indices[k]);
    return column;
  });
}

/** A matrix of zeros with the pattern. */
export function rowsOf(pattern: Pattern, outputs: number): SparseMatrix {
  const starts = new Int32Array(pattern.length + 1);
  pattern.forEach((rows, j) => (starts[j + 1] = starts[j] + rows.length));
  const indices = new Int32Array(starts[pattern.length]);
  pattern.forEach((rows, j) => indices.set(rows, starts[j]));
  return new SparseMatrix(pattern.length, outputs, starts, indices).transpose();
}

/** Curtis, Powell and Reid's grouping: gives each column the first group in which no other shares a row with it. */
export function groupColumns(pattern: Pattern, outputs: number): number[] {
  const groupsOfRow = Array.from({ length: outputs }, (): number[] => []);
  const barredFor: number[] = [];
  return pattern.map((rows, j) => {
    if (j % 256 === 0) checkpoint();
    for (const i of rows) for (const group of groupsOfRow[i]) barredFor[group] = j;
    let group = 0;
    while (barredFor[group] === j) group++;
    for (const i of rows) groupsOfRow[i].push(group);
    return group;
  });
}
