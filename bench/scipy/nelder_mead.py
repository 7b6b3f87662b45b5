from scipy.optimize import minimize


def rosenbrock():
    def f(point):
        x, y = point.tolist()
        return (1 - x) ** 2 + 100 * (y - x * x) ** 2

    def solve():
        result = minimize(f, [-1.2, 1], method="Nelder-Mead")
        return result.x, result.nfev

    return solve
