// The functions of formulas that Math lacks.

export const TWO_OVER_ROOT_PI = 1.1283791670955126;

/** Below this, the series for erf converges quickly; above it, 1 − erfc loses nothing. */
const SERIES_LIMIT = 0.75;

/** e^(−n²/4) for n = 1…13: the weights of the trapezoid rule in `erfc`. */
const WEIGHTS = Array.from({ length: 13 }, (_, i) => Math.exp(-((i + 1) ** 2) / 4));

export function erf(x: number): number {
  if (Math.abs(x) >= SERIES_LIMIT) return Math.sign(x) * (1 - erfc(Math.abs(x)));
  let sum = 0;
  for (let n = 15; n > 0; n--) sum = ((-x * x) / n) * (1 / (2 * n + 1) + sum);
  return TWO_OVER_ROOT_PI * x * (1 + sum);
}

/**
 * erfc x = (x/π)·e^(−x²) ∫ e^(−t²)/(t² + x²) dt over the real line. The trapezoid rule with step ½ is right to
 * e^(−4π²), below rounding, once the part due to the poles at ±ix is taken off.
 */
export function erfc(x: number): number {
  if (x <= -SERIES_LIMIT) return 2 - erfc(-x);
  if (x < SERIES_LIMIT) return 1 - erf(x);
  if (x > 28) return 0;
  let sum = 0;
  for (let n = WEIGHTS.length; n > 0; n--) sum += WEIGHTS[n - 1] / ((n * n) / 4 + x * x);
  // The square of a 24-bit number is exact, so the exponential does not magnify the rounding of x².
  const head = Math.fround(x);
  const rule = ((x * sum + 0.5 / x) / Math.PI) * Math.exp((head - x) * (head + x)) * Math.exp(-head * head);
  return x < 2 * Math.PI ? rule - 2 / Math.expm1(4 * Math.PI * x) : rule;
}

/**
 * For `part` = 2m the real part, and for 2m + 1 the imaginary part, of w⁽ᵐ⁾(z)/iᵐ, where w is the Faddeeva function and
 * z = x + iy with y ≥ 0. Gautschi's method: a continued fraction gives the ratios of successive derivatives at z + ih,
 * and Taylor's series leads back to z. Far from the origin h is 0. No derivative is a difference, so none cancels.
 */
export function faddeeva(x: number, y: number, part: number): number {
  const order = part >> 1;
  const h = x * x + y * y < 64 ? 2 : 0;
  const last = h ? 64 : 16 + order;
  let [ratioRe, ratioIm, sumRe, sumIm] = [0, 0, 0, 0];
  let power = h ? 4 ** (last - order) : 0;
  for (let n = last; n >= 0; n--, power /= 4) {
    const re = y + h + (n + 1) * ratioRe;
    const im = x - (n + 1) * ratioIm;
    const scale = 0.5 / (re * re + im * im);
    ratioRe = scale * re;
    ratioIm = scale * im;
    let term = n === order ? 1 : power;
    for (let k = 0; k < order; k++) term *= 2 * (n - k);
    term += sumRe;
    sumRe = ratioRe * term - ratioIm * sumIm;
    sumIm = ratioIm * term + ratioRe * sumIm;
  }
  return TWO_OVER_ROOT_PI * (part & 1 ? sumIm : sumRe);
}

/** The standard normal distribution function, right in its lower tail too. */
export function normcdf(x: number): number {
  return erfc(-x * Math.SQRT1_2) / 2;
}

export function heaviside(x: number): number {
  return (1 + Math.sign(x)) / 2;
}

export function sigmoid(x: number): number {
  const small = Math.exp(-Math.abs(x));
  return (x < 0 ? small : 1) / (1 + small);
}

export function softplus(x: number): number {
  return Math.max(x, 0) + Math.log1p(Math.exp(-Math.abs(x)));
}
