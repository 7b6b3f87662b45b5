import numpy as np
from scipy.optimize import curve_fit


def prepare(model, rows, span, truth, start):
    index = np.arange(rows)
    x = span * index / (rows - 1)
    y = model(x, *truth) + 0.2 * ((index * 7919 % 10007) ** 2 % 10007 / 10007 - 0.5)

    def solve():
        params, _, info, _, _ = curve_fit(model, x, y, p0=start, full_output=True)
        return params, info["nfev"]

    return solve


def decay(rows):
    return prepare(lambda x, a, b, c: a * np.exp(-b * x) + c, rows, 4, [2.5, 1.3, 0.5], [1, 1, 0])


def peaks(rows):
    def model(x, *p):
        return sum(p[k] * np.exp((x - p[k + 1]) ** 2 * (-0.5 / p[k + 2] ** 2)) for k in range(0, 24, 3))

    truth = np.array([[1 + 0.25 * k, 5 + 10 * k, 1.5 + 0.1 * k] for k in range(8)])
    return prepare(model, rows, 80, truth.ravel(), (truth * [0.8, 1, 1.2] + [0, 0.5, 0]).ravel())
