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
