"""Prints, as JSON, SciPy's signatures and options, and its results for the calls that arrive on standard input."""
import contextlib
import inspect
import io
import json
import re
import sys
import textwrap
import warnings

import numpy as np
import scipy.optimize
from scipy.optimize import elementwise
from scipy.optimize import *  # The calls name SciPy's functions bare.

x0 = [-1.2, 1.0]
box = [(-2, 2), (-2, 2)]
t = np.arange(8.0)
y = np.array([3.02, 1.79, 1.21, 0.83, 0.7, 0.58, 0.56, 0.49])
A = np.array([[1.0, 0], [1, 1], [1, 2]])
bowl = lambda x, a=1: (x[0] - a) ** 2 + 2 * (x[1] + 0.5) ** 2 + x[0] * x[1]
quartic = lambda x: x**4 + 4 * x**3 + (x - 2) ** 2
cubic = lambda x: x**3 - 2 * x - 5
system = lambda x: [x[0] + 0.5 * (x[0] - x[1]) ** 3 - 1, 0.5 * (x[1] - x[0]) ** 3 + x[1]]
decay = lambda t, a, b, c: a * np.exp(-b * t) + c
misfit = lambda p: decay(t, *p) - y
disc = {"type": "ineq", "fun": lambda x: 1 - x[0] ** 2 - x[1] ** 2}
line = {"type": "eq", "fun": lambda x: x[0] - x[1] - 0.1}


def plain(value):
    if isinstance(value, dict):
        return {key: plain(entry) for key, entry in value.items()}
    if isinstance(value, LbfgsInvHessProduct):
        return {"shape": plain(value.shape)}
    if isinstance(value, (np.ndarray, np.generic)):
        return plain(value.tolist())
    if isinstance(value, (list, tuple)):
        return [plain(entry) for entry in value]
    if isinstance(value, float) and not np.isfinite(value):
        return {"number": str(value).replace("inf", "Infinity")}
    return value


def keywords(name):
    """The optional parameters with their defaults, of which only plain data are kept."""
    try:
        parameters = inspect.signature(getattr(scipy.optimize, name, None) or getattr(elementwise, name)).parameters.values()
    except ValueError:
        return {"maximize": False} if name == "linear_sum_assignment" else {}
    is_data = lambda value: isinstance(value, (int, float, str, tuple))
    return {p.name: plain(p.default) if is_data(p.default) else None for p in parameters if p.default is not p.empty}


def options(solver, method):
    """The options that the method's page lists, some pages under the heading Parameters."""
    if solver == "milp":
        return re.findall(r"^ {4}(\w+) : ", inspect.cleandoc(milp.__doc__).split("Returns")[0], re.M)
    text = inspect.cleandoc(show_options(solver, method, disp=False))
    find = lambda heading: re.search(heading + r"\n *-+\n(.*?)(?=\n *\w+( \w+)?\n *-{4,}\n|\Z)", text, re.S)
    section = find("Options") or find("Parameters")
    entries = re.findall(r"^(\w+(?:, \w+)*) ?:", textwrap.dedent(section.group(1)), re.M) if section else []
    names = [name for entry in entries for name in entry.split(", ")]
    # Some pages repeat keywords of the function itself.
    return [name for name in names if name not in keywords(solver) and name != "unknown_options"]


def outcome(call):
    try:
        return plain(eval(call))
    except Exception as error:
        return {"raises": type(error).__name__}


request = json.load(sys.stdin)
warnings.simplefilter("ignore")
with contextlib.redirect_stdout(io.StringIO()):
    names = [name for name in scipy.optimize.__all__ if callable(getattr(scipy.optimize, name))] + elementwise.__all__
    reply = {
        "keywords": {name: keywords(name) for name in names},
        "options": [options(solver, method) for solver, method in request["methods"]],
        "results": [outcome(call) for call in request["calls"]],
    }
json.dump(reply, sys.stdout)
