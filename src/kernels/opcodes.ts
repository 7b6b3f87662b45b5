// The operations of a tape. assembly/tape imports this file too, so it holds nothing but numbers.

export const ADD = 0;
export const SUBTRACT = 1;
export const MULTIPLY = 2;
export const DIVIDE = 3;
/** The product of the chain rule: zero if either factor is zero, even when the other is infinite or NaN. */
export const CHAIN = 4;
export const NEGATE = 5;
export const COPY = 6;
/** The second operand where the first is not zero, and the third elsewhere. */
export const SELECT = 7;
export const SQRT = 8;
export const ABS = 9;
export const EXP = 10;
export const LOG = 11;
export const SIN = 12;
export const COS = 13;
export const POWER = 14;
export const LESS = 15;
export const AT_MOST = 16;
export const EQUAL = 17;
export const MIN = 18;
export const MAX = 19;
export const ATAN2 = 20;
export const HYPOT = 21;
/** `faddeeva` of special.ts, whose third operand is a constant. */
export const FADDEEVA = 22;
/** The codes from here on are those of `libraryFunctions`, in order. */
export const LIBRARY = 23;

/** An instruction is its operation, the place of its result and the places of three operands. */
export const INSTRUCTION_LENGTH = 5;

/** The most rows in a block: enough to pay for decoding an instruction, few enough to stay in the nearest cache. */
export const BLOCK_ROWS = 248;
