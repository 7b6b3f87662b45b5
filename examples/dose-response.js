// A four-parameter logistic curve for an assay: the half-maximal dose, how sure it is, and the dose for 80% effect.
import { readFileSync } from 'node:fs';
import { curveFit, formula, rootScalar } from 'nadir';
import { confidenceIntervals, fitReport, profileIntervals } from 'nadir/stats';

const lines = readFileSync(new URL('data/assay.csv', import.meta.url), 'utf8')
  .trim()
  .split('\n')
  .slice(2);
const [dose, response] = [0, 1].map((column) => lines.map((line) => Number(line.split(',')[column])));

// No start is needed. The bound on the slope keeps `top` and `bottom` from changing places.
const model = formula('bottom + (top - bottom)/(1 + (ec50/dose)^slope)');
const fit = curveFit(model, { dose }, response, { bounds: { ec50: [0, null], slope: [0, null] } });
console.log(fitReport(fit));

const show = ([low, high]) => `${low.toFixed(2)} to ${high.toFixed(2)}`;
console.log(
  `\n95% interval of EC50: ${show(confidenceIntervals(fit).ec50)} (linear), ${show(profileIntervals(fit).ec50)} (profile)`,
);

const { bottom, top } = fit.params;
const ec80 = rootScalar((amount) => fit.predict({ dose: amount }) - (bottom + 0.8 * (top - bottom)), {
  bracket: [0.1, 1000],
});
console.log(`EC80: ${ec80.x.toFixed(1)}`);
