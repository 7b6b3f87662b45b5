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
import { samplingStep } from './periodogram.ts';
import { plainest } from './plainest.ts';
import { open, type CurveProblem } from './problem.ts';
import { ownStart } from './read-model.ts';

/** Minima are looked for on the first number of rows, and the lowest few are compared on the second. */
const SAMPLE_ROWS = 300;
const JUDGING_ROWS = 3000;
const FINALISTS = 3;
/** Guesses are refined in this many independent lines, each of which ends in a short fit. */
const LINES = 10;
/** Each term of the best fit is drawn afresh, until this many sweeps in a row have gained nothing. */
const IDLE_SWEEPS = 2;
const MOST_SWEEPS = 8;
const DRAWS_PER_PARAMETER = 50;
const MOST_DRAWS = 400;
const SHORT_FIT = { maxIterations: 60, quiet: true };
/** A minimum fits as well as the best if χ² is higher by less than this many variances: the 95% point of χ²₁. */
const AS_WELL = 3.84;

interface Minimum extends SquaresPoint {
  /** The short fit converged, at a point that the data determine. */
  isSharp: boolean;
}

/** A seeded search for a start, on a sample of the rows. */
export class StartSearch {
  readonly best: BestPoint;
  /** Another minimum that fits as well as the best. */
  rival: Float64Array | undefined = undefined;
  private readonly whole: CurveProblem;
  private readonly unknown: readonly number[];
  private readonly random: Random;
  private readonly minima: Minimum[] = [];

  /** `unknown` are the free parameters to search for. The others start where they were told to. */
  constructor(whole: CurveProblem, unknown: readonly number[], seed: number | undefined) {
    this.random = new Random(seed);
    this.whole = whole;
    this.unknown = unknown;
    this.best = new BestPoint(whole.space.start);
  }

  *run(): Task<Float64Array> {
    const { whole, unknown, best, random } = this;
    const own = ownStart(whole, unknown);
    if (own) return copy(own, best.x);

    const { start } = whole.space;
    const [data, judged] = [SAMPLE_ROWS, JUDGING_ROWS].map((rows) => sample(whole.data, rows, random));
    const part = new LinearPart({ ...whole, data });
    const steps = judged.table.columns.map(samplingStep);
    const guesses = new Guesses(data, steps, random);
    yield* part.detect(unknown, () => this.redraw(guesses, start, unknown));
    const nonlinear = unknown.filter((j) => !part.linear.includes(j));
    for (let line = 0; line < (nonlinear.length > 0 ? LINES : 1); line++)
      yield* this.explore(part, guesses, start, nonlinear);
    if (best.value === Infinity || nonlinear.length === 0) return best.x;

    // What the best fit leaves shows where a missing peak is, or a wave that a trend had hidden.
    for (let sweep = 0, idle = 0; sweep < MOST_SWEEPS && idle < IDLE_SWEEPS && best.value > part.rounding; sweep++) {
      const before = best.value;
      const left = yield* part.residuals(best.x);
      const hints = new Guesses({ ...data, y: left }, steps, random);
      for (const term of yield* part.terms(best.x, nonlinear)) yield* this.explore(part, hints, best.x.slice(), term);
      idle = best.value < 0.999 * before ? 0 : idle + 1;
    }
    return yield* this.judge(new LinearPart({ ...whole, data: judged }, part.linear), nonlinear);
  }

  /** Draws all of `changing` at first, and then one at a time, keeping whatever fits better. Then descends. */
  private *explore(part: LinearPart, guesses: Guesses, from: Float64Array, changing: readonly number[]): Task<void> {
    const draws = Math.min(DRAWS_PER_PARAMETER * changing.length, MOST_DRAWS) || 1;
    let kept: SquaresPoint = { x: from, norm: Infinity };
    for (let draw = 0; draw < draws; draw++) {
      const isFresh = draw < draws / 3 || kept.norm === Infinity;
      const drawn = isFresh ? changing : [changing[this.random.integer(changing.length)]];
      const candidate = yield* part.complete(this.redraw(guesses, kept.x, drawn));
      if (candidate.norm < kept.norm) kept = candidate;
    }
    if (kept.norm === Infinity) return;
    const minimum = yield* shortFit(part.problem, (yield* part.descend(kept.x, 40)).x);
    this.minima.push(minimum);
    this.best.offer(minimum.x, minimum.norm);
  }

  /** Refits the lowest minima on more rows, takes the best in its plainest form, and notes a rival. */
  private *judge(part: LinearPart, nonlinear: readonly number[]): Task<Float64Array> {
    const byNorm = (a: Minimum, b: Minimum): number => a.norm - b.norm;
    const finalists: Minimum[] = [];
    const distinct = this.minima
      .sort(byNorm)
      .filter((minimum, i, all) => i === 0 || minimum.norm > (1 + 1e-6) * all[i - 1].norm + part.rounding);
    for (const { x } of distinct.slice(0, FINALISTS)) finalists.push(yield* shortFit(part.problem, x));
    const [first, ...others] = finalists.sort(byNorm);
    if (first.norm === Infinity) return this.best.x;
    const x = yield* plainest(part, nonlinear, first);
    const dof = this.whole.data.y.length - x.length;
    const rival = others.find(({ norm, isSharp }) => {
      const excess = ((norm / first.norm) ** 2 - 1) * dof;
      return isSharp && norm > first.norm + part.rounding && excess > 1e-3 && excess < AS_WELL;
    });
    if (rival) this.rival = yield* plainest(part, nonlinear, rival);
    // The linear parameters of a robust fit are not those of least squares.
    return copy(this.whole.loss ? (yield* shortFit(part.problem, x)).x : x, this.best.x);
  }

  private redraw(guesses: Guesses, x: Float64Array, changing: readonly number[]): Float64Array {
    const { lower, upper } = this.whole.space;
    const drawn = x.slice();
    for (const j of changing) drawn[j] = guesses.draw(lower[j], upper[j]);
    return drawn;
  }
}

function* shortFit(problem: CurveProblem, x: Float64Array): Task<Minimum> {
  const { model, norm } = yield* open(problem, x);
  if (norm === Infinity) return { x, norm, isSharp: false };
  const outcome = yield* nested(model.run, lmMethod.solve(model, { x, norm }, { ftol: 1e-9, stepBound: 1 }), SHORT_FIT);
  const isSharp = outcome?.status === 'converged' && !outcome.degenerate;
  return model.best.value < norm ? { x: model.best.x, norm: model.best.value, isSharp } : { x, norm, isSharp };
}

/** Rows from all over the table, with the highest and the lowest, so that a narrow peak is not missed. */
function sample(data: CurveData, rows: number, random: Random): CurveData {
  const { y } = data;
  if (y.length <= rows) return data;
  let highest = 0;
  let lowest = 0;
  for (let i = 1; i < y.length; i++) {
    if (y[i] > y[highest]) highest = i;
    if (y[i] < y[lowest]) lowest = i;
  }
  return pickRows(data, [...spreadRows(y.length, rows - 2, random), highest, lowest]);
}
