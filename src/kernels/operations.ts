// What each operation means. Cases are literals, checked against the codes, because only literals make a jump table.
import { LIBRARY } from './opcodes.ts';
import type * as Op from './opcodes.ts';
import { erf, erfc, faddeeva, heaviside, normcdf, sigmoid, softplus } from './special.ts';

const { expm1, log1p, log2, log10, cbrt, tan, asin, acos, atan, sinh, cosh, tanh, asinh, acosh, atanh, sign } = Math;

/** The functions of one argument that have no SIMD kernel. */
// prettier-ignore
export const libraryFunctions = {
  expm1, log1p, log2, log10, cbrt, tan, asin, acos, atan, sinh, cosh, tanh, asinh, acosh, atanh, sign,
  erf, erfc, heaviside, sigmoid, softplus, normcdf, floor: Math.floor,
};

const library = Object.values(libraryFunctions);

function chain(a: number, b: number): number {
  return a === 0 || b === 0 ? 0 : a * b;
}

/** One operation on numbers. It ignores the operands that it does not take. */
// prettier-ignore
export function operate(operation: number, a: number, b: number, c: number): number {
  switch (operation) {
    case 0 satisfies typeof Op.ADD: return a + b;
    case 1 satisfies typeof Op.SUBTRACT: return a - b;
    case 2 satisfies typeof Op.MULTIPLY: return a * b;
    case 3 satisfies typeof Op.DIVIDE: return a / b;
    case 4 satisfies typeof Op.CHAIN: return chain(a, b);
    case 5 satisfies typeof Op.NEGATE: return -a;
    case 6 satisfies typeof Op.COPY: return a;
    case 7 satisfies typeof Op.SELECT: return a !== 0 ? b : c;
    case 8 satisfies typeof Op.SQRT: return Math.sqrt(a);
    case 9 satisfies typeof Op.ABS: return Math.abs(a);
    case 10 satisfies typeof Op.EXP: return Math.exp(a);
    case 11 satisfies typeof Op.LOG: return Math.log(a);
    case 12 satisfies typeof Op.SIN: return Math.sin(a);
    case 13 satisfies typeof Op.COS: return Math.cos(a);
    case 14 satisfies typeof Op.POWER: return a ** b;
    case 15 satisfies typeof Op.LESS: return a < b ? 1 : 0;
    case 16 satisfies typeof Op.AT_MOST: return a <= b ? 1 : 0;
    case 17 satisfies typeof Op.EQUAL: return a === b ? 1 : 0;
    case 18 satisfies typeof Op.MIN: return Math.min(a, b);
    case 19 satisfies typeof Op.MAX: return Math.max(a, b);
    case 20 satisfies typeof Op.ATAN2: return Math.atan2(a, b);
    case 21 satisfies typeof Op.HYPOT: return Math.hypot(a, b);
    case 22 satisfies typeof Op.FADDEEVA: return faddeeva(a, b, c);
    default: return +library[operation - LIBRARY](a);
  }
}

/** Runs instructions whose places each hold one number. */
// prettier-ignore
export function runScalar(code: Int32Array, slots: Float64Array): void {
  for (let at = 0; at < code.length; at += 5 satisfies typeof Op.INSTRUCTION_LENGTH) {
    const to = code[at + 1];
    const a = slots[code[at + 2]];
    const b = slots[code[at + 3]];
    switch (code[at]) {
      case 0 satisfies typeof Op.ADD: slots[to] = a + b; break;
      case 1 satisfies typeof Op.SUBTRACT: slots[to] = a - b; break;
      case 2 satisfies typeof Op.MULTIPLY: slots[to] = a * b; break;
      case 3 satisfies typeof Op.DIVIDE: slots[to] = a / b; break;
      case 4 satisfies typeof Op.CHAIN: slots[to] = chain(a, b); break;
      case 5 satisfies typeof Op.NEGATE: slots[to] = -a; break;
      default: slots[to] = operate(code[at], a, b, slots[code[at + 4]]);
    }
  }
}

/** Runs the instruction at `at` on `count` rows. An operand ~p is the one number at p, the same for every row. */
// prettier-ignore
export function runOnRows(code: Int32Array, at: number, memory: Float64Array, count: number): void {
  const operation = code[at];
  let to = code[at + 1], a = code[at + 2], b = code[at + 3], c = code[at + 4];
  const stepA = a < 0 ? 0 : 1, stepB = b < 0 ? 0 : 1, stepC = c < 0 ? 0 : 1;
  if (a < 0) a = ~a;
  if (b < 0) b = ~b;
  if (c < 0) c = ~c;
  const end = to + count;
  switch (operation) {
    case 0 satisfies typeof Op.ADD:
      for (; to < end; to++, a += stepA, b += stepB) memory[to] = memory[a] + memory[b];
      break;
    case 1 satisfies typeof Op.SUBTRACT:
      for (; to < end; to++, a += stepA, b += stepB) memory[to] = memory[a] - memory[b];
      break;
    case 2 satisfies typeof Op.MULTIPLY:
      for (; to < end; to++, a += stepA, b += stepB) memory[to] = memory[a] * memory[b];
      break;
    case 4 satisfies typeof Op.CHAIN:
      for (; to < end; to++, a += stepA, b += stepB) memory[to] = chain(memory[a], memory[b]);
      break;
    default:
      for (; to < end; to++, a += stepA, b += stepB, c += stepC) {
        memory[to] = operate(operation, memory[a], memory[b], memory[c]);
      }
  }
}
