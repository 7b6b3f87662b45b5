/** The gap between 1 and the next number. */
export const EPSILON = 2 ** -52;
export const SQRT_EPSILON = 2 ** -26;

export function clamp(value: number, low: number, high: number): number {
  return value < low ? low : value > high ? high : value;
}

/** A number as a message shows it. */
export function brief(value: number, digits = 4): string {
  const size = Math.abs(value);
  const rounded = Number(value.toPrecision(digits));
  return size >= 1e6 || (size > 0 && size < 1e-3) ? rounded.toExponential() : String(rounded);
}

/** Entry `index` of a numbered sequence that looks random but always repeats, of either sign and from 0.5 to 1 in size. */
export function irregular(index: number, sequence = 0): number {
  let word = Math.imul(index + 1, 0x9e3779b1) ^ Math.imul(sequence + 1, 0x85ebca6b);
  word = Math.imul(word ^ (word >>> 15), 0x2c1b3c6d);
  word = Math.imul(word ^ (word >>> 13), 0x297a2d39);
  return word / 2 ** 32 + (word < 0 ? -0.5 : 0.5);
}
