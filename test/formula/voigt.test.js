import { formula } from 'nadir';
import { expect, test } from 'vitest';

const profile = formula('voigt(x, sigma, gamma)');

// From scipy.special.voigt_profile.
const cases = [
  [0, 1, 1, 0.20870928052036772],
  [0.3, 0.5, 0.01, 0.6578727124674938],
  [2, 1, 0, 0.05399096651318806],
  [-4, 1, 0.2, 0.005263323753372253],
  [7, 0.7, 0.05, 0.0003350565329123027],
  [11.2, 1, 0.001, 2.600799016479989e-6],
  [11.4, 1, 0.001, 2.5081320052405304e-6],
  [40, 1, 3, 0.000594594338312872],
  [1, 0, 2, 0.12732395447351627],
  [1e-9, 2e-9, 1e-9, 128182047.05429226],
  [3, 0.0001, 1, 0.03183098870113963],
];

test.each(cases)('voigt(%d, %d, %d) agrees with SciPy', (x, sigma, gamma, expected) => {
  expect(Math.abs(profile.value({ x, sigma, gamma }) / expected - 1)).toBeLessThan(1e-11);
});

test.each(cases.filter(([, sigma, gamma]) => gamma > 0 && sigma > 0.01 * gamma))(
  'the derivatives at (%d, %d, %d) obey the heat equation, Laplace’s equation and scaling',
  (x, sigma, gamma, value) => {
    const [slope, bend] = [profile.gradient({ x, sigma, gamma }), profile.hessian({ x, sigma, gamma })];
    expect(slope.sigma / (sigma * bend.x.x)).toBeCloseTo(1, 7);
    expect(bend.gamma.gamma / bend.x.x).toBeCloseTo(-1, 7);
    expect((x * slope.x + sigma * slope.sigma + gamma * slope.gamma) / value).toBeCloseTo(-1, 9);
  },
);

test('with no Gaussian part, the slopes are the Lorentzian’s', () => {
  const slope = profile.gradient({ x: 1, sigma: 0, gamma: 2 });
  expect(slope.x).toBeCloseTo(-4 / 25 / Math.PI, 13);
  expect(slope.gamma).toBeCloseTo(-3 / 25 / Math.PI, 13);
});
