from lehmer import random_square
from scipy.optimize import linear_sum_assignment


def uniform(_, size):
    cost = random_square(size, 1)
    return lambda: linear_sum_assignment(cost)[1]


def tied(_, size):
    cost = (10 * random_square(size, 1)) // 1
    return lambda: linear_sum_assignment(cost)[1]
