// Compiled, never run: see types.test.js.
import {
  curveFit,
  curveFitEach,
  formula,
  leastSquares,
  minimize,
  minimizeGlobal,
  minimizeScalar,
  root,
  rootScalar,
} from 'nadir';
import * as later from 'nadir/async';
import * as stepwise from 'nadir/steps';
import { expectTypeOf } from 'vitest';

interface Can {
  r: number;
  h: number;
}
declare const can: Can;
declare const list: number[];
const bowl = ([x, y]: [number, number]) => x * x + y * y;

expectTypeOf(minimize(([x, y]) => (1 - x) ** 2 + y * y, [-1.2, 1]).x).toEqualTypeOf<[number, number]>();
expectTypeOf(minimize((x) => x[0], list).x).toEqualTypeOf<number[]>();
expectTypeOf(minimize((x) => x[0], new Float64Array(3)).x).toEqualTypeOf<Float64Array>();
expectTypeOf(minimize(({ r, h }) => r * h, can).x).toEqualTypeOf<{ r: number; h: number }>();
expectTypeOf(
  minimize(
    ({ r, h }) => r * r + r * h,
    { r: 1, h: 1 },
    {
      bounds: { r: [0, null], h: [0, null] },
      constraints: [{ fun: ({ r, h }) => Math.PI * r * r * h, lower: 1, upper: 1 }],
    },
  ).x.r,
).toBeNumber();
expectTypeOf(minimize(formula('x^2 + y^2'), { x: -1.2, y: 1 }, { method: 'trust-exact' }).x).toEqualTypeOf<{
  x: number;
  y: number;
}>();
expectTypeOf(minimizeScalar((x) => x * x, { bounds: [-4, -2] }).x).toBeNumber();
expectTypeOf(rootScalar((x) => Math.cos(x) - x, { bracket: [0, 1] }).x).toBeNumber();
expectTypeOf(root(formula(['x^2 + y^2 = 4', 'x*y = 1']), { x: 2, y: 0 }).x).toEqualTypeOf<{ x: number; y: number }>();
expectTypeOf(leastSquares(([a, b]) => list.map((t) => a * t - b), [1, 1], { loss: 'huber' }).x).toEqualTypeOf<
  [number, number]
>();
expectTypeOf(
  minimizeGlobal(
    bowl,
    [
      [-5, 5],
      [0, 10],
    ],
    { seed: 1 },
  ).x,
).toEqualTypeOf<[number, number]>();

expectTypeOf(curveFit(formula('a*x + b'), list, list, { start: { a: 1, b: null } }).stderr).toEqualTypeOf<{
  a: number;
  b: number;
}>();
expectTypeOf(curveFit(formula('a*x + b'), list, list).params.a).toBeNumber();
const line = curveFit((x, [a, b]) => a * x + b, list, list, { start: [1, 0], sigma: list });
expectTypeOf(line.params).toEqualTypeOf<[number, number]>();
expectTypeOf(line.predict(1)).toBeNumber();
expectTypeOf(line.predict(list)).toEqualTypeOf<number[]>();
curveFit(({ t, u }, { a }) => a * t * u, { t: list, u: list }, list, { start: { a: 1 } }).predict({ t: 1, u: 2 });
expectTypeOf(curveFit((t, { a, b }) => a * t + b, list, list, { bounds: { a: [0, 1] } }).params.a).toBeNumber();
expectTypeOf(curveFit((t, [a, b]) => a * t + b, list, list).params[0]).toBeNumber();
curveFit((row, { a }) => a * row.t * row.site.length, [{ t: 1, site: 'A' }], list).predict([{ t: 2, site: 'B' }]);
const grouped = curveFit((t, { a, b }) => a * t + b, list, list, {
  groups: ['A'],
  shared: ['b'],
  start: { a: 1, b: 0 },
});
expectTypeOf(grouped.params['a[A]']).toBeNumber();
expectTypeOf(curveFitEach(formula('a*x'), list, list, { groups: [7] })[7].params.a).toBeNumber();
const simulated = curveFit((t, { k }) => t.map((at) => k * at), list, list, { start: { k: 1 }, vectorized: true });
expectTypeOf(simulated.params).toEqualTypeOf<{ k: number }>();
const complex = curveFit(
  (w, { r }) => ({ re: r, im: w }),
  list,
  { re: list, im: list },
  { sigma: { re: 1, im: list } },
);
expectTypeOf(complex.predict(1)).toEqualTypeOf<{ re: number; im: number }>();
curveFit((t, [k]) => ({ u: t.map(() => k) }), list, { u: list }, { vectorized: true, groups: list, shared: [0] });

expectTypeOf((await later.minimize(async ([x, y]) => x * y, [1, 1], { concurrency: 2 })).x).toEqualTypeOf<
  [number, number]
>();
for (const state of stepwise.minimize(({ r }) => r * r, { r: 1 })) expectTypeOf(state.x).toEqualTypeOf<{ r: number }>();

// @ts-expect-error: there is no such option
minimize(bowl, [1, 1], { maxiter: 10 });
// @ts-expect-error: there is no such method
minimize(bowl, [1, 1], { method: 'bgfs' });
// @ts-expect-error: the option belongs to another method
minimize(bowl, [1, 1], { method: 'bfgs', initialSimplex: [] });
// @ts-expect-error: the bound names no variable
minimize(({ r }) => r, { r: 1 }, { bounds: { h: [0, 1] } });
// @ts-expect-error: the start has two variables
minimize(([x, y, z]) => x + y + z, [1, 1]);
// @ts-expect-error: promises need nadir/async
minimize(async ([x]) => x, [1]);
// @ts-expect-error: concurrency needs nadir/async
leastSquares(([x]) => [x], [1], { concurrency: 2 });
// @ts-expect-error: there is no such loss
curveFit(formula('a*x'), list, list, { loss: 'hubert' });
