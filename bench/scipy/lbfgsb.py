import numpy as np
from scipy.optimize import Bounds, minimize


def valleys(counted, size, ceiling, iterations):
    tilts = 1 + 0.5 * np.sin(np.arange(size // 2))
    gradient = np.empty(size)

    @counted
    def f(x):
        first = x[::2]
        gap = x[1::2] - first * first
        offset = first - tilts
        gradient[::2] = 2 * offset - 400 * first * gap
        gradient[1::2] = 200 * gap
        return 100 * (gap @ gap) + offset @ offset, gradient

    x0 = np.full(size, -1.2)
    bounds = Bounds(-2, ceiling) if ceiling else None

    def solve():
        result = minimize(f, x0, jac=True, method="L-BFGS-B", bounds=bounds, options={"maxiter": iterations})
        assert result.nit == iterations
        return result.x

    return solve
