"""SciPy's side of the ladder: the twins of ladder/problems.js, vectorized. It answers each line of JSON with another.

{family, problem, size, accuracy} sets a rung up, with the loosest tolerance that reaches the accuracy, and gives
{method, least, error, calls, seconds}. {repeats, cpu} solves it so many times, and gives the mean {seconds}.
"""

import json
import sys
import time

import numpy as np
from scipy.optimize import Bounds, leastsq, minimize, root


def wave(n, phase):
    i = np.arange(n)
    return np.sin(1.7 * i * i + phase * (i + 1))


def soft_chain(n):
    target, weight = wave(n, 1), 3 + 2 * wave(n, 2)

    def f(x):
        gaps = x[1:] - x[:-1]
        return weight @ (np.exp(x - target) - x) + gaps @ gaps

    def gradient(x):
        out = weight * (np.exp(x - target) - 1)
        gaps = 2 * (x[1:] - x[:-1])
        out[1:] += gaps
        out[:-1] -= gaps
        return out

    return dict(fun=f, jac=gradient, x0=np.full(n, 1 / n))


def valleys(n):
    def f(x):
        a, b = 1 - x[::2], x[1::2] - x[::2] ** 2
        return a @ a + 100 * (b @ b)

    def gradient(x):
        out, even = np.empty(n), x[::2]
        out[1::2] = 200 * (x[1::2] - even * even)
        out[::2] = 2 * (even - 1 - even * out[1::2])
        return out

    return dict(fun=f, jac=gradient, x0=np.tile([-1.2, 1], n // 2) + 0.2 * wave(n, 3))


def string(n):
    h, padded = 1 / (n + 1), np.zeros(n + 2)
    load = 10 + 40 * np.sin(7 * np.arange(1, n + 1) * h)

    def f(x):
        padded[1:-1] = x
        gaps, squares = padded[1:] - padded[:-1], x * x
        return gaps @ gaps / (2 * h) + h * (squares @ squares / 4 - load @ x)

    def gradient(x):
        padded[1:-1] = x
        return (2 * x - padded[2:] - padded[:-2]) / h + h * (x * x * x - load)

    return dict(fun=f, jac=gradient, x0=np.zeros(n))


def boxed(problem, low, high):
    n = problem["x0"].size
    return problem | dict(x0=problem["x0"].clip(low, high), bounds=Bounds(np.full(n, low), np.full(n, high)))


def budget(n, amount):
    ones = np.ones((1, n))
    return dict(constraints=dict(type="eq", fun=lambda x: x.sum() - amount, jac=lambda x: ones))


def portfolio(n):
    factors = 0.3 + np.array([wave(n, phase) for phase in (4, 5, 6)])
    own, gain = 1.5 + wave(n, 7), 0.1 * wave(n, 8)

    def f(x):
        exposures = factors @ x
        return exposures @ exposures + x @ (own * x - gain)

    problem = dict(fun=f, jac=lambda x: 2 * (own * x + factors @ x @ factors) - gain, x0=np.full(n, 1 / n))
    return boxed(problem, 0.0, 1.0) | budget(n, 1)


def balls(n):
    rows = -(-n // 10)
    members = (np.arange(n) % rows == np.arange(rows)[:, None]).astype(float)
    room = dict(type="ineq", fun=lambda x: 0.1 * n / rows - members @ (x * x), jac=lambda x: members * (-2 * x))
    return soft_chain(n) | dict(constraints=room)


def tridiagonal(n):
    def f(x):
        out = (3 - 2 * x) * x + 1
        out[1:] -= x[:-1]
        out[:-1] -= 2 * x[1:]
        return out

    return dict(fun=f, x0=np.full(n, -1.0))


def bratu(n):
    def f(x):
        out = 3 / (n + 1) ** 2 * np.exp(x) - 2 * x
        out[1:] += x[:-1]
        out[:-1] += x[1:]
        return out

    return dict(fun=f, x0=np.zeros(n))


def mean_field(n):
    target, weight = 2 * wave(n, 1), wave(n, 2)
    return dict(fun=lambda x: x + 0.3 * x * x * x + weight * np.sin(x.sum() / n) - target, x0=np.ones(n))


def smoothing(n):
    data, following = 2 + wave(n, 1), (np.arange(n) + 1) % n
    return dict(fun=lambda x: np.concatenate((np.exp(x) - data, x - x[following])), x0=np.zeros(n))


def valley_residuals(n):
    def f(x):
        out, even = np.empty(n), x[::2]
        out[::2] = 1 - even
        out[1::2] = 10 * (x[1::2] - even * even)
        return out

    return dict(fun=f, x0=valleys(n)["x0"])


def running_sums(n):
    truth, noise = 1 + wave(n, 1) / 2, 0.01 * wave(n, 2)
    squares = truth * truth
    return dict(fun=lambda x: np.concatenate(((x * x - squares).cumsum() + noise, np.tanh(x - truth))), x0=np.ones(n))


def by_lbfgsb(problem, tightening):
    options = dict(ftol=2.2e-9 * tightening, gtol=1e-5 * tightening, maxfun=10**6, maxiter=10**6)
    return minimize(**problem, method="L-BFGS-B", options=options).fun


def by_slsqp(problem, tightening):
    return minimize(**problem, method="SLSQP", options=dict(ftol=1e-6 * tightening, maxiter=5000)).fun


def by_hybr(problem, tightening):
    return abs(root(**problem, method="hybr", options=dict(xtol=1.49e-8 * tightening)).fun).max()


def by_lm(problem, tightening):
    tolerance = 1.49e-8 * tightening
    residuals = leastsq(problem["fun"], problem["x0"], full_output=True, ftol=tolerance, xtol=tolerance)[2]["fvec"]
    return residuals @ residuals


FAMILIES = dict(
    unconstrained=("L-BFGS-B", by_lbfgsb, dict(softChain=soft_chain, valleys=valleys, string=string)),
    bounded=(
        "L-BFGS-B",
        by_lbfgsb,
        dict(
            softChain=lambda n: boxed(soft_chain(n), -0.2, 0.4),
            valleys=lambda n: boxed(valleys(n), -2.0, 0.8),
            string=lambda n: boxed(string(n), 0.0, 1.0),
        ),
    ),
    constrained=(
        "SLSQP",
        by_slsqp,
        dict(budget=lambda n: boxed(soft_chain(n), 0.0, 1.0) | budget(n, n / 5), portfolio=portfolio, balls=balls),
    ),
    systems=("hybr", by_hybr, dict(tridiagonal=tridiagonal, bratu=bratu, meanField=mean_field)),
    squares=("lm", by_lm, dict(smoothing=smoothing, valleyResiduals=valley_residuals, runningSums=running_sums)),
)


def set_up(family, problem, size, accuracy):
    method, solver, makers = FAMILIES[family]
    made = makers[problem](size)
    least = 0 if family == "systems" else solver(made, 1e-6)
    calls = 0

    def counted(f):
        def wrapper(x):
            nonlocal calls
            calls += 1
            return f(x)

        return wrapper

    for tightening in 10.0 ** -np.arange(7):
        calls, start = 0, time.process_time()
        value = solver(made | {key: counted(made[key]) for key in ("fun", "jac") if key in made}, tightening)
        seconds, error = time.process_time() - start, abs(value - least) / max(1, abs(least))
        if error <= accuracy:
            break
    return lambda: solver(made, tightening), dict(method=method, least=least, error=error, calls=calls, seconds=seconds)


for line in sys.stdin:
    request = json.loads(line)
    if "family" in request:
        solve, reply = set_up(**request)
    else:
        clock = time.process_time if request["cpu"] else time.perf_counter
        start = clock()
        for _ in range(request["repeats"]):
            solve()
        reply = dict(seconds=(clock() - start) / request["repeats"])
    print(json.dumps(reply), flush=True)
