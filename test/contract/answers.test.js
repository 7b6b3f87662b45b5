// Every method finds the same answer however the problem is put.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { attempt, expectSolved } from './attempt.js';
import { BOX, NAMES, SOLUTION } from './doors.js';
import { isExcused, subjects } from './subjects.js';

const share = fc.integer({ min: 0, max: 100 }).map((percent) => percent / 100);
const between = ([low, high], part) => Math.min(high, low + part * (high - low));

describe.each(subjects.map((subject) => [subject.title, subject]))('%s', (_, subject) => {
  const { door } = subject;

  test('solves a plain function, counts its calls, and returns plain data', () => {
    const outcome = attempt(subject);
    expectSolved(subject, 'solves', outcome);
    expect(outcome.result.evaluations).toBe(outcome.points.length);
    expect(structuredClone(outcome.result)).toMatchObject({ message: outcome.result.message });
  });

  test('solves a formula', () => {
    expectSolved(subject, 'solves', attempt(subject, { asFormula: true }));
  });

  test.skipIf(door.isScalar)('takes the same path for an array, a record and a Float64Array', () => {
    const [array, record, typed] = ['array', 'record', 'typed'].map((shape) => attempt(subject, { shape }));
    expect([record.x, typed.x]).toEqual([array.x, array.x]);
    expect([record.points.length, typed.points.length]).toEqual([array.points.length, array.points.length]);
    const pointOf = ({ result }) => result.params ?? result.x;
    expect(pointOf(array)).toBeInstanceOf(Array);
    expect(Object.keys(pointOf(record))).toEqual(NAMES);
  });

  test.each([1e9, 1e-9])('gives the same answer with the function scaled by %d', (value) => {
    expectSolved(subject, 'units of the function', attempt(subject, { units: { value } }));
  });

  test.each([1e9, 1e-9])('gives the same answer with every variable scaled by %d', (unit) => {
    expectSolved(subject, 'units of all variables', attempt(subject, { units: { variables: [unit, unit] } }));
  });

  test.skipIf(door.isScalar).each([
    [1e9, 1],
    [1, 1e-9],
    [1e-9, 1e9],
  ])('gives the same answer with its variables scaled by %d and %d', (...variables) => {
    expectSolved(subject, 'units of one variable', attempt(subject, { units: { variables } }));
  });

  test.skipIf(door.isScalar)('takes one variable', () => {
    expectSolved(subject, 'solves', attempt(subject, { size: 1 }));
  });

  test('takes a start at the solution', () => {
    expectSolved(subject, 'solves', attempt(subject, { start: SOLUTION }));
  });

  test('takes bounds that fix every variable', () => {
    const outcome = attempt(subject, { start: SOLUTION, bounds: SOLUTION.map((value) => [value, value]) });
    expectSolved(subject, 'solves', outcome);
    expect(outcome.x).toEqual(SOLUTION.slice(0, outcome.x.length));
  });

  test('takes a constant function', () => {
    const constant = (value) => (d, e, size) => door.outputs(d, e, size).fill(value);
    const { result } = attempt(subject, { outputs: constant(door.constant) });
    expect(result.status, result.message).toBe(isExcused(subject, 'constant function') ? 'no-bracket' : 'converged');
    if (door.seeksZero) expect(attempt(subject, { outputs: constant(5) }).result.success).toBe(false);
  });

  test.runIf(subject.refusesBounds)('refuses bounds, which it cannot honour', () => {
    expect(() => attempt(subject, { bounds: BOX })).toThrow(/cannot honour bounds/);
  });

  test.skipIf(subject.refusesBounds)('never calls the function outside its bounds', () => {
    const sides = fc.tuple(share, share, share);
    const property = fc.property(sides, sides, (...draws) => {
      const bounds = draws.map((parts, i) =>
        parts
          .slice(0, 2)
          .map((part) => between(BOX[i], part))
          .sort((a, b) => a - b),
      );
      const start = bounds.map((pair, i) => between(pair, draws[i][2]));
      const { points, x } = attempt(subject, { start, bounds, options: { maxEvaluations: 1000 } });
      const isOutside = (point) => point.some((value, i) => !(value >= bounds[i][0] && value <= bounds[i][1]));
      expect([...points, x].find(isOutside)).toBeUndefined();
    });
    fc.assert(property, { seed: 1, numRuns: 10 });
  });

  test.skipIf(subject.refusesBounds)('finds a solution that lies on its bounds', () => {
    const bounds = [
      [SOLUTION[0], 3],
      [0.1, SOLUTION[1]],
    ];
    expectSolved(subject, 'solution on a bound', attempt(subject, { bounds }));
  });
});
