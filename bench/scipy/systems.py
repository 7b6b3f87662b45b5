import numpy as np
from scipy.optimize import fsolve, newton_krylov


def circle(counted):
    @counted
    def f(point):
        x, y = point.tolist()
        return [x * x + y * y - 4, x * y - 1]

    start = np.array([2.0, 0.0])
    return lambda: fsolve(f, start)


def bratu(counted, side, residual):
    padded = np.zeros((side + 2, side + 2))

    @counted
    def f(u):
        padded[1:-1, 1:-1] = u
        total = padded[:-2, 1:-1] + padded[2:, 1:-1]
        total += padded[1:-1, :-2]
        total += padded[1:-1, 2:]
        total -= 4 * u
        total *= (side + 1) ** 2
        total += 6 * np.exp(u)
        return total

    return lambda: newton_krylov(f, np.zeros((side, side)), f_tol=residual)
