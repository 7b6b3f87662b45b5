// Nelder and Mead (1965), with the rules for ties of Lagarias, Reeds, Wright and Wright (1998) and the coefficients of
// Gao and Han (2012).
import { checkDenseSize } from '../../core/dense-limit.ts';
import type { Candidate, Minimizer, Minimum } from '../../core/minimizer.ts';
import type { Objective } from '../../core/objective.ts';
import { checkedLater, flag, nonNegative, type Tolerances } from '../../core/options.ts';
import type { AnyPoint, VectorLike } from '../../core/point.ts';
import type { Request, Subtask, Task } from '../../core/protocol.ts';
import { skipReport } from '../../core/run.ts';
import { allFinite } from '../../linalg/vector.ts';
import { checkedSearch } from './checked-search.ts';
import { Simplex } from './simplex.ts';
import { Incumbent } from './incumbent.ts';

/** The options of the method `nelder-mead`. */
export interface NelderMeadOptions<P> {
  /** Fits the coefficients to the number of variables, which helps beyond two. Default true. */
  adaptive?: boolean;
  /** The first simplex: one point more than there are free variables. Points outside the bounds are moved onto them. */
  initialSimplex?: readonly VectorLike<P>[];
  /**
   * Hands the point over to the convergence test once the vertices differ by no more than this, in the variables' own
   * units.
   */
  absoluteXtol?: number;
  /** The same for their values. Given both, both must hold. */
  absoluteFtol?: number;
}

type Options = NelderMeadOptions<AnyPoint> & Tolerances;

/** Nelder and Mead's simplex search. */
export const nelderMeadMethod: Minimizer<Options> = {
  name: 'nelder-mead',
  rules: { adaptive: flag, initialSimplex: checkedLater, absoluteXtol: nonNegative, absoluteFtol: nonNegative },
  honoursBounds: true,
  limits: (size) => ({ maxEvaluations: 2000 * (size + 1) }),
  solve,
};

function solve(objective: Objective, start: Candidate, options: Options): Task<Minimum> {
  const { size } = objective.space;
  checkDenseSize(size + 1, size, 'nelder-mead', 'Use l-bfgs-b.');
  const incumbent = new Incumbent(objective, start, options);
  return checkedSearch(incumbent, (isFirst) => search(incumbent, options, isFirst));
}

function* search(incumbent: Incumbent, options: Options, isFirst: boolean): Subtask {
  const given = isFirst ? options.initialSimplex : undefined;
  if (isFirst && given === undefined) yield incumbent.chooseInitialSteps(0.2);
  const vertices = given === undefined ? axisVertices(incumbent) : yield* givenVertices(incumbent, given);
  const crawl: Pick<Subtask, 'next'> = new Crawl(incumbent, new Simplex(vertices, incumbent.objective.space), options);
  // A driver only ever calls `next`.
  return yield crawl as Subtask;
}

function axisVertices(incumbent: Incumbent): Candidate[] {
  const vertices = [{ x: incumbent.origin.slice(), value: incumbent.originValue }];
  incumbent.steps.forEach((step, j) =>
    vertices.push({ x: incumbent.pointAt(j, step).slice(), value: incumbent.neighbours[j] }),
  );
  return vertices;
}

function* givenVertices({ objective, floors, x }: Incumbent, given: readonly unknown[]): Task<Candidate[]> {
  const { space } = objective;
  const points = Array.isArray(given) ? given.map((point, i) => space.read(point, `initialSimplex[${i}]`)) : [];
  if (points.length !== space.size + 1 || !points.every(allFinite)) {
    throw new RangeError(`initialSimplex must be an array of ${space.size + 1} finite points.`);
  }
  const values = new Float64Array(points.length);
  yield objective.batch(points.length, (i) => space.project(points[i]), values);
  for (let j = 0; j < space.size; j++) {
    floors[j] = 0.1 * (Math.max(...points.map((point) => Math.abs(point[j] - x[j]))) || 1);
  }
  return points.map((point, i) => ({ x: point, value: values[i] }));
}

/** What the reply to the last request is for. */
type Move = 'nothing' | 'reflection' | 'expansion' | 'contraction' | 'shrink' | 'report';

/**
 * Moves the simplex until it has collapsed, or has crawled so long that it has probably gone flat. It is an iterator
 * written out by hand, since to resume a generator costs more than a move.
 */
class Crawl {
  private readonly incumbent: Incumbent;
  private readonly simplex: Simplex;
  private readonly options: Options;
  private readonly dimension: number;
  private readonly asking: { done: false; value: Request };
  private move: Move = 'nothing';
  private iteration = 0;
  private reflected = NaN;

  constructor(incumbent: Incumbent, simplex: Simplex, options: Options) {
    const { objective, x } = incumbent;
    this.incumbent = incumbent;
    this.simplex = simplex;
    this.options = options;
    this.dimension = options.adaptive === false ? 2 : Math.max(x.length, 2);
    this.asking = { done: false, value: objective.value(x) };
  }

  next(value = 0): IteratorResult<Request, number> {
    const { move, asking } = this;
    let request: Request | undefined;
    if (move !== 'nothing' && move !== 'report') request = this.follow(value) ?? this.report();
    if (!request && move !== 'nothing' && this.isOver()) return { done: true, value: 0 };
    asking.value = request ?? this.attempt('reflection', 1);
    return asking;
  }

  /** Takes in the value of the last move. Returns the next move of the same iteration, if there is one. */
  private follow(value: number): Request | undefined {
    const { simplex, move, reflected, dimension } = this;
    const { vertices } = simplex;
    const worst = vertices[vertices.length - 1].value;
    if (move === 'reflection') {
      this.reflected = value;
      if (value < vertices[0].value) return this.attempt('expansion', 1 + 2 / dimension);
      if (value >= vertices[vertices.length - 2].value)
        return this.attempt('contraction', (value < worst ? 1 : -1) * (0.75 - 0.5 / dimension));
    } else if (move === 'shrink') return undefined;
    else if (move === 'contraction' && !(value <= reflected && value < worst)) {
      this.move = 'shrink';
      return simplex.shrink(this.incumbent.objective, 1 - 1 / dimension);
    }
    const isReflection = move === 'reflection' || (move === 'expansion' && value >= reflected);
    simplex.accept(isReflection ? 0 : 1, isReflection ? this.reflected : value);
    return undefined;
  }

  private attempt(move: Move, reach: number): Request {
    this.move = move;
    return this.incumbent.objective.value(this.simplex.propose(move === 'reflection' ? 0 : 1, reach));
  }

  private report(): Request | undefined {
    const { incumbent, simplex } = this;
    const { objective } = incumbent;
    if (skipReport(objective.run)) return undefined;
    this.move = 'report';
    incumbent.offer(simplex.vertices[0].x, simplex.vertices[0].value);
    return objective.report(incumbent.x, incumbent.value, simplex.describe.bind(simplex));
  }

  private isOver(): boolean {
    const { incumbent, simplex } = this;
    const { vertices } = simplex;
    const size = vertices.length - 1;
    const isSpent = ++this.iteration >= 499 + 15 * size * size && incumbent.objective.run.verifies;
    // Work on every coordinate of every vertex is spread over enough iterations to cost no more than they do.
    if (this.iteration % (size + 1) && !isSpent) return false;
    incumbent.offer(vertices[0].x, vertices[0].value);
    simplex.refresh();
    return isSpent || hasCollapsed(incumbent, vertices, this.options) || incumbent.isFinished();
  }
}

function hasCollapsed(incumbent: Incumbent, vertices: Candidate[], { absoluteXtol, absoluteFtol }: Options): boolean {
  const { x, value } = vertices[0];
  const spread = vertices[x.length].value - value;
  const isAbsolute = (absoluteXtol ?? absoluteFtol) !== undefined;
  if (spread <= incumbent.negligible(isAbsolute ? 0 : incumbent.ftol)) return true;
  for (let j = 0; j < x.length; j++) {
    const tolerance = isAbsolute ? (absoluteXtol ?? Infinity) : incumbent.resolution * incumbent.scale(j);
    for (const vertex of vertices) if (Math.abs(vertex.x[j] - x[j]) > tolerance) return false;
  }
  return spread <= (absoluteFtol ?? Infinity);
}
