// Runs a tape on a block of rows. A kernel may go on to the next multiple of 8 rows. At least one operand of each
// instruction changes from row to row, except in a copy, and none shares its place with the result.
import * as Op from '../../src/kernels/opcodes';
import { expRows, powRows } from './exponential';
import { add, addressOf, both, multiply, stepOf, subtract } from './lanes';
import { logRows } from './logarithm';
import { sinusoidRows } from './trigonometric';

/** Eight copies of each operand that is the same in every row. A loop reads them with a step of 0. */
const COPIES = memory.data(3 * 64, 64);

/** Runs the code at `place` from entry `from`. Returns the entry of the first instruction that has no kernel, or `end`. */
export function run(place: i32, from: i32, end: i32, count: i32): i32 {
  const bytes = (count as usize) << 3;
  for (let at = from; at < end; at += Op.INSTRUCTION_LENGTH) {
    const instruction = addressOf(place) + 4 * at;
    const operation = load<i32>(instruction);
    if (operation > Op.MAX) return at;
    const to = addressOf(load<i32>(instruction, 4));
    const a = locate(load<i32>(instruction, 8), COPIES);
    const b = locate(load<i32>(instruction, 12), COPIES + 64);
    if (operation === Op.SELECT) selectRows(to, to + bytes, a, b, locate(load<i32>(instruction, 16), COPIES + 128));
    else if (operation === Op.EXP) expRows(to, bytes, a);
    else if (operation === Op.LOG) logRows(to, bytes, a);
    else if (operation === Op.SIN) sinusoidRows(to, bytes, a, false);
    else if (operation === Op.COS) sinusoidRows(to, bytes, a, true);
    else if (operation === Op.POWER) powRows(to, bytes, a, b);
    else arithmeticRows(operation, to, to + bytes, a, b);
  }
  return end;
}

/** The address of an operand. */
// @inline
function locate(operand: i32, copies: usize): usize {
  if (operand >= 0) return addressOf(operand);
  const value = v128.load64_splat(addressOf(~operand));
  v128.store(copies, value);
  v128.store(copies, value, 16);
  v128.store(copies, value, 32);
  v128.store(copies, value, 48);
  return copies;
}

// @inline
function arithmetic(operation: i32, a: v128, b: v128): v128 {
  if (operation === Op.ADD) return add(a, b);
  if (operation === Op.SUBTRACT) return subtract(a, b);
  if (operation === Op.MULTIPLY) return multiply(a, b);
  if (operation === Op.DIVIDE) return f64x2.div(a, b);
  if (operation === Op.CHAIN) return v128.and(multiply(a, b), v128.and(f64x2.ne(a, both(0)), f64x2.ne(b, both(0))));
  if (operation === Op.NEGATE) return f64x2.neg(a);
  if (operation === Op.SQRT) return f64x2.sqrt(a);
  if (operation === Op.ABS) return f64x2.abs(a);
  if (operation === Op.LESS) return v128.and(f64x2.lt(a, b), both(1));
  if (operation === Op.AT_MOST) return v128.and(f64x2.le(a, b), both(1));
  if (operation === Op.EQUAL) return v128.and(f64x2.eq(a, b), both(1));
  if (operation === Op.MIN) return f64x2.min(a, b);
  if (operation === Op.MAX) return f64x2.max(a, b);
  return a;
}

/** Where `operation` is a constant, this compiles to a loop of that operation alone. */
// @inline
function loop(operation: i32, to: usize, end: usize, a: usize, b: usize): void {
  for (const stepA = stepOf(a, 64), stepB = stepOf(b, 64); to < end; to += 64, a += stepA, b += stepB) {
    v128.store(to, arithmetic(operation, v128.load(a), v128.load(b)));
    v128.store(to, arithmetic(operation, v128.load(a, 16), v128.load(b, 16)), 16);
    v128.store(to, arithmetic(operation, v128.load(a, 32), v128.load(b, 32)), 32);
    v128.store(to, arithmetic(operation, v128.load(a, 48), v128.load(b, 48)), 48);
  }
}

function arithmeticRows(operation: i32, to: usize, end: usize, a: usize, b: usize): void {
  if (operation === Op.ADD) loop(Op.ADD, to, end, a, b);
  else if (operation === Op.SUBTRACT) loop(Op.SUBTRACT, to, end, a, b);
  else if (operation === Op.MULTIPLY) loop(Op.MULTIPLY, to, end, a, b);
  else if (operation === Op.CHAIN) loop(Op.CHAIN, to, end, a, b);
  else if (operation === Op.DIVIDE) loop(Op.DIVIDE, to, end, a, b);
  else if (operation === Op.NEGATE) loop(Op.NEGATE, to, end, a, b);
  else if (operation === Op.COPY) loop(Op.COPY, to, end, a, b);
  else {
    for (const stepA = stepOf(a, 16), stepB = stepOf(b, 16); to < end; to += 16, a += stepA, b += stepB) {
      v128.store(to, arithmetic(operation, v128.load(a), v128.load(b)));
    }
  }
}

function selectRows(to: usize, end: usize, a: usize, b: usize, c: usize): void {
  for (; to < end; to += 16, a += stepOf(a, 16), b += stepOf(b, 16), c += stepOf(c, 16)) {
    v128.store(to, v128.bitselect(v128.load(b), v128.load(c), f64x2.ne(v128.load(a), both(0))));
  }
}
