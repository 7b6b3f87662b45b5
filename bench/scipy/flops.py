"""The best seconds of a product, and of the Cholesky, LU and QR factors, for a size and the milliseconds to spend on each."""

import json
import sys
import time

import numpy as np
from lehmer import random_square
from scipy.linalg import lapack

size, milliseconds = map(int, sys.argv[1:])
a = np.asfortranarray(random_square(size, 1) - 0.5)
definite = np.asfortranarray(a @ a.T + np.eye(size))


def best_seconds(work):
    best, end = np.inf, time.perf_counter() + milliseconds / 1000
    while (start := time.perf_counter()) < end:
        work()
        best = min(best, time.perf_counter() - start)
    return best


works = [
    lambda: a @ a,
    lambda: lapack.dpotrf(definite, lower=True),
    lambda: lapack.dgetrf(a),
    lambda: lapack.dgeqrf(a, lwork=64 * size),
]
print(json.dumps([best_seconds(work) for work in works]))
