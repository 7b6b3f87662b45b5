"""SciPy's side of cases/scalar.js."""

import math

import numpy as np
from scipy import optimize
from scipy.optimize import elementwise


def brentq():
    def f(x):
        return math.cos(x) - x

    # Asking for the count costs time, so it is taken once, outside the timed call.
    calls = optimize.brentq(f, 0, 1, full_output=True)[1].function_calls
    return lambda: ([optimize.brentq(f, 0, 1)], calls)


def bounded():
    def f(x):
        return x * x * x * (x + 4) + (x - 2) * (x - 2)

    def solve():
        result = optimize.minimize_scalar(f, bounds=(-4, -2))
        return [result.x], result.nfev

    return solve


def kepler(rows, shown):
    index = np.arange(1, rows + 1)
    e = index * 0.7548776662466927 % 1 * 0.9
    M = index * 0.5698402909980532 % 1 * math.pi

    def f(E, e, M):
        return E - e * np.sin(E) - M

    return lambda: (elementwise.find_root(f, (0, math.pi), args=(e, M)).x[-shown:], None)
