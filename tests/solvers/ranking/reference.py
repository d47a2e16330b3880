"""Random requests, and the documented objective in plain Python to check answers against."""

import math
from collections import Counter
from itertools import permutations

import numpy as np

from solvers.constraints.constraints import build_constraints
from solvers.core.budget import Budget, Deadline
from solvers.inputs.scores import scale_scores
from solvers.inputs.topics import index_topics
from solvers.pool import Pool
from solvers.ranking.problem import build_problem

NO_HURRY_MS = 600_000


def random_request(seed, count=None, k=None, topics=6, constrained=None):
    """Small enough for brute force by default, with ties, twins and sometimes negative scores."""
    rng = np.random.default_rng(seed)
    count = count or int(rng.integers(1, 9))
    k = k or int(rng.integers(1, 7 if count < 7 else 5))
    names = [f"t{number}" for number in range(topics)]
    density = rng.uniform(1.2, 3) / topics
    lists = [[name for name in names if rng.random() < density] for _ in range(count)]
    lists[-1] = lists[0]
    request = {
        "topics": lists,
        "scores": (rng.integers(-1, 3, count) if seed % 2 else rng.random(count)).tolist(),
        "score_scale": "none",
        "k": k,
        "weights": {"coverage": 1.0, "relevance": [0.0, 0.3, 1.0][seed % 3]},
        "topic_required": {name: int(rng.integers(1, 4)) for name in names if seed % 5},
        "topic_weights": {name: rng.uniform(0, 2) for name in names if seed % 7 < 3},
    }
    if count > 3 and (seed % 4 == 0 if constrained is None else constrained):
        request |= {
            "shown": [1] if rng.random() < 0.5 else [],
            "pinned": [2] if k > 1 and rng.random() < 0.5 else [],
            "groups": ["x", *rng.choice(["x", "y", "z", None], count - 1)],
            "max_per_group": int(rng.integers(1, 2 + k // 3)),
            "group_limits": {"x": (1, 2)} if rng.random() < 0.5 else {},
        }
    return request


def covered_at(request, page):
    seen, positions = Counter(), {}
    for position, item in enumerate([*request.get("shown", ()), *page], start=1):
        for name in request["topics"][item]:
            seen[name] += 1
            if seen[name] == request["topic_required"].get(name, 1):
                positions[name] = position
    return positions


def value(request, page):
    shown, weights = len(request.get("shown", ())), request["weights"]
    coverage = sum(
        request["topic_weights"].get(name, 1) / math.log2(position + 1)
        for name, position in covered_at(request, page).items()
        if position > shown
    )
    relevance = sum(
        request["scores"][item] / math.log2(position + 1)
        for position, item in enumerate(page, start=shown + 1)
    )
    return weights["coverage"] * coverage + weights["relevance"] * relevance


def is_allowed(request, page):
    if "groups" not in request:
        return True
    taken = Counter(request["groups"][item] for item in page)
    limits = dict.fromkeys("xyz", (0, request["max_per_group"])) | request["group_limits"]
    return all(low <= taken[group] <= high for group, (low, high) in limits.items())


def pages(request):
    """Every allowed page, of the greatest length that has any."""
    pinned = request.get("pinned", [])
    free = set(range(len(request["topics"]))) - {*pinned, *request.get("shown", ())}
    for length in range(request["k"] - len(pinned), -1, -1):
        found = [(*pinned, *rest) for rest in permutations(free, length)]
        if found := [page for page in found if is_allowed(request, page)]:
            return found
    raise AssertionError("the request allows no page")


def instance_of(request):
    count = len(request["topics"])
    limits = ("pinned", "shown", "groups", "max_per_group", "group_limits")
    topics = index_topics(
        request["topics"], count, request["topic_weights"], request["topic_required"]
    )
    constraints = build_constraints(
        count, request["k"], [], **{name: request[name] for name in limits if name in request}
    )
    pool = Pool(scale_scores(request["scores"], count, "none", False), topics, constraints, [])
    sizes = np.bincount(topics.members, minlength=len(topics.names))
    weights = {name: weight for name, weight in request["weights"].items() if weight > 0}
    return build_problem(pool, sizes, weights).instance


def rankings_of(instance):
    quota = instance.quota
    for ranking in map(np.array, permutations(range(len(quota.free)), quota.picks)):
        taken = np.bincount(quota.group[ranking], minlength=len(quota.low))
        if np.all((quota.low <= taken) & (taken <= quota.high)):
            yield ranking


def unhurried():
    return Budget.until(Deadline(NO_HURRY_MS), epsilon=0, seed=0)


def small_instance(seed):
    return instance_of(random_request(seed, count=7, k=5, constrained=seed % 2))
