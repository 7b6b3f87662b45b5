import { expect, test } from 'vitest';
import { SparseMatrix } from '../../src/linalg/sparse/matrix.ts';
import { Assembly, Term } from '../../src/minimize/constrained/interior-point/assembly.ts';
import { KktMatrix } from '../../src/minimize/constrained/interior-point/kkt-matrix.ts';

/** A sparse matrix from rows that are written as text. */
const sparse = (...rows) => SparseMatrix.from(rows.map((row) => row.split(' ').map(Number)));
const dense = (matrix) =>
  matrix
    .toDense()
    .toArray()
    .map((row) => row.join(' '));

test('a term keeps its places, its factors and its dropped column when other entries widen the pattern', () => {
  const term = new Term(sparse('1 2 3', '0 4 5'), {
    rows: Int32Array.of(1, 0),
    columns: Int32Array.of(0, -1, 1),
    rowFactors: Float64Array.of(1, 10),
    columnFactors: Float64Array.of(1, 1, 2),
  });
  const assembly = new Assembly(2, 2);
  assembly.addTerm(term);
  expect(dense(assembly.finish())).toEqual(['0 100', '1 6']);
  assembly.add(0, 0, 7);
  assembly.addTerm(term, -1);
  const wider = assembly.finish();
  expect(dense(wider)).toEqual(['7 -100', '-1 -6']);
  assembly.addTerm(term);
  const last = assembly.finish();
  expect(dense(last)).toEqual(['0 100', '1 6']);
  expect(last.indices).toBe(wider.indices);
});

test('the lower triangle of the augmented system multiplies as the whole does', () => {
  const [hessian, jacobian] = [sparse('0 1', '1 3'), sparse('4 5')];
  const matrix = new KktMatrix(hessian, jacobian);
  matrix.fill(hessian, 2, jacobian, Float64Array.of(1, 1, -1));
  expect(dense(matrix.lower)).toEqual(['1 0 0', '2 7 0', '4 5 -1']);
  expect([...matrix.times(Float64Array.of(1, 10, 100), Float64Array.of(9, 9, 9))]).toEqual([421, 572, -46]);
});
