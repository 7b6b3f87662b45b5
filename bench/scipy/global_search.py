from scipy.optimize import differential_evolution, rosen


def evolution(keywords):
    calls = 0

    def one(point):
        nonlocal calls
        calls += 1
        x = point.tolist()
        return sum(100 * (b - a * a) ** 2 + (1 - a) ** 2 for a, b in zip(x, x[1:]))

    def many(points):
        nonlocal calls
        calls += points.size // 5
        return rosen(points)

    def solve():
        nonlocal calls
        calls = 0
        f = many if keywords.get("vectorized") else one
        return differential_evolution(f, [(-5, 10)] * 5, **keywords).x, calls

    return solve
