// Compiled, never run: see types.test.js.
import { curveFit, formula, leastSquares, minimize, minimizeGlobal, root } from 'nadir';
import * as later from 'nadir/async';
import * as stepwise from 'nadir/steps';
import { expectTypeOf } from 'vitest';

declare const list: number[];
const start = { y: list, u: new Float64Array(3), step: 0.1 };
interface Plan {
  y: number[];
  u: Float64Array;
  step: number;
}

const result = minimize(({ y, u, step }) => y[0] * u[0] * step, start, {
  gradient: (point) => ({ ...point, step: 0 }),
  bounds: { y: [[0, null], null], u: [-1, new Float64Array(3)], step: [0, 1] },
  fixed: ['y', 'u[0]'],
  constraints: [formula('y[0] >= step'), { fun: ({ y }) => y, lower: 0 }],
  callback: ({ x }) => void expectTypeOf(x).toEqualTypeOf<Plan>(),
});
expectTypeOf(result.x).toEqualTypeOf<Plan>();
expectTypeOf(result.gradient).toEqualTypeOf<Plan | undefined>();
expectTypeOf(result.multipliers).toEqualTypeOf<number[] | undefined>();
expectTypeOf(minimize(({ y }) => y[5], { y: [1, 2] }, { bounds: [0, null] }).x).toEqualTypeOf<{ y: number[] }>();
expectTypeOf(leastSquares(({ y }) => y, start).x).toEqualTypeOf<Plan>();
expectTypeOf(root(({ y }) => y, start).x).toEqualTypeOf<Plan>();
expectTypeOf((await later.minimize(async ({ y }) => y[0], start)).x).toEqualTypeOf<Plan>();
for (const { x } of stepwise.minimize(({ y }) => y[0], start)) expectTypeOf(x).toEqualTypeOf<Plan>();
expectTypeOf(curveFit((x, { a, b }) => a[0] * x + b, list, list, { start: { a: [1], b: null } }).params).toEqualTypeOf<{
  a: number[];
  b: number;
}>();
expectTypeOf(minimizeGlobal(({ w, t }) => w[0] * t, { w: [list, 1], t: [0, 1] }).x.w).toEqualTypeOf<number[]>();
expectTypeOf(minimizeGlobal((x) => x[2], [0, 1], { start: list }).x).toEqualTypeOf<number[]>();

const constants = { n: 3, near: [[1, 2], [], new Int32Array(2)] };
expectTypeOf(formula('sum(y[i] for i in range(n))', { constants }).value(start)).toBeNumber();
expectTypeOf(formula('sum(y[j] for j in near[i]) for i in range(n)', { constants }).value(start)).toEqualTypeOf<
  number[]
>();
expectTypeOf(formula('step*y[0]').hessian(start).y[0].step).toBeNumber();
expectTypeOf(formula('a + for + in + 1').value(list)).toBeNumber();

// @ts-expect-error An array is no number.
minimize(({ y }) => y * 2, start);
// @ts-expect-error A variable has one index.
minimize(() => 0, { y: [[1]] });
// @ts-expect-error Only a record holds arrays.
minimize(() => 0, [[1], [2]]);
// @ts-expect-error Only the sides of an array may be lists.
minimize(() => 0, start, { bounds: { step: [list, 1] } });
