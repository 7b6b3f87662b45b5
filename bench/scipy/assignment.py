import numpy as np
from scipy.optimize import linear_sum_assignment


def uniform(size):
    def draws():
        state = 1
        while True:
            state = state * 48271 % 2147483647
            yield state / 2147483647

    cost = np.fromiter(draws(), float, size * size).reshape(size, size)

    def solve():
        rows, columns = linear_sum_assignment(cost)
        return [cost[rows, columns].sum()], None

    return solve
