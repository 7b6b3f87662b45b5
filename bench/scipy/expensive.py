"""Optuna's TPE on the runs of conformance/expensive.js."""

import math

import optuna

optuna.logging.set_verbosity(optuna.logging.ERROR)


def excess_of(run, budget):
    code = compile(run["expression"], run["name"], "eval")
    names = [f"x{i + 1}" for i in range(len(run["offset"]))]
    state = run["seed"] * 1_000_003 % 2_147_483_647

    def uniform():
        nonlocal state
        state = state * 48_271 % 2_147_483_647
        return state / 2_147_483_647

    def exact(point):
        return eval(code, vars(math), {name: point[name] - offset for name, offset in zip(names, run["offset"])})

    def noisy(trial):
        value = exact({name: trial.suggest_float(name, *run["side"]) for name in names})
        return value + run["noise"] * math.sqrt(-2 * math.log(uniform())) * math.cos(2 * math.pi * uniform())

    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=run["seed"]))
    study.optimize(noisy, n_trials=budget)
    return exact(study.best_params)


def excesses(counted, runs, budget):
    return lambda: [excess_of(run, budget) for run in runs]
