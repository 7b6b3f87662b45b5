import numpy as np
from scipy.optimize import Bounds, minimize


def hs071():
    # Arithmetic on Python's own floats is faster than on NumPy's scalars.
    def objective(x):
        a, b, c, d = x.tolist()
        return a * d * (a + b + c) + c

    def sphere(x):
        a, b, c, d = x.tolist()
        return a * a + b * b + c * c + d * d - 40

    def volume(x):
        a, b, c, d = x.tolist()
        return a * b * c * d - 25

    start = np.array([1.0, 5.0, 5.0, 1.0])
    bounds = Bounds(np.full(4, 1.0), np.full(4, 5.0))
    constraints = [{"type": "eq", "fun": sphere}, {"type": "ineq", "fun": volume}]

    def solve():
        result = minimize(objective, start, method="SLSQP", bounds=bounds, constraints=constraints)
        return result.x, result.nfev

    return solve
