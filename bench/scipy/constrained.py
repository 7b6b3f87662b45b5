"""Arithmetic on Python's own floats is faster than on NumPy's scalars."""

import numpy as np
from scipy.optimize import Bounds, minimize


def objective(x):
    a, b, c, d = x.tolist()
    return a * d * (a + b + c) + c


def gradient(x):
    a, b, c, d = x.tolist()
    return np.array([d * (2 * a + b + c), a * d, a * d + 1, a * (a + b + c)])


def sphere(x):
    a, b, c, d = x.tolist()
    return a * a + b * b + c * c + d * d - 40


def volume(x):
    a, b, c, d = x.tolist()
    return a * b * c * d - 25


def volume_gradient(x):
    a, b, c, d = x.tolist()
    return np.array([b * c * d, a * c * d, a * b * d, a * b * c])


def hs071(counted, with_gradients):
    start = np.array([1.0, 5.0, 5.0, 1.0])
    bounds = Bounds(np.full(4, 1.0), np.full(4, 5.0))
    constraints = [{"type": "eq", "fun": sphere}, {"type": "ineq", "fun": volume}]
    if with_gradients:
        constraints[0]["jac"] = lambda x: x + x
        constraints[1]["jac"] = volume_gradient
    f, jac = counted(objective), counted(gradient) if with_gradients else None
    return lambda: minimize(f, start, method="SLSQP", jac=jac, bounds=bounds, constraints=constraints).x
