// Problems for a budget of 60 evaluations, none of which was used to tune the method `surrogate`. Each has the least
// value 0. Every run moves the minimum by an offset of its own, and some add normal noise to the values.
import { minimizeGlobal } from 'nadir';
import { plainFunction } from './problems.js';

export const BUDGET = 60;

const terms = (size, term) => Array.from({ length: size }, (_, k) => term(`x${k + 1}`, k + 1));
const sum = (size, term) => `(${terms(size, term).join(' + ')})`;
const squares = (size) => sum(size, (x) => `${x}**2`);
const zakharov = (size) =>
  `${squares(size)} + ${[2, 4].map((p) => `${sum(size, (x, i) => `${i / 2}*${x}`)}**${p}`).join(' + ')}`;

// prettier-ignore
const HARTMANN = [
  [1, [3, 10, 30], [0.3689, 0.117, 0.2673]], [1.2, [0.1, 10, 35], [0.4699, 0.4387, 0.747]],
  [3, [3, 10, 30], [0.1091, 0.8732, 0.5547]], [3.2, [0.1, 10, 35], [0.0381, 0.5743, 0.8828]],
];
const hartmann = `3.86278 - ${HARTMANN.map(([depth, rates, centre]) => `${depth}*exp(-${sum(3, (x, i) => `${rates[i - 1]}*(${x} - ${centre[i - 1]})**2`)})`).join(' - ')}`;
// prettier-ignore
const SHEKEL = [[0.1, [4, 4, 4, 4]], [0.2, [1, 1, 1, 1]], [0.2, [8, 8, 8, 8]], [0.4, [6, 6, 6, 6]], [0.4, [3, 7, 3, 7]]];
const shekel = `10.1532 - ${SHEKEL.map(([width, centre]) => `1/(${width} + ${sum(4, (x, i) => `(${x} - ${centre[i - 1]})**2`)})`).join(' - ')}`;

/** Like a validation loss: a curved ridge between two settings, one that saturates, and two that hardly matter. */
const tuningLoss =
  'log(1 + (x1 - 0.6*x2 + 0.2*x2**2)**2 + 0.2*x2**2)/4 + 0.2*(1 - exp(-(x3**2))) + 0.03*(exp(x4) - 1 - x4) + 0.004*x5**2 + 0.001*abs(x6)';

/** Name, variables, side of the box, largest offset, expression, and the noise's standard deviation. */
// prettier-ignore
const PROBLEMS = [
  ['Hartmann', 3, [0, 1], 0.1, hartmann],
  ['Alpine', 3, [-10, 10], 4, sum(3, (x) => `abs(${x}*sin(${x}) + 0.1*${x})`)],
  ['Shekel', 4, [0, 10], 1, shekel],
  ['Powell', 4, [-4, 5], 2, '(x1 + 10*x2)**2 + 5*(x3 - x4)**2 + (x2 - 2*x3)**4 + 10*(x1 - x4)**4'],
  ['Griewank', 4, [-600, 600], 250, `1 + ${squares(4)}/4000 - ${terms(4, (x, i) => `cos(${x}/sqrt(${i}))`).join('*')}`],
  ['Salomon', 4, [-20, 20], 8, `1 - cos(6.283185307179586*sqrt(${squares(4)})) + 0.1*sqrt(${squares(4)})`],
  ['Zakharov', 5, [-5, 10], 2, zakharov(5)],
  ['Dixon-Price', 5, [-10, 10], 4, sum(5, (x, i) => (i === 1 ? '(x1 - 1)**2' : `${i}*(2*${x}**2 - x${i - 1})**2`))],
  ['Sharp ridge', 5, [-5, 5], 2, `(x1 + x2)**2 + 100*sqrt((x1 - x2)**2 + (x3 + x4)**2 + (x3 - x5)**2 + x4**2)`],
  ['Trid', 6, [-36, 36], 10, `50 + ${sum(6, (x, i) => `(${x} - 1)**2${i > 1 ? ` - ${x}*x${i - 1}` : ''}`)}`],
  ['Different powers', 6, [-5, 5], 2, `sqrt(${sum(6, (x, i) => `abs(${x})**${(6 + 4 * i) / 5}`)})`],
  ['Tuning loss', 6, [-3, 3], 1.5, tuningLoss],
  ['Hartmann, noisy', 3, [0, 1], 0.1, hartmann, 0.1],
  ['Zakharov, noisy', 4, [-5, 10], 2, zakharov(4), 1],
  ['Cone, noisy', 5, [-5, 5], 2, `sqrt(${sum(5, (x, i) => `${i}*${x}**2`)})`, 0.2],
  ['Tuning loss, noisy', 6, [-3, 3], 1.5, tuningLoss, 0.01],
];

/** Lehmer's generator, which bench/scipy/expensive.py repeats. */
function uniforms(seed) {
  let state = (seed * 1_000_003) % 2_147_483_647;
  return () => (state = (state * 48_271) % 2_147_483_647) / 2_147_483_647;
}

/** One run of each problem, as plain data. */
export const runsFor = (seed) =>
  PROBLEMS.map(([name, size, side, reach, expression, noise = 0], k) => {
    const uniform = uniforms(100 * seed + k);
    const offset = Array.from({ length: size }, () => reach * (2 * uniform() - 1));
    return { name, seed, side, offset, expression, noise };
  });

/** How far above the minimum the function is, without its noise, at the point that nadir returns. */
export function excessOf({ seed, side, offset, expression, noise }) {
  const [f, uniform] = [plainFunction(expression), uniforms(seed)];
  const exact = (x) => f(x.map((value, i) => value - offset[i]));
  const noisy = (x) => exact(x) + noise * Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
  const bounds = offset.map(() => side);
  return exact(minimizeGlobal(noisy, bounds, { maxEvaluations: BUDGET, seed }).x);
}
