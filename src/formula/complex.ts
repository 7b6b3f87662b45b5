// The operations of a formula on complex numbers. Each is in a form whose imaginary part does not cancel when it is
// tiny (for the inverse functions, Kahan's). Those that branch do so on the real part, as in Martins, Sturdza and Alonso.
import * as Op from '../kernels/opcodes.ts';
import { operate } from '../kernels/operations.ts';
import { erf, erfc, faddeeva, TWO_OVER_ROOT_PI } from '../kernels/special.ts';
import { libraryNames, type LibraryName } from './functions.ts';

export type Complex = readonly [re: number, im: number];

const ONE: Complex = [1, 0];

const add = ([a, b]: Complex, [c, d]: Complex): Complex => [a + c, b + d];
const subtract = ([a, b]: Complex, [c, d]: Complex): Complex => [a - c, b - d];
const multiply = ([a, b]: Complex, [c, d]: Complex): Complex => [a * c - b * d, a * d + b * c];
const scale = (factor: number, [x, y]: Complex): Complex => [factor * x, factor * y];
const timesI = ([x, y]: Complex): Complex => [-y, x];
const overI = ([x, y]: Complex): Complex => [y, -x];

/** Smith's division, which does not overflow. */
function divide([a, b]: Complex, [c, d]: Complex): Complex {
  if (Math.abs(c) < Math.abs(d)) return divide([b, -a], [d, -c]);
  const ratio = d / c;
  const size = c + d * ratio;
  return [(a + b * ratio) / size, (b - a * ratio) / size];
}

function sqrt([x, y]: Complex): Complex {
  const large = Math.sqrt(Math.hypot(x, y) / 2 + Math.abs(x) / 2);
  const small = large && Math.abs(y) / (2 * large);
  const sign = y < 0 ? -1 : 1;
  return x >= 0 ? [large, sign * small] : [small, sign * large];
}

const exp = ([x, y]: Complex): Complex => scale(Math.exp(x), [Math.cos(y), Math.sin(y)]);
const log = ([x, y]: Complex): Complex => [Math.log(Math.hypot(x, y)), Math.atan2(y, x)];
const log1p = ([x, y]: Complex): Complex => [Math.log1p(x) + Math.log1p((y / (1 + x)) ** 2) / 2, Math.atan2(y, 1 + x)];
const sin = ([x, y]: Complex): Complex => [Math.sin(x) * Math.cosh(y), Math.cos(x) * Math.sinh(y)];
const cos = ([x, y]: Complex): Complex => [Math.cos(x) * Math.cosh(y), -Math.sin(x) * Math.sinh(y)];

function tanh([x, y]: Complex): Complex {
  const sech = 1 / Math.cosh(x);
  const size = Math.tanh(x) ** 2 + (Math.cos(y) * sech) ** 2;
  return [Math.tanh(x) / size, (Math.sin(y) * Math.cos(y) * sech * sech) / size];
}

function asin(z: Complex): Complex {
  const [[a, b], [c, d]] = [sqrt(subtract(ONE, z)), sqrt(add(ONE, z))];
  return [Math.atan2(z[0], a * c - b * d), Math.asinh(a * d - b * c)];
}

function acosh(z: Complex): Complex {
  const [[a, b], [c, d]] = [sqrt(subtract(z, ONE)), sqrt(add(z, ONE))];
  return [Math.asinh(a * c + b * d), 2 * Math.atan2(b, c)];
}

function atan([x, y]: Complex): Complex {
  return [Math.atan2(2 * x, (1 - y) * (1 + y) - x * x) / 2, Math.log1p((4 * y) / (x * x + (1 - y) ** 2)) / 4];
}

/** On the negative axis the angle is π less the tiny part, which rounding loses. So the sign is taken out first. */
function power(base: Complex, exponent: Complex): Complex {
  const [x, y] = base;
  const [p, q] = exponent;
  if (x < 0 && q === 0) return scale((-1) ** p, power([-x, -y], exponent));
  if (x === 0 && y === 0) return [0 ** p, 0];
  const [modulus, angle] = [Math.hypot(x, y), Math.atan2(y, x)];
  return scale(modulus ** p, exp([-q * angle, p * angle + q * Math.log(modulus)]));
}

/** erf(x + iy) − erf(x), by Taylor's series, whose coefficients are Hermite polynomials. */
function erfChange([x, y]: Complex): Complex {
  let [before, hermite] = [0, TWO_OVER_ROOT_PI * Math.exp(-x * x)];
  let term: Complex = [0, y];
  let sum: Complex = [0, 0];
  for (let n = 0; n < 30 && (term[0] || term[1]); n++) {
    sum = add(sum, scale(hermite, term));
    [before, hermite] = [hermite, 2 * x * hermite - 2 * n * before];
    term = multiply(term, [0, -y / (n + 2)]);
  }
  return sum;
}

const complement = (z: Complex): Complex => subtract([erfc(z[0]), 0], erfChange(z));

function sigmoid(z: Complex): Complex {
  const small = exp(z[0] < 0 ? z : scale(-1, z));
  return divide(z[0] < 0 ? small : ONE, add(ONE, small));
}

/** A part of the Faddeeva function of two real arguments, continued by the first terms of its Taylor series. */
function continuedFaddeeva([x, dx]: Complex, [y, dy]: Complex, part: number): Complex {
  const alongX = (part & 1 ? 1 : -1) * faddeeva(x, y, (part ^ 1) + 2);
  return [faddeeva(x, y, part), alongX * dx - faddeeva(x, y, part + 2) * dy];
}

/** Those that are left out are constant between their jumps. */
const library: Partial<Record<LibraryName, (z: Complex) => Complex>> = {
  expm1: ([x, y]) => [Math.expm1(x) * Math.cos(y) - 2 * Math.sin(y / 2) ** 2, Math.exp(x) * Math.sin(y)],
  log1p,
  log2: (z) => scale(Math.LOG2E, log(z)),
  log10: (z) => scale(Math.LOG10E, log(z)),
  cbrt: (z) => (z[0] < 0 ? scale(-1, power(scale(-1, z), [1 / 3, 0])) : power(z, [1 / 3, 0])),
  tan: (z) => divide([Math.sin(2 * z[0]), Math.sinh(2 * z[1])], [2 * (Math.cos(z[0]) ** 2 + Math.sinh(z[1]) ** 2), 0]),
  asin,
  acos: (z) => [2 * Math.atan2(sqrt(subtract(ONE, z))[0], sqrt(add(ONE, z))[0]), -asin(z)[1]],
  atan,
  sinh: (z) => overI(sin(timesI(z))),
  cosh: (z) => cos(timesI(z)),
  tanh,
  asinh: (z) => overI(asin(timesI(z))),
  acosh,
  atanh: (z) => overI(atan(timesI(z))),
  erf: (z) => add([erf(z[0]), 0], erfChange(z)),
  erfc: complement,
  normcdf: (z) => scale(0.5, complement(scale(-Math.SQRT1_2, z))),
  sigmoid,
  softplus: (z) => (z[0] < 0 ? log1p(exp(z)) : add(z, log1p(exp(scale(-1, z))))),
};

/** One operation on complex numbers. It ignores the operands that it does not take. */
// prettier-ignore
export function operateComplex(operation: number, a: Complex, b: Complex, c: Complex): Complex {
  const real = (): Complex => [operate(operation, a[0], b[0], c[0]), 0];
  if (a[1] === 0 && b[1] === 0 && c[1] === 0) return real();
  switch (operation) {
    case Op.ADD: return add(a, b);
    case Op.SUBTRACT: return subtract(a, b);
    case Op.MULTIPLY: case Op.CHAIN: return multiply(a, b);
    case Op.DIVIDE: return divide(a, b);
    case Op.NEGATE: return scale(-1, a);
    case Op.COPY: return a;
    case Op.SELECT: return a[0] !== 0 ? b : c;
    case Op.SQRT: return sqrt(a);
    case Op.ABS: return scale(Math.sign(a[0]), a);
    case Op.EXP: return exp(a);
    case Op.LOG: return log(a);
    case Op.SIN: return sin(a);
    case Op.COS: return cos(a);
    case Op.POWER: return power(a, b);
    case Op.MIN: return a[0] <= b[0] ? a : b;
    case Op.MAX: return a[0] >= b[0] ? a : b;
    case Op.ATAN2: return [real()[0], Math.abs(a[0]) <= Math.abs(b[0]) ? atan(divide(a, b))[1] : -atan(divide(b, a))[1]];
    case Op.HYPOT: {
      const size = Math.hypot(a[0], b[0]);
      const [u, v] = [a, b].map((z) => divide(z, [size, 0]));
      return size === 0 ? [0, 0] : scale(size, sqrt(add(multiply(u, u), multiply(v, v))));
    }
    case Op.FADDEEVA: return continuedFaddeeva(a, b, c[0]);
    default: return library[libraryNames[operation - Op.LIBRARY]]?.(a) ?? real();
  }
}
