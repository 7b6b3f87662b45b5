const { exp, log, sin, PI, atan, sqrt } = Math;

export const spaced = (from, to, count) =>
  Array.from({ length: count }, (_, i) => from + ((to - from) * i) / (count - 1));
const even = spaced(0, 20, 81);
const positive = spaced(0.25, 20, 80);
const dilutions = [0, ...spaced(-2, 2, 25).map((power) => 10 ** power)];

/** A model's name, its x, parameters in conventional form, and where it is short, the curve written independently. */
export const cases = [
  ['gaussian', even, { height: 3, center: 8, sigma: 1.2 }, (x) => 3 * exp(-((x - 8) ** 2) / 2.88)],
  ['lorentzian', even, { height: -3, center: 12, gamma: 0.8 }, (x) => -3 / (1 + (x - 12) ** 2 / 0.64)],
  ['voigt', even, { height: 3, center: 8, sigma: 0.9, gamma: 0.5 }],
  ['pseudo-voigt', even, { height: 3, center: 8, gamma: 1.5, fraction: 0.3 }],
  ['skewed-gaussian', even, { height: 3, center: 12, sigma: 3, skew: -4 }],
  ['lognormal', even, { height: 3, center: 4, sigma: 0.5 }, (x) => 3 * exp(-2 * log(x / 4) ** 2)],
  ['exponential', even, { amplitude: 2, rate: 0.2 }, (x) => 2 * exp(0.2 * x)],
  ['exponential-decay', even, { amplitude: 5, tau: 3, offset: 1 }, (x) => 5 * exp(-x / 3) + 1],
  ['biexponential-decay', even, { amplitude1: 5, tau1: 0.7, amplitude2: 2, tau2: 6, offset: 1 }],
  [
    'triexponential-decay',
    even,
    { amplitude1: 5, tau1: 0.3, amplitude2: 3, tau2: 1.5, amplitude3: 2, tau3: 8, offset: 1 },
  ],
  [
    'stretched-exponential',
    even,
    { amplitude: 5, tau: 3, beta: 0.6, offset: 1 },
    (x) => 5 * exp(-((x / 3) ** 0.6)) + 1,
  ],
  ['exponential-rise', even, { plateau: 5, tau: 3 }, (x) => 5 - 5 * exp(-x / 3)],
  ['oral-dose', even, { scale: 10, ka: 1.5, ke: 0.25 }, (x) => 12 * (exp(-x / 4) - exp(-1.5 * x))],
  ['michaelis-menten', dilutions, { vmax: 200, km: 0.6 }, (x) => (200 * x) / (0.6 + x)],
  ['substrate-inhibition', dilutions, { vmax: 200, km: 0.6, ki: 15 }],
  ['hill', dilutions, { vmax: 9, k: 2, hill: 2.5 }, (x) => (9 * x ** 2.5) / (2 ** 2.5 + x ** 2.5)],
  ['dose-response', dilutions, { bottom: 5, top: 95, ec50: 2, hill: -1.5 }, (x) => 5 + 90 / (1 + (x / 2) ** 1.5)],
  ['dose-response-5', dilutions, { bottom: 5, top: 95, ec50: 2, hill: 1.5, asymmetry: 0.5 }],
  ['logistic', even, { plateau: 7, rate: 0.8, inflection: 9 }, (x) => 7 / (1 + exp(7.2 - 0.8 * x))],
  ['gompertz', even, { plateau: 7, rate: 0.4, inflection: 6 }, (x) => 7 * exp(-exp(2.4 - 0.4 * x))],
  ['richards', even, { plateau: 7, rate: 1, inflection: 9, shape: 2 }, (x) => 7 / sqrt(1 + 2 * exp(9 - x))],
  ['step', even, { height: -4, center: 13, width: 0.6, offset: 9 }],
  ['logistic-step', even, { height: 4, center: 6, width: 0.5, offset: 9 }, (x) => 9 + 4 / (1 + exp(12 - 2 * x))],
  ['arctan-step', even, { height: 4, center: 6, width: 1, offset: 9 }, (x) => 11 + (4 * atan(x - 6)) / PI],
  ['sine', even, { amplitude: 2, period: 1.3, phase: -2.5, offset: 4 }, (x) => 4 + 2 * sin((2 * PI * x) / 1.3 - 2.5)],
  ['damped-sine', even, { amplitude: 2, period: 2.2, phase: 1, tau: 4, offset: 1 }],
  ['power-law', positive, { amplitude: 3, exponent: -0.75 }, (x) => 3 * x ** -0.75],
  ['arrhenius', spaced(280, 360, 17), { prefactor: 1e9, energy: 6e4 }, (x) => 1e9 * exp(-6e4 / 8.314462618 / x)],
  ['constant', even, { offset: 3 }, () => 3],
  ['line', even, { intercept: 3, slope: -2 }, (x) => 3 - 2 * x],
  ['quadratic', even, { c0: 3, c1: -2, c2: 0.1 }, (x) => 3 - 2 * x + 0.1 * x * x],
  ['cubic', even, { c0: 3, c1: -2, c2: 0.1, c3: 0.01 }],
  ['quartic', even, { c0: 3, c1: -2, c2: 0.1, c3: 0.01, c4: -1e-3 }],
  ['quintic', even, { c0: 3, c1: -2, c2: 0.1, c3: 0.01, c4: -1e-3, c5: 1e-4 }],
  [
    '3*gaussian + line',
    even,
    // prettier-ignore
    { height1: 2, center1: 4, sigma1: 0.5, height2: 5, center2: 11, sigma2: 1, height3: 3, center3: 13, sigma3: 0.8, intercept: 4, slope: 0.3 },
  ],
  ['2*sine', even, { amplitude1: 1, period1: 0.9, phase1: 3, amplitude2: 2, period2: 5, phase2: -1, offset: 4 }],
  ['lorentzian + exponential-decay', even, { height: 1, center: 9, gamma: 0.4, amplitude: 9, tau: 5, offset: 2 }],
];
