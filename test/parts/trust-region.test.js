import fc from 'fast-check';
import { minimize, rosenbrock } from 'nadir';
import {
  cauchyStep,
  classicRadius,
  doglegStep,
  exactStep,
  gradientNorm,
  history,
  lanczosStep,
  quasiNewtonModel,
  relativeValueChange,
  smoothRadius,
  steihaugStep,
  trustRegion,
} from 'nadir/compose';
import { Matrix } from 'nadir/linalg';
import { describe, expect, test } from 'vitest';

const dot = (a, b) => a.reduce((sum, entry, i) => sum + entry * b[i], 0);

/** Solves one subproblem, and measures the model's fall independently. */
function solve(subproblem, rows, slopes, radius) {
  const multiply = (direction, out) => out.set(rows.map((row) => dot(row, direction)));
  const model = {
    gradient: Float64Array.from(slopes),
    hessian: Matrix.from(rows),
    multiply,
    accuracy: 1e-10,
    revision: 0,
  };
  const step = new Float64Array(slopes.length);
  const finish = (task) => {
    for (let next = task.next(); ; next = task.next(next.value ? finish(next.value) : 0))
      if (next.done) return next.value;
  };
  const solved = subproblem.create(slopes.length)(model, radius, step);
  const promised = typeof solved === 'number' ? solved : finish(solved);
  const fall =
    -dot(slopes, step) -
    dot(
      step,
      rows.map((row) => dot(row, step)),
    ) /
      2;
  return { step, promised, fall };
}

/** A model with a known minimum p: (H + λI)·p = −g, with H + λI positive definite and p on the boundary. */
const knownProblems = fc
  .array(fc.tuple(fc.integer({ min: 1, max: 1000 }), fc.integer({ min: 1, max: 9 })), { minLength: 1, maxLength: 6 })
  .chain((pairs) => fc.tuple(fc.constant(pairs), fc.integer({ min: 0, max: 500 })))
  .map(([pairs, shift]) => {
    const best = pairs.map(([, entry], i) => (i % 2 ? entry : -entry));
    const shifted = pairs.map(([weight], i) => pairs.map((_, j) => 7 + (i === j ? weight : 0)));
    const slopes = shifted.map((row) => -dot(row, best));
    const rows = shifted.map((row, i) => row.map((entry, j) => entry - (i === j ? shift : 0)));
    return { rows, slopes, radius: Math.hypot(...best), greatest: (shift * dot(best, best) - dot(slopes, best)) / 2 };
  });

describe('a subproblem solver', () => {
  test.each(Object.entries({ cauchyStep, doglegStep, steihaugStep, lanczosStep, exactStep }))(
    '%s stays in the ball, reports its true fall, and does as well as the Cauchy point',
    (_, make) => {
      const property = fc.property(knownProblems, ({ rows, slopes, radius, greatest }) => {
        const { step, promised, fall } = solve(make(), rows, slopes, radius);
        expect(Math.hypot(...step)).toBeLessThan(radius * (1 + 1e-9));
        expect(promised / fall).toBeCloseTo(1, 6);
        expect(fall).toBeGreaterThan(0.97 * solve(cauchyStep(), rows, slopes, radius).fall);
        if (make === exactStep) expect(fall).toBeGreaterThan(0.97 * greatest);
      });
      fc.assert(property, { seed: 1 });
    },
  );

  test('lanczosStep improves on the boundary, where steihaugStep stops', () => {
    // (H + 3I)·(−1, −1) = −g
    const problem = [
      [
        [-2, 0],
        [0, 1],
      ],
      [1, 4],
      Math.SQRT2,
    ];
    expect(solve(lanczosStep(), ...problem).fall).toBeCloseTo(5.5, 3);
    expect(solve(steihaugStep(), ...problem).fall).toBeCloseTo((17 * Math.sqrt(34) - 14) / 17, 9);
  });

  test('exactStep solves the hard case, and leaves a saddle with no gradient', () => {
    const rows = [
      [-2, 0],
      [0, 1],
    ];
    // With λ = 2 the step is (±√3, −1).
    expect(solve(exactStep(), rows, [0, 3], 2).fall).toBeGreaterThan(0.99 * 5.5);
    expect(solve(exactStep(), rows, [0, 0], 2).fall).toBeGreaterThan(0.99 * 4);
  });

  test('exactStep does not drift along a direction without slope or curvature', () => {
    const { step } = solve(
      exactStep(),
      [
        [0, 0],
        [0, 1],
      ],
      [0, 3],
      100,
    );
    expect(Array.from(step)).toEqual([expect.closeTo(0, 9), expect.closeTo(-3, 1)]);
  });
});

describe('trustRegion', () => {
  test.each([
    ['its defaults', {}],
    [
      'SR1, exact steps and a smooth radius',
      { model: quasiNewtonModel('sr1'), subproblem: exactStep(), radius: smoothRadius() },
    ],
    [
      'BFGS, the dogleg and a bolder radius',
      { model: quasiNewtonModel(), subproblem: doglegStep(), radius: classicRadius({ grow: 3 }) },
    ],
    ['a stopping rule', { stop: gradientNorm(1e-8) }],
  ])("finds Rosenbrock's minimum with %s", (_, parts) => {
    const result = minimize(rosenbrock, [-1.2, 1], { method: trustRegion(parts) });
    expect(result).toMatchObject({
      success: true,
      method: 'trust-region',
      x: [expect.closeTo(1, 5), expect.closeTo(1, 5)],
    });
  });

  test('does not call an early stop a success', () => {
    const result = minimize(rosenbrock, [-1.2, 1], { method: trustRegion({ stop: relativeValueChange(0.99) }) });
    expect(result).toMatchObject({ success: false, iterations: 1 });
  });

  test('records every iteration with its trials, and keeps to the radii given', () => {
    const record = history();
    const result = minimize(rosenbrock, [-1.2, 1], {
      method: trustRegion({ record }),
      initialRadius: 0.01,
      maxRadius: 0.2,
    });
    expect(record.entries).toHaveLength(result.iterations);
    expect(record.entries[0].trials[0].radius).toBe(0.01);
    for (const { x, value, gradient, step, trials } of record.entries) {
      expect(trials.at(-1)).toMatchObject({ x, value: rosenbrock.value(x) });
      expect([value, gradient]).toEqual([rosenbrock.value(x), rosenbrock.gradient(x)]);
      expect(Math.hypot(...step)).toBeLessThan(0.2 + 1e-12);
    }
  });

  test('refuses parts of the wrong kind', () => {
    expect(() => trustRegion({ subproblem: exactStep })).toThrow(/subproblem must be an object/);
    expect(() => minimize(rosenbrock, [0, 0], { method: trustRegion({ radius: () => NaN }) })).toThrow(/radius rule/);
  });
});

test('the dogleg finds a shift for an indefinite Hessian that is all but underflowing', () => {
  const rows = [
    [1e-310, 0],
    [0, 0],
  ];
  expect(solve(doglegStep(), rows, [1, 1], 1).fall).toBeCloseTo(Math.SQRT2, 6);
});

test('a model whose promised fall overflows throws no error from the radius rule', () => {
  const f = ([x, y]) => 25 * Math.abs(Math.log(x / 1e-213 - 0.7) + Math.abs(y / 1e94 - 1.3));
  const method = trustRegion({ model: quasiNewtonModel('sr1'), subproblem: exactStep(), radius: smoothRadius() });
  const start = [6.39 * 1e-213, 3.63 * 1e94];
  expect(minimize(f, start, { method }).value).toBeLessThan(f(start));
});
