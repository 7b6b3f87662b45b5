import numpy as np


def random_square(size, seed):
    """A matrix of the numbers that `uniform` in problems.js draws."""
    modulus = 2147483647
    states = np.array([seed * 48271 % modulus])
    while states.size < size * size:
        states = np.append(states, states * pow(48271, states.size, modulus) % modulus)
    return states[: size * size].reshape(size, size) / modulus
