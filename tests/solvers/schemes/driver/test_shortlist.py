"""The items that a scheme works on, when it cannot afford them all."""

import numpy as np
from scipy.spatial.distance import cdist

from solvers import select


def test_the_shortlist_is_the_greedy_page_and_the_items_that_would_add_most_to_it():
    points = np.random.default_rng(0).normal(size=(60, 8))
    request = {"embeddings": points, "metric": "euclidean", "weights": {"dispersion": 1}, "k": 5}
    request |= {"time_budget_ms": 20_000, "epsilon": 0}
    greedy = select(**request, algorithm="greedy").indices
    worth = cdist(points, points[greedy]).sum(axis=1)
    worth[greedy] = np.inf
    for size in (5, 12):
        kept = np.sort(worth.argsort()[-size:])
        best = kept[select(**request | {"embeddings": points[kept]}, algorithm="exact").indices]
        result = select(**request, algorithm="qptas", options={"shortlist": size})
        assert set(result.indices) == set(best)
