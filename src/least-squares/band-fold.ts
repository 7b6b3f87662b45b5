// The triangle of a Jacobian whose rows are short runs, by rotations that fold in one row at a time, in the order of
// their first entries (George and Heath, 1980). Within a band the work is then linear in the size.
import type { RowLoss } from '../core/symbolic.ts';
import { foldColumns } from '../kernels/fold.ts';

/** With at least this many columns, it pays to look for a band. */
const FEWEST_COLUMNS = 48;
/** It gives up after this fraction of the multiplications that the dense kernel needs, which does each much faster. */
const MOST_WORK = 1 / 32;

/** Does what `foldColumns` does, by whichever way suits the Jacobian. */
export function foldBandOrColumns(
  columns: Float64Array,
  residuals: Float64Array,
  n: number,
  triangle: Float64Array,
  loss?: RowLoss,
): void {
  if (n < FEWEST_COLUMNS || loss || !foldBand(columns, residuals, n, triangle))
    foldColumns(columns, residuals, n, triangle, loss);
}

/** Returns false if the dense kernel would be faster, or safer from overflow. */
function foldBand(columns: Float64Array, residuals: Float64Array, n: number, triangle: Float64Array): boolean {
  const rows = residuals.length;
  const row = new Float64Array(n + 1);
  /** Where each row of the Jacobian ends, and each of the triangle. */
  const [lengths, ends] = [new Int32Array(rows), new Int32Array(n + 1)];
  const order: number[] = [];
  let work = MOST_WORK * rows * n * n;
  for (let j = 0, k = 0, entries = 0; j < n; j++) {
    for (let i = 0; i < rows; i++, k++) {
      if (columns[k] === 0) continue;
      if (!lengths[i]) order.push(i, j);
      lengths[i] = j + 1;
      entries++;
    }
    if (entries > (rows * n) / 8) return false;
  }
  for (let i = 0; i < rows; i++) if (!lengths[i]) order.push(i, n);
  triangle.fill(0);
  for (let place = 0; place < order.length; place += 2) {
    const i = order[place];
    let end = lengths[i];
    for (let j = order[place + 1]; j < end; j++) row[j] = columns[j * rows + i];
    row[n] = residuals[i];
    for (let k = order[place + 1]; k <= n; k++) {
      if (row[k] === 0) continue;
      const start = k * (n + 1);
      const length = Math.sqrt(triangle[start + k] * triangle[start + k] + row[k] * row[k]);
      const cos = triangle[start + k] / length;
      const sin = row[k] / length;
      end = ends[k] = Math.max(end, ends[k]);
      if (!(length > 1e-140 && length < 1e140 && (work -= Math.max(end - k, 0) + 8) > 0)) return false;
      // The loop leaps from the end of the run to the residual.
      for (let j = k; j <= n; j = j + 1 < end || j === n ? j + 1 : n) {
        const upper = triangle[start + j];
        triangle[start + j] = cos * upper + sin * row[j];
        row[j] = cos * row[j] - sin * upper;
      }
      row[k] = 0;
    }
  }
  return true;
}
