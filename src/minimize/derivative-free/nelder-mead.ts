// Nelder and Mead (1965), with the rules for ties of Lagarias, Reeds, Wright and Wright (1998) and the coefficients of
// Gao and Han (2012).
import { checkDenseSize } from '../../core/dense-limit.ts';
import type { Candidate, Minimizer, Minimum } from '../../core/minimizer.ts';
import type { Objective } from '../../core/objective.ts';
import { checkedLater, flag, nonNegative, type Tolerances } from '../../core/options.ts';
import type { AnyPoint, VectorLike } from '../../core/point.ts';
import type { Subtask, Task } from '../../core/protocol.ts';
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
  /** Hands the point over to the check once the vertices differ by no more than this, in the variables' own units. */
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
  return yield crawl(incumbent, new Simplex(vertices, incumbent.objective.space), options);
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

/** Moves the simplex until it has collapsed, or has crawled so long that it has probably gone flat. */
function* crawl(incumbent: Incumbent, simplex: Simplex, options: Options): Subtask {
  const { objective } = incumbent;
  const { vertices } = simplex;
  const size = vertices.length - 1;
  const dimension = options.adaptive === false ? 2 : Math.max(size, 2);
  const details = (): object => ({
    simplex: vertices.map(({ x, value }) => ({ x: objective.space.point(x), value })),
  });
  const expansion = 1 + 2 / dimension;
  const contraction = 0.75 - 0.5 / dimension;
  for (let iteration = 1; iteration < 500 + 15 * size ** 2 || !objective.run.verifies; iteration++) {
    const worst = vertices[size].value;
    const reflected = yield objective.value(simplex.propose(0, 1));
    if (reflected < vertices[0].value) {
      const expanded = yield objective.value(simplex.propose(1, expansion));
      simplex.accept(+(expanded < reflected), Math.min(expanded, reflected));
    } else if (reflected < vertices[size - 1].value) simplex.accept(0, reflected);
    else {
      const contracted = yield objective.value(simplex.propose(1, reflected < worst ? contraction : -contraction));
      if (contracted <= reflected && contracted < worst) simplex.accept(1, contracted);
      else yield simplex.shrink(objective, 1 - 1 / dimension);
    }
    if (!skipReport(objective.run)) {
      incumbent.offer(vertices[0].x, vertices[0].value);
      yield objective.report(incumbent.x, incumbent.value, details);
    }
    // Work on every coordinate of every vertex is spread over enough iterations to cost no more than they do.
    if (iteration % (size + 1)) continue;
    incumbent.offer(vertices[0].x, vertices[0].value);
    if (hasCollapsed(incumbent, vertices, options) || incumbent.isFinished()) break;
    simplex.refresh();
  }
  incumbent.offer(vertices[0].x, vertices[0].value);
  return 0;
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
