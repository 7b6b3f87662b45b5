"""One SciPy contender. See harness/measure.js for what it reads and prints.

Its argument names a function in this folder, as [module, function, *arguments] in JSON. That function takes `counted`,
a decorator for the callbacks, and then the arguments. It sets a problem up and returns a function that solves it.
"""

import importlib
import json
import sys
import time

import numpy as np

module, function, *arguments = json.loads(sys.argv[1])
prepare = getattr(importlib.import_module(module), function)
callbacks = []
calls = 0


def untouched(f, weight=None):
    callbacks.append(f)
    return f


def counted(f, weight=lambda *_: 1):
    def wrapper(*values):
        global calls
        calls += weight(*values)
        return f(*values)

    return wrapper


def send(**message):
    print(json.dumps(message), flush=True)


def run(solve, repeats):
    start = time.perf_counter()
    for _ in range(repeats):
        answer = solve()
    send(milliseconds=(time.perf_counter() - start) * 1000 / repeats)
    return answer


solve = prepare(untouched, *arguments)
answer = run(solve, 1)
for line in sys.stdin:
    if int(line) > 0:
        answer = run(solve, int(line))
        continue
    if callbacks:
        prepare(counted, *arguments)()
    send(answer=np.where(np.isfinite(answer), answer, None).ravel().tolist(), calls=calls)
