import { doses, eitherSign, grid, lengths, places, rates, steepnesses, waves } from './guesses.ts';
import type { Sample, Term, Values } from './term.ts';

type Terms = Readonly<Record<string, Term>>;

function polynomial(degree: number): Term {
  const parameters = Array.from({ length: degree + 1 }, (_, power) => `c${power}`);
  const text = parameters.map((name, power) => name + (['', '*x'][power] ?? `*x^${power}`)).join(' + ');
  return { description: `Polynomial of degree ${degree}`, text, parameters, linear: parameters, level: 'own' };
}

export const polynomials: Terms = {
  constant: { description: 'Constant', text: 'offset', parameters: ['offset'], linear: ['offset'], level: 'own' },
  line: {
    description: 'Straight line',
    text: 'intercept + slope*x',
    parameters: ['intercept', 'slope'],
    linear: ['intercept', 'slope'],
    level: 'own',
  },
  quadratic: polynomial(2),
  cubic: polynomial(3),
  quartic: polynomial(4),
  quintic: polynomial(5),
};

export const decays: Terms = {
  exponential: {
    description: 'Exponential growth, or decay to zero',
    text: 'amplitude*exp(rate*x)',
    parameters: ['amplitude', 'rate'],
    linear: ['amplitude'],
    order: 'rate',
    guesses: (sample) => grid({ rate: eitherSign(rates(sample).reverse()) }),
  },
  'exponential-decay': {
    description: 'Exponential approach to a level',
    text: 'amplitude*exp(-x/tau)',
    parameters: ['amplitude', 'tau'],
    linear: ['amplitude'],
    level: 'offset',
    positive: ['tau'],
    order: 'tau',
    guesses: (sample) => grid({ tau: lengths(sample) }),
    split: (values) => [{ tau: values.tau / 2 }, { tau: values.tau * 2 }],
    derived: { halfLife: 'log(2)*tau' },
  },
  'stretched-exponential': {
    description: 'Kohlrausch’s stretched exponential',
    text: 'amplitude*exp(-(x/tau)^beta)',
    parameters: ['amplitude', 'tau', 'beta'],
    linear: ['amplitude'],
    needsPositiveX: true,
    level: 'offset',
    positive: ['tau', 'beta'],
    order: 'tau',
    guesses: (sample) => grid({ tau: doses(sample), beta: [0.4, 0.8, 1.6] }),
    derived: { halfLife: 'tau*log(2)^(1/beta)' },
  },
  'exponential-rise': {
    description: 'First-order rise from zero to a plateau',
    text: 'plateau*(1 - exp(-x/tau))',
    parameters: ['plateau', 'tau'],
    linear: ['plateau'],
    positive: ['tau'],
    order: 'tau',
    guesses: (sample) => grid({ tau: doses(sample) }),
    derived: { halfLife: 'log(2)*tau' },
  },
  'oral-dose': {
    description: 'One compartment with first-order absorption; scale is dose over volume',
    text: 'scale*ka/(ka - ke)*(exp(-ke*x) - exp(-ka*x))',
    parameters: ['scale', 'ka', 'ke'],
    linear: ['scale'],
    positive: ['ka', 'ke'],
    guesses(sample) {
      const tried = doses(sample, 10).map((time) => 1 / time);
      return grid({ ka: tried, ke: tried }).filter(({ ka, ke }) => ka > ke);
    },
    conventional: ({ scale, ka, ke }) => ka < ke && { scale: (scale * ka) / ke, ka: ke, ke: ka },
    derived: {
      halfLife: 'log(2)/ke',
      auc: 'scale/ke',
      tmax: 'log(ka/ke)/(ka - ke)',
      cmax: 'scale*(ke/ka)^(ke/(ka - ke))',
    },
  },
};

const HILL_SLOPES = [0.5, 1, 2, 5];

export const saturations: Terms = {
  'michaelis-menten': {
    description: 'Michaelis-Menten kinetics, or binding to one site',
    text: 'vmax*x/(km + x)',
    parameters: ['vmax', 'km'],
    linear: ['vmax'],
    positive: ['km'],
    order: 'km',
    guesses: (sample) => grid({ km: doses(sample) }),
  },
  'substrate-inhibition': {
    description: 'Haldane’s kinetics, inhibited by the substrate',
    text: 'vmax*x/(km + x + x^2/ki)',
    parameters: ['vmax', 'km', 'ki'],
    linear: ['vmax'],
    positive: ['km', 'ki'],
    guesses: (sample) => grid({ km: doses(sample, 8), ki: doses(sample, 8) }),
  },
  hill: {
    description: 'Hill’s equation of cooperative binding',
    text: 'vmax/(1 + (x/k)^(-hill))',
    parameters: ['vmax', 'k', 'hill'],
    linear: ['vmax'],
    needsPositiveX: true,
    positive: ['k', 'hill'],
    order: 'k',
    guesses: (sample) => grid({ k: doses(sample), hill: HILL_SLOPES }),
  },
  'dose-response': {
    description: 'Four-parameter logistic; hill is negative where the response falls',
    text: 'bottom + (top - bottom)/(1 + (x/ec50)^(-hill))',
    parameters: ['bottom', 'top', 'ec50', 'hill'],
    linear: ['bottom', 'top'],
    needsPositiveX: true,
    level: 'own',
    positive: ['ec50'],
    guesses: (sample) => grid({ hill: eitherSign(HILL_SLOPES), ec50: doses(sample) }),
    conventional: ({ bottom, top, hill }) => top < bottom && { bottom: top, top: bottom, hill: -hill },
  },
  'dose-response-5': {
    description: 'Five-parameter logistic, with ec50 still the dose of half the effect',
    text: 'bottom + (top - bottom)/(1 + (2^(1/asymmetry) - 1)*(x/ec50)^(-hill))^asymmetry',
    parameters: ['bottom', 'top', 'ec50', 'hill', 'asymmetry'],
    linear: ['bottom', 'top'],
    needsPositiveX: true,
    level: 'own',
    positive: ['ec50', 'asymmetry'],
    guesses: (sample) => grid({ hill: eitherSign(HILL_SLOPES), ec50: doses(sample), asymmetry: [0.4, 1, 2.5] }),
  },
};

function growth(description: string, text: string, shapes?: readonly number[]): Term {
  return {
    description,
    text,
    parameters: ['plateau', 'rate', 'inflection', ...(shapes ? ['shape'] : [])],
    linear: ['plateau'],
    positive: shapes && ['shape'],
    order: 'inflection',
    guesses: (sample) =>
      grid({ rate: steepnesses(sample), inflection: places(sample), ...(shapes && { shape: shapes }) }),
  };
}

function step(description: string, rise: string): Term {
  return {
    description,
    text: `height*${rise}`,
    parameters: ['height', 'center', 'width'],
    linear: ['height'],
    level: 'offset',
    positive: ['width'],
    order: 'center',
    guesses: (sample) =>
      grid({ center: places(sample, 24), width: [0.01, 0.05, 0.2].map((part) => part * sample.span) }),
  };
}

export const sigmoids: Terms = {
  logistic: growth('Logistic growth', 'plateau*sigmoid(rate*(x - inflection))'),
  gompertz: growth('Gompertz growth', 'plateau*exp(-exp(-rate*(x - inflection)))'),
  richards: growth(
    'Richards growth: logistic at shape 1, Gompertz towards 0',
    'plateau*exp(-softplus(log(shape) - rate*(x - inflection))/shape)',
    [0.3, 1, 3],
  ),
  step: step('Step blurred by a Gaussian', 'erfc((center - x)/(sqrt(2)*width))/2'),
  'logistic-step': step('Boltzmann’s sigmoid', 'sigmoid((x - center)/width)'),
  'arctan-step': step('Step blurred by a Lorentzian', '(1/2 + atan((x - center)/width)/pi)'),
};

/** A positive amplitude, and a phase in (−π, π]. */
function plainWave({ amplitude, phase }: Values): Values {
  const turned = amplitude < 0 ? phase + Math.PI : phase;
  return { amplitude: Math.abs(amplitude), phase: turned - 2 * Math.PI * Math.ceil(turned / (2 * Math.PI) - 0.5) };
}

const wave = {
  linear: ['amplitude'],
  level: 'offset',
  order: 'period',
  oscillates: true,
  conventional: plainWave,
  derived: { frequency: '1/period' },
} satisfies Partial<Term>;

export const oscillations: Terms = {
  sine: {
    ...wave,
    description: 'Sine wave',
    text: 'amplitude*sin(2*pi*x/period + phase)',
    parameters: ['amplitude', 'period', 'phase'],
    positive: ['period'],
    guesses: waves,
  },
  'damped-sine': {
    ...wave,
    description: 'Sine wave that dies away exponentially',
    text: 'amplitude*exp(-x/tau)*sin(2*pi*x/period + phase)',
    parameters: ['amplitude', 'period', 'phase', 'tau'],
    positive: ['period', 'tau'],
    guesses: (sample) =>
      waves(sample).flatMap((rest) => [0.03, 0.1, 0.4, 3].map((part) => ({ ...rest, tau: part * sample.span }))),
  },
};

/** The molar gas constant, in J/(mol·K). */
const GAS_CONSTANT = 8.314462618;

/** Energies at which the rate changes by a few powers of e across the temperatures. */
function energies({ low, span }: Sample): number[] {
  return [-3, -0.3, 0.3, 1, 3, 10, 30].map((change) => (change * GAS_CONSTANT * low * (low + span)) / span);
}

export const laws: Terms = {
  'power-law': {
    description: 'Power law',
    text: 'amplitude*x^exponent',
    parameters: ['amplitude', 'exponent'],
    linear: ['amplitude'],
    needsPositiveX: true,
    order: 'exponent',
    guesses: () => grid({ exponent: eitherSign([0.25, 0.5, 1, 2, 3, 6]) }),
  },
  arrhenius: {
    description: 'Arrhenius’s law, for x in kelvin and energy in J/mol',
    text: `prefactor*exp(-energy/(${GAS_CONSTANT}*x))`,
    parameters: ['prefactor', 'energy'],
    linear: ['prefactor'],
    order: 'energy',
    guesses: (sample) => grid({ energy: energies(sample) }),
  },
};
