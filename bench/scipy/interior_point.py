"""The hanging chain, with exact sparse first and second derivatives. The variables are the inner heights and the slopes."""

import numpy as np

LEFT, RIGHT, LENGTH = 1.0, 3.0, 4.0


def start_for(n):
    t = np.linspace(0, 1, n + 1)
    return np.concatenate([(8 * t * (t / 2 - 0.25) + 1)[1:-1], 8 * (t - 0.25)])


def heights(x, n):
    return np.concatenate([[LEFT], x[: n - 1], [RIGHT]])


def weights_for(n):
    weights = np.full(n + 1, 1 / n)
    weights[[0, -1]] /= 2
    return weights


def ipopt(_counted, n):
    """The derivatives are built here, outside the timing."""
    import casadi

    x = casadi.SX.sym("x", 2 * n)
    y, u = casadi.vertcat(LEFT, x[: n - 1], RIGHT), x[n - 1 :]
    arcs = weights_for(n) * casadi.sqrt(1 + u**2)
    rows = casadi.vertcat(y[1:] - y[:-1] - (u[1:] + u[:-1]) / (2 * n), casadi.sum1(arcs) - LENGTH)
    options = {"print_time": False, "ipopt": {"print_level": 0, "sb": "yes"}}
    solver = casadi.nlpsol("chain", "ipopt", {"x": x, "f": casadi.dot(y, arcs), "g": rows}, options)
    start = start_for(n)
    return lambda: heights(solver(x0=start, lbg=0, ubg=0)["x"].full().ravel(), n)


def trust_constr(counted, n):
    from scipy import sparse
    from scipy.optimize import LinearConstraint, NonlinearConstraint, minimize

    weights = weights_for(n)
    no_heights = np.zeros(n - 1)

    def slopes(x):
        u = x[n - 1 :]
        return u, np.sqrt(1 + u * u)

    def energy(x):
        return heights(x, n) @ (weights * slopes(x)[1])

    def gradient(x):
        u, root = slopes(x)
        return np.concatenate([(weights * root)[1:-1], weights * heights(x, n) * u / root])

    def hessian(x):
        u, root = slopes(x)
        diagonal = np.concatenate([no_heights, weights * heights(x, n) / root**3])
        mixed = np.append((weights * u / root)[1:-1], 0)
        return sparse.diags_array([mixed, diagonal, mixed], offsets=[-n, 0, n], format="csr")

    def length_jacobian(x):
        u, root = slopes(x)
        return sparse.csr_array(np.concatenate([no_heights, weights * u / root])[None])

    def length_hessian(x, v):
        return sparse.diags_array(np.concatenate([no_heights, v[0] * weights / slopes(x)[1] ** 3]), format="csr")

    differences = sparse.diags_array([1.0, -1.0], offsets=[0, -1], shape=(n, n - 1))
    means = sparse.diags_array([0.5 / n, 0.5 / n], offsets=[0, 1], shape=(n, n + 1))
    ends = np.zeros(n)
    ends[[0, -1]] = LEFT, -RIGHT
    constraints = [
        LinearConstraint(sparse.hstack([differences, -means], format="csr"), ends, ends),
        NonlinearConstraint(lambda x: weights @ slopes(x)[1], LENGTH, LENGTH, length_jacobian, length_hessian),
    ]
    f, jac, start = counted(energy), counted(gradient), start_for(n)
    return lambda: heights(minimize(f, start, method="trust-constr", jac=jac, hess=hessian, constraints=constraints).x, n)
