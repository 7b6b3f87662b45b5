import { curveFit } from 'nadir';
import { namedModel } from 'nadir/models';
import { describe, expect, test } from 'vitest';
import { listModels } from '../../src/models/named-model.ts';
import { cases } from './cases.js';

function expectParams(fit, truth, tolerance = 1e-6) {
  expect(fit.success).toBe(true);
  expect(Object.keys(fit.params)).toEqual(Object.keys(truth));
  for (const name in truth) expect(Math.abs(fit.params[name] / truth[name] - 1), name).toBeLessThan(tolerance);
}

test('every model of the catalogue has a case', () => {
  expect(cases.map(([name]) => name)).toEqual(expect.arrayContaining(listModels().map(({ name }) => name)));
});

describe.each(cases)('%s', (name, x, truth, curve) => {
  const model = namedModel(name);
  const y = x.map(curve ?? ((at) => model.value({ ...truth, x: at })));

  test('finds its parameters, in conventional form', () => expectParams(curveFit(model, x, y), truth));

  test.each([
    [1e-9, 1e7],
    [1e6, 1e-12],
  ])('finds the same curve with x times %d and y times %d', (xUnit, yUnit) => {
    const fit = curveFit(
      model,
      { time: x.map((at) => at * xUnit) },
      y.map((value) => value * yUnit),
    );
    expect(fit.success).toBe(true);
    expect(Math.sqrt(fit.chiSquare) / yUnit).toBeLessThan(1e-7 * Math.hypot(...y));
  });
});
