"""Small seeded requests that mix every rule, so tightly that they get in each other's way."""

import numpy as np

from tests.solvers.selection.random_requests import SOURCES, TERMS, random_request
from tests.solvers.selection.reference import distances_and_blanks

_VALUES = {
    "author": ["ann", "bo"],
    "brand": [1, True, 2.5, "x", False],
    "tags": ["p", "q", "r"],
    "shop.is.local": [True, False],
    "group": ["x", "z"],
}


def ruled_request(seed, most=8):
    generator = np.random.default_rng([7, seed])
    chance, between = generator.random, generator.integers
    request = random_request(SOURCES[seed % len(SOURCES)], seed, most)
    count = len(request["scores"])
    if request.pop("diversity", None) is not None:
        request["weights"] = {name: 1.0 for name in TERMS if chance() < 0.5} or {"relevance": 1.0}
    if "groups" not in request:
        order = generator.permutation(count).tolist()
        request["shown"] = order[: between(3) * (count > 4)]
        request["pinned"] = order[2:][: min(between(3) * between(2), request["k"])]
    request["fields"] = {
        "author": [["ann", "bo", "ann", None][at] for at in between(4, size=count)],
        "brand": [_VALUES["brand"][at] for at in between(5, size=count)],
        "shop": [{"is": {"local": bool(at)}} if at < 2 else {} for at in between(3, size=count)],
        "tags": [generator.choice(list("pqrr"), between(3)).tolist() for _ in range(count)],
        "tokens": between(0, 9, count).tolist(),
        "price": (between(0, 20, count) / 4).tolist(),
    }
    request["rules"] = [_rule(generator, "groups" in request) for _ in range(between(5))]
    if chance() < 0.3:
        # A feed, where the order decides most.
        request["k"], request["rules"] = 5, request["rules"][:2]
        window = {"window": int(between(2, 4)), "across_pages": bool(chance() < 0.5)}
        request["rules"].append({"field": ["author", "tags"][between(2)], "max": 1, **window})
    others = sorted({*range(count)} - {*request["shown"], *request["pinned"]})
    slots = min(
        generator.choice([0, 0, 1, 1, 2]), len(others), request["k"] - len(request["pinned"])
    )
    items, places = generator.permutation(others).tolist(), generator.permutation(6).tolist()
    request["slots"] = [{"id": items[at], "position": places[at] + 1} for at in range(slots)]
    if chance() < 0.25:
        request["min_score"] = float(generator.choice(request["scores"]))
    if chance() < 0.3:
        share = generator.uniform(0.05, 1.2)
        request["duplicate_distance"] = share * distances_and_blanks(request)[0].mean()
    if {"embeddings", "distances"} & request.keys() and "novelty" not in request["weights"]:
        request["topics"] = [{name: chance() for name in own} for own in request["topics"]]
    return request


def _rule(generator, has_groups):
    chance, between = generator.random, generator.integers
    rule = {"across_pages": bool(chance() < 0.3)}
    if chance() < 0.2:
        field = str(generator.choice(["tokens", "price"]))
        return rule | {"field": field, "max_total": int(between(0, 18))}
    field = list(_VALUES)[between(4 + has_groups)]
    rule |= {"field": field}
    if chance() < 0.5:
        rule["value"] = _VALUES[field][between(len(_VALUES[field]))]
        if chance() < 0.7:
            rule["min"] = int(generator.choice([1, 1, 2]))
            if chance() < 0.6:
                return rule
    rule["max"] = max(int(generator.choice([0, 1, 1, 1, 1, 2, 2])), rule.get("min", 0))
    return rule | {"soft": bool(chance() < 0.3), "window": [None, None, 2, 3][between(4)]}
