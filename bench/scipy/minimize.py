"""SciPy's side of cases/minimize.js. Plain floats are its fastest callback for two variables, and NumPy for many."""

import numpy as np
from scipy.optimize import minimize


def rosenbrock(point):
    x, y = point.tolist()
    return (1 - x) ** 2 + 100 * (y - x * x) ** 2


def gradient(point):
    x, y = point.tolist()
    return np.array([-2 * (1 - x) - 400 * x * (y - x * x), 200 * (y - x * x)])


def small(method, with_gradient):
    start = np.array([-1.2, 1.0])

    def solve():
        result = minimize(rosenbrock, start, method=method, jac=gradient if with_gradient else None)
        return result.x, result.nfev

    return solve


def many_pairs(size):
    start = np.tile([-1.2, 1.0], size // 2)

    def value_and_gradient(x):
        first = x[::2]
        valley = x[1::2] - first * first
        offset = 1 - first
        slopes = np.empty(size)
        slopes[::2] = -400 * first * valley - 2 * offset
        slopes[1::2] = 200 * valley
        return 100 * (valley @ valley) + offset @ offset, slopes

    def solve():
        result = minimize(value_and_gradient, start, method="L-BFGS-B", jac=True)
        return result.x, result.nfev

    return solve
