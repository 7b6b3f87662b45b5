from scipy.optimize import differential_evolution


def one(point):
    a, b, c, d, e = point.tolist()
    valleys = (b - a * a) ** 2 + (c - b * b) ** 2 + (d - c * c) ** 2 + (e - d * d) ** 2
    return 100 * valleys + (1 - a) ** 2 + (1 - b) ** 2 + (1 - c) ** 2 + (1 - d) ** 2


def many(points):
    head = points[:-1]
    return (100 * (points[1:] - head * head) ** 2 + (1 - head) ** 2).sum(axis=0)


def evolution(counted, keywords):
    f = counted(many if keywords.get("vectorized") else one, lambda points: points.size // 5)
    return lambda: differential_evolution(f, [(-5, 10)] * 5, **keywords).x
