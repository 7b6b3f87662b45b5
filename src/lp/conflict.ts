// Why a program is infeasible: the rows that conflict, and the point that comes nearest.
import { provesInfeasible } from './checks.ts';
import { snap, type Program } from './program.ts';
import { CAREFUL, type Session } from './session.ts';

/** Rows that conflict only in integers take a search each, so they are sought among few rows, and not for long. */
const MOST_ROWS = 200;
const MOST_NODES = 100;

/**
 * Rows that provably conflict within the bounds, integers aside. They carry the duals of the least greatest
 * violation, and at a vertex those rest on one irreducible conflict (Gleeson and Ryan).
 */
export function findConflict(session: Session, program: Program): number[] | undefined {
  const { starts, indices, values } = program.matrix;
  const size = program.cost.length;
  const sides = Array.from(program.rowLower).flatMap((low, row) =>
    [
      { row, sign: 1, side: low },
      { row, sign: -1, side: -program.rowUpper[row] },
    ].filter(({ side }) => side > -Infinity),
  );
  const ends = new Int32Array(sides.length + 1);
  sides.forEach(({ row }, i) => (ends[i + 1] = ends[i] + starts[row + 1] - starts[row] + 1));
  // Each side becomes a row of its own, which ends in one more variable: the violation.
  const length = ends[sides.length];
  const matrix = { starts: ends, indices: new Int32Array(length).fill(size), values: new Float64Array(length).fill(1) };
  sides.forEach(({ row, sign }, i) => {
    for (let k = starts[row], place = ends[i]; k < starts[row + 1]; k++, place++) {
      matrix.indices[place] = indices[k];
      matrix.values[place] = sign * values[k];
    }
  });
  const minimax = {
    ...withViolations(program, 1),
    matrix,
    rowLower: Float64Array.from(sides, ({ side }) => side),
    rowUpper: new Float64Array(sides.length).fill(Infinity),
  };
  for (const solver of ['simplex', 'ipm']) {
    const { duals, status } = session.run(minimax, { ...CAREFUL, solver });
    const weights = new Float64Array(program.rowLower.length);
    sides.forEach(({ row, sign }, i) => (weights[row] += duals[i] > 1e-14 ? sign * duals[i] : 0));
    if (provesInfeasible(program, weights)) return Array.from(weights.keys()).filter((row) => weights[row] !== 0);
    if (status === 'converged' && !weights.some(Boolean)) break;
  }
  return undefined;
}

/** Of an infeasible program with integers, drops each row without which it is still infeasible. */
export function filterRows(session: Session, program: Program): number[] | undefined {
  const count = program.rowLower.length;
  if (count > MOST_ROWS) return undefined;
  const [rowLower, rowUpper] = [program.rowLower.slice(), program.rowUpper.slice()];
  const rest = { ...program, cost: new Float64Array(program.cost.length), rowLower, rowUpper };
  const isInfeasible = (): boolean => session.run(rest, { mip_max_nodes: MOST_NODES }).status === 'infeasible';
  if (!isInfeasible()) return undefined;
  return Array.from(rowLower.keys()).filter((row) => {
    [rowLower[row], rowUpper[row]] = [-Infinity, Infinity];
    if (isInfeasible()) return false;
    [rowLower[row], rowUpper[row]] = [program.rowLower[row], program.rowUpper[row]];
    return true;
  });
}

/** The point within the bounds at which the rows' violations have the least sum, integers aside. */
export function leastViolation(session: Session, program: Program): Float64Array {
  const { starts, indices, values } = program.matrix;
  const [size, rows] = [program.cost.length, program.rowLower.length];
  // Each row gains two variables, which make up for a shortfall and for an excess.
  const matrix = {
    starts: starts.map((start, i) => start + 2 * i),
    indices: new Int32Array(indices.length + 2 * rows),
    values: new Float64Array(values.length + 2 * rows),
  };
  for (let i = 0; i < rows; i++) {
    matrix.indices.set([...indices.subarray(starts[i], starts[i + 1]), size + i, size + rows + i], matrix.starts[i]);
    matrix.values.set([...values.subarray(starts[i], starts[i + 1]), 1, -1], matrix.starts[i]);
  }
  const elastic = { ...program, ...withViolations(program, 2 * rows), matrix };
  return snap(program, session.run(elastic, CAREFUL).x.subarray(0, size));
}

/** The variables, continuous and free of cost, followed by `count` that are ≥ 0 and cost 1 each. */
function withViolations(program: Program, count: number): Omit<Program, 'matrix' | 'rowLower' | 'rowUpper'> {
  const size = program.cost.length;
  const widened = (first: ArrayLike<number>, filler: number): Float64Array => {
    const whole = new Float64Array(size + count).fill(filler, size);
    whole.set(first);
    return whole;
  };
  return {
    cost: widened([], 1),
    offset: 0,
    lower: widened(program.lower, 0),
    upper: widened(program.upper, Infinity),
    kinds: new Int32Array(size + count),
  };
}
