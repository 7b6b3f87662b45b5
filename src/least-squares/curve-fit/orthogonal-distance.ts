// Orthogonal distance regression (Boggs, Byrd and Schnabel, 1987). Each row's correction of x is eliminated by finding
// the point of the curve nearest to it, which leaves an ordinary Jacobian. All is in units of the standard deviations:
// the corrections u, the misfit e in y, and its slopes g by u.
import type { Curve } from './curve.ts';
import type { CurveData } from './data.ts';
import type { ErrorModel, ErrorTerms } from './error-model.ts';
import { eventually, type Passes } from './eventually.ts';

const DIFFERENCE_STEP = 1e-4;
const TOLERANCE = 1e-7;
const MOST_ROUNDS = 60;
/** Beyond the curve's centre of curvature Newton's model has no minimum. It keeps at least this curvature. */
const LEAST_CURVATURE = 0.1;

export const orthogonalErrors: ErrorModel = (curve, data) => (parameters) =>
  eventually(nearestPoints(curve, data, parameters.slice()));

/** Newton's method on e² + ‖u‖², for all rows in step. A row whose distance grows halves its own step. */
function* nearestPoints(curve: Curve, data: CurveData, parameters: Float64Array): Passes<ErrorTerms> {
  const { y, weights, sigmaX = [] } = data;
  const origins = data.table.columns;
  const columns = origins.map((column) => column.slice());
  const table = { ...data.table, columns, source: undefined };
  const zeros = (): Float64Array => new Float64Array(y.length);
  const axes = sigmaX.flatMap((sigma, j) =>
    sigma ? { sigma, origin: origins[j], x: columns[j], u: zeros(), step: zeros(), g: zeros(), bend: zeros() } : [],
  );
  function* misfits(): Passes<Float64Array> {
    return weights.apply((yield curve.over({ ...table })(parameters, zeros())).map((value, i) => value - y[i]));
  }
  const e = yield* misfits();
  const distances = e.map(Math.abs);
  const damping = zeros().fill(1);
  const factors = zeros();

  for (let round = 0, isMoving = true; ; round++) {
    for (const { sigma, origin, x, u, g, bend } of axes) {
      const sides: Float64Array[] = [];
      const h = sigma.map((size, i) => size && Math.max(DIFFERENCE_STEP, 1e-9 * Math.abs(origin[i] / size)));
      const places: Float64Array[] = [];
      for (const side of [1, -1, 0]) {
        for (let i = 0; i < y.length; i++) x[i] = origin[i] + sigma[i] * (u[i] + side * h[i]);
        places.push(x.slice());
        if (side) sides.push(yield* misfits());
      }
      for (let i = 0; i < y.length; i++) {
        const [up, down] = [0, 1].map((k) => ((sides[k][i] - e[i]) * sigma[i]) / (places[k][i] - x[i]));
        // At the edge of the model's domain, one side has to do.
        g[i] = (up + down) / 2 || up || down || 0;
        bend[i] = Math.max(1 + ((e[i] * (up - down)) / h[i] || 0), LEAST_CURVATURE);
      }
    }
    if (!isMoving || round === MOST_ROUNDS) break;

    isMoving = false;
    for (let i = 0; i < y.length; i++) {
      // The Hessian is ggᵀ + diag(bend), which Sherman and Morrison's formula inverts.
      let [along, length] = [0, 1];
      for (const { u, g, bend } of axes) {
        along += (g[i] * (e[i] * g[i] + u[i])) / bend[i];
        length += g[i] ** 2 / bend[i];
      }
      for (const { sigma, origin, x, u, step, g, bend } of axes) {
        step[i] = (damping[i] * (g[i] * (along / length - e[i]) - u[i])) / bend[i] || 0;
        x[i] = origin[i] + sigma[i] * (u[i] + step[i]);
        isMoving ||= Math.abs(step[i]) > TOLERANCE;
      }
    }
    (yield* misfits()).forEach((misfit, i) => {
      const distance = Math.sqrt(axes.reduce((sum, { u, step }) => sum + (u[i] + step[i]) ** 2, misfit ** 2));
      const isNearer = distance <= distances[i] * (1 + 1e-12);
      damping[i] = isNearer ? Math.min(1, 2 * damping[i]) : damping[i] / 4;
      if (isNearer) [e[i], distances[i]] = [misfit, distance];
      for (const { sigma, origin, x, u, step } of axes) x[i] = origin[i] + sigma[i] * (u[i] += isNearer ? step[i] : 0);
    });
  }

  const residuals = distances.map((distance, i) => {
    factors[i] = 1 / Math.sqrt(axes.reduce((sum, { g }) => sum + g[i] ** 2, 1));
    return axes.reduce((sum, { u, g }) => sum - g[i] * u[i], e[i]) < 0 ? -distance : distance;
  });
  weights.apply(factors);
  return { residuals, slopes: factors.slice(), table, factors };
}
