// Short names for work on two numbers at once, and the layout of the memory.
import { BLOCK_ROWS } from '../../src/kernels/opcodes';

// @inline
export function both(value: f64): v128 {
  return f64x2.splat(value);
}

// @inline
export function add(a: v128, b: v128): v128 {
  return f64x2.add(a, b);
}

// @inline
export function subtract(a: v128, b: v128): v128 {
  return f64x2.sub(a, b);
}

// @inline
export function multiply(a: v128, b: v128): v128 {
  return f64x2.mul(a, b);
}

/** One step of Horner's rule: coefficient + x·rest. */
// @inline
export function horner(coefficient: f64, x: v128, rest: v128): v128 {
  return add(both(coefficient), multiply(x, rest));
}

/** The leading 26 bits. The product of two such numbers is exact. */
// @inline
export function head(x: v128): v128 {
  return v128.and(x, i64x2.splat(-1 << 27));
}

// @inline
export function first(x: v128): f64 {
  return f64x2.extract_lane(x, 0);
}

// @inline
export function second(x: v128): f64 {
  return f64x2.extract_lane(x, 1);
}

// @inline
export function pair(a: f64, b: f64): v128 {
  return f64x2.replace_lane(both(a), 1, b);
}

// @inline
export function firsts(a: v128, b: v128): v128 {
  return v128.shuffle<f64>(a, b, 0, 2);
}

// @inline
export function seconds(a: v128, b: v128): v128 {
  return v128.shuffle<f64>(a, b, 1, 3);
}

/** Adding 1.5·2⁵² rounds a number to a whole one, which the low bits of the sum then hold. */
export const ROUNDER: f64 = 6755399441055744;

/** Where the memory that JavaScript lays out begins; the tables lie below. */
export const WORKSPACE: usize = 16384;

/** The address of a place in that memory. */
// @inline
export function addressOf(place: i32): usize {
  return WORKSPACE + ((place as usize) << 3);
}

/** How far a loop moves through an operand: not at all if it is the same in every row, and so below the workspace. */
// @inline
export function stepOf(operand: usize, bytes: usize): usize {
  return operand < WORKSPACE ? 0 : bytes;
}

// A function runs as several short loops, which pass their results on in these columns: a processor overlaps the
// turns of a short loop, but waits on the long chain of operations in a single one.
export const HIGH = memory.data(8 * BLOCK_ROWS, 64);
export const LOW = memory.data(8 * BLOCK_ROWS, 64);
export const STEPS = memory.data(8 * BLOCK_ROWS, 64);
