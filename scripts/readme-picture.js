// Draws docs/images/fit.svg, the README's picture, from the simulated assay in examples/data. Build first.
import { readFileSync, writeFileSync } from 'node:fs';
import { curveFit, formula } from 'nadir';
import { plotFit } from 'nadir/plot';

const rows = readFileSync(new URL('../examples/data/assay.csv', import.meta.url), 'utf8')
  .match(/^\d.*/gm)
  .map((line) => line.split(',').map(Number));
const [dose, response] = [0, 1].map((column) => rows.map((row) => row[column]));

const model = 'low + (high - low)/(1 + (ec50/dose)^hill)';
const fit = curveFit(formula(model), { dose }, response);
const svg = plotFit(fit, { title: `response = ${model}`, yLabel: 'response', logX: true, width: 600, height: 400 });
writeFileSync(new URL('../docs/images/fit.svg', import.meta.url), svg);
