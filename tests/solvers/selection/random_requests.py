"""Small seeded requests that mix every source, term and constraint, awkward ones included."""

import numpy as np

TERMS = ("relevance", "dispersion", "coverage", "representation", "novelty")
SOURCES = ("cosine", "angular", "euclidean", "manhattan", "matrix", "text", "topics")


def random_request(source, seed, most=10):
    generator = np.random.default_rng([SOURCES.index(source), seed])
    count = int(generator.integers(2, most + 1))
    request = {
        "k": int(generator.integers(1, min(count, 5) + 2)),
        "scores": generator.normal(size=count).round(1),
        "score_scale": "none" if generator.random() < 0.3 else "minmax",
        "topics": [_words(generator, "abcdef") for _ in range(count)],
        "topic_weights": {"a": 3.0, "b": 0.0},
        **_source(generator, source, count),
    }
    if generator.random() < 0.4:
        request["diversity"] = float(generator.choice([0.2, 0.5, 1.0]))
    else:
        names = generator.choice(TERMS, generator.integers(1, 5), replace=False)
        request["weights"] = {str(name): float(generator.exponential()) for name in names}
    if count > 5 and generator.random() < 0.5:
        request |= _constraints(generator, count, request["k"])
    return request


def _words(generator, choices):
    return generator.choice(list(choices), generator.integers(0, 4), replace=False).tolist()


def _source(generator, source, count):
    if source == "topics":
        return {}
    if source == "text":
        words = ["cat", "car", "club", "fast", "wild", "game"]
        return {"texts": [" ".join(_words(generator, words)) or None for _ in range(count)]}
    if source == "matrix":
        upper = np.triu(generator.exponential(size=(count, count)) ** 2, 1)
        upper[generator.random(upper.shape) < 0.2] = 0
        return {"distances": upper + upper.T}
    vectors = generator.normal(size=(count, generator.choice([2, 3, 20])))
    for oddity in generator.choice(["copy", "blank", "outlier", "none"], 3):
        item = generator.integers(1, count)
        if oddity != "none":
            vectors[item] = {"copy": vectors[0], "blank": 0, "outlier": vectors[item] * 64}[oddity]
    return {"embeddings": vectors, "metric": source}


def _constraints(generator, count, k):
    pinned, shown, *rest = generator.permutation(count).tolist()
    groups = generator.choice(["x", "y", "z"], count).tolist()
    groups[pinned], groups[rest[0]] = "x", "z"
    return {
        "pinned": [pinned][: generator.integers(2)],
        "shown": [shown][: generator.integers(2)],
        "groups": groups,
        "max_per_group": int(generator.integers(1, 4)),
        "group_limits": {"z": (int(k > 1), 2)},
    }
