// Compiled under exactOptionalPropertyTypes, never run: see types.test.js.
import { curveFit, formula, interiorPoint, leastSquares, minimize, minimizeGlobal, root, slsqp } from 'nadir';
import type { MinimizeOptions } from 'nadir';
import * as later from 'nadir/async';
import * as prepared from 'nadir/prepared';
import * as stepwise from 'nadir/steps';
import { expectTypeOf } from 'vitest';

declare const t: number[];
declare const tolerance: number | undefined;
declare const signal: AbortSignal | undefined;
const bowl = ([x, y]: [number, number]) => x * x + y * y;

// A model with no initial guess reads its parameters by name or by position.
expectTypeOf(curveFit((x, { a, b }) => a * x + b, t, t).params.a).toBeNumber();
expectTypeOf(curveFit((x, [a, b]) => a * x + b, t, t).params[0]).toBeNumber();
expectTypeOf(curveFit((x, p) => p.a * x + p.b, t, t, { sigma: 1 }).stderr.b).toBeNumber();
expectTypeOf((await later.curveFit((x, { a, b }) => a * x + b, t, t)).params.a).toBeNumber();
stepwise.curveFit((x, { a, b }) => a * x + b, t, t);

minimize(bowl, [1, 1], { xtol: tolerance, signal, callback: undefined, gradient: undefined, maximize: undefined });
minimize(bowl, [1, 1], { method: 'l-bfgs-b', memory: undefined, bounds: undefined });
minimize(bowl, [1, 1], { constraints: [{ fun: bowl, lower: 1, upper: undefined, jacobian: undefined }] });
minimize(({ a, b }) => a * b, { a: 1, b: 1 }, { bounds: { a: [0, 1], b: undefined } });
minimizeGlobal(
  bowl,
  [
    [0, 1],
    [0, 1],
  ],
  { seed: tolerance, method: undefined },
);
leastSquares(([a]) => [a], [1], { loss: undefined, ftol: tolerance });
root(([a]) => [a], [1], { method: undefined, maxTimeMs: tolerance });
curveFit((x, [a]) => a * x, t, t, { start: [1], sigma: undefined });
formula('x', { constants: undefined });
await later.minimize(bowl, [1, 1], { concurrency: undefined, maximize: true });

// One pair of bounds serves a point of any shape.
minimize(bowl, [1, 1], { bounds: [0, null], maximize: true });
minimize(({ a, u }) => a + u[0], { a: 1, u: t }, { bounds: [-1, 1] });
// @ts-expect-error maximize is a flag
minimize(bowl, [1, 1], { maximize: 'yes' });

const constraints = [formula('x + y >= 2')];
declare const unsure: MinimizeOptions<[number, number]>;
expectTypeOf(minimize(bowl, [1, 1], { constraints: [{ fun: ([x]) => x, lower: 1 }] }).violation).toBeNumber();
expectTypeOf(minimize(bowl, [1, 1], { constraints, method: 'cobyla' }).violation).toBeNumber();
expectTypeOf(slsqp(bowl, [1, 1], { constraints }).violation).toBeNumber();
expectTypeOf(interiorPoint(bowl, [1, 1], { constraints }).violation).toBeNumber();
expectTypeOf((await later.minimize(bowl, [1, 1], { constraints })).violation).toBeNumber();
const step = stepwise.minimize(bowl, [1, 1], { constraints }).next();
if (step.done) expectTypeOf(step.value.violation).toBeNumber();
expectTypeOf(minimize(bowl, [1, 1]).violation).toEqualTypeOf<number | undefined>();
expectTypeOf(minimize(bowl, [1, 1], unsure).violation).toEqualTypeOf<number | undefined>();
expectTypeOf(minimize(bowl, [1, 1], { constraints: undefined }).violation).toEqualTypeOf<number | undefined>();

// The optional fields of a result stay exact.
export const exact: { multipliers?: number[] } = minimize(bowl, [1, 1]);

const plan = { u: t, dt: 0.1 };
const controller = prepared.minimize(({ u, dt }) => u[0] * dt, plan, { bounds: { u: [-1, 1] }, constraints });
expectTypeOf(controller.solve().x).toEqualTypeOf<{ u: number[]; dt: number }>();
expectTypeOf(controller.solve({ u: new Float64Array(3), dt: 1 }, { constants: { state: t } }).violation).toBeNumber();
controller.solve(undefined, { bounds: { dt: [0, 1] }, constants: undefined });
// @ts-expect-error only a fit has data
controller.solve(plan, { y: t });
// @ts-expect-error a start has the shape of the first
controller.solve({ u: t });
expectTypeOf(prepared.minimize(bowl, [1, 1]).solve(t, { bounds: [0, 1] }).x).toEqualTypeOf<[number, number]>();
expectTypeOf(prepared.root(({ a }) => [a], { a: 1 }).solve({ a: 2 }).x.a).toBeNumber();
expectTypeOf(prepared.leastSquares(([a]) => [a], [1]).solve().x).toEqualTypeOf<[number]>();
const fitter = prepared.curveFit((x, { a, b }) => a * x + b, t, t);
expectTypeOf(fitter.solve({ a: 1, b: 0 }, { y: t }).params.a).toBeNumber();
fitter.solve(undefined, { bounds: { a: [0, 1] } });
prepared.curveFit(formula('a*x'), t, t, { start: { a: 1 } }).solve({ a: 2 }, { y: new Float64Array(3) });
