// On a large table most iterations only travel to the minimum, which a sample of the rows locates nearly as well.
import { nested } from '../../core/nested.ts';
import type { Task } from '../../core/protocol.ts';
import { Random } from '../../core/random.ts';
import { DenseLinearization } from '../linearization.ts';
import { lmMethod } from '../methods/levenberg-marquardt.ts';
import { pickRows, spreadRows } from './data.ts';
import { open, type CurveProblem, type Opening } from './problem.ts';

/** A sample has at least this many rows for each parameter, and the table this many times as many as the sample. */
const ROWS_PER_PARAMETER = 100;
const LEAST_SAVING = 10;
/** Two samples are alike when their residuals and each column of their Jacobians agree in norm to this factor. */
const LIKENESS = 1.25;

/** How many rows a sample needs, or 0 where one would save nothing. */
export function sampleRows({ data, space }: CurveProblem): number {
  const rows = Math.max(ROWS_PER_PARAMETER * space.size, data.y.length >> 7);
  return space.size === 0 || data.y.length < LEAST_SAVING * rows || data.weights.lower ? 0 : rows;
}

/**
 * The minimum for a sample of the rows, or else `start`. A second sample must look alike at both points: a feature
 * that is too narrow for the samples fails that test, and is then fitted on all the rows from the start.
 */
export function* headStart(problem: CurveProblem, start: Float64Array): Task<Float64Array> {
  const { data, run } = problem;
  const rows = sampleRows(problem);
  const random = new Random();
  const [fitted, witness] = [0, 1].map(() => ({
    ...problem,
    data: pickRows(data, spreadRows(data.y.length, rows, random)),
  }));

  const opening = yield* open(fitted, start);
  if (!(yield* areAlike(opening, yield* open(witness, start), start))) return start;
  const solver = lmMethod.solve(opening.model, { x: start, norm: opening.norm }, { ftol: 0.1 / rows, stepBound: 1 });
  const outcome = yield* nested(run, solver, { maxIterations: 100, quiet: true });
  if (outcome?.status !== 'converged' || outcome.degenerate) return start;
  const { x, norm } = outcome;
  return (yield* areAlike({ model: opening.model, norm }, yield* open(witness, x), x)) ? x : start;
}

function* areAlike(first: Opening, second: Opening, x: Float64Array): Task<boolean> {
  const norms: number[][] = [];
  for (const { model, norm } of [first, second]) {
    if (norm === Infinity) return false;
    const local = new DenseLinearization(model);
    yield local.request(x);
    if (!local.update(x, norm || 1)) return false;
    norms.push([norm + 1e-6 * model.dataNorm, ...local.columnNorms]);
  }
  return norms[0].every((norm, j) => norm < LIKENESS * norms[1][j] && norms[1][j] < LIKENESS * norm);
}
