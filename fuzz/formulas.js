import { formula, FormulaError } from '../src/formula/index.ts';
import { allowWebAssembly } from '../src/kernels/load.ts';
import { mutate, pick } from './mutate.js';

const UNARY = `exp expm1 log ln log1p log2 log10 sqrt cbrt sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh
  abs sign erf erfc heaviside sigmoid softplus normcdf -`.split(/\s+/);
const BINARY = ['atan2', 'min', 'max', 'hypot'];
const ODD = [
  ...'[]%()?:,=<>!^*/+-.`"\\#_eE0 \n\0π−×²😀\ud800',
  '**',
  '<=',
  '1e999',
  '__proto__',
  'constructor',
  'exp(',
  'pi',
  ...['sum(', 'len(', 'range(', ' for ', ' in ', ' if ', ' and ', '//', '[i]'],
];
const NAMES = ['a', 'b', 'x'];
const ROWS = 5;

/** Marks the end of an exponent that varies. It is white space to the parser. */
const MARK = '\t';
const marked = (exponent) => (/\b[abx]\b/.test(exponent) ? `(${exponent}${MARK})` : exponent);

function expression(random, depth) {
  const part = () => expression(random, depth - 1);
  if (depth === 0) return pick(random, [...NAMES, ...NAMES, '2', '0.5', '3', '1', '0', 'pi']);
  const kind = random.uniform();
  if (kind < 0.5) {
    // a/a is constant only by cancellation: under a root or as an exponent, the chain rule has no finite answer.
    const [left, right] = [part(), part()];
    const operator = pick(random, left === right ? '+*' : '++--***//^');
    return `(${left} ${operator} ${operator === '^' ? marked(right) : right})`;
  }
  if (kind < 0.8) return `${pick(random, UNARY)}(${part()})`;
  if (kind < 0.82) return `pow(${part()}, ${marked(part())})`;
  if (kind < 0.9) return `${pick(random, BINARY)}(${part()}, ${part()})`;
  return kind < 0.95 ? `(${part()} < ${part()} ? ${part()} : ${part()})` : expression(random, 0);
}

/** Any text gives a formula that can be evaluated, or a FormulaError that points into the text. */
export function fuzzParser(random) {
  const text = mutate(random, expression(random, random.integer(4)), () => [pick(random, ODD)]).join('');
  try {
    const parsed = formula(text);
    const bound = parsed.bind(parsed.names);
    bound.gradient(new Float64Array(parsed.names.length).fill(0.5), new Float64Array(parsed.names.length));
  } catch (error) {
    if (!(error instanceof FormulaError && error.position >= 0 && error.position <= text.length))
      return `${JSON.stringify(text)}: ${error.stack}`;
  }
}

/** The slope of `f` at 0, or nothing where differences of several steps and sides disagree among themselves. */
function trustedSlope(f) {
  const middle = f(0);
  const central = (step) => (f(step) - f(-step)) / (2 * step);
  const slope = central(1e-5);
  const tolerance = 1e-6 * Math.abs(slope);
  // Beyond 1e100, a product in the chain rule may overflow.
  const isResolved = Math.abs(slope) > 1e-3 * Math.max(Math.abs(middle), 1) && Math.abs(slope) < 1e100;
  const isSmooth =
    Math.abs(central(3.7e-5) - slope) <= tolerance && Math.abs((f(1e-7) - middle) / 1e-7 - slope) <= 1000 * tolerance;
  return isResolved && isSmooth ? slope : undefined;
}

/** Exact derivatives agree with differences: at a point, and over rows on both kinds of kernel. */
export function fuzzDerivatives(random) {
  const text = expression(random, 1 + random.integer(4));
  const parsed = formula(text);
  const bound = parsed.bind(NAMES);
  const point = Float64Array.from(NAMES, () => 3 * random.uniform() - 1);
  // A negative base has no derivative in its exponent, even in one that happens to be whole.
  if (Number.isNaN(formula(text.replaceAll(MARK, ' + 1e-9')).bind(NAMES).value(point))) return undefined;
  const moved = (j, step) => point.with(j, point[j] + step);
  const gradientAt = (at, out = new Float64Array(3)) => (bound.gradient(at, out), out);
  const hessian = new Float64Array(9);
  bound.hessian(point, hessian);

  const claims = [0, 1].flatMap((j) => {
    const slope = trustedSlope((step) => bound.value(moved(j, step)));
    const overRows = [true, false].map((isAllowed) => {
      allowWebAssembly(isAllowed);
      const columns = new Map([['x', new Float64Array(ROWS).fill(point[2])]]);
      const jacobian = new Float64Array(2 * ROWS);
      parsed.bindRows({ parameters: ['a', 'b'], columns, rows: ROWS }).jacobian(point.subarray(0, 2), jacobian);
      return [isAllowed ? 'SIMD rows' : 'plain rows', jacobian[j * ROWS + ROWS - 1], slope];
    });
    const curvature = slope && trustedSlope((step) => gradientAt(moved(j, step))[0]);
    return [['gradient', gradientAt(point)[j], slope], ['Hessian', hessian[j], curvature], ...overRows];
  });
  const wrong = claims.find(
    ([, exact, estimate]) => estimate !== undefined && !(Math.abs(exact - estimate) <= 1e-4 * Math.abs(estimate)),
  );
  if (wrong && !Number.isFinite(wrong[1]) && isSingularByCancellation(text, bound, point)) return undefined;
  return wrong && `${text} at ${point}: the ${wrong[0]} gives ${wrong[1]}, differences ${wrong[2]}`;
}

/** The chain rule has no finite answer for cbrt(a − a). Once each use of a name is shifted apart, it has one or no value. */
function isSingularByCancellation(text, original, point) {
  const shifted = formula(text.replace(/\b[abx]\b/g, (name, place) => `(${name} + ${1e-7 * (place + 1)})`)).bind(NAMES);
  const [whole, apart] = [original, shifted].map((bound) => {
    const gradient = new Float64Array(3);
    bound.gradient(point, gradient);
    return gradient.every(Number.isFinite);
  });
  return !whole && (apart || Number.isNaN(shifted.value(point)));
}

const SIZE = 4;
const CONSTANTS = { n: SIZE, c: [0.5, -1, 2, 0.25], near: [[1, 3], [], [0, 0, 2], [2]] }; // prettier-ignore
const ENTRIES = ['x[0]', 'x[1]', 'x[2]', 'x[3]', 't'];
const upTo = (count) => Array.from({ length: count }, (_, i) => i);

/** A random index: its text, and its value for the values of the loops around it. */
function index(random, depth) {
  const k = random.integer(depth + 1);
  const shift = random.integer(SIZE);
  if (k === depth) return [`${shift}`, () => shift];
  return pick(random, [
    [`i${k}`, (at) => at[k]],
    [`(i${k} - ${shift}) % n`, (at) => (at[k] - shift + SIZE) % SIZE],
    [`i${k}//2`, (at) => at[k] >> 1],
  ]);
}

/** A random loop: its text, and the values that it takes. */
function loop(random, depth) {
  const [text, value] = index(random, depth);
  const [list, values] = pick(random, [
    ['range(n)', () => upTo(SIZE)],
    [`range(${text}, -1, -1)`, (at) => upTo(value(at) + 1).reverse()],
    [`near[${text}]`, (at) => CONSTANTS.near[value(at)]],
    [`range(n) if i${depth} > ${text}`, (at) => upTo(SIZE).filter((i) => i > value(at))],
  ]);
  return [`for i${depth} in ${list}`, values];
}

/** A random smooth term inside `depth` loops: its text, and the same written out as a plain formula. */
function term(random, depth, height) {
  const [where, value] = index(random, depth);
  if (height === 0) {
    return pick(random, [
      [`x[${where}]`, (at) => `x${value(at)}`],
      [`c[${where}]*x[${where}]`, (at) => `${CONSTANTS.c[value(at)]}*x${value(at)}`],
      [`(${where} > 0 ? x[${where} - 1] : t)`, (at) => (value(at) > 0 ? `x${value(at) - 1}` : 't')],
      [`c[${where}]`, (at) => `(${CONSTANTS.c[value(at)]})`],
      ['t', () => 't'],
    ]);
  }
  if (random.uniform() < 0.4) {
    const [[loops, values], [body, unroll]] = [loop(random, depth), term(random, depth + 1, height - 1)];
    return [`sum(${body} ${loops})`, (at) => `(${['0', ...values(at).map((i) => unroll([...at, i]))].join(' + ')})`];
  }
  const [[a, unrollA], [b, unrollB]] = [term(random, depth, height - 1), term(random, depth, random.integer(height))];
  const form = pick(random, ['(A + B)', '(A - B)', '(A*B)', 'sin(A)', '((A)^2)', '((A)/(2 + cos(B)))']);
  const fill = (left, right) => form.replace('A', left).replace('B', right);
  return [fill(a, b), (at) => fill(unrollA(at), unrollB(at))];
}

function family(random) {
  const [[loops, values], [body, unroll]] = [loop(random, 0), term(random, 1, random.integer(5))];
  return [`${body} ${loops}`, values([]).map((i) => unroll([i]))];
}

/** A family with sums has the values and derivatives of its terms written out. */
export function fuzzIndexed(random) {
  const [text, unrolled] = family(random);
  const [m, n] = [unrolled.length, ENTRIES.length];
  if (m === 0) return undefined;
  const [x, other, weights] = [n, n, m].map((size) => new Float64Array(size).map(() => 2 * random.uniform() - 1));
  allowWebAssembly(random.uniform() < 0.5);
  const [found, expected] = [
    formula(text, { constants: CONSTANTS }).bind(ENTRIES),
    formula(unrolled).bind(['x0', 'x1', 'x2', 'x3', 't']),
  ].map((bound) => {
    const [values, jacobian, hessian, product] = [m, m * n, n * n, n].map((size) => new Float64Array(size));
    for (const at of [other, x]) {
      bound.values(at, values);
      bound.jacobian(at, jacobian);
      bound.hessian(at, hessian, weights);
      bound.hessianProduct(at, other, product, weights);
    }
    return [...values, ...jacobian, ...hessian, ...product];
  });
  const tolerance = 1e-9 * Math.max(1, ...expected.map(Math.abs));
  const wrong = found.findIndex((value, k) => !(Math.abs(value - expected[k]) <= tolerance));
  return wrong < 0 ? undefined : `${text} at ${x}: number ${wrong} is ${found[wrong]}, not ${expected[wrong]}`;
}

/** A damaged family can be evaluated, or gives a FormulaError that points into the text. */
export function fuzzIndexedParser(random) {
  const text = mutate(random, family(random)[0], () => [pick(random, ODD)]).join('');
  try {
    const parsed = formula(text, { constants: CONSTANTS });
    const names = [...parsed.names.filter((name) => name !== 't'), ...ENTRIES];
    parsed.bind(names).hessian(new Float64Array(names.length), new Float64Array(names.length ** 2));
  } catch (error) {
    if (!(error instanceof FormulaError && error.position >= 0 && error.position <= text.length))
      return `${JSON.stringify(text)}: ${error.stack}`;
  }
}
