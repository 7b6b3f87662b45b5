import { bumps } from './guesses.ts';
import type { Term, Values } from './term.ts';

/** A Gaussian's half width at half height, over its standard deviation. */
const HALF_WIDTH = Math.sqrt(2 * Math.LN2);

/** What peaks share. `widths` are the parameters that are lengths; `shapes` gives values for a half width. */
function peak(widths: readonly string[], shapes: (halfWidth: number) => Values[]) {
  return {
    linear: ['height'],
    positive: widths,
    order: 'center',
    guesses: (sample) =>
      bumps(sample).flatMap(({ center, width }) => shapes(width).map((rest) => ({ center, ...rest }))),
    split(values) {
      const narrower = Object.fromEntries(widths.map((name) => [name, 0.7 * values[name]]));
      const shift = 0.6 * Math.max(...widths.map((name) => values[name]));
      const moved = (by: number): Values => ({ ...values, ...narrower, center: values.center + by });
      return [moved(-shift), moved(shift)];
    },
  } satisfies Partial<Term>;
}

export const peaks: Readonly<Record<string, Term>> = {
  gaussian: {
    ...peak(['sigma'], (width) => [{ sigma: width / HALF_WIDTH }]),
    description: 'Gaussian peak',
    text: 'height*exp(-((x - center)/sigma)^2/2)',
    parameters: ['height', 'center', 'sigma'],
    derived: { fwhm: 'sqrt(8*log(2))*sigma', area: 'sqrt(2*pi)*height*sigma' },
  },
  lorentzian: {
    ...peak(['gamma'], (gamma) => [{ gamma }]),
    description: 'Lorentzian peak',
    text: 'height/(1 + ((x - center)/gamma)^2)',
    parameters: ['height', 'center', 'gamma'],
    derived: { fwhm: '2*gamma', area: 'pi*height*gamma' },
  },
  voigt: {
    ...peak(['sigma', 'gamma'], (width) => [{ sigma: 0.55 * width, gamma: 0.55 * width }]),
    description: 'Gaussian convolved with a Lorentzian',
    text: 'height*voigt(x - center, sigma, gamma)/voigt(0, sigma, gamma)',
    parameters: ['height', 'center', 'sigma', 'gamma'],
    derived: { area: 'height/voigt(0, sigma, gamma)' },
    widthScale: ({ sigma, gamma }) => sigma + gamma,
  },
  'pseudo-voigt': {
    ...peak(['gamma'], (gamma) => [{ gamma, fraction: 0.5 }]),
    description: 'Mixture of a Lorentzian and a Gaussian of one width',
    text: 'height*(fraction/(1 + ((x - center)/gamma)^2) + (1 - fraction)*exp(-log(2)*((x - center)/gamma)^2))',
    parameters: ['height', 'center', 'gamma', 'fraction'],
    fractions: ['fraction'],
    derived: { fwhm: '2*gamma', area: 'height*gamma*(fraction*pi + (1 - fraction)*sqrt(pi/log(2)))' },
  },
  'skewed-gaussian': {
    ...peak(['sigma'], () => []),
    description: 'Skew-normal peak',
    text: 'height*exp(-((x - center)/sigma)^2/2)*erfc(-skew*(x - center)/(sqrt(2)*sigma))',
    parameters: ['height', 'center', 'sigma', 'skew'],
    // A fit cannot cross skew = 0, where skew and center have the same effect: so try each side.
    guesses: (sample) =>
      [-2, 2].flatMap((skew) =>
        bumps(sample).map(({ center, width }) => ({ center: center - 0.33 * skew * width, sigma: 1.25 * width, skew })),
      ),
    derived: { area: 'sqrt(2*pi)*height*sigma' },
    widthScale: ({ sigma }) => sigma,
  },
  lognormal: {
    description: 'Peak that is Gaussian in log x',
    text: 'height*exp(-(log(x/center)/sigma)^2/2)',
    parameters: ['height', 'center', 'sigma'],
    linear: ['height'],
    needsPositiveX: true,
    positive: ['center', 'sigma'],
    order: 'center',
    guesses: (sample) => bumps(sample).map(({ center, width }) => ({ center, sigma: Math.asinh(width / center) })),
    derived: { fwhm: '2*center*sinh(sqrt(2*log(2))*sigma)', area: 'sqrt(2*pi)*height*center*sigma*exp(sigma^2/2)' },
  },
};
