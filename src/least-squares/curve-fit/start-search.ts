import { BestPoint } from '../../core/best-point.ts';
import { nested } from '../../core/nested.ts';
import type { Task } from '../../core/protocol.ts';
import { Random } from '../../core/random.ts';
import { copy } from '../../linalg/vector.ts';
import { lmMethod } from '../methods/levenberg-marquardt.ts';
import type { SquaresPoint } from '../model.ts';
import { pickRows, spreadRows, type CurveData } from './data.ts';
import { Guesses } from './guesses.ts';
import { LinearPart } from './linear-part.ts';
import { open, type CurveProblem } from './problem.ts';
import { ownStart } from './read-model.ts';

const SAMPLE_ROWS = 300;
/** Guesses are refined in this many independent lines, each of which ends in a short fit. */
const LINES = 10;
const DRAWS_PER_PARAMETER = 50;
const MOST_DRAWS = 400;
const SHORT_FIT = { maxIterations: 60, quiet: true };

/** A seeded search for a start, on a sample of the rows. */
export class StartSearch {
  readonly best: BestPoint;
  private readonly whole: CurveProblem;
  private readonly problem: CurveProblem;
  private readonly unknown: readonly number[];
  private readonly random: Random;
  private readonly guesses: Guesses;
  private readonly linearPart: LinearPart;

  /** `unknown` are the free parameters to search for. The others start where they were told to. */
  constructor(whole: CurveProblem, unknown: readonly number[], seed: number | undefined) {
    this.random = new Random(seed);
    this.problem = { ...whole, data: sample(whole.data, this.random) };
    this.whole = whole;
    this.unknown = unknown;
    this.best = new BestPoint(whole.space.start);
    this.guesses = new Guesses(this.problem.data, this.random);
    this.linearPart = new LinearPart(this.problem);
  }

  *run(): Task<Float64Array> {
    const { linearPart, unknown, best } = this;
    const own = ownStart(this.whole, unknown);
    if (own) return copy(own, best.x);
    yield* linearPart.detect(unknown, () => this.redraw(this.problem.space.start, unknown));
    const nonlinear = unknown.filter((j) => !linearPart.linear.includes(j));
    for (let line = 0; line < (nonlinear.length > 0 ? LINES : 1); line++) {
      const guess = yield* this.guess(nonlinear);
      if (guess.norm < Infinity) yield* this.shortFit(guess.x);
    }
    if (best.value < Infinity) yield* this.preferPositive();
    return best.x;
  }

  /** Draws all the nonlinear parameters at first, and then one at a time, keeping whatever fits better. */
  private *guess(nonlinear: readonly number[]): Task<SquaresPoint> {
    const draws = Math.min(DRAWS_PER_PARAMETER * nonlinear.length, MOST_DRAWS) || 1;
    let kept: SquaresPoint = { x: this.problem.space.start, norm: Infinity };
    for (let draw = 0; draw < draws; draw++) {
      const isFresh = draw < draws / 3 || kept.norm === Infinity;
      const changing = isFresh ? nonlinear : [nonlinear[this.random.integer(nonlinear.length)]];
      const candidate = yield* this.linearPart.complete(this.redraw(kept.x, changing));
      if (candidate.norm < kept.norm) kept = candidate;
    }
    return kept;
  }

  private *shortFit(x: Float64Array): Task<void> {
    const { model, norm } = yield* open(this.problem, x);
    if (norm === Infinity) return;
    this.best.offer(x, norm);
    yield* nested(model.run, lmMethod.solve(model, { x, norm }, { ftol: 1e-8, stepBound: 1 }), SHORT_FIT);
    this.best.offer(model.best.x, model.best.value);
  }

  /** A parameter whose sign makes no difference, such as a width that is squared, is given as positive. */
  private *preferPositive(): Task<void> {
    const { x, value } = this.best;
    for (const j of this.unknown) {
      if (x[j] >= 0 || -x[j] > this.problem.space.upper[j]) continue;
      const { norm } = yield* open(this.problem, x.with(j, -x[j]));
      if (norm <= value * (1 + 1e-12)) x[j] = -x[j];
    }
  }

  private redraw(x: Float64Array, changing: readonly number[]): Float64Array {
    const { lower, upper } = this.problem.space;
    const drawn = x.slice();
    for (const j of changing) drawn[j] = this.guesses.draw(lower[j], upper[j]);
    return drawn;
  }
}

/** Rows from all over the table, with the highest and the lowest, so that a narrow peak is not missed. */
function sample(data: CurveData, random: Random): CurveData {
  const { y } = data;
  if (y.length <= SAMPLE_ROWS) return data;
  let highest = 0;
  let lowest = 0;
  for (let i = 1; i < y.length; i++) {
    if (y[i] > y[highest]) highest = i;
    if (y[i] < y[lowest]) lowest = i;
  }
  return pickRows(data, [...spreadRows(y.length, SAMPLE_ROWS - 2, random), highest, lowest]);
}
