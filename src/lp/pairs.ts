import { isList, readList, wrongType } from '../core/replies.ts';
import { readIndex } from '../linalg/sparse/matrix.ts';

/** Pairs of a row and a column. */
export type Pairs = readonly (readonly [row: number, column: number] | ArrayLike<number>)[];

export function readPairs(given: unknown, rows: number, columns: number, what: string): [number, number][] {
  if (given === undefined) return [];
  if (!isList(given)) throw wrongType(what, 'an array of [row, column] pairs', given);
  return Array.from(given, (entry, k) => {
    const pair = readList(entry, `${what}[${k}]`, 2);
    return [readIndex(pair[0], rows, `${what}[${k}][0]`), readIndex(pair[1], columns, `${what}[${k}][1]`)];
  });
}
