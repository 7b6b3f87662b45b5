import math

import numpy as np
from scipy import optimize
from scipy.optimize import elementwise


def brentq(counted):
    f = counted(lambda x: math.cos(x) - x)
    return lambda: optimize.brentq(f, 0, 1)


def bounded(counted):
    f = counted(lambda x: x * x * x * (x + 4) + (x - 2) * (x - 2))
    return lambda: optimize.minimize_scalar(f, bounds=(-4, -2)).x


def kepler(counted, rows):
    index = np.arange(1, rows + 1)
    e = index * 0.7548776662466927 % 1 * 0.9
    M = index * 0.5698402909980532 % 1 * math.pi
    f = counted(lambda E, e, M: E - e * np.sin(E) - M, lambda E, e, M: E.size / rows)
    # By default it would go on to the last bit, which is more than the case asks.
    return lambda: elementwise.find_root(f, (0, math.pi), args=(e, M), tolerances={"xatol": 2e-12}).x
