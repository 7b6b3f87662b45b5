// Laws whose quantiles have a formula.
import type { Law } from './distribution.ts';
import { LOG_ROOT_TWO_PI, logGamma, normalQuantile, normalTail } from './special.ts';

export const normalLaw: Law = {
  low: -Infinity,
  high: Infinity,
  mean: 0,
  variance: 1,
  logDensity: (x) => -x * (x / 2) - LOG_ROOT_TWO_PI,
  tail: normalTail,
  quantile: normalQuantile,
};

export const uniformLaw: Law = {
  low: 0,
  high: 1,
  mean: 0.5,
  variance: 1 / 12,
  logDensity: () => 0,
  tail: (x, upper) => (upper ? 1 - x : x),
  quantile: (p, upper) => (upper ? 1 - p : p),
};

export const cauchyLaw: Law = {
  low: -Infinity,
  high: Infinity,
  mean: NaN,
  variance: NaN,
  logDensity: (x) => -Math.log(Math.PI) - logOnePlusSquare(x),
  tail: (x, upper) => Math.atan2(1, upper ? x : -x) / Math.PI,
  quantile(p, upper) {
    // Each form keeps the tangent's argument away from its pole.
    const near = Math.min(p, 1 - p);
    const size = near < 0.25 ? 1 / Math.tan(Math.PI * near) : Math.tan(Math.PI * (0.5 - near));
    return p < 0.5 === upper ? size : -size;
  },
};

export function logNormalLaw(meanLog: number, sdLog: number): Law {
  const standardize = (x: number): number => (Math.log(x) - meanLog) / sdLog;
  return {
    low: 0,
    high: Infinity,
    mean: Math.exp(meanLog + sdLog ** 2 / 2),
    variance: Math.expm1(sdLog ** 2) * Math.exp(2 * meanLog + sdLog ** 2),
    logDensity: (x) => (x > 0 ? normalLaw.logDensity(standardize(x)) - Math.log(x) - Math.log(sdLog) : -Infinity),
    tail: (x, upper) => normalTail(standardize(x), upper),
    quantile: (p, upper) => Math.exp(meanLog + sdLog * normalQuantile(p, upper)),
  };
}

export function weibullLaw(shape: number): Law {
  const logMean = logGamma(1 + 1 / shape);
  const logShape = Math.log(shape);
  return {
    low: 0,
    high: Infinity,
    mean: Math.exp(logMean),
    variance: Math.exp(2 * logMean) * Math.expm1(logMomentRatio(1 / shape)),
    logDensity: (x) => logShape + (shape === 1 ? 0 : (shape - 1) * Math.log(x)) - x ** shape,
    tail: (x, upper) => (upper ? Math.exp(-(x ** shape)) : -Math.expm1(-(x ** shape))),
    quantile: (p, upper) => (upper ? -Math.log(p) : -Math.log1p(-p)) ** (1 / shape),
  };
}

/** ln Γ(1 + 2h) − 2·ln Γ(1 + h). For small h the terms cancel, and its series in ζ(2), ζ(3), … takes over. */
function logMomentRatio(h: number): number {
  if (h > 1e-3) return logGamma(1 + 2 * h) - 2 * logGamma(1 + h);
  const zeta = [Math.PI ** 2 / 6, 1.2020569031595942, Math.PI ** 4 / 90, 1.03692775514337];
  return zeta.reduce((sum, value, i) => sum + (value * (2 ** (i + 2) - 2) * (-h) ** (i + 2)) / (i + 2), 0);
}

/** ln(1 + x²), also where the square overflows. */
export function logOnePlusSquare(x: number): number {
  return Math.abs(x) < 1e100 ? Math.log1p(x * x) : 2 * Math.log(Math.abs(x));
}
