// Small problems of the kinds that users report, each with the source of its right answer. Model-written.
// Where the fault would be a false success, a right answer or an admitted failure passes.
import * as library from 'nadir';
import { expect, test } from 'vitest';
import {
  random,
  list,
  fill,
  sum,
  dot,
  times,
  brief,
  regress,
  rightOrHonest,
  rightAndSaysSo,
  overSeeds,
  competingMetals,
  polynomialWithRisingStart,
  volatilitySmile,
  spoiltFit,
  inSinglePrecision,
  decay,
  market,
  portfolio,
} from './reference-solvers.js';

const cases = [
  {
    name: 'seventeen-species-equilibrium',
    why: 'The only non-negative root follows from bisection on the free ligand, after which each metal has a closed form.',
    run(nadir) {
      const { balances, start, error } = competingMetals(16, 18, 2);
      const result = nadir.root(balances, start, { bounds: fill(17, [0, null]) });
      return rightOrHonest(result, 'relative error', error(result.x), 1e-3);
    },
  },
  {
    name: 'small-equilibrium-beside-unrelated-unknowns',
    why: 'Ten independent equations cannot change the root of seven species, which is known by bisection on the free ligand.',
    run: (nadir) =>
      overSeeds(12, 1e-3, (seed) => {
        const { balances, start, error } = competingMetals(6, 18, seed);
        const all = (x) => [...balances(x), ...x.slice(7).map((v, i) => v * v - 2 - i)];
        const { success, x } = nadir.root(all, [...start, ...fill(10, 1)], { bounds: fill(17, [0, null]) });
        return { success, error: error(x) };
      }),
  },
  {
    name: 'quartic-trend-with-idle-constraint',
    why: 'The constraint is slack, so the minimum of this convex quadratic is the linear least-squares fit, found by QR.',
    run: (nadir) =>
      polynomialWithRisingStart(
        nadir,
        list(30, (i) => i),
        [1, 0.5, 0.02, -1e-3, 1e-5],
        3,
      ),
  },
  {
    name: 'volatility-smile-with-positive-variance',
    why: 'Gauss-Newton from the generating parameters gives the minimum, at a correlation of -0.39, where the constraint is slack.',
    run: (nadir) => volatilitySmile(nadir, 3),
  },
  {
    name: 'noisy-bowl-in-a-box',
    why: 'The bowl has its minimum at (2, -1) by construction, and leaving the second variable at zero costs 300 times the noise.',
    run: (nadir) =>
      overSeeds(20, 0.3, (seed) => {
        const { normal } = random(seed);
        const bowl = ([a, b]) => (a - 2) ** 2 + 3 * (b + 1) ** 2;
        const { success, x } = nadir.minimize((p) => 1 + bowl(p) + 0.01 * normal(), [5, 0], {
          bounds: fill(2, [-10, 10]),
        });
        return { success, error: bowl(x) };
      }),
  },
  {
    name: 'nearest-point-of-a-fence-in-map-metres',
    why: 'The nearest point of a disc lies on the ray to the target, and doubles resolve these coordinates to a nanometre, so a centimetre is fair.',
    run: (nadir) =>
      overSeeds(20, 0.01, (seed) => {
        const { uniform } = random(seed);
        const [east, north] = [475000, 5525000];
        const target = [6 + 6 * uniform(), 10 * uniform()];
        const { success, x } = nadir.minimize(
          ([e, n]) => (e - east - target[0]) ** 2 + (n - north - target[1]) ** 2,
          [east, north + 1],
          { constraints: [{ fun: ([e, n]) => Math.hypot(e - east, n - north), upper: 3 }] },
        );
        const share = 3 / Math.hypot(...target);
        return { success, error: Math.hypot(x[0] - east - share * target[0], x[1] - north - share * target[1]) };
      }),
  },
  {
    name: 'simulated-moments-by-counting',
    why: 'The target counts come from the same draws at (340, 90), where the cost is exactly zero, and one miscount costs under 1e-4.',
    run: (nadir) =>
      overSeeds(10, 2e-3, (seed) => {
        const draws = list(2000, random(seed).normal);
        const counts = ([mean, spread]) => {
          const bins = [0, 0, 0, 0];
          for (const z of draws) {
            const x = mean + spread * z;
            bins[x < 220 ? 0 : x < 320 ? 1 : x < 430 ? 2 : 3]++;
          }
          return bins;
        };
        const target = counts([340, 90]);
        const { success, value } = nadir.leastSquares((p) => counts(p).map((v, i) => v / target[i] - 1), [300, 30]);
        return { success, error: value };
      }),
  },
  {
    name: 'peak-in-single-precision',
    why: 'Gauss-Newton on the same model in double precision gives the least cost.',
    run(nadir) {
      const { residuals, excess } = spoiltFit({
        model: (x, [height, centre, width]) => height * Math.exp(-((x - centre) ** 2) / (2 * width * width)),
        xs: list(40, (i) => -1 + i / 19.5),
        truth: [2.8, 0.2, 0.2],
        seed: 1,
        spoil: inSinglePrecision,
      });
      const result = nadir.leastSquares(residuals, [1, 0, 0.1]);
      return rightAndSaysSo(result, 'relative excess', excess(result.x), 1e-3);
    },
  },
  {
    name: 'simulated-model-never-leaves-the-start',
    why: 'Gauss-Newton on the noiseless model gives the least cost, and the noise is a 500th of the scatter of the data.',
    run(nadir) {
      const { normal } = random(1);
      const spoil = (model) => (x, p) => model(x, p) + 1e-4 * normal();
      const { residuals, excess } = spoiltFit({ ...decay, seed: 99, spoil });
      const result = nadir.leastSquares(residuals, [1, 1]);
      return rightAndSaysSo(result, 'relative excess', excess(result.x), 0.02);
    },
  },
  {
    name: 'broken-line-with-its-corner-on-a-row',
    why: 'For each corner the fit is linear, and a scan of the corner finds the least cost at exactly 14.',
    run(nadir) {
      const { normal } = random(11);
      const xs = list(30, (i) => i);
      const model = (x, [a, b, c, corner]) => a + b * x + c * Math.max(0, x - corner);
      const ys = xs.map((x) => model(x, [1, 0.2, 0.9, 14]) + 0.5 * normal());
      const costAt = (corner) => regress([fill(30, 1), xs, xs.map((x) => Math.max(0, x - corner))], ys).value;
      const least = Math.min(...list(401, (i) => costAt(12 + i / 100)));
      const result = nadir.curveFit(model, xs, ys, { start: [0, 1, 1, 10.5] });
      return rightAndSaysSo(result, 'relative excess', result.chiSquare / least - 1, 1e-4);
    },
  },
  {
    name: 'steam-reforming-with-trace-species',
    why: 'The problem is convex, and solving for the element potentials in 40 digits gives the least energy -79.5527258987.',
    run(nadir) {
      const energies = [2.32, -23.16, -24.09, -47.6, 0, 0, 13.15, 14.2, 20.4];
      const atoms = [
        [1, 0, 1, 1, 0, 0, 2, 2, 2],
        [4, 2, 0, 0, 2, 0, 6, 4, 2],
        [0, 1, 1, 2, 0, 2, 0, 0, 0],
      ];
      const energy = (n) => sum(n.map((v, i) => v * (energies[i] + Math.log(v / sum(n)))));
      const result = nadir.minimize(energy, fill(9, 1), {
        bounds: fill(9, [1e-30, null]),
        constraints: [{ matrix: atoms, lower: [2, 14, 3], upper: [2, 14, 3] }],
      });
      return rightAndSaysSo(result, 'error', Math.abs(result.value + 79.5527258987), 1e-5);
    },
  },
  {
    name: 'least-variance-with-a-turnover-limit',
    why: 'Splitting each trade into a purchase and a sale gives a smooth convex program, whose minimum by SciPy is 0.024531141431.',
    run(nadir) {
      const { covariance } = market(15, 750, 4);
      const turnover = { fun: (w) => sum(w.map((v) => Math.abs(v - 1 / 15))), upper: 0.5 };
      return portfolio(nadir, 15, (w) => 252 * dot(w, times(covariance, w)), 0.024531141431, 0, [turnover]);
    },
  },
  {
    name: 'saddle-among-151-variables',
    why: 'The start is a maximum along one variable, whose term v⁴ - v² has the least value -0.25.',
    run(nadir) {
      const f = (x) => sum(x.map((v, i) => (i === 0 ? v ** 4 - v * v : (i + 1) * (v - 1) ** 2)));
      const gradient = (x) => x.map((v, i) => (i === 0 ? 4 * v ** 3 - 2 * v : 2 * (i + 1) * (v - 1)));
      const result = nadir.minimize(f, fill(151, 0), { gradient });
      return rightAndSaysSo(result, 'excess', result.value + 0.25, 1e-6);
    },
  },
  {
    name: 'convex-kink-by-slsqp',
    why: 'The function is convex, and zero only at (100, 100).',
    run(nadir) {
      const result = nadir.minimize(([x, y]) => 1e-9 * Math.abs(x - 100) + Math.abs(y - x), [1, 1], {
        method: 'slsqp',
      });
      return rightOrHonest(result, 'distance', Math.abs(result.x[0] - 100), 1);
    },
  },
  {
    name: 'parameter-that-cancels-to-rounding',
    why: 'The second variable cancels, so the least value is ln 3 at x = 1.',
    run(nadir) {
      const result = nadir.minimize(([x, y]) => (x - 1) ** 2 + Math.log(3 * Math.exp(y)) - y, [0, 0.3]);
      return rightAndSaysSo(result, 'error', Math.abs(result.value - Math.log(3)), 1e-8);
    },
  },
  {
    name: 'line-search-leaps-over-minima',
    why: 'The slope from 0.2 leads down to π, and a local method should end within a few valleys of it.',
    run(nadir) {
      const result = nadir.minimize(([t]) => Math.cos(t), [0.2], { gradient: ([t]) => [-Math.sin(t)] });
      return rightAndSaysSo(result, 'distance', Math.abs(result.x[0] - Math.PI), 13);
    },
  },
  {
    name: 'noisy-bowl-called-unbounded',
    why: 'A finite function in a finite box is bounded below.',
    run(nadir) {
      const statuses = list(40, (seed) => {
        const { normal } = random(seed + 1);
        const noisy = ([a, b]) => (a - 1) ** 2 + (b - 2) ** 2 + 0.1 * normal();
        return nadir.minimize(noisy, [5, 5], { method: 'nelder-mead', bounds: fill(2, [-10, 10]) }).status;
      });
      const wrong = statuses.filter((status) => status === 'unbounded').length;
      return { ok: wrong === 0, got: `${wrong} of 40 unbounded` };
    },
  },
  {
    name: 'zero-made-by-cancellation',
    why: "Beale's function is 14.203 all along y = 1, but at x = 1e17 its constants are rounded away. Its minimum is at (3, 0.5).",
    run(nadir) {
      const beale = ([x, y]) => (1.5 - x + x * y) ** 2 + (2.25 - x + x * y ** 2) ** 2 + (2.625 - x + x * y ** 3) ** 2;
      const result = nadir.minimize(beale, [1, 1], { method: 'nelder-mead' });
      return rightOrHonest(result, 'distance', Math.hypot(result.x[0] - 3, result.x[1] - 0.5), 1e-3);
    },
  },
  {
    name: 'inflection-taken-for-a-minimum',
    why: 'x³ + y² has no local minimum: it falls for every x < 0.',
    run(nadir) {
      const { success, status, x } = nadir.minimize(nadir.formula('x^3 + y^2'), { x: 1, y: 1 }, { method: 'bfgs' });
      return { ok: !success, got: `${status} at x = ${brief(x.x)}` };
    },
  },
];

test.each(cases)('$name', ({ run, why }) => {
  const { ok, got } = run(library);
  expect(ok, `${got}. ${why}`).toBe(true);
});
