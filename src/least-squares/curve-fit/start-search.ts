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
/** Guesses are refined in independent lines, each of which ends in a short fit, until several agree on the best. */
const LEAST_LINES = 12;
const MOST_LINES = 24;
const ENOUGH_HITS = 5;
/** Each term of the best fit is then drawn afresh, in at most this many sweeps. */
const MOST_SWEEPS = 12;
const DRAWS_PER_PARAMETER = 30;
const MOST_DRAWS = 120;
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
  /** Once the run has made this many calls, the search settles for what it has. */
  mostCalls = Infinity;
  private readonly whole: CurveProblem;
  private readonly unknown: readonly number[];
  private readonly random: Random;
  private readonly minima: Minimum[] = [];
  /** Guesses lie above this, where the bounds allow. */
  private floor = -Infinity;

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
    const guesses = new Guesses(data, steps, random, 0.12);
    yield* part.detect(unknown, () => this.redraw(guesses, start, unknown));
    const nonlinear = unknown.filter((j) => !part.linear.includes(j));
    for (let line = 0; line < (nonlinear.length > 0 ? MOST_LINES : 1); line++) {
      const hits = this.minima.filter(({ norm }) => norm < 1.0001 * best.value + part.rounding).length;
      if ((line >= LEAST_LINES && hits >= ENOUGH_HITS) || whole.run.calls > this.mostCalls) break;
      // Most parameters are positive, and a wide basin among negative values can draw every line to it.
      this.floor = line % 2 === 0 ? 0 : -Infinity;
      yield* this.explore(part, guesses, start, nonlinear);
    }
    this.floor = -Infinity;
    if (best.value === Infinity || nonlinear.length === 0) return best.x;

    // What the best fit leaves shows where a missing peak is, or a wave that a trend had hidden.
    for (
      let sweep = 0, idle = 0;
      sweep < MOST_SWEEPS && best.value > part.rounding && whole.run.calls <= this.mostCalls;
      sweep++
    ) {
      const before = best.value;
      const hints = new Guesses({ ...data, y: yield* part.residuals(best.x) }, steps, random, 0.3);
      const terms = yield* part.terms(best.x, nonlinear);
      for (const term of terms) {
        // Two terms that make up for each other's faults must move together.
        const other = idle > 0 ? terms[random.integer(terms.length)] : [];
        yield* this.explore(part, hints, best.x.slice(), [...new Set([...term, ...other])]);
      }
      idle = best.value < 0.999 * before ? 0 : idle + 1;
      if (idle > Math.max(terms.length, 2)) break;
    }
    return yield* this.judge({ ...whole, data: judged }, (x) => plainest(part, nonlinear, steps, x), part.rounding);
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
  private *judge(
    problem: CurveProblem,
    simplify: (x: Float64Array) => Task<Float64Array>,
    rounding: number,
  ): Task<Float64Array> {
    const byNorm = (a: Minimum, b: Minimum): number => a.norm - b.norm;
    const finalists: Minimum[] = [];
    const distinct = this.minima
      .sort(byNorm)
      .filter((minimum, i, all) => i === 0 || minimum.norm > (1 + 1e-6) * all[i - 1].norm + rounding);
    for (const { x } of distinct.slice(0, FINALISTS)) finalists.push(yield* shortFit(problem, x));
    const [first, ...others] = finalists.sort(byNorm);
    if (first.norm === Infinity) return this.best.x;
    // Twice, as a refit moves a phase by many turns where x is far from zero.
    let { x } = first;
    for (let pass = 0; pass < 2; pass++) {
      const plain = yield* shortFit(problem, yield* simplify(x));
      if (plain.norm < (1 + 1e-6) * first.norm + rounding) x = plain.x;
    }
    const dof = this.whole.data.y.length - x.length;
    const rival = others.find(({ norm, isSharp }) => {
      const excess = ((norm / first.norm) ** 2 - 1) * dof;
      return isSharp && norm > first.norm + rounding && excess > 1e-3 && excess < AS_WELL;
    });
    if (rival) this.rival = yield* simplify(rival.x);
    return copy(x, this.best.x);
  }

  private redraw(guesses: Guesses, x: Float64Array, changing: readonly number[]): Float64Array {
    const { lower, upper } = this.whole.space;
    const drawn = x.slice();
    for (const j of changing)
      drawn[j] = guesses.draw(upper[j] > 0 ? Math.max(lower[j], this.floor) : lower[j], upper[j]);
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
