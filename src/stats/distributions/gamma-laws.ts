// Laws that rest on the incomplete gamma and beta functions.
import type { Random } from '../../core/random.ts';
import { sigmoid } from '../../kernels/special.ts';
import { openUniform, type CountLaw, type Law } from './distribution.ts';
import { logOnePlusSquare } from './elementary-laws.ts';
import { positiveQuantile } from './quantiles.ts';
import { betaTail, gammaTail, LOG_ROOT_TWO_PI, logBinomialTerm, logPoissonTerm, stirlingError } from './special.ts';

export function gammaLaw(shape: number): Law {
  const term = logPoissonTerm(shape);
  const logShape = Math.log(shape);
  const law: Law = {
    low: 0,
    high: Infinity,
    mean: shape,
    variance: shape,
    logDensity: (x) => (x > 0 ? term(x) + logShape - Math.log(x) : logDensityAtEdge(shape, 1)),
    tail: (x, upper) => gammaTail(shape, x, upper),
    quantile: (p, upper) => positiveQuantile(law, p, upper, shape),
    draw: (random) => Math.exp(drawLogGamma(shape, random)),
  };
  return law;
}

export function betaLaw(a: number, b: number): Law {
  const kernel = logBetaKernel(a, b);
  const law: Law = {
    low: 0,
    high: 1,
    mean: a / (a + b),
    variance: (a * b) / ((a + b) ** 2 * (a + b + 1)),
    logDensity(x) {
      if (x === 0 || x === 1) return x === 0 ? logDensityAtEdge(a, b) : logDensityAtEdge(b, a);
      return kernel(x, 1 - x) - Math.log(x) - Math.log1p(-x);
    },
    tail: (x, upper) => betaTail(a, b, x, 1 - x, upper),
    quantile(p, upper) {
      // Near 1 the distance from 1 is what has digits to find.
      const isMirrored = law.tail(0.5, upper) < p !== upper;
      const near = isMirrored ? betaLaw(b, a) : law;
      const x = positiveQuantile(near, p, upper !== isMirrored, Math.min(near.mean, 0.5), 0.75);
      return isMirrored ? 1 - x : x;
    },
    draw: (random) => sigmoid(drawLogGamma(a, random) - drawLogGamma(b, random)),
  };
  return law;
}

export function fisherLaw(df1: number, df2: number): Law {
  const [a, b, ratio] = [df1 / 2, df2 / 2, df2 / df1];
  const kernel = logBetaKernel(a, b);
  const variance = (2 * df2 ** 2 * (df1 + df2 - 2)) / (df1 * (df2 - 2) ** 2 * (df2 - 4));
  const law: Law = {
    low: 0,
    high: Infinity,
    mean: df2 > 2 ? df2 / (df2 - 2) : Infinity,
    variance: df2 > 4 ? variance : df2 > 2 ? Infinity : NaN,
    logDensity: (x) => (x > 0 ? kernel(x / (x + ratio), ratio / (x + ratio)) - Math.log(x) : logDensityAtEdge(a, 1)),
    tail: (x, upper) => betaTail(a, b, x / (x + ratio), ratio / (x + ratio), upper),
    quantile: (p, upper) => positiveQuantile(law, p, upper, 1),
    draw: (random) => ratio * Math.exp(drawLogGamma(a, random) - drawLogGamma(b, random)),
  };
  return law;
}

export function studentLaw(df: number): Law {
  const [half, root] = [df / 2, Math.sqrt(df)];
  const peak = half * Math.log1p(1 / df) - 0.5 + stirlingError(half + 0.5) - stirlingError(half) - LOG_ROOT_TWO_PI;
  const logDensity = (x: number): number => peak - (half + 0.5) * logOnePlusSquare(x / root);
  // The law of |T|.
  const folded = {
    logDensity: (x: number) => Math.LN2 + logDensity(x),
    tail(x: number, upper: boolean): number {
      if (x < 1e100 * root) return betaTail(0.5, half, (x * x) / (df + x * x), df / (df + x * x), upper);
      // The square would overflow, and the tail is a pure power.
      const beyond = Math.exp(folded.logDensity(x) + Math.log(x) - Math.log(df));
      return upper ? beyond : 1 - beyond;
    },
  };
  return {
    low: -Infinity,
    high: Infinity,
    mean: df > 1 ? 0 : NaN,
    variance: df > 2 ? df / (df - 2) : df > 1 ? Infinity : NaN,
    logDensity,
    tail(x, upper) {
      const beyond = folded.tail(Math.abs(x), true) / 2;
      return x > 0 === upper ? beyond : 1 - beyond;
    },
    quantile(p, upper) {
      const size = p === 0.5 ? 0 : positiveQuantile(folded, 2 * Math.min(p, 1 - p), true, 1);
      return p < 0.5 === upper ? size : -size;
    },
    draw: (random) => random.normal() * Math.sqrt(half) * Math.exp(-drawLogGamma(half, random) / 2),
  };
}

export function poissonLaw(rate: number): CountLaw {
  return {
    high: rate > 0 ? Infinity : 0,
    mean: rate,
    variance: rate,
    logDensity: (k) => logPoissonTerm(k)(rate),
    tail: (k, upper) => gammaTail(k + 1, rate, !upper),
  };
}

export function binomialLaw(trials: number, p: number): CountLaw {
  return {
    high: trials,
    mean: trials * p,
    variance: trials * p * (1 - p),
    logDensity: (k) => logBinomialTerm(k, trials - k)(p, 1 - p),
    tail: (k, upper) => betaTail(k + 1, trials - k, p, 1 - p, !upper),
  };
}

/** ln(xᵃ·yᵇ / B(a, b)), for y = 1 − x. */
function logBetaKernel(a: number, b: number): (x: number, y: number) => number {
  const term = logBinomialTerm(a, b);
  const factor = Math.log((a * b) / (a + b));
  return (x, y) => term(x, y) + factor;
}

/** At 0, for a density that starts as x^(shape − 1), and at `height` if it starts level. */
function logDensityAtEdge(shape: number, height: number): number {
  return shape === 1 ? Math.log(height) : shape < 1 ? Infinity : -Infinity;
}

/** The logarithm of a gamma variate, which for a small shape would underflow. Marsaglia and Tsang's method. */
function drawLogGamma(shape: number, random: Random): number {
  if (shape < 1) return drawLogGamma(shape + 1, random) + Math.log(openUniform(random)) / shape;
  const centre = shape - 1 / 3;
  for (;;) {
    const z = random.normal();
    const logCube = 3 * Math.log1p(z / Math.sqrt(9 * centre));
    const logAcceptance = (z * z) / 2 + centre * (logCube - Math.expm1(logCube));
    if (Math.log(openUniform(random)) < logAcceptance) return Math.log(centre) + logCube;
  }
}
