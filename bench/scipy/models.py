"""The models of cases/models.js for Ipopt, in CasADi's vector operations, which build far faster than Python's loops."""

import gzip
import json
from types import SimpleNamespace

import casadi as ca
import numpy as np


def side(given, size, open_end):
    entries = given if isinstance(given, list) else [given] * size
    return [open_end if entry is None else entry for entry in entries]


def dense_hessian(x, f, g):
    """Spares CasADi its symmetric colouring, which is very slow on a dense Hessian."""
    scale, multipliers = ca.MX.sym("scale"), ca.MX.sym("multipliers", g.numel())
    hessian = ca.jacobian(ca.gradient(scale * f + ca.dot(multipliers, g), x), x)
    return ca.Function("hessian", [x, ca.MX.sym("p", 0), scale, multipliers], [ca.triu(hessian)])


def contender(build, is_dense=False, **ipopt):
    """`build` takes the constants and the variables, and returns the objective and each family of constraints."""

    def prepare(_, path):
        with gzip.open(path) as file:
            model = json.load(file)
        start = model["start"]

        def solve():
            variables = {name: (ca.MX if is_dense else ca.SX).sym(name, len(values)) for name, values in start.items()}
            objective, families = build(SimpleNamespace(**model["constants"]), **variables)
            limits = {"lbx": [], "ubx": [], "lbg": [], "ubg": []}
            for name, values in start.items():
                low, high = model["bounds"].get(name, [None, None])
                limits["lbx"] += side(low, len(values), -np.inf)
                limits["ubx"] += side(high, len(values), np.inf)
            for family, given in zip(families, model.get("constraints", [])):
                limits["lbg"] += side(given.get("lower"), family.numel(), -np.inf)
                limits["ubg"] += side(given.get("upper"), family.numel(), np.inf)
            problem = {"x": ca.vertcat(*variables.values()), "f": objective, "g": ca.vertcat(*families)}
            options = {"print_time": False, "ipopt": {"print_level": 0, "sb": "yes", **ipopt}}
            if is_dense:
                options["hess_lag"] = dense_hessian(**problem)
            found = ca.nlpsol("model", "ipopt", problem, options)(x0=sum(start.values(), []), **limits)
            rows = found["g"].full().ravel()
            violation = np.max(np.maximum(limits["lbg"] - rows, rows - limits["ubg"]), initial=0)
            return np.array([float(found["f"]), violation])

        return solve

    return prepare


def incidence(lists, columns):
    rows = [row for row, members in enumerate(lists) for _ in members]
    return ca.DM.triplet(rows, sum(lists, []), ca.DM.ones(len(rows)), len(lists), columns)


def hanging_chain(c, y, u):
    arc = ca.sqrt(1 + u**2)
    trapezoids = lambda values: c.h / 2 * (values[:-1] + values[1:])
    return ca.sum1(trapezoids(y * arc)), [y[1:] - y[:-1] - trapezoids(u), ca.sum1(trapezoids(arc))]


def factor_model(c, w):
    objective = ca.sumsqr(ca.DM(c.loading) @ w) + ca.dot(ca.DM(c.own), w**2) - 0.1 * ca.dot(ca.DM(c.mean), w)
    return objective, [ca.sum1(w), incidence(c.members, c.n) @ w]


def pose_graph(c, x, y, t):
    weight, dt = np.array(c.weight), ca.DM(c.dt)
    east, north, heading = x[c.to] - x[c.at], y[c.to] - y[c.at], t[c.at]
    cos, sin = ca.cos(heading), ca.sin(heading)
    ahead, aside = cos * east + sin * north - ca.DM(c.dx), cos * north - sin * east - ca.DM(c.dy)
    turn = t[c.to] - heading - dt
    errors = [
        ca.cos(dt) * ahead + ca.sin(dt) * aside,
        ca.cos(dt) * aside - ca.sin(dt) * ahead,
        ca.atan2(ca.sin(turn), ca.cos(turn)),
    ]
    return sum(ca.sumsqr(sum(ca.DM(weight[:, i, j]) * errors[j] for j in range(i, 3))) for i in range(3)), []


def power_flow(c, angle, v, pg, qg, p, q):
    d = SimpleNamespace(**{name: ca.DM(value) for name, value in vars(c).items() if not name.endswith("At")})
    gap, own, cross = angle[c.tail] - angle[c.head], v[c.tail] ** 2, v[c.tail] * v[c.head]
    cos, sin = ca.cos(gap), ca.sin(gap)
    generators, arcs = incidence(c.generatorsAt, c.generators), incidence(c.arcsAt, c.arcs)
    return ca.sum1(d.c2 * pg**2 + d.c1 * pg + d.c0), [
        d.gOwn * own + cross * (d.gCross * cos + d.bCross * sin) - p,
        -d.bOwn * own + cross * (d.gCross * sin - d.bCross * cos) - q,
        generators @ pg - d.pLoad - d.gShunt * v**2 - arcs @ p,
        generators @ qg - d.qLoad + d.bShunt * v**2 - arcs @ q,
        p**2 + q**2,
        gap[: c.lines],
    ]


chain = contender(hanging_chain)
# Ipopt's tolerance is absolute, and at its default this small objective is right to only four digits.
# Widened bounds, as below, move it in the fifth.
portfolio = contender(factor_model, is_dense=True, tol=1e-11, bound_relax_factor=0)
# Ipopt is slow on this ill-conditioned problem, and is cut short to keep the benchmark brief.
poses = contender(pose_graph, max_cpu_time=15.0)
# By default Ipopt widens every limit by 1e-8 of itself, which on the largest lines is more than the 1e-6 allowed.
power = contender(power_flow, bound_relax_factor=0)
