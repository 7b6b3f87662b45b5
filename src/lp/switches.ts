// HiGHS caps a semicontinuous variable at 1e5, so such variables never reach it: integers switch them instead.
import { INTEGER, SEMICONTINUOUS, type Program } from './program.ts';

/** The most by which a switch multiplies a variable's least size. More would let it leak within HiGHS's tolerance. */
const WIDEST_STEP = 1000;

/**
 * The same program with no semicontinuous variable, and with more rows and columns after its own. For whole n ≥ 0 and
 * step ≥ 2·least, the ranges least·n ≤ |x| ≤ step·n cover just 0 and all from `least` on, so no upper bound is needed.
 */
export function withSwitches(program: Program): Program {
  if (!program.kinds.some((kind) => kind & SEMICONTINUOUS)) return program;
  const [cost, lower, upper, rowLower, rowUpper, starts, indices, values] = [
    ...[program.cost, program.lower, program.upper, program.rowLower, program.rowUpper],
    ...[program.matrix.starts, program.matrix.indices, program.matrix.values],
  ].map((numbers) => Array.from(numbers));
  const kinds = Array.from(program.kinds, (kind) => kind & INTEGER);
  program.kinds.forEach((kind, j) => {
    if (!(kind & SEMICONTINUOUS) || (lower[j] <= 0 && upper[j] >= 0)) return;
    const sign = Math.sign(lower[j]);
    const [least, most] = sign > 0 ? [lower[j], upper[j]] : [-upper[j], -lower[j]];
    const step = Math.min(most, WIDEST_STEP * least);
    (sign > 0 ? lower : upper)[j] = 0;
    const column = cost.push(0) - 1;
    lower.push(0);
    upper.push(Math.ceil(most / step));
    kinds.push(INTEGER);
    indices.push(j, column, j, column);
    values.push(sign, -least, -sign, step);
    starts.push(indices.length - 2, indices.length);
    rowLower.push(0, 0);
    rowUpper.push(Infinity, Infinity);
  });
  return {
    cost: new Float64Array(cost),
    offset: program.offset,
    lower: new Float64Array(lower),
    upper: new Float64Array(upper),
    kinds: new Int32Array(kinds),
    matrix: { starts: new Int32Array(starts), indices: new Int32Array(indices), values: new Float64Array(values) },
    rowLower: new Float64Array(rowLower),
    rowUpper: new Float64Array(rowUpper),
  };
}
