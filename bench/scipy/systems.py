import numpy as np
from scipy.optimize import fsolve, newton_krylov


def circle():
    def f(point):
        x, y = point.tolist()
        return [x * x + y * y - 4, x * y - 1]

    start = np.array([2.0, 0.0])
    calls = fsolve(f, start, full_output=True)[1]["nfev"]
    return lambda: (fsolve(f, start), calls)


def bratu(side):
    padded = np.zeros((side + 2, side + 2))
    calls = 0

    def f(u):
        nonlocal calls
        calls += 1
        padded[1:-1, 1:-1] = u
        total = padded[:-2, 1:-1] + padded[2:, 1:-1]
        total += padded[1:-1, :-2]
        total += padded[1:-1, 2:]
        total -= 4 * u
        total *= (side + 1) ** 2
        total += 6 * np.exp(u)
        return total

    def solve():
        nonlocal calls
        calls = 0
        return [newton_krylov(f, np.zeros((side, side))).max()], calls

    return solve
