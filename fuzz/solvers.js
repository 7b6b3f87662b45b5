// Puts random functions, in units from ordinary to all but overflowing, to every solver of the contract suite.
import { runInNewContext } from 'node:vm';
import { prepare } from '../test/contract/attempt.js';
import { subjects } from '../test/contract/subjects.js';
import { pick } from './mutate.js';

const PATIENCE_MS = 5000;
const { abs, atan, cos, exp, floor, log, log1p, max, sin, sqrt, tanh } = Math;
const unary = {
  abs,
  atan,
  cos,
  exp,
  floor,
  log,
  sin,
  sqrt,
  tanh,
  square: (a) => a * a,
  softplus: (a) => log1p(exp(a)),
};
const binary = { add: (a, b) => a + b, less: (a, b) => a - b, times: (a, b) => a * b, over: (a, b) => a / b, max };

/** A function of two numbers, and how it is written. */
function randomFunction(random, depth) {
  if (depth === 0 || random.uniform() < 0.1) {
    const constant = Number((random.normal() * 10 ** random.normal()).toPrecision(2));
    return pick(random, [
      { text: 'd', at: (d) => d },
      { text: 'e', at: (_, e) => e },
      { text: `d + ${constant}*e`, at: (d, e) => d + constant * e },
      { text: `${constant}`, at: () => constant },
    ]);
  }
  const [name, operation] = pick(random, Object.entries(random.uniform() < 0.5 ? unary : binary));
  const [a, b] = [0, 1].map(() => randomFunction(random, depth - 1));
  if (name in unary) return { text: `${name}(${a.text})`, at: (d, e) => operation(a.at(d, e)) };
  return { text: `${name}(${a.text}, ${b.text})`, at: (d, e) => operation(a.at(d, e), b.at(d, e)) };
}

/** A solver must end, throw nothing, keep within its bounds, and claim no success at a point that is not finite. */
export function fuzzSolvers(random) {
  const subject = pick(random, subjects);
  const functions = subject.door.outputs(0, 0, 2).map(() => randomFunction(random, 1 + random.integer(4)));
  const unit = () => 10 ** Math.round((2 * random.uniform() - 1) * pick(random, [0, 20, 200, 300]));
  const start = [0, 1].map(() => Number((3 * random.normal()).toFixed(2)) || 1);
  const isBounded = !subject.refusesBounds && (subject.title.includes('Global') || random.uniform() < 0.3);
  const bounds = isBounded ? start.map((x) => [x - random.integer(4), x + 1 + random.integer(4)]) : undefined;
  const setup = { start, bounds, units: { value: unit(), variables: [unit(), unit()] } };
  const { open, points } = prepare(subject, { ...setup, outputs: (d, e) => functions.map(({ at }) => at(d, e)) });
  const find = (fault) => `${subject.title} ${fault}: ${functions.map(({ text }) => text)} ${JSON.stringify(setup)}`;
  try {
    const { success, x, params } = runInNewContext('open()', { open }, { timeout: PATIENCE_MS });
    if (success && ![x ?? params].flat().every(Number.isFinite)) return find('succeeds at no number');
  } catch (error) {
    return find(`throws "${error.message}" after ${points.length} calls`);
  }
  // Going back to natural units rounds.
  const isInside = (point) => point.every((x, i) => x >= bounds[i][0] - 1e-9 && x <= bounds[i][1] + 1e-9);
  return bounds && !points.every(isInside) ? find('leaves its bounds') : undefined;
}
