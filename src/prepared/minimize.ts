// Up to some hundred variables, the default is SQP, with or without constraints, and it keeps all of its state.
// Every other method is told what its options can take from the last solution.
import { solve } from '../core/drive-sync.ts';
import type { Candidate, Minimum } from '../core/minimizer.ts';
import { Objective } from '../core/objective.ts';
import type { AnyPoint } from '../core/point.ts';
import { outcomeOf, type Task } from '../core/protocol.ts';
import { Run } from '../core/run.ts';
import type { Space } from '../core/space.ts';
import { Stage } from '../core/stage.ts';
import { factorCholesky } from '../linalg/cholesky.ts';
import { Matrix } from '../linalg/matrix.ts';
import { chooseMethod, minimizeJob } from '../minimize/choose-method.ts';
import { readBlocks } from '../minimize/constrained/block.ts';
import { FEW_VARIABLES } from '../minimize/constrained/interior-point/solve.ts';
import { resumeConstrained, type KeptSteps } from '../minimize/constrained/solve.ts';
import { slsqpMethod } from '../minimize/constrained/sqp/slsqp.ts';
import { hasConstraints, objectiveJob, type AnyMinimizer } from '../minimize/job.ts';
import { maximizing, negatedObjective, negatedOptions } from '../minimize/maximize.ts';
import type { MinimizeResult } from '../minimize/types.ts';
import { InitialGuess } from './guess.ts';
import { isWorthKeeping, type Engine, type Problem } from './solver.ts';
import { ReusedSpace } from './space.ts';

type Options = Problem['options'] & {
  fixed?: unknown;
  maximize?: boolean;
  hessian?: unknown;
  gtol?: number;
  checkDerivatives?: boolean;
};

/** A quasi-Newton method that is going to converge takes this many iterations, and one more for each variable. */
const MOST_ITERATIONS = 100;
const LONGEST_PAUSE = 64;

export function minimizeEngine({ f, x0, options }: Problem): Engine {
  minimizeJob(f, x0, options);
  const guess = new InitialGuess(x0);
  let session = new Session(f, x0, options);
  session.compile();
  const ordinary = hintedEngine(f, guess, options);
  if (!session.suitsSqp()) return ordinary;
  /** After each solve at which SQP was outdone, it sits out twice as many. */
  let [pause, lastPause] = [0, 0];
  return {
    solve(start, bounds) {
      if (pause > 0) {
        pause--;
        return ordinary.solve(start);
      }
      const x = guess.read(start);
      const { space, isSpent } = session;
      if (isSpent || (bounds !== undefined && !space.limit(bounds)) || !space.moveTo(x)) {
        session.close();
        session = new Session(f, guess.point(undefined), options);
      }
      // New bounds may have set too many variables free.
      if (!session.suitsSqp()) return ordinary.solve(undefined);
      const result = session.solve();
      pause = session.wasOutdone ? Math.min(2 * lastPause || 1, LONGEST_PAUSE) : 0;
      lastPause = pause || lastPause >> 1;
      return guess.record(result);
    },
    close: () => session.close(),
  };
}

/** Runs the method as an ordinary call does, but with the multipliers or the inverse Hessian of the last solution. */
function hintedEngine(f: unknown, guess: InitialGuess, options: Options): Engine {
  const usual = chooseMethod(options);
  let hints = {};
  let free = '';
  const method: AnyMinimizer = {
    ...usual,
    *solve(objective, start, settings) {
      // New bounds may set a variable free, for which the inverse Hessian has no row.
      if (free !== (free = objective.space.free.join())) hints = {};
      const task = usual.solve(objective, start, { ...(settings as object), ...hints } as never);
      const minimum = outcomeOf(task, yield task);
      const { status, multipliers, inverseHessian } = minimum;
      if (status !== 'converged') hints = {};
      else if (multipliers) hints = { warmStart: { multipliers: multipliers.slice() } };
      else hints = inverseHessian ? { initialInverseHessian: positiveDefinite(inverseHessian, objective.space) } : {};
      return minimum;
    },
  };
  return { solve: (start) => guess.record(solve(minimizeJob(f, guess.point(start), { ...options, method }))) };
}

/** An inverse Hessian as an option takes it, unless rounding has made it indefinite. */
function positiveDefinite(inverse: Float64Array, space: Space): number[][] | undefined {
  const matrix = new Matrix(space.size, space.size, inverse);
  return factorCholesky(matrix, matrix.clone()) ? space.matrix(inverse) : undefined;
}

/** Solves that share one objective, and so all that SQP has built on it. */
class Session {
  readonly space: ReusedSpace;
  /** Set once SQP has failed, after which nothing that it has learnt is trusted. */
  isSpent = false;
  /** Set if the ordinary default then succeeded, as it does where the objective has kinks or noise. */
  wasOutdone = false;
  private readonly objective: Objective;
  private readonly options: Options;
  private readonly usual: AnyMinimizer;
  private readonly method: AnyMinimizer;
  private readonly kept: { steps?: KeptSteps; hasFallback: boolean };

  constructor(f: unknown, x0: unknown, given: Options) {
    this.options = given.maximize ? negatedOptions(given) : { ...given };
    this.space = new ReusedSpace(x0, given);
    this.usual = chooseMethod(given);
    this.kept = { steps: undefined, hasFallback: given.method === undefined && !hasConstraints(given) };
    this.method = { ...this.usual, solve: (_, start) => this.minimize(start) };
    const run = new Run(slsqpMethod.name, given as object, {});
    this.objective = new Objective(run, this.space, given.maximize ? negatedObjective(f) : f);
  }

  /** Checks the constraints, and makes every formula build its first derivatives. */
  compile(): void {
    const { run, formula } = this.objective;
    const { shape } = this.space;
    formula?.gradient(shape.start, new Float64Array(shape.size));
    for (const { source } of readBlocks(run, this.space, this.options.constraints ?? [])) {
      if ('formula' in source) source.formula?.sparseJacobian();
    }
  }

  /** Newton's method has nothing to learn, and only the methods without constraints read `gtol` and `checkDerivatives`. */
  suitsSqp(): boolean {
    const { objective, options, space } = this;
    if (options.method !== undefined) return options.method === slsqpMethod.name;
    const isNewton = !space.bounded && (options.hessian ?? objective.bundle.hessian) !== undefined;
    const isOwn = isNewton || options.gtol !== undefined || options.checkDerivatives === true;
    return space.size <= FEW_VARIABLES && (hasConstraints(options) || !isOwn);
  }

  solve(): MinimizeResult<AnyPoint> {
    const { objective, options, method, space } = this;
    const { run, best } = objective;
    Object.assign(run, new Run(slsqpMethod.name, options as object, method.limits(space.size)));
    best.x.set(space.start);
    best.value = best.violation = Infinity;
    best.constraintValues = undefined;
    const job = objectiveJob<AnyPoint>(method, objective, options as object);
    const result = solve(options.maximize ? maximizing(job) : job);
    // SQP goes on working in the memory that the run holds on lease.
    run.isOver = this.isSpent ||= !isWorthKeeping(result.status);
    return result;
  }

  close(): void {
    this.objective.run.isOver = this.isSpent = true;
  }

  /** Where SQP fails, the run goes on as an ordinary call would have begun. */
  private *minimize(start: Candidate): Task<Minimum> {
    const { objective, options, kept, usual } = this;
    const { steps } = kept;
    const attempt = new Stage(
      steps ? resumeConstrained(steps, start) : slsqpMethod.solve(objective, start, { ...options, kept }),
      MOST_ITERATIONS + start.x.length,
    );
    yield attempt.task;
    if (attempt.outcome?.status === 'converged') return attempt.outcome;
    this.isSpent = true;
    if (attempt.outcome && !steps && options.method !== undefined) return attempt.outcome;
    objective.run.method = usual.name;
    const task = usual.solve(objective, start, options as never);
    const minimum = outcomeOf(task, yield task);
    this.wasOutdone = kept.hasFallback && minimum.status === 'converged';
    return minimum;
  }
}
