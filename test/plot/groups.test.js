import { expect, test } from 'vitest';
import { curveFit, formula } from '../../src/index.ts';
import { plotFit } from '../../src/plot/fit.ts';

const x = [1, 2, 4, 8, 1, 2, 4, 8];
const y = [1.1, 1.9, 4.2, 7.9, 2.1, 3.8, 8.1, 16.2];
const count = (svg, name) => svg.split(`class="${name}"`).length - 1;

test('each group has its points, its curve, its band and an entry in the legend', () => {
  const groups = x.map((_, i) => (i < 4 ? 'control' : 'a < b'));
  const svg = plotFit(curveFit(formula('a*x + b'), x, y, { groups, shared: ['b'] }), { logX: true, residuals: false });
  expect(['points', 'curve', 'band'].map((name) => count(svg, name))).toEqual([2, 2, 2]);
  expect(svg).toMatch(/>control<.*>a &#60; b</s);
});

test('errors in x get bars of their own', () => {
  const svg = plotFit(curveFit(formula('a*x'), x, y, { sigma: 1, sigmaX: 0.2 }));
  expect(count(svg, 'error-bars')).toBe(2);
});
