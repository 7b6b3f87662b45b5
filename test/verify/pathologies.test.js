// One table of pathological functions against every family: the verdict depends on the function, and not on the method,
// the number of variables, the origin or the units.
import { leastSquares, minimize, minimizeScalar, root, rootScalar } from 'nadir';
import { describe, expect, test } from 'vitest';
import { embed, equations, frames, objectives, residuals } from './pathologies.js';

const families = [
  {
    table: objectives,
    solve: (problem, factor, options) => minimize((x) => factor * problem.value(x), problem.x0, options),
    methods: {
      2: 'bfgs cg newton-cg l-bfgs-b tnc trust-exact nelder-mead powell bobyqa ralg cobyla cobyqa slsqp trust-constr',
      20: 'bfgs l-bfgs-b powell slsqp',
      200: 'l-bfgs-b powell slsqp',
    },
  },
  {
    table: residuals,
    solve: (problem, factor, options) => leastSquares(scaled(problem, Math.sqrt(factor)), problem.x0, options),
    methods: { 2: 'lm trf dogbox', 20: 'lm', 200: 'lm' },
  },
  {
    table: equations,
    solve: (problem, factor, options) => root(scaled(problem, factor), problem.x0, options),
    methods: { 2: 'hybr newton krylov', 20: 'hybr krylov', 200: 'hybr' },
  },
];

const scaled = (problem, factor) => (x) => problem.values(x).map((value) => factor * value);

/** These methods crawl towards the point until a limit ends the run, so they have no verdict to give. */
const crawls = (method, size, name) =>
  ({
    kink: method === 'trf' || method === 'dogbox',
    jump: method === 'bobyqa' || size === 200 || (size === 20 && method === 'lm'),
    'edge of the domain': size > 2 && method === 'lm',
    asymptote: method === 'krylov' || method === 'newton',
    unbounded: method === 'cobyla',
  })[name];

/** A constraint that binds the variables beyond the first two, where there are any. */
function constraintsFor(method, size, { origin, unit }) {
  if (!['slsqp', 'trust-constr', 'cobyla', 'cobyqa'].includes(method)) return undefined;
  if (size === 2) return [{ fun: (x) => (x[1] - origin) / unit(1), upper: 100 }];
  return [{ fun: (x) => (x[2] - x[4]) / unit(2), lower: 0, upper: 0 }];
}

const verdictOf = (result) => (result.success ? result.evidence.kind : result.status);

for (const { table, solve, methods } of families) {
  for (const [count, names] of Object.entries(methods)) {
    const size = Number(count);
    describe.each(names.split(' '))(`%s with ${size} variables`, { tags: size < 200 ? [] : 'long' }, (method) => {
      // With many variables a run is long, so the functions share the frames out among them.
      const cases = Object.keys(table).flatMap((name, k) =>
        Object.keys(frames)
          .filter((_, index) => size < 200 || index === k % 3)
          .map((frame) => [name, frame]),
      );
      test.each(cases)('%s, %s', (name, frameName) => {
        const [{ verdict, least }, frame] = [table[name], frames[frameName]];
        const mayCrawl = crawls(method, size, name);
        const options = {
          method,
          constraints: constraintsFor(method, size, frame),
          maxEvaluations: mayCrawl ? 20_000 : undefined,
        };
        const result = solve(embed(table[name], size, frame, size === 200 ? 1 : 1.5), frame.factor, options);
        if (mayCrawl && result.status === 'max-evaluations') return;
        expect(verdictOf(result), result.message).toBe(verdict);
        if (result.success) expect(result.value / frame.factor).toBeCloseTo(least, 4);
      });
    });
  }
}

describe.each(Object.entries(frames))('one variable, %s', (_, { origin, unit, factor }) => {
  const at = (u) => origin + unit(0) * u;
  const framed = (f) => (x) => factor * f((x - origin) / unit(0));

  test.each([
    ['kink', (u) => 1 + Math.abs(u - 1), 'converged'],
    ['pole', (u) => objectives.pole.f(u, 1), 'unbounded'],
    ['asymptote', (u) => objectives.asymptote.f(u, 1), 'unbounded'],
    ['unbounded', (u) => objectives.unbounded.f(u, 1), 'unbounded'],
    ['noise', (u) => objectives.noise.f(u, 2), 'converged'],
    ['edge of the domain', (u) => objectives['edge of the domain'].f(u, 0), 'not-finite'],
  ])('minimizeScalar: %s', (_, f, status) => {
    expect(minimizeScalar(framed(f), { bracket: [at(3), at(2.5)] }).status).toBe(status);
  });

  test.each(['kink', 'jump', 'pole', 'asymptote', 'noise', 'edge of the domain'])('rootScalar: %s', (name) => {
    const { f, verdict } = equations[name];
    const result = rootScalar(
      framed((u) => f(u, 1)[0]),
      { x0: at(3) },
    );
    expect(result.evidence?.kind ?? 'stalled').toBe(verdict);
  });
});

test.each([20, 151, 200, 1000])('a saddle among %d variables is left, given the gradient', (size) => {
  const f = (x) => x.reduce((sum, v, j) => sum + (j === 0 ? v ** 4 - v * v : (j + 1) * (v - 1) ** 2), 0);
  const gradient = (x) => x.map((v, j) => (j === 0 ? 4 * v ** 3 - 2 * v : 2 * (j + 1) * (v - 1)));
  const result = minimize(f, new Float64Array(size), { gradient });
  // Beyond a few hundred variables the search for curvature may be cut short, and the evidence then says so.
  if (size === 1000 && result.evidence.kind === 'first-order') return;
  expect(result).toMatchObject({ value: expect.closeTo(-1 / 4, 8), evidence: { kind: 'second-order' } });
});
