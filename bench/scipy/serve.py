"""Times SciPy for the benchmark: reads one JSON request a line, and answers each with one line.

A request names a function in this folder, as [module, function, *arguments]. It sets a problem up and returns
another, which solves it and returns (answer as a list, calls).
"""

import importlib
import json
import sys
import time

import scipy

print(json.dumps({"version": scipy.__version__}), flush=True)
prepared = None
for line in sys.stdin:
    request = json.loads(line)
    if request["job"] != prepared:
        prepared = request["job"]
        module, function, *arguments = prepared
        solve = getattr(importlib.import_module(module), function)(*arguments)
    start = time.perf_counter()
    for _ in range(request["repeats"]):
        answer, calls = solve()
    milliseconds = (time.perf_counter() - start) * 1000 / request["repeats"]
    print(json.dumps({"milliseconds": milliseconds, "answer": [float(value) for value in answer], "calls": calls and int(calls)}), flush=True)
