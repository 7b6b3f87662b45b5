// The efficient frontier of 200 made-up assets under a factor model, with limits on each asset and on each sector.
import { dot, line } from '@observablehq/plot';
import { formula, minimize } from 'nadir';
import { savePicture } from './support/picture.js';

const [n, factors, sectors] = [200, 3, 5];
let seed = 1;
const uniform = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
const list = (length, entry) => Array.from({ length }, (_, i) => entry(i));

const loading = list(factors, (k) => list(n, () => (k === 0 ? 0.05 + 0.2 * uniform() : 0.2 * uniform() - 0.1)));
const own = list(n, () => (0.1 + 0.2 * uniform()) ** 2);
const mean = list(n, (i) => 0.4 * loading[0][i] + 0.04 * uniform());
const members = list(sectors, (s) => list(n / sectors, (j) => s + sectors * j));
const read = (source, more) => formula(source, { constants: { n, factors, loading, own, mean, members, ...more } });

// The exposure to each factor is a variable of its own, which keeps the Hessian diagonal.
const variance = read('sum(exposure[k]^2 for k in range(factors)) + sum(own[i]*weight[i]^2 for i in range(n))');
const exposures = read('exposure[k] = sum(loading[k][i]*weight[i] for i in range(n)) for k in range(factors)');
const budget = read('sum(weight[i] for i in range(n)) = 1');
const spread = read('sum(weight[i] for i in members[s]) <= 0.25 for s in range(len(members))');

const frontier = list(8, (k) => {
  const target = 0.05 + 0.01 * k;
  const gain = read('sum(mean[i]*weight[i] for i in range(n)) >= target', { target });
  const start = { weight: list(n, () => 1 / n), exposure: list(factors, () => 0) };
  const { x, value, status } = minimize(variance, start, {
    bounds: { weight: [0, 0.05] },
    constraints: [exposures, budget, spread, gain],
  });
  const held = x.weight.filter((weight) => weight > 1e-4).length;
  console.log(`${status}: return ${target.toFixed(2)}, risk ${Math.sqrt(value).toFixed(4)}, ${held} assets held`);
  return [Math.sqrt(value), target];
});

const assets = list(n, (i) => [Math.hypot(...loading.map((row) => row[i]), Math.sqrt(own[i])), mean[i]]);
savePicture('portfolio.svg', {
  x: { label: 'risk (standard deviation, %)', percent: true, zero: true },
  y: { label: 'expected return (%) of each asset, and of the best portfolios', percent: true, grid: true },
  marks: [dot(assets, { r: 2, fill: 'gray' }), line(frontier, { stroke: 'steelblue', marker: 'dot' })],
});
