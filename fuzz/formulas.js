import { formula, FormulaError } from '../src/formula/index.ts';
import { allowWebAssembly } from '../src/kernels/load.ts';
import { mutate, pick } from './mutate.js';

const UNARY = `exp expm1 log ln log1p log2 log10 sqrt cbrt sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh
  abs sign erf erfc heaviside sigmoid softplus -`.split(/\s+/);
const BINARY = ['atan2', 'min', 'max', 'hypot'];
const ODD = [
  ...'()?:,=<>!^*/+-.`"\\#_eE0 \n\0π−×²😀\ud800',
  '**',
  '<=',
  '1e999',
  '__proto__',
  'constructor',
  'exp(',
  'pi',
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
