import numpy as np
from scipy.optimize import least_squares
from scipy.sparse import coo_matrix


def scattered(counted, size):
    i = np.arange(size)
    second, third = (7919 * i + 1) % size, (104729 * i + 2) % size

    def model(x):
        return x**3 + 2 * x + np.sin(x[second]) * x[third]

    data = model(1 + np.sin(i) / 2)
    pattern = coo_matrix((np.ones(3 * size), (np.tile(i, 3), np.concatenate([i, second, third])))).tocsr()

    @counted
    def f(x):
        return model(x) - data

    return lambda: least_squares(f, np.ones(size), jac_sparsity=pattern).x
