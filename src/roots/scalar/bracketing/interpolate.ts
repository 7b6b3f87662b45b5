// Each gives the step from the point x to the zero of a curve through it and others, which lie at x + a and x + b.

export function secantStep(value: number, a: number, aValue: number): number {
  return a * (value / (value - aValue));
}

/** The curve is x as a quadratic in f. */
export function inverseQuadraticStep(value: number, a: number, aValue: number, b: number, bValue: number): number {
  const gap = bValue - aValue;
  return secantStep(value, a, aValue) * (bValue / gap) - secantStep(value, b, bValue) * (aValue / gap);
}

/** The curve is a ratio of two straight lines. */
export function hyperbolicStep(value: number, a: number, aValue: number, b: number, bValue: number): number {
  const gap = bValue - aValue;
  return 1 / (bValue / gap / secantStep(value, a, aValue) - aValue / gap / secantStep(value, b, bValue));
}
