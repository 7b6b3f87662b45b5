import numpy as np
from scipy.optimize import Bounds, minimize


def valleys(size, ceiling, iterations):
    tilts = 1 + 0.5 * np.sin(np.arange(size // 2))
    gradient = np.empty(size)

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
        return [result.nit, result.fun / size], result.nfev

    return solve


def boxed_rosenbrock():
    def f(point):
        x, y = point.tolist()
        return (1 - x) ** 2 + 100 * (y - x * x) ** 2

    def solve():
        result = minimize(f, [-1.2, 1], method="L-BFGS-B", bounds=[(-2, 2), (-2, 2)])
        return result.x, result.nfev

    return solve
