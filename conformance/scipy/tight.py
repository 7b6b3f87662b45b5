"""Records SciPy on equal terms with nadir's defaults: its budgets, tight tolerances, and for NIST an exact Jacobian.

Usage: python3 tight.py PROBLEMS > tight.json
"""
import json
import math
import re
import sys
import warnings

import numpy as np
from scipy.optimize import least_squares, minimize

FOLDER = sys.argv[1]
TIGHT = {"xtol": 1e-15, "ftol": 1e-15, "gtol": 1e-15}
SETTINGS = {
    "BFGS": lambda n: {"jac": "3-point", "options": {"gtol": 1e-10, "maxiter": 2000}},
    "L-BFGS-B": lambda n: {"jac": "3-point", "options": {"gtol": 1e-10, "ftol": 1e-15, "maxiter": 2000, "maxfun": 10**6}},
    "Nelder-Mead": lambda n: {"options": {"adaptive": True, "xatol": 1e-8, "fatol": 1e-12, "maxfev": 2000 * (n + 1)}},
}


def read(file):
    with open(f"{FOLDER}/{file}") as text:
        return json.load(text)["problems"]


def minima():
    for problem in read("mgh.json"):
        names = ", ".join(f"x{i + 1}" for i in range(len(problem["x0"])))
        residuals = eval(f"lambda {names}: [{', '.join(problem['residuals'])}]", vars(math).copy())

        def f(x):
            try:
                return float(sum(r * r for r in residuals(*x.tolist())))
            except (ArithmeticError, ValueError, TypeError):
                return math.inf

        for factor in (1, 10, 100):
            for method, settings in SETTINGS.items():
                result = minimize(f, factor * np.array(problem["x0"], float), method=method, **settings(len(problem["x0"])))
                solved = any(result.fun <= goal + 1e-6 * max(1, abs(goal)) for goal in [problem["best"], *problem["alsoLocal"]])
                yield method, solved, bool(result.success) and not solved


def nist_digits():
    for problem in read("nist.json"):
        table = np.genfromtxt(f"{FOLDER}/{problem['file']}", delimiter=",", names=True)
        scope = vars(np) | {"atan": np.arctan} | {name: table[name] for name in table.dtype.names}
        model = eval("lambda b: " + re.sub(r"\bb(\d+)", r"b[\1 - 1]", problem["model"]), scope)
        response = eval(problem["response"], scope)
        for start in (problem["start1"], problem["start2"]):
            # The complex step is exact to rounding. Of the methods, trf scores best here.
            jacobian = lambda b: np.array([model(b + 1e-100j * axis).imag for axis in np.eye(len(b))]).T * 1e100
            found = least_squares(lambda b: model(b) - response, start, jacobian, method="trf", max_nfev=10**4, **TIGHT)
            yield float(np.clip(-np.log10(np.max(np.abs(found.x / problem["certified"] - 1)) + 1e-300), 0, 11))


warnings.simplefilter("ignore")
digits = round(float(np.mean(list(nist_digits()))), 2)
print(digits, file=sys.stderr)
runs = list(minima())
count = lambda method, column: sum(bool(run[column]) for run in runs if run[0] == method)
scores = {method: {"solved": count(method, 1), "falseSuccesses": count(method, 2)} for method in SETTINGS}
print(json.dumps({"mgh": scores, "nistDigits": digits}))
