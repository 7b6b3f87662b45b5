"""Rosenbrock's function of two variables. Arithmetic on Python's own floats is faster than on NumPy's scalars."""

import numpy as np
from scipy.optimize import Bounds, minimize

START = np.array([-1.2, 1.0])


def rosenbrock(point):
    x, y = point.tolist()
    return (1 - x) ** 2 + 100 * (y - x * x) ** 2


def gradient(point):
    x, y = point.tolist()
    return np.array([-2 * (1 - x) - 400 * x * (y - x * x), 200 * (y - x * x)])


def solver(f, **keywords):
    return lambda: minimize(f, START, **keywords).x


def bfgs(counted, with_gradient):
    return solver(counted(rosenbrock), method="BFGS", jac=counted(gradient) if with_gradient else None)


def nelder_mead(counted):
    return solver(counted(rosenbrock), method="Nelder-Mead", options={"xatol": 1e-6})


def boxed(counted):
    return solver(counted(rosenbrock), method="L-BFGS-B", bounds=Bounds([-2, -2], [2, 2]))
