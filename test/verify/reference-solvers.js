// Data, reference solvers and verdicts for the cases.

export function random(seed) {
  let state = seed >>> 0;
  const uniform = () => {
    state = (state + 0x6d2b79f5) >>> 0;
    let t = Math.imul(state ^ (state >>> 15), 1 | state);
    t = (t + Math.imul(t ^ (t >>> 7), 61 | t)) ^ t;
    return (((t ^ (t >>> 14)) >>> 0) + 0.5) / 2 ** 32;
  };
  const normal = () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
  return { uniform, normal };
}

export const list = (n, f) => Array.from({ length: n }, (_, i) => f(i));
export const fill = (n, value) => list(n, () => value);
export const sum = (a) => a.reduce((s, v) => s + v, 0);
export function dot(a, b) {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i] * b[i];
  return total;
}
export const times = (rows, x) => rows.map((row) => dot(row, x));
export const squares = (f) => (x) => sum(f(x).map((r) => r * r));
export const brief = (v) => Number(v.toPrecision(4));

/** The least-squares combination of some columns, by modified Gram-Schmidt. */
export function regress(columns, y) {
  const basis = [];
  const triangle = [...columns, y].map((column) => {
    let rest = [...column];
    const parts = basis.map((q) => {
      const part = dot(q, rest);
      rest = rest.map((v, i) => v - part * q[i]);
      return part;
    });
    const length = Math.sqrt(dot(rest, rest));
    basis.push(rest.map((v) => v / length));
    return [...parts, length];
  });
  const n = columns.length;
  const x = triangle[n].slice(0, n);
  for (let j = n - 1; j >= 0; j--) {
    x[j] /= triangle[j][j];
    for (let i = 0; i < j; i++) x[i] -= triangle[j][i] * x[j];
  }
  return { x, value: triangle[n][n] ** 2 };
}

/** Plain Gauss-Newton on smooth residuals, from a start that is known to be close. */
export function gaussNewton(f, start) {
  let x = start;
  for (let round = 0; round < 60; round++) {
    const columns = x.map((value, j) => {
      const h = 1e-6 * (Math.abs(value) || 1);
      const [above, below] = [h, -h].map((step) => f(x.map((v, k) => (k === j ? v + step : v))));
      return above.map((v, i) => (v - below[i]) / (2 * h));
    });
    const step = regress(columns, f(x)).x;
    x = x.map((v, j) => v - step[j] / 2);
  }
  return { x, value: squares(f)(x) };
}

export const describe = (result, name, error) =>
  `${result.status} after ${result.evaluations} calls, ${name} ${brief(error)}`;
export const rightOrHonest = (result, name, error, limit) => ({
  ok: !result.success || error <= limit,
  got: describe(result, name, error),
});
export const rightAndSaysSo = (result, name, error, limit) => ({
  ok: result.success && error <= limit,
  got: describe(result, name, error),
});

/** Runs many seeds, so that luck cannot pass. Half must end right, and none in a false success. */
export function overSeeds(count, limit, attempt) {
  const runs = list(count, (i) => attempt(i + 1));
  const wrong = runs.filter(({ success, error }) => success && !(error <= limit));
  const right = runs.filter(({ error }) => error <= limit);
  const worst = Math.max(0, ...wrong.map(({ error }) => error));
  return {
    ok: wrong.length === 0 && right.length >= count / 2,
    got: `${wrong.length} false successes (worst error ${brief(worst)}) and ${right.length} right of ${count}`,
  };
}

/** Free concentrations of metals that compete for one ligand. The ligand comes last. */
export function competingMetals(metals, decades, seed) {
  const { uniform } = random(seed);
  const constants = list(metals, () => 10 ** (2 + decades * uniform()));
  const totals = list(metals, () => 10 ** (-6 + 3 * uniform()));
  const ligand = 0.6 * sum(totals);
  let [low, high] = [-80, 0];
  for (let i = 0; i < 200; i++) {
    const middle = (low + high) / 2;
    const free = 10 ** middle;
    if (free + sum(constants.map((k, j) => (totals[j] * k * free) / (1 + k * free))) > ligand) high = middle;
    else low = middle;
  }
  const answer = [...constants.map((k, i) => totals[i] / (1 + k * 10 ** low)), 10 ** low];
  return {
    start: [...totals, ligand],
    balances: (x) => [
      ...constants.map((k, i) => x[i] + k * x[i] * x[metals] - totals[i]),
      x[metals] + sum(constants.map((k, i) => k * x[i] * x[metals])) - ligand,
    ],
    error: (x) => Math.max(...answer.map((v, i) => Math.abs(x[i] / v - 1))),
  };
}

export function polynomialWithRisingStart(nadir, xs, truth, seed) {
  const { normal } = random(seed);
  const model = (x, p) => p.reduce((s, v, i) => s + v * x ** i, 0);
  const ys = xs.map((x) => model(x, truth) + 0.01 * normal());
  const cost = squares((p) => xs.map((x, i) => model(x, p) - ys[i]));
  const least = regress(
    list(truth.length, (k) => xs.map((x) => x ** k)),
    ys,
  ).value;
  const result = nadir.minimize(cost, fill(truth.length, 1), { constraints: [{ fun: (p) => p[1], lower: 0 }] });
  return rightOrHonest(result, 'relative excess', result.value / least - 1, 1e-3);
}

export function volatilitySmile(nadir, seed) {
  const { normal } = random(seed);
  const model = (k, [a, b, rho, m, s]) => a + b * (rho * (k - m) + Math.hypot(k - m, s));
  const truth = [-0.002, 0.04, -0.55, 0.03, 0.12];
  const strikes = list(45, (i) => -0.2 + (i * 0.3) / 44);
  const variances = strikes.map((k) => model(k, truth) * (1 + 0.01 * normal()));
  const residuals = (p) => strikes.map((k, i) => model(k, p) - variances[i]);
  const result = nadir.minimize(squares(residuals), [0.01, 0.1, 0, 0, 0.1], {
    bounds: [
      [-1, 1],
      [0, 2],
      [-0.999, 0.999],
      [-1, 1],
      [1e-4, 2],
    ],
    constraints: [{ fun: ([a, b, rho, , s]) => a + b * s * Math.sqrt(1 - rho * rho), lower: 0 }],
  });
  return rightOrHonest(result, 'relative excess', result.value / gaussNewton(residuals, truth).value - 1, 1e-3);
}

/** A fit whose model is only seen through `spoil`, judged on the clean model. */
export function spoiltFit({ model, xs, truth, seed, spoil }) {
  const { normal } = random(seed);
  const ys = xs.map((x) => model(x, truth) + 0.05 * normal());
  const clean = (p) => xs.map((x, i) => model(x, p) - ys[i]);
  const least = gaussNewton(clean, truth).value;
  const seen = spoil(model);
  return {
    ys,
    seen,
    residuals: (p) => xs.map((x, i) => seen(x, p) - ys[i]),
    excess: (p) => squares(clean)(p) / least - 1,
  };
}
export const inSinglePrecision = (model) => (x, p) => Math.fround(model(x, p.map(Math.fround)));
export const decay = { model: (x, [a, b]) => a * Math.exp(-b * x), xs: list(20, (i) => i / 4), truth: [3, 0.7] };

/** Daily returns of assets that share one market factor. */
export function market(assets, days, seed) {
  const { uniform, normal } = random(seed);
  const beta = list(assets, () => 0.5 + uniform());
  const own = list(assets, () => 0.008 + 0.015 * uniform());
  const drift = list(assets, () => 0.0002 + 0.0006 * uniform());
  const returns = list(days, () => {
    const common = 0.01 * normal();
    return list(assets, (i) => drift[i] + beta[i] * common + own[i] * normal());
  });
  const mean = list(assets, (i) => sum(returns.map((day) => day[i])) / days);
  const centred = list(assets, (i) => returns.map((day) => day[i] - mean[i]));
  return { returns, mean, covariance: centred.map((a) => centred.map((b) => dot(a, b) / (days - 1))) };
}

export function portfolio(nadir, assets, cost, least, lowestWeight, limits) {
  const result = nadir.minimize(cost, fill(assets, 1 / assets), {
    bounds: fill(assets, [lowestWeight, 1]),
    constraints: [{ fun: sum, lower: 1, upper: 1 }, ...limits],
    maxEvaluations: 15000,
  });
  const error = result.violation <= 1e-6 ? Math.abs(result.value / least - 1) : Infinity;
  return rightAndSaysSo(result, 'relative error', error, 1e-4);
}
