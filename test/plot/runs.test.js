import { formula, minimize, rosenbrock } from 'nadir';
import { bfgsDirection, descent, history } from 'nadir/compose';
import { plotContour, plotConvergence, plotFunction } from 'nadir/plot';
import * as steps from 'nadir/steps';
import { describe, expect, test } from 'vitest';
import { expectPlaces, read } from './picture.js';

const run = (values) => values.map((value) => ({ value }));
const square = { x: [-2, 2], y: [-2, 2] };

describe('plotConvergence', () => {
  const decades = (picture) =>
    picture.places('run', { logY: true }).map(([count, value]) => [count, Math.log10(value)]);

  test('draws values that head for zero on a log scale', () => {
    const picture = read(plotConvergence(run([1, 1e-3, 1e-9])));
    expectPlaces(decades(picture), [
      [1, 0],
      [2, -3],
      [3, -9],
    ]);
  });

  test('draws the distance from any other minimum, and says so', () => {
    const picture = read(plotConvergence({ one: run([-6, -6.99, -6.9999]), other: run([3, -7]) }));
    expectPlaces(decades(picture).slice(0, 4), [
      [1, 0],
      [2, -2],
      [3, -4],
      [1, 1],
    ]);
    expect(picture.legend).toEqual(['one', 'other']);
    expect(picture.texts).toContain('|value + 7|');
  });

  test('takes states, named by their method, and a history', () => {
    const record = history();
    minimize(rosenbrock, [-1.2, 1], { method: descent({ direction: bfgsDirection(), record }) });
    const states = [...steps.minimize(rosenbrock, [-1.2, 1], { method: 'nelder-mead' })];
    const picture = read(plotConvergence([states, record]));
    expect(picture.legend).toEqual(['nelder-mead', 'run 2']);
    expect(picture.pieces('run').map(({ length }) => length)).toEqual([states.length, record.entries.length]);
    expect(() => plotConvergence(record, { against: 'evaluations' })).toThrow(/count of evaluations of "run 1"/);
  });

  test('thins a long run without losing a spike', () => {
    const values = Array.from({ length: 200_000 }, (_, i) => (i === 123_456 ? 100 : 1 / (i + 1)));
    const svg = plotConvergence(run(values), { target: 0 });
    expect(svg.length).toBeLessThan(40_000);
    expect(Math.max(...decades(read(svg)).map(([, decade]) => decade))).toBeCloseTo(2, 1);
  });

  test('draws a run with no iterations, or with no finite value', () => {
    expect(read(plotConvergence({ idle: [] })).legend).toEqual(['idle', 'no iterations']);
    expect(read(plotConvergence(run([NaN, Infinity]))).places('run')).toEqual([]);
  });
});

describe('plotFunction', () => {
  test('marks the points tried and the answer on the curve', () => {
    const picture = read(plotFunction(formula('t^2 - 2'), [0, 2], { tried: [0.5, { x: 1 }], answer: Math.SQRT2 }));
    expectPlaces(picture.places('points'), [
      [0.5, -1.75],
      [1, -1],
    ]);
    expectPlaces(picture.places('answer'), [[Math.SQRT2, 0]]);
    expect(picture.legend).toEqual(['2 points tried', 't = 1.4142136']);
  });

  test('breaks the curve at each pole, which does not set the scale', () => {
    const picture = read(plotFunction(Math.tan, [0, 6]));
    const starts = picture.pieces('curve').map(([[at]]) => [at]);
    expectPlaces(starts, [[0], [Math.PI / 2], [(3 * Math.PI) / 2]]);
    expect(Math.max(...picture.ticks('y'))).toBeLessThan(20);
  });

  test('breaks it at a jump and around NaN, but not where it is only steep', () => {
    const count = (f) => read(plotFunction(f, [-2, 2])).pieces('curve').length;
    expect(count((x) => Math.sign(x - 0.123))).toBe(2);
    expect(count((x) => Math.sqrt(x * x - 1))).toBe(2);
    expect(count((x) => Math.tanh(1e4 * (x - 0.123)))).toBe(1);
  });

  test('shows all of a function that grows fast', () => {
    expect(Math.max(...read(plotFunction(Math.exp, [0, 100])).ticks('y'))).toBeGreaterThan(1e43);
  });

  test('calls the function only within the interval', () => {
    const calls = [];
    plotFunction((x) => (calls.push(x), 1 / (x - 0.1)), [0.1, 0.7], { tried: [5], logX: true });
    expect([Math.min(...calls), Math.max(...calls)]).toEqual([0.1, 0.7]);
  });

  test('refuses what it cannot draw', () => {
    expect(() => plotFunction(Math.sin, [1, 1])).toThrow(/low < high/);
    expect(() => plotFunction(Math.sin, [0, 1], { logX: true })).toThrow(/above 0 on a log axis/);
    expect(() => plotFunction(formula('x*y'), [0, 1])).toThrow(/one free name/);
    expect(() => plotFunction(async () => 1, [0, 1])).toThrow(/promise/);
  });
});

describe('plotContour', () => {
  const within = (places, reach) => places.filter((place) => place.every((value) => Math.abs(value) < reach));

  test("draws a bowl's levels as circles about its centre", () => {
    const rings = read(plotContour(formula('(x - 0.5)^2 + (y + 0.25)^2'), { view: square }))
      .pieces('level')
      .filter((ring) => ring.length > 30 && within(ring, 1.9).length === ring.length);
    expect(rings.length).toBeGreaterThan(3);
    for (const ring of rings) {
      const radii = ring.map(([x, y]) => Math.hypot(x - 0.5, y + 0.25));
      expect(Math.max(...radii) - Math.min(...radii)).toBeLessThan(0.01);
    }
  });

  test('draws each path from the start, whether it is states or points', () => {
    const paths = { states: [{ x: { x: 1, y: 0 } }], points: [{ y: 2, x: 0 }] };
    const picture = read(plotContour(({ x, y }) => x * y, { start: { x: -1, y: 1 }, paths }));
    expectPlaces(picture.places('path'), [
      [-1, 1],
      [1, 0],
      [-1, 1],
      [0, 2],
    ]);
    expect(picture.legend).toEqual(['states', 'points', 'start']);
  });

  test.each([
    [{ fun: formula('x^2 + y^2'), upper: 1 }, 'infeasible', (x, y) => Math.hypot(x, y) - 1],
    [{ fun: ({ x, y }) => [x, x * x - y], lower: [null, 1] }, 'infeasible', (x, y) => x * x - y - 1],
    [{ matrix: [[1, -2]], lower: 1, upper: 1 }, 'equality', (x, y) => x - 2 * y - 1],
  ])('draws the edge of constraint %#', (constraint, key, gap) => {
    const picture = read(plotContour(formula('x + y'), { view: square, constraints: [constraint] }));
    const edge = within(picture.places('constraint'), 1.95);
    expect(edge.length).toBeGreaterThan(50);
    expect(Math.max(...edge.map(([x, y]) => Math.abs(gap(x, y))))).toBeLessThan(0.02);
    expect(picture.legend).toEqual([key]);
  });

  test('calls the function only within the bounds', () => {
    let reach = 0;
    const f = ([x, y]) => (reach = Math.max(reach, Math.abs(x), Math.abs(y)));
    expect(
      read(
        plotContour(f, {
          bounds: [
            [-1, 1],
            [-1, 1],
          ],
        }),
      ).legend,
    ).toEqual(['bounds']);
    expect(reach).toBe(1);
  });

  test('marks where the function is not finite', () => {
    const hole = read(plotContour(formula('sqrt(x^2 + y^2 - 1)'), { view: square })).places('not-finite');
    expect(hole.length).toBeGreaterThan(50);
    expect(Math.max(...hole.map(([x, y]) => Math.abs(Math.hypot(x, y) - 1)))).toBeLessThan(0.05);
    expect(read(plotContour(() => NaN, { view: square })).legend).toEqual(['not finite']);
  });

  test('refuses to guess where to look, or to draw three variables', () => {
    expect(() => plotContour(formula('x*y'), { bounds: { x: [0, 1] } })).toThrow(/both ends of y/);
    expect(() => plotContour(rosenbrock, { start: [1, 2, 3] })).toThrow(/two variables, but there are 3/);
  });
});
