// The problems of the ladder, for any number of variables n. Each function costs O(n). scipy/ladder.py has their twins.

const list = (n, entry) => Array.from({ length: n }, (_, i) => entry(i));
/** Irregular numbers in [−1, 1]. */
const wave = (n, phase) => list(n, (i) => Math.sin(1.7 * i * i + phase * (i + 1)));
const total = (x) => x.reduce((sum, value) => sum + value, 0);

/** Convex and well conditioned. */
function softChain(n) {
  const [target, weight] = [wave(n, 1), wave(n, 2).map((value) => 3 + 2 * value)];
  return {
    start: list(n, () => 1 / n),
    f(x) {
      let sum = 0;
      for (let i = 0; i < n; i++) sum += weight[i] * (Math.exp(x[i] - target[i]) - x[i]);
      for (let i = 1; i < n; i++) sum += (x[i] - x[i - 1]) ** 2;
      return sum;
    },
    gradient(x) {
      const out = new Float64Array(n);
      for (let i = 0; i < n; i++) out[i] = weight[i] * (Math.exp(x[i] - target[i]) - 1);
      for (let i = 1; i < n; i++) {
        out[i] += 2 * (x[i] - x[i - 1]);
        out[i - 1] -= 2 * (x[i] - x[i - 1]);
      }
      return out;
    },
  };
}

/** Rosenbrock's valley in each pair of variables, each from a start of its own. */
function valleys(n) {
  return {
    start: wave(n, 3).map((value, i) => (i % 2 ? 1 : -1.2) + 0.2 * value),
    f(x) {
      let sum = 0;
      for (let i = 0; i < n; i += 2) sum += (1 - x[i]) ** 2 + 100 * (x[i + 1] - x[i] * x[i]) ** 2;
      return sum;
    },
    gradient(x) {
      const out = new Float64Array(n);
      for (let i = 0; i < n; i += 2) {
        out[i + 1] = 200 * (x[i + 1] - x[i] * x[i]);
        out[i] = 2 * (x[i] - 1) - 2 * x[i] * out[i + 1];
      }
      return out;
    },
  };
}

/** A loaded string on a stiffening bed. Its condition number grows as n². */
function string(n) {
  const h = 1 / (n + 1);
  const load = list(n, (i) => 10 + 40 * Math.sin(7 * (i + 1) * h));
  return {
    start: list(n, () => 0),
    f(x) {
      let sum = x[n - 1] ** 2 / (2 * h);
      for (let i = 0; i < n; i++) {
        const square = x[i] * x[i];
        sum += (x[i] - (i ? x[i - 1] : 0)) ** 2 / (2 * h) + h * ((square * square) / 4 - load[i] * x[i]);
      }
      return sum;
    },
    gradient(x) {
      const out = new Float64Array(n);
      for (let i = 0; i < n; i++) {
        out[i] = (2 * x[i] - (i ? x[i - 1] : 0) - (i + 1 < n ? x[i + 1] : 0)) / h + h * (x[i] * x[i] * x[i] - load[i]);
      }
      return out;
    },
  };
}

const boxed = (make, low, high) => (n) => {
  const problem = make(n);
  const start = problem.start.map((value) => Math.min(Math.max(value, low), high));
  return { ...problem, start, bounds: list(n, () => [low, high]) };
};

const budget = (n, amount) => ({ matrix: [list(n, () => 1)], lower: amount, upper: amount });

/** Long-only weights, under a model of three factors. */
function portfolio(n) {
  const factors = [4, 5, 6].map((phase) => wave(n, phase).map((value) => 0.3 + value));
  const [own, gain] = [wave(n, 7).map((value) => 1.5 + value), wave(n, 8).map((value) => 0.1 * value)];
  const exposure = (factor, x) => factor.reduce((sum, value, i) => sum + value * x[i], 0);
  return {
    start: list(n, () => 1 / n),
    bounds: list(n, () => [0, 1]),
    constraints: [budget(n, 1)],
    f(x) {
      let sum = total(factors.map((factor) => exposure(factor, x) ** 2));
      for (let i = 0; i < n; i++) sum += x[i] * (own[i] * x[i] - gain[i]);
      return sum;
    },
    gradient(x) {
      const [a, b, c] = factors.map((factor) => 2 * exposure(factor, x));
      return own.map(
        (value, i) => 2 * value * x[i] - gain[i] + a * factors[0][i] + b * factors[1][i] + c * factors[2][i],
      );
    },
  };
}

/** Each ten variables lie within a ball. */
function balls(n) {
  const rows = Math.ceil(n / 10);
  const fun = (x) => {
    const out = new Float64Array(rows);
    for (let i = 0; i < n; i++) out[i % rows] += x[i] * x[i];
    return out;
  };
  const jacobian = (x) => {
    const out = list(rows, () => new Array(n).fill(0));
    for (let i = 0; i < n; i++) out[i % rows][i] = 2 * x[i];
    return out;
  };
  return { ...softChain(n), constraints: [{ fun, jacobian, upper: (0.1 * n) / rows }] };
}

/** Residuals, from a function that writes them. */
const residuals = (count, start, write) => ({
  start,
  f(x) {
    const out = new Float64Array(count);
    write(x, out);
    return out;
  },
});

const tridiagonal = (n) =>
  residuals(
    n,
    list(n, () => -1),
    (x, out) => {
      for (let i = 0; i < n; i++)
        out[i] = (3 - 2 * x[i]) * x[i] - (i ? x[i - 1] : 0) - 2 * (i + 1 < n ? x[i + 1] : 0) + 1;
    },
  );

const bratu = (n) =>
  residuals(
    n,
    list(n, () => 0),
    (x, out) => {
      const source = 3 / (n + 1) ** 2;
      for (let i = 0; i < n; i++)
        out[i] = (i ? x[i - 1] : 0) + (i + 1 < n ? x[i + 1] : 0) - 2 * x[i] + source * Math.exp(x[i]);
    },
  );

/** Every equation holds every unknown. */
function meanField(n) {
  const [target, weight] = [wave(n, 1), wave(n, 2)];
  return residuals(
    n,
    list(n, () => 1),
    (x, out) => {
      const mean = total(x) / n;
      for (let i = 0; i < n; i++) out[i] = x[i] + 0.3 * x[i] * x[i] * x[i] + weight[i] * Math.sin(mean) - 2 * target[i];
    },
  );
}

/** The residuals at the solution are large. */
function smoothing(n) {
  const data = wave(n, 1).map((value) => 2 + value);
  return residuals(
    2 * n,
    list(n, () => 0),
    (x, out) => {
      for (let i = 0; i < n; i++) {
        out[i] = Math.exp(x[i]) - data[i];
        out[n + i] = x[i] - x[(i + 1) % n];
      }
    },
  );
}

const valleyResiduals = (n) =>
  residuals(n, valleys(n).start, (x, out) => {
    for (let i = 0; i < n; i += 2) {
      out[i] = 1 - x[i];
      out[i + 1] = 10 * (x[i + 1] - x[i] * x[i]);
    }
  });

/** The data are running sums, so the Jacobian is full under its diagonal. */
function runningSums(n) {
  const [truth, noise] = [wave(n, 1).map((value) => 1 + value / 2), wave(n, 2)];
  return residuals(
    2 * n,
    list(n, () => 1),
    (x, out) => {
      for (let i = 0, sum = 0; i < n; i++) {
        sum += x[i] * x[i] - truth[i] * truth[i];
        out[i] = sum + 0.01 * noise[i];
        out[n + i] = Math.tanh(x[i] - truth[i]);
      }
    },
  );
}

/** For each family, nadir's front door, and its problems. */
export const families = {
  unconstrained: { door: 'minimize', problems: { softChain, valleys, string } },
  bounded: {
    door: 'minimize',
    problems: { softChain: boxed(softChain, -0.2, 0.4), valleys: boxed(valleys, -2, 0.8), string: boxed(string, 0, 1) },
  },
  constrained: {
    door: 'minimize',
    problems: {
      budget: (n) => ({ ...boxed(softChain, 0, 1)(n), constraints: [budget(n, n / 5)] }),
      portfolio,
      balls,
    },
  },
  systems: { door: 'root', problems: { tridiagonal, bratu, meanField } },
  squares: { door: 'leastSquares', problems: { smoothing, valleyResiduals, runningSums } },
};
