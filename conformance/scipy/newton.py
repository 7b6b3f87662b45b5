"""Records SciPy's Newton methods on Moré-Garbow-Hillstrom with exact derivatives. Needs SymPy.

Usage: python3 newton.py PROBLEMS/mgh.json > newton.json
"""
import json
import sys
import warnings

import numpy as np
import sympy
from scipy.optimize import minimize

METHODS = ["newton-cg", "dogleg", "trust-ncg", "trust-krylov", "trust-exact"]


def sum_of_squares(problem):
    """The objective, its gradient and its Hessian."""
    variables = sympy.symbols(f"x1:{len(problem['x0']) + 1}", real=True)
    names = {str(x): x for x in variables} | {"abs": sympy.Abs}
    residuals = [sympy.sympify(text, locals=names) for text in problem["residuals"]]
    slopes = [[residual.diff(x) for x in variables] for residual in residuals]
    bend = lambda slope, x: slope.diff(x).replace(sympy.DiracDelta, lambda *_: 0)
    bends = [[[bend(row[i], x) if j <= i else 0 for j, x in enumerate(variables)] for i in range(len(row))] for row in slopes]

    def compiled(expressions):
        function = sympy.lambdify([variables], expressions, "numpy")
        return lambda x: np.array(function(x), float)

    r, jacobian, triangles = map(compiled, (residuals, slopes, bends))

    def hessian(x):
        lower = np.tensordot(r(x), triangles(x), 1)
        return 2 * (jacobian(x).T @ jacobian(x) + lower + np.tril(lower, -1).T)

    return lambda x: r(x) @ r(x), lambda x: 2 * jacobian(x).T @ r(x), hessian


def record(problem, functions, x0, method):
    f, gradient, hessian = functions
    try:
        result = minimize(f, x0, method=method, jac=gradient, hess=hessian)
    except (ValueError, np.linalg.LinAlgError):
        return {"solved": False, "claimed": False, "calls": 0}
    solved = any(result.fun <= goal + 1e-6 * max(1, abs(goal)) for goal in [problem["best"], *problem["alsoLocal"]])
    return {"solved": bool(solved), "claimed": bool(result.success), "calls": int(result.nfev + result.njev + result.nhev)}


warnings.simplefilter("ignore")
methods = sys.argv[2:] or METHODS
records = {method: {} for method in methods}
with open(sys.argv[1]) as file:
    problems = json.load(file)["problems"]
for problem in problems:
    functions = sum_of_squares(problem)
    for factor in (1, 10, 100):
        for method in methods:
            x0 = factor * np.array(problem["x0"], float)
            records[method][f"{problem['name']}@{factor}"] = record(problem, functions, x0, method)
print(json.dumps(records))
