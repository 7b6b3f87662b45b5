import { describe, expect, test } from 'vitest';
import { solve } from '../../src/core/drive-sync.ts';
import { Run } from '../../src/core/run.ts';
import { Space } from '../../src/core/space.ts';
import { VectorFunction } from '../../src/core/vector-function.ts';
import { Differences } from '../../src/derivatives/differences.ts';

function slopesOf(f, x, options = {}) {
  const run = new Run('differences', {}, {});
  const space = new Space(x, options);
  const source = new VectorFunction(run, space, f, { what: 'f' });
  function* solver() {
    const values = yield* source.first(space.start);
    const slopes = new Float64Array(values.length * space.size);
    yield new Differences(source, options).estimate(space.start, values, slopes);
    return { slopes, calls: run.evaluations - 1 };
  }
  return solve({ run, solver: solver(), finish: (outcome) => outcome });
}

describe.each([
  ['forward', 1e-3],
  ['central', 1e-4],
])('%s differences', (differences, tolerance) => {
  const expectSlope = (f, x, slope, options) => {
    const { slopes } = slopesOf(([t]) => [f(t), 2 * f(t)], [x], { differences, ...options });
    expect(Math.abs(slopes[0] / slope - 1)).toBeLessThan(tolerance);
  };

  test('cost no extra call on a well-scaled function', () => {
    const { slopes, calls } = slopesOf(([a, b]) => a * a + Math.exp(b), [3, 0], { differences });
    expect(calls).toBe(differences === 'central' ? 4 : 2);
    expect(slopes[0]).toBeCloseTo(6, 6);
    expect(slopes[1]).toBeCloseTo(1, 6);
  });

  test.each([1e-18, 1e-9, 1, 1e9, 1e15])('find the slope at zero of a variable in units of %d', (unit) => {
    expectSlope((t) => 2 + Math.sin(t / unit), 0, 1 / unit);
  });

  test.each([1e-8, 1e-13, 1e-25])('grow the step at %d, where a relative one drowns', (x) => {
    expectSlope((t) => Math.exp(t), x, 1);
  });

  test('shorten the step for a narrow feature far from zero', () => {
    expectSlope((t) => Math.exp(-(((t - 1.7e9) / 10) ** 2)), 1.7e9 + 10, -0.2 / Math.E);
  });

  test('stay within bounds, even very close ones', () => {
    const inside = (low, high) => (t) => (t < low || t > high ? expect.unreachable() : t * t);
    expectSlope(inside(0, 1), 1, 2, { bounds: [[0, 1]] });
    expectSlope(inside(1, 1 + 1e-9), 1, 2, { bounds: [[1, 1 + 1e-9]] });
  });

  test('turn away from a side that is not finite', () => {
    expectSlope((t) => (t > 1 ? NaN : t * t), 1, 2);
    expectSlope((t) => (t < 1 ? Infinity : t * t), 1, 2);
  });

  test('give zero for a variable without effect, and NaN where no probe is finite', () => {
    expect(slopesOf(([a]) => a, [1, 2], { differences }).slopes[1]).toBe(0);
    expect(slopesOf(([a]) => (a === 1 ? 1 : NaN), [1], { differences }).slopes[0]).toBeNaN();
  });
});
