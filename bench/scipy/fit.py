"""The fits of cases/fit.js. Run by itself, it prints their least sums of squares."""

import numpy as np
from scipy.optimize import curve_fit

PEAKS = np.array([[1 + 0.25 * k, 5 + 10 * k, 1.5 + 0.1 * k] for k in range(8)])


def decay(x, a, b, c):
    return a * np.exp(-b * x) + c


# A Jacobian has one row for each parameter, which MINPACK takes without a transposition.
def decay_jacobian(x, a, b, c):
    rows = np.empty((3, x.size))
    np.exp(-b * x, out=rows[0])
    np.multiply(-a * x, rows[0], out=rows[1])
    rows[2] = 1
    return rows


def peaks(x, *p):
    return sum(p[k] * np.exp((x - p[k + 1]) ** 2 * (-0.5 / p[k + 2] ** 2)) for k in range(0, 24, 3))


def peaks_jacobian(x, *p):
    rows = np.empty((24, x.size))
    for k in range(0, 24, 3):
        z = (x - p[k + 1]) / p[k + 2]
        np.exp(-0.5 * z * z, out=rows[k])
        np.multiply(p[k] / p[k + 2] * z, rows[k], out=rows[k + 1])
        np.multiply(z, rows[k + 1], out=rows[k + 2])
    return rows


# Each is a model, its Jacobian, the span of x, the true parameters and the start.
MODELS = {
    "decay": (decay, decay_jacobian, 4, [2.5, 1.3, 0.5], [1, 1, 0]),
    "peaks": (peaks, peaks_jacobian, 80, PEAKS.ravel(), (PEAKS * [0.8, 1, 1.2] + [0, 0.5, 0]).ravel()),
}


def sample(name, rows):
    model, _, span, truth, _ = MODELS[name]
    index = np.arange(rows)
    x = span * index / (rows - 1)
    return x, model(x, *truth) + 0.2 * ((index * 7919 % 10007) ** 2 % 10007 / 10007 - 0.5)


def fit(counted, name, rows, with_jacobian):
    model, jacobian, _, _, start = MODELS[name]
    x, y = sample(name, rows)
    f = counted(model)
    keywords = {"jac": counted(jacobian), "col_deriv": True} if with_jacobian else {}
    return lambda: curve_fit(f, x, y, p0=start, **keywords)[0]


def least_sum(name, rows):
    """Takes Gauss-Newton steps from the true parameters."""
    model, jacobian, _, params, _ = MODELS[name]
    x, y = sample(name, rows)
    for _ in range(6):
        slopes = jacobian(x, *params)
        params = params + np.linalg.solve(slopes @ slopes.T, slopes @ (y - model(x, *params)))
    return np.sum((y - model(x, *params)) ** 2)


if __name__ == "__main__":
    for name, sizes in {"decay": [50, 10**4, 10**6, 10**7], "peaks": [10**5, 10**6]}.items():
        print(name, {rows: float(least_sum(name, rows)) for rows in sizes})
