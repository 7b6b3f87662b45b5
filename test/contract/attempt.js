import * as nadir from 'nadir';
import { expect } from 'vitest';
import { BOX, formulaOf, NAMES, SOLUTION, START } from './doors.js';
import { isExcused } from './subjects.js';

const byName = (values) => Object.fromEntries(values.map((value, i) => [NAMES[i], value]));
const first = ([value]) => value;

/** How each shape holds a point, and its bounds. */
const shapes = {
  array: { point: (values) => [...values], bounds: (pairs) => pairs },
  typed: { point: (values) => Float64Array.from(values), bounds: (pairs) => pairs },
  record: { point: byName, bounds: byName },
  number: { point: first, bounds: first },
};

export const toList = (point) => (typeof point === 'number' ? [point] : Object.values(point));

/**
 * Puts a subject's problem to it. Points and bounds, given and returned, are lists in the problem's natural units.
 * - `size`, `shape`, `start`, `bounds`: the variables
 * - `units`: `{ value, variables }`, the factors by which the solver sees the outputs and each variable scaled
 * - `outputs(d, e, size)`: another function; `asFormula`: the same one as a formula
 * - `intercept(reply, call, argument)`: stands between the function and the solver. Calls count from 1
 * - `api`, `options`: another driver, and more options
 */
export function prepare({ door, options: own }, setup = {}) {
  const { api = nadir, outputs = door.outputs, intercept = (reply) => reply, asFormula = false } = setup;
  const size = door.isScalar ? 1 : (setup.size ?? 2);
  const shape = shapes[door.isScalar ? 'number' : (setup.shape ?? (asFormula ? 'record' : 'array'))];
  const units = { value: 1, variables: [1, 1], ...setup.units };
  const natural = (point) => toList(point).map((value, i) => value / units.variables[i]);
  const boundsOf = (pairs) =>
    shape.bounds(pairs.slice(0, size).map((pair, i) => pair.map((end) => end * units.variables[i])));
  const outputsAt = ([u, v = SOLUTION[1]]) => outputs(u - SOLUTION[0], v - SOLUTION[1], size);
  const quiet = (point) => outputsAt(natural(point)).map((value) => value * units.value);

  const points = [];
  function watched(point) {
    points.push(natural(point));
    return intercept(door.isVector ? quiet(point) : quiet(point)[0], points.length, point);
  }
  const options = { ...own, ...setup.options };
  if (setup.bounds) options.bounds = boundsOf(setup.bounds);
  if (door.constraint) options.constraints = [{ fun: (point) => door.constraint(natural(point)), upper: 1 }];
  const inputs = {
    f: asFormula ? formulaOf(door) : watched,
    quiet,
    start: shape.point((setup.start ?? START).slice(0, size).map((value, i) => value * units.variables[i])),
    isStartChosen: Boolean(setup.start ?? setup.shape),
    box: boundsOf(BOX),
    units,
    options,
  };
  return {
    inputs,
    points,
    open: () => door.open(api, inputs),
    costAt: (x) => door.cost(outputsAt(x)),
    answerOf: (result) => natural(result.params ?? result.x),
  };
}

/** The same, run at once. It adds the `result`, and its point as `x`. */
export function attempt(subject, setup) {
  const prepared = prepare(subject, setup);
  const result = prepared.open();
  return { ...prepared, result, x: prepared.answerOf(result) };
}

const distance = (x) => Math.max(...x.map((value, i) => Math.abs(value - SOLUTION[i])));

/** A success must be at the solution, and a failure must say why. */
export function expectHonest({ result, x }, tolerance = 1e-4, context = '') {
  const { success, status, message } = result;
  expect(success).toBe(status === 'converged');
  if (success) expect(distance(x), `${context} False success at ${x}: ${message}`).toBeLessThan(tolerance);
  else expect(message).toMatch(/\w.*\.$/);
}

/** The run must succeed, unless the table of exceptions excuses the subject from this promise. */
export function expectSolved(subject, promise, outcome) {
  expectHonest(outcome);
  if (!isExcused(subject, promise))
    expect(outcome.result.status, `${outcome.x}: ${outcome.result.message}`).toBe('converged');
}
