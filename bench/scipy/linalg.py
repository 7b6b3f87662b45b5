import numpy as np
import scipy.linalg
from lehmer import random_square


def matrix(size, seed):
    return np.asfortranarray(random_square(size, seed) - 0.5)


def product(_, size):
    a, b = matrix(size, 1), matrix(size, 2)
    return lambda: (a @ b).diagonal()


def lu(_, size):
    a = matrix(size, 1)
    return lambda: scipy.linalg.lu_factor(a)[0].diagonal()


def svd(_, size):
    a = matrix(size, 1)
    return lambda: scipy.linalg.svd(a)[1]
