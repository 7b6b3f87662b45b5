import { Cursor } from '../../core/cursor.ts';
import type { Task } from '../../core/protocol.ts';
import type { Stop } from '../../core/status.ts';
import { MOST_DENSE_VARIABLES } from '../../derivatives/sparse-jacobian.ts';
import { lmMethod } from '../../least-squares/methods/levenberg-marquardt.ts';
import { norm } from '../../linalg/vector.ts';
import { linearSolverRules } from '../../least-squares/options.ts';
import { FULL_ACCURACY, RootTest } from '../../verify/root.ts';
import { hybrRules, readTypicalSizes, type HybrSettings } from './hybr.ts';
import { sparseSlopes } from './sparse-model.ts';
import { isSettled, solution, type Iterate, type Solution, type System, type SystemMethod } from './system.ts';
import { DenseSquares, SparseSquares } from './weighted-squares.ts';

export const lmRootMethod: SystemMethod<HybrSettings> = {
  name: 'lm',
  rules: { ...hybrRules, ...linearSolverRules },
  takesAnyShape: true,
  limits: (size) => ({ maxEvaluations: 600 * (size + 1) }),
  solve: solveLm,
};

const MOST_WEIGHINGS = 3;
const LEAST_SQUARES = 'The sum of squared residuals is at a local minimum that is not zero.';

/** Minimizes the sum of squares with the equations brought to one size and, if that finds no root, as they are. */
function* solveLm(system: System, start: Iterate, options: HybrSettings & { isUnweighted?: boolean }): Task<Solution> {
  const test = new RootTest(system, start, options, FULL_ACCURACY);
  const sparse =
    (options.linearSolver ?? system.space.size > MOST_DENSE_VARIABLES) && (yield* sparseSlopes(system, options));
  const model = sparse ? new SparseSquares(system, start, sparse) : new DenseSquares(system, start, options);
  for (let round = 0; round < MOST_WEIGHINGS && !options.isUnweighted; round++) {
    yield model.reweigh();
    const before = norm(model.residuals);
    const stop = yield* descend(system, model, test, options);
    if (isSettled(stop)) return solution(stop, model.current);
    // Weights go stale only as the residuals fall.
    if (norm(model.residuals) > before / 1000) break;
  }
  model.unweigh();
  return solution(yield* descend(system, model, test, options), model.current);
}

/** Runs Levenberg-Marquardt until it ends, or one of its iterates passes as a root. */
function* descend(
  system: System,
  model: DenseSquares | SparseSquares,
  test: RootTest,
  options: HybrSettings,
): Task<Stop> {
  const { current, step } = model;
  // The test of a root says when to stop, so the method goes on to the last digits.
  const settings = {
    scale: readTypicalSizes(options.scale, system.space),
    stepBound: options.firstStepBound,
    xtol: 1e-15,
  };
  const cursor = new Cursor(lmMethod.solve(model, { x: current.x, norm: norm(model.residuals) }, settings));
  let reply = 0;
  for (let request = cursor.next(reply); request; request = cursor.next(reply)) {
    if (request.kind === 'evaluation') {
      reply = yield request;
      continue;
    }
    yield system.report(current);
    const stop = test.isDue(current, step, model.share) && (yield* test.confirm(current));
    if (stop) return stop;
  }
  return yield* test.conclude(current, LEAST_SQUARES);
}
