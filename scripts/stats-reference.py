"""Writes test/stats/reference.json, the values that nadir/stats is tested against.

Run as `python3 scripts/stats-reference.py`, then `npm run format`. Needs mpmath and SciPy.
"""

import itertools
import json
import pathlib

import mpmath as mp
import numpy as np
from scipy import stats

mp.mp.dps = 90
SHAPES = [0.5, 1, 3.7, 19.5, 25, 1e4]
TAILS = [1e-12, 1e-4, 0.3]


def gamma_tails(a, x):
    lower = mp.exp(a * mp.log(x) - x - mp.loggamma(a + 1)) * mp.hyp1f1(1, a + 1, x, maxterms=10**6)
    return lower, 1 - lower


def beta_tails(a, b, x):
    if x > (a + 1) / (a + b + 2):
        return beta_tails(b, a, 1 - x)[::-1]
    total, term, n = 0, mp.mpf(1), 0
    while term > total * 1e-50:
        total, term, n = total + term, term * x * (a + b + n) / (a + 1 + n), n + 1
    lower = x**a * (1 - x) ** b / (a * mp.beta(a, b)) * total
    return lower, 1 - lower


def gamma(x, a, scale=1):
    return x ** (a - 1) * mp.exp(-x / scale) / (mp.gamma(a) * scale**a), *gamma_tails(a, x / scale)


def beta(x, a, b):
    return x ** (a - 1) * (1 - x) ** (b - 1) / mp.beta(a, b), *beta_tails(a, b, x)


def fisher(x, m, n):
    density, lower, upper = beta(m * x / (m * x + n), m / 2, n / 2)
    return density * m * n / (m * x + n) ** 2, lower, upper


def student(x, df, location=0, scale=1):
    density, _, upper = fisher(((x - location) / scale) ** 2, mp.mpf(1), df)
    tails = (upper / 2, 1 - upper / 2)
    return density * abs(x - location) / scale**2, *(tails if x < location else tails[::-1])


def normal(x, mean, sd):
    return mp.npdf(x, mean, sd), mp.ncdf(x, mean, sd), mp.ncdf(-x, -mean, sd)


def log_normal(x, mean, sd):
    density, lower, upper = normal(mp.log(x), mean, sd)
    return density / x, lower, upper


def weibull(x, k, scale):
    power = (x / scale) ** k
    return k / x * power * mp.exp(-power), -mp.expm1(-power), mp.exp(-power)


def poisson(k, rate):
    return rate**k * mp.exp(-rate) / mp.factorial(k), *gamma_tails(k + 1, rate)[::-1]


def binomial(k, n, p):
    tails = beta_tails(k + 1, n - k, p)[::-1] if k < n else (1, 0)
    return mp.binomial(n, k) * p**k * (1 - p) ** (n - k), *tails


ONE = [(shape,) for shape in SHAPES]
TWO = list(itertools.product([0.5, 7, 1e4], repeat=2))

# For each family: density, cdf and sf in mpmath; SciPy's, for moments and to place the points; the arguments to try.
FAMILIES = {
    "normal": (normal, stats.norm, [(0, 1), (3, 0.01)]),
    "studentT": (student, stats.t, ONE),
    "cauchy": (lambda x, *rest: student(x, mp.mpf(1), *rest), stats.cauchy, [(1, 3)]),
    "chiSquare": (lambda x, df: gamma(x, df / 2, 2), stats.chi2, ONE),
    "fisherF": (fisher, stats.f, TWO),
    "gamma": (gamma, lambda a, scale: stats.gamma(a, scale=scale), [(a, 1.5) for a in [*SHAPES, 300, 2e6]]),
    "beta": (beta, stats.beta, TWO),
    "exponential": (lambda x, scale: weibull(x, 1, scale), lambda scale: stats.expon(scale=scale), [(2.5,)]),
    "logNormal": (log_normal, lambda mean, sd: stats.lognorm(sd, scale=np.exp(mean)), [(0, 0.5), (2, 3)]),
    "weibull": (weibull, lambda k, scale: stats.weibull_min(k, scale=scale), [(0.5, 2), (3.7, 2), (1e4, 2)]),
    "poisson": (poisson, stats.poisson, [(0.5,), (30,), (1e4,)]),
    "binomial": (binomial, stats.binom, [(10, 0.3), (10000, 0.5), (10000, 0.001)]),
}


def rounded(value, digits=13):
    return float(f"{float(value):.{digits}g}")


def distributions():
    """Rows of [family, arguments, [mean, variance], [[x, density, cdf, sf], …]]. Moments not finite are null."""
    for name, (exact, make, cases) in FAMILIES.items():
        for arguments in cases:
            rough = make(*arguments)
            low, high = rough.support()
            places = sorted({rounded(x) for x in [*rough.ppf(TAILS), *rough.isf(TAILS)]})
            places = [x for x in places if name in ("poisson", "binomial") or low < x < high]
            points = [[x, *map(rounded, exact(*map(mp.mpf, (x, *arguments))))] for x in places]
            moments = [rough.mean(), rough.var()]
            if name == "weibull":  # SciPy's variance loses digits at large shapes.
                k, scale = map(mp.mpf, arguments)
                moments[1] = float(scale**2 * (mp.gamma(1 + 2 / k) - mp.gamma(1 + 1 / k) ** 2))
            yield [name, arguments, [rounded(m) if np.isfinite(m) else None for m in moments], points]


# For each fit: the family, the true arguments, the names of the parameters, and how many of them are free.
FITS = [
    ("studentT", (3, 5, 2), ["df", "location", "scale"], 3),
    ("cauchy", (5, 2), ["location", "scale"], 2),
    ("chiSquare", (6, 3), ["df", "location"], 2),
    ("fisherF", (5, 7, 0), ["df1", "df2", "location"], 2),
    ("gamma", (0.6, 2, 0), ["shape", "scale", "location"], 2),
    ("gamma", (4, 2, 10), ["shape", "scale", "location"], 3),
    ("beta", (2, 5, 0), ["a", "b", "location"], 2),
    ("logNormal", (1, 0.6, -3), ["meanLog", "sdLog", "location"], 3),
    ("weibull", (2.5, 3, 7), ["shape", "scale", "location"], 3),
]


def fits():
    """Each maximum solves the score equations in mpmath, from a jittered grid of quantiles as the sample."""
    random = np.random.default_rng(1)
    for name, truth, names, free in FITS:
        exact, make, _ = FAMILIES[name]
        is_shifted = names[-1] == "location"
        rough = make(*truth[: len(truth) - is_shifted])
        shares = (np.arange(40) + random.uniform(0.2, 0.8, 40)) / 40
        data = [rounded(x + is_shifted * truth[-1], 5) for x in rough.ppf(shares)]

        def log_likelihood(*values):
            values = [*values, *map(mp.mpf, truth[free:])]
            shift = values.pop() if is_shifted else 0
            return sum(mp.log(exact(mp.mpf(x) - shift, *values)[0]) for x in data)

        def derivative(at, *axes):
            return mp.diff(log_likelihood, tuple(at), tuple(axes.count(j) for j in range(free)))

        with mp.workdps(20):
            at = mp.matrix(truth[:free])
            for _ in range(9):
                covariance = mp.matrix([[-derivative(at, i, j) for j in range(free)] for i in range(free)]) ** -1
                step = covariance * mp.matrix([derivative(at, j) for j in range(free)])
                at += step
            assert mp.norm(step) < 1e-10, name
            yield {
                "family": name,
                "data": data,
                "fixed": dict(zip(names[free:], truth[free:])),
                "params": dict(zip(names, map(rounded, [*at, *truth[free:]]))),
                "stderr": {key: rounded(mp.sqrt(covariance[j, j])) if j < free else 0 for j, key in enumerate(names)},
                "logLikelihood": rounded(log_likelihood(*at)),
            }


def t_tests():
    a, b = [5.1, 4.9, 5.6, 5.8, 6.0, 4.4], [6.2, 6.6, 5.9, 7.1, 5.2, 8.3]
    for second, options, result in [
        (b[:5], {}, stats.ttest_ind(a, b[:5], equal_var=False)),
        (b[:5], {"equalVariance": True}, stats.ttest_ind(a, b[:5])),
        (b, {"paired": True, "alternative": "less"}, stats.ttest_rel(a, b, alternative="less")),
        (5, {"alternative": "greater"}, stats.ttest_1samp(a, 5, alternative="greater")),
    ]:
        interval = [rounded(end) if np.isfinite(end) else None for end in result.confidence_interval()]
        yield [a, second, options, [*map(rounded, [result.statistic, result.pvalue, result.df])], interval]


reference = {"distributions": list(distributions()), "fits": list(fits()), "tTests": list(t_tests())}
(pathlib.Path(__file__).parent.parent / "test/stats/reference.json").write_text(json.dumps(reference))
