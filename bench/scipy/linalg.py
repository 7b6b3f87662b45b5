"""Dense linear algebra on one OpenBLAS thread, with the matrices of cases/linalg.js."""

import numpy as np
import scipy.linalg


def matrix(size, seed):
    entries = np.empty(size * size)
    for i in range(entries.size):
        seed = seed * 48271 % 2147483647
        entries[i] = seed / 2147483647 - 0.5
    return entries.reshape(size, size)


def product(size):
    a, b = matrix(size, 1), matrix(size, 2)
    return lambda: ((a @ b).diagonal(), None)


def lu(size):
    a = np.asfortranarray(matrix(size, 1))
    return lambda: (scipy.linalg.lu_factor(a)[0].diagonal(), None)


def svd(size):
    a = np.asfortranarray(matrix(size, 1))
    return lambda: (scipy.linalg.svd(a)[1], None)
