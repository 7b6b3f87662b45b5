// The Bratu problem Δu + 6·exp(u) = 0 on the unit square, with u = 0 on its boundary, by five-point differences.
// Usage: node examples/bratu.js [inner points a side]
import { root } from 'nadir';

const side = Number(process.argv[2] ?? 75);
const inverseSpacingSquared = (side + 1) ** 2;
// The solver copies what the function returns, so one buffer serves every call.
const residuals = new Float64Array(side * side);

function bratu(u) {
  for (let row = 0, k = 0; row < side; row++) {
    for (let column = 0; column < side; column++, k++) {
      const across = (column > 0 ? u[k - 1] : 0) + (column < side - 1 ? u[k + 1] : 0);
      const along = (row > 0 ? u[k - side] : 0) + (row < side - 1 ? u[k + side] : 0);
      residuals[k] = (across + along - 4 * u[k]) * inverseSpacingSquared + 6 * Math.exp(u[k]);
    }
  }
  return residuals;
}

// With this many unknowns, the default is Newton-Krylov, which forms no matrix.
const { x, method, message, evaluations, value } = root(bratu, new Float64Array(side * side));

console.log(`${side * side} unknowns, ${method}: ${message}`);
console.log(`max u = ${x.reduce((a, b) => Math.max(a, b)).toFixed(6)}`);
console.log(`largest residual ${value.toExponential(1)} after ${evaluations} calls`);
