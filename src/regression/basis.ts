import { EPSILON } from '../core/numbers.ts';
import { foldColumns } from '../kernels/fold.ts';
import { Rotation } from '../linalg/givens.ts';
import { Matrix } from '../linalg/matrix.ts';
import { solveUpper } from '../linalg/triangular.ts';
import { norm, unitFactor } from '../linalg/vector.ts';
import type { Design } from './design.ts';

/** A term that adds nothing to the earlier terms of which it is a combination. */
export interface Dependence {
  term: number;
  on: number[];
}

/** The independent terms of a design. */
export interface Basis {
  kept: number[];
  dependent: Dependence[];
  /** Terms × rank, with zeros for those not kept: the weighted terms times this are orthonormal. */
  whitener: Matrix;
}

/** Takes the terms in their order, and drops each that the earlier ones make up to within rounding. */
export function findBasis(design: Design): Basis {
  const size = design.names.length;
  const { triangle, factors } = foldTerms(design);
  const column = (j: number, rows: number): Float64Array => new Float64Array(rows).map((_, i) => triangle.get(i, j));
  const lengths = factors.map((_, j) => norm(column(j, j + 1)));
  const tolerance = 4 * EPSILON * Math.max(8, Math.sqrt(design.y.length));
  const upper = new Matrix(size, size);
  const whitener = new Matrix(size, size);
  const basis = { kept: [] as number[], dependent: [] as Dependence[] };
  const rotation = new Rotation();
  for (let j = 0; j < size; j++) {
    const { kept } = basis;
    const rank = kept.length;
    // The part of term j that the kept terms cannot make is gathered in one row.
    for (let i = rank + 1; i <= j; i++) {
      rotation.eliminate(triangle.get(rank, j), triangle.get(i, j));
      rotation.apply(triangle.data, rank * triangle.columns + j, i * triangle.columns + j, size - j);
    }
    const entries = column(j, rank + 1);
    const recipe = solveUpper(
      new Matrix(rank, size, upper.data.subarray(0, rank * size)),
      entries,
      new Float64Array(rank),
    );
    const parts = kept.map((term, k) => Math.abs(recipe[k]) * lengths[term]);
    const total = parts.reduce((sum, part) => sum + part, lengths[j]);
    if (Math.abs(entries[rank]) <= tolerance * total) {
      // A small part is there by rounding if the other terms can take it over.
      const distance = (term: number): number => 1 / norm(recipe.map((_, k) => whitener.get(k, term) / factors[term]));
      const isNeeded = (term: number, k: number): boolean =>
        parts[k] > total / (2 * size) || Math.abs(recipe[k]) * distance(term) > tolerance * total;
      basis.dependent.push({ term: j, on: kept.filter(isNeeded) });
      continue;
    }
    entries.forEach((entry, i) => upper.set(i, rank, entry));
    kept.forEach((term, k) => whitener.set(rank, term, (-recipe[k] * factors[term]) / entries[rank]));
    whitener.set(rank, j, factors[j] / entries[rank]);
    kept.push(j);
  }
  const rank = basis.kept.length;
  return { ...basis, whitener: new Matrix(rank, size, whitener.data.subarray(0, rank * size)).transpose() };
}

/** The R factor of the weighted terms, each scaled by its factor so that no square overflows. */
function foldTerms({ names, terms, weights }: Design): { triangle: Matrix; factors: Float64Array } {
  const rows = weights.length;
  const roots = weights.map(Math.sqrt);
  const columns = new Matrix(names.length, rows, terms.high.slice());
  const factors = new Float64Array(names.length).map((_, j) => {
    const column = columns.row(j);
    for (let i = 0; i < rows; i++) column[i] *= roots[i];
    const factor = unitFactor(column);
    for (let i = 0; i < rows; i++) column[i] *= factor;
    return factor;
  });
  const triangle = new Matrix(names.length + 1, names.length + 1);
  foldColumns(columns.data, new Float64Array(rows), names.length, triangle.data);
  return { triangle, factors };
}

/** The terms whose coefficients the data do not determine. */
export function undetermined({ dependent }: Basis): Set<number> {
  return new Set(dependent.flatMap(({ term, on }) => [term, ...on]));
}

export function collinearityWarnings({ dependent }: Basis, names: readonly string[]): string[] {
  return dependent.map(({ term, on }) =>
    on.length === 0
      ? `${names[term]} is 0 in every row, so it was left out.`
      : `${names[term]} is collinear with ${on.map((other) => names[other]).join(', ')}. It was left out, and the data cannot tell their effects apart.`,
  );
}
