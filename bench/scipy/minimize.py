"""SciPy's side of cases/minimize.js. Plain floats are its fastest callback for two variables."""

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
