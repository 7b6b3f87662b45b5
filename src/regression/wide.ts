// Double-double arithmetic: a number is the sum of a high part and of a low part that holds its rounding error.

/** Numbers with about 32 digits. Without `low`, they are plain numbers. */
export interface WideArray {
  high: Float64Array;
  low?: Float64Array;
}

/** Veltkamp's factor, which splits a number into two halves whose products are exact. */
const SPLITTER = 2 ** 27 + 1;

export function wideZeros(length: number): Required<WideArray> {
  return { high: new Float64Array(length), low: new Float64Array(length) };
}

/** out[index] += (a + aLow)·(b + bLow), by Dekker's exact product and Knuth's exact sum. */
export function addProduct(
  out: Required<WideArray>,
  index: number,
  a: number,
  aLow: number,
  b: number,
  bLow: number,
): void {
  const product = a * b;
  const aHead = SPLITTER * a - (SPLITTER * a - a);
  const bHead = SPLITTER * b - (SPLITTER * b - b);
  const aTail = a - aHead;
  const bTail = b - bHead;
  const productError = aHead * bHead - product + aHead * bTail + aTail * bHead + aTail * bTail;
  const before = out.high[index];
  const sum = before + product;
  const added = sum - before;
  const error = before - (sum - added) + (product - added) + productError + a * bLow + aLow * b + out.low[index];
  const high = sum + error;
  out.high[index] = high;
  out.low[index] = error - (high - sum);
}
